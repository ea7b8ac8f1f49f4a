"""The code of one method, between the syntax tree and a thread's instructions.

Types are checked and control is flat, but calls are not inlined and objects are not known.
Targets and handlers are labels. What needs no object is a `Program` instruction already.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property
from typing import Literal, NamedTuple

from memsat.frontend.java.code.classes import Field, JavaClass, Mentions
from memsat.frontend.java.code.heap import WORD, Cell, Rope
from memsat.frontend.java.code.locals import Local
from memsat.frontend.java.code.types import Type
from memsat.program import (
    NO_TAGS,
    Assert,
    Assign,
    Block,
    Choose,
    Expression,
    External,
    Fence,
    Inside,
    Pause,
    Refuse,
    Shown,
    Span,
    ValueType,
)

CAUGHT = "$caught"  # the register in which a handler finds its exception


class Satisfies(NamedTuple):
    """A condition on which object, if any, a reference is."""

    subject: Expression
    holds: Callable[[int], bool]


Condition = Expression | Satisfies


class Label(NamedTuple):
    span: Span
    number: int


class Goto(NamedTuple):
    """Jump when `condition` has the truth value `when`; without a condition, always."""

    span: Span
    label: int
    condition: Condition | None = None
    when: bool = True


class LoopBody(NamedTuple):
    """The start of an iteration. The loop starts at `head`, and its test reads `counters`."""

    span: Span
    head: int
    counters: tuple[str, ...]


class Require(NamedTuple):
    """Unless `condition` holds, throw an exception of the class `failure`, or refuse."""

    span: Span
    condition: Condition
    failure: Type | Refuse
    handler: int | None


class Compute(NamedTuple):
    """A function of what objects are, such as an array's length. It may raise `Unsupported`.

    One that is `optional` takes numbers too, and gives 0 when its arguments can be too many things.
    """

    span: Span
    target: str
    arguments: tuple[Expression, ...]
    function: Callable[..., int]
    optional: bool = False


class Known(NamedTuple):
    """A number of which linking needs to know each value. `what` is refused if those are many."""

    span: Span
    target: str
    value: Expression
    what: str
    hint: str | None = None
    most: int = 32


class Box(NamedTuple):
    span: Span
    target: str
    value: Expression
    type: ValueType


class Allocate(NamedTuple):
    """One that `denotes` a rope may give null, once a loop has used up its objects."""

    span: Span
    target: str
    type: Type
    length: Expression
    denotes: Rope | None = None


class Variable(NamedTuple):
    """A `part` of the object `base`, which is not null: a field, the monitor, or an index.

    With a `size`, it is the word of that many bytes at an index of a `byte[]`.
    """

    base: Expression
    part: Field | str | Expression
    size: int = 0

    def cell(self, value_of: Callable[[Expression], int]) -> Cell:
        if isinstance(self.part, Field | str):
            return Cell(value_of(self.base), self.part)
        return Cell(value_of(self.base), value_of(self.part) + self.size * WORD)


class Access(NamedTuple):
    """An update is as in `Program`: `value` and `condition` see what was read in `target`."""

    span: Span
    kind: Literal["read", "write", "update", "lock", "unlock", "leave", "holds", "freeze"]
    variable: Variable
    target: str = ""
    value: Expression | None = None
    condition: Expression | None = None
    read_tags: frozenset[str] = NO_TAGS
    write_tags: frozenset[str] = NO_TAGS
    times: Expression | None = None  # how often a lock enters its monitor


class Invoke(NamedTuple):
    """`select` gives the code to run. In a `virtual` call that depends on the first argument."""

    span: Span
    target: str
    arguments: tuple[Expression, ...]
    select: Callable[[int], Code]
    virtual: bool
    handler: int | None
    declared: Callable[[], Code] | None = None  # the code that the text names, if it is the user's


class Return(NamedTuple):
    span: Span
    value: Expression


class Raise(NamedTuple):
    span: Span
    exception: Expression
    handler: int | None


class Initialise(NamedTuple):
    """A use of a class, before which its static initialisers have run, or `perhaps` have."""

    span: Span
    cls: JavaClass
    perhaps: bool = False


class Poison(NamedTuple):
    """The initial value of this variable is beyond us, so reading it is refused."""

    span: Span
    variable: Variable
    refusal: Refuse


class Spawn(NamedTuple):
    """Start the `Thread` object `thread`, which runs `code` on itself."""

    span: Span
    thread: Expression
    code: Callable[[], Code]
    daemon: Expression
    name: tuple[Shown, ...]


class Await(NamedTuple):
    """Wait for the end of a `Thread` that has been started."""

    span: Span
    thread: Expression


class Fact(Enum):
    """What only linking knows."""

    THREAD = auto()  # the running `Thread`
    IS_MAIN = auto()
    IS_SET_UP = auto()  # whether this runs before the threads, where nothing is left to chance
    BIT = auto()  # the running thread's, in a wait set
    SOME_BITS = auto()  # any set of such bits
    CLOCK = auto()  # the time on the clock that `feature` names: any, but it never goes back
    DELAY = auto()  # the same when exactly `amount` has passed
    IS_USED = auto()  # whether any thread can reach a `Uses` of the feature


class Ask(NamedTuple):
    span: Span
    target: str
    fact: Fact
    feature: str = ""
    amount: Expression | None = None


class Uses(NamedTuple):
    span: Span
    feature: str


Operation = (
    Spawn
    | Await
    | Ask
    | Uses
    | Block
    | Pause
    | Label
    | Goto
    | LoopBody
    | Require
    | Compute
    | Known
    | Box
    | Allocate
    | Access
    | Invoke
    | Return
    | Raise
    | Initialise
    | Poison
    | Assign
    | Choose
    | Fence
    | External
    | Assert
    | Refuse
)
DEFINING = (Assign, Ask, Choose, Compute, Known, Box, Allocate, Access, Invoke)


class Code:
    """Code of the library has no place in the user's files: it takes the span of its call."""

    def __init__(
        self, name: str, parameters: list[str], operations: list[Operation], in_library: bool
    ) -> None:
        self.name = name
        self.parameters = parameters
        self.operations = operations
        self.in_library = in_library
        self.model: str | None = None  # the `@Model` class that it belongs to
        self.compiled = False  # whether it is a library's, from a class file
        self.sequential = False  # of a collection or a text, where no loop waits for a thread
        self.source_file: str | None = None  # of a class file that has lines
        self.initialises: JavaClass | None = None  # if it can go on after a statement that fails
        self.statements: list[int] = []  # where those start
        # Of the statements from one position up to another, unless they may not be skipped.
        self.mentions: Callable[[int, int], Mentions | None] = lambda start, end: None
        self.outermost: list[Local] = []  # the locals of the outermost block
        self.positions = {
            op.number: at for at, op in enumerate(operations) if isinstance(op, Label)
        }

    def inside(self, position: int) -> Inside | None:
        """The place of an operation in a library's code. What a JVM supplies has no inside."""
        if self.source_file:
            return Inside(self.name, self.source_file, self.operations[position].span.line)
        return Inside(self.name) if self.compiled or self.model else None

    def placed(self, refusal: Refuse, call: Span) -> Refuse:
        return Refuse(call, refusal.message, refusal.hint) if self.in_library else refusal

    @cached_property
    def first_branch(self) -> int:
        jumps = (at for at, op in enumerate(self.operations) if isinstance(op, Goto))
        return next(jumps, len(self.operations))

    def throws(self, position: int) -> bool:
        """Whether control goes straight from here to a `throw`."""
        ends = (op for op in self.operations[position:] if isinstance(op, Goto | Return | Raise))
        return isinstance(next(ends, None), Raise)

    @cached_property
    def definitions(self) -> Counter[str]:
        """How many places give each register a value."""
        targets = [op.target for op in self.operations if isinstance(op, DEFINING)]
        return Counter([*self.parameters, *targets])

    @cached_property
    def loops(self) -> dict[int, tuple[int, int]]:
        """From the position of each `LoopBody` to those of its head and its jump back."""
        jumps = {op.label: at for at, op in enumerate(self.operations) if isinstance(op, Goto)}
        return {
            at: (self.positions[op.head], jumps[op.head])
            for at, op in enumerate(self.operations)
            if isinstance(op, LoopBody)
        }
