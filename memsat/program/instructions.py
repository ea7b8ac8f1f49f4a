"""The instructions of a thread. Each makes at most one memory action, or one atomic update.

Tags qualify an access or a fence. Java's are `volatile`, `acquire`, `release` and `opaque`,
with `varhandle` added to every access but a plain or volatile one of a field or an atomic class.
A litmus test's tags are the names of the sets that herd's models use: `A`, `X`, `DMB.SY`, `REL`.
"""

from collections.abc import Hashable, Mapping

from memsat.program.errors import LeftOut, SourceError, Span
from memsat.program.expressions import Constant, Expression
from memsat.program.locations import Location
from memsat.program.values import ValueType
from memsat.records import node

Tags = frozenset[str]
NO_TAGS: Tags = frozenset()

LOAD = "load"
STORE = "store"
Orders = frozenset[tuple[str, str]]
FULL_FENCE: Orders = frozenset((a, b) for a in (LOAD, STORE) for b in (LOAD, STORE))
ACQUIRE_FENCE: Orders = frozenset({(LOAD, LOAD), (LOAD, STORE)})
RELEASE_FENCE: Orders = frozenset({(LOAD, STORE), (STORE, STORE)})


@node
class Address:
    """The location that `key` selects.

    The front end makes sure that the key is in the table, by testing for null and for the
    range of an index first. There is no execution in which it is not.
    Where sizes are mixed, an access is to the `pieces` at these distances above the key. They are
    of one size, and the least significant comes first.
    """

    key: Expression
    locations: Mapping[int, Location]
    pieces: tuple[int, ...] = ()

    @staticmethod
    def of(location: Location) -> "Address":
        return Address(Constant(0), {0: location})


@node
class Shown:
    """An expression whose value a person sees."""

    value: Expression
    type: ValueType


class Placeholder(str):
    """Stands for text that we do not know, and on which no verdict may depend."""

    __slots__ = ()


@node
class Assign:
    span: Span
    target: str
    value: Expression


@node
class Choose:
    """Set `target` to any number of `bits` bits, which is signed only when they are 64.

    Without bits it is luck: 1, or 0 for a spurious failure or wake-up, which a fair execution does
    not have for ever. A choice that is not `owed` may be 0 every time.
    """

    span: Span
    target: str
    bits: int = 0
    owed: bool = True


@node
class Read:
    """With `reserves`, a load-exclusive: the next `WriteConditional` pairs with it.

    `unsequenced` has a bit for each of the thread's latest actions, the last one lowest, that
    program order does not put before this read: those of the other operand of C's `a + b`.
    When it reads 0 it has `zero_tags`, if those are given.
    """

    span: Span
    target: str
    address: Address
    tags: Tags = NO_TAGS
    reserves: bool = False
    unsequenced: int = 0
    zero_tags: Tags | None = None


@node
class Write:
    """`value` already fits the type of the location."""

    span: Span
    address: Address
    value: Expression
    tags: Tags = NO_TAGS


@node
class WriteConditional:
    """A store-exclusive, which sets `target` to 1 when it writes and to 0 when it does not.

    It may always fail. It can succeed only on the location that the thread has reserved, and
    it ends the reservation. With `dependent`, `target` carries a dependency on the write.
    """

    span: Span
    target: str
    address: Address
    value: Expression
    tags: Tags = NO_TAGS
    dependent: bool = True


@node
class Update:
    """Atomically read into `target` and, when `condition` holds, write `value`.

    `condition` and `value` see the value read in `target`; the address does not. When nothing
    is written the read has `failure_tags`, if those are given. With `fence_tags`, an update that
    writes stands between two such full fences.
    """

    span: Span
    target: str
    address: Address
    value: Expression
    condition: Expression | None = None
    read_tags: Tags = NO_TAGS
    write_tags: Tags = NO_TAGS
    failure_tags: Tags | None = None
    fence_tags: Tags | None = None


@node
class Fence:
    """`orders` holds (earlier, later) kinds of access. A fence may also go by its tags alone.

    An `optional` fence is not in the text: it marks that one could be put in front of `span`,
    in a program that is only looked at.
    """

    span: Span
    orders: Orders = FULL_FENCE
    tags: Tags = NO_TAGS
    optional: bool = False
    address: Address | None = None  # the `srcu_struct` of a grace period


@node
class Lock:
    """Enter a monitor. Monitors are reentrant, and this can enter one several `times`."""

    span: Span
    address: Address
    times: Expression | None = None


@node
class Unlock:
    """Leave a monitor that the thread holds: once, or `wholly`."""

    span: Span
    address: Address
    wholly: bool = False


@node
class Holds:
    """Set `target` to how often the thread has entered the monitor. This is no action."""

    span: Span
    target: str
    address: Address


@node
class Start:
    """Start the spawned thread that `key` selects, by its number in `Program.threads`.

    No thread is started twice. `name` says what the program calls it.
    """

    span: Span
    key: Expression
    threads: Mapping[int, int]
    daemon: Expression
    name: tuple[str | Shown, ...] = ()


@node
class Join:
    """Wait for the end of the thread that `key` selects, which is started or about to be."""

    span: Span
    key: Expression
    threads: Mapping[int, int]


@node
class Block:
    """The thread cannot go on, for the reason that `parts` give.

    This ends an iteration that has only read, of a loop that tries again. Such a loop needs no
    bound, and a thread that stays in it is blocked and not spinning.
    One that `exits` ends the whole program instead, and its one part is the status.
    """

    span: Span
    parts: tuple[str | Shown, ...]
    exits: bool = False

    @property
    def refusal(self) -> "Refuse":
        """For a question that an exit leaves open, since it stops the other threads anywhere."""
        hint = "`memsat check` and `races` follow it in a `main`; else return, and use daemons"
        return Refuse(self.span, "`System.exit` is not supported here", hint)


@node
class Pause:
    """The thread has the monitor again that it gave up to wait. This is no action.

    What it does from one pause of a loop to the next can be idle, though it holds the monitor.
    With `progress`, this says instead that a notification was given or taken, which is not idle.
    """

    span: Span
    progress: bool = False


@node
class Freeze:
    """The end of the constructor that sets this final field (JLS 17.5.1)."""

    span: Span
    address: Address


@node
class External:
    """Print the parts, one after the other, and a line end if it `ends_line`.

    One that `continues` is a further piece of what the one before it began to print.
    """

    span: Span
    parts: tuple[str | Shown, ...]
    ends_line: bool = False
    continues: bool = False


@node
class Assert:
    """All instructions with one span are one `assert` of the source."""

    span: Span
    condition: Expression


@node
class Jump:
    span: Span
    target: int


@node
class Branch:
    """Go to `target` when `condition` is not 0. Only one that `controls` makes dependencies.

    They last until control comes to the position `until` or beyond, or else to the thread's end.
    """

    span: Span
    condition: Expression
    target: int
    controls: bool = True
    until: int | None = None


@node
class Iterate:
    """A loop's body starts here; `span` is the loop's. Bounds count these.

    Every cycle of the control-flow graph passes one. Its loop is the code from the target of the
    first later jump that leads back over it, up to that jump. A loop that counts but can also
    leave early runs past the bound only when it is `patient`.

    It gets `least` iterations under any bound. To need more is the gap `beyond`, if there is one.
    """

    span: Span
    patient: bool = True
    least: int = 0
    beyond: "Refuse | None" = None
    short: int = 8  # with no more iterations, it is never cut for its length alone
    ends: bool = False  # it is known to end, whatever its test says


@node
class Throw:
    """An exception leaves the thread. Monitors are unlocked and `finally` blocks have run."""

    span: Span
    exception: str


LEFT_OUT = "a path that makes the test too large"  # what a `Cutoff` in place of a gap cuts off


@node
class Cutoff:
    """A bound of the front end ends the thread here, such as "the recursion of `f`"."""

    span: Span
    what: str


@node
class Refuse:
    """A construct that we cannot model. It is an error only when a thread can reach it.

    One with a `gap` stands for code that its front end has left out, and will put in if asked.
    That code may be for one value of a `subject`.
    """

    span: Span
    message: str
    hint: str | None = None
    gap: Hashable = None
    subject: Expression | None = None
    ends_the_code: bool = False  # what the user wrote after it is not in the program

    @property
    def error(self) -> SourceError:
        if self.gap and not self.subject:
            return self.left_out(0)
        return SourceError(self.message, self.span, self.hint)

    def left_out(self, subject: int) -> LeftOut:
        error = LeftOut(self.message, self.span, self.hint)
        error.filling = self.gap, subject
        return error


Instruction = (
    Assign
    | Choose
    | Read
    | Write
    | WriteConditional
    | Update
    | Fence
    | Lock
    | Unlock
    | Holds
    | Start
    | Join
    | Block
    | Pause
    | Freeze
    | External
    | Assert
    | Jump
    | Branch
    | Iterate
    | Throw
    | Cutoff
    | Refuse
)
