"""The guarded form: a program without loops or branches, in which each action has a guard.

Its terms are expressions whose registers are symbols: the value of a read, or a free bit.
A condition is a term that holds when it is not 0.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from memsat.program.errors import Span
from memsat.program.expressions import Expression, FinalValue, Register
from memsat.program.instructions import Orders, Shown
from memsat.program.locations import Location
from memsat.program.program import Program
from memsat.program.terms import ONE, ZERO, bottom_up
from memsat.records import node, record


class Kind(StrEnum):
    READ = "read"
    WRITE = "write"
    FENCE = "fence"
    LOCK = "lock"
    UNLOCK = "unlock"
    FREEZE = "freeze"
    EXTERNAL = "external"
    START = "start"
    JOIN = "join"


@dataclass(slots=True, eq=False)
class Action:
    """One run of an instruction, or an initial write, which has no thread."""

    index: int
    thread: str | None
    kind: Kind
    span: Span | None
    guard: Expression = ONE
    earlier: int = 0  # a bit for each action of the thread that can run before this one
    key: Expression = ZERO  # the key of its address
    places: Mapping[Location, Expression] = field(default_factory=dict)  # where it acts, and when
    value: Expression = ZERO  # the term written, or the symbol read
    tags: Mapping[str, Expression] = field(default_factory=dict)  # each with its condition
    orders: Orders = frozenset()
    parts: tuple[str | Shown, ...] = ()
    ends_line: bool = False
    updates: bool = False
    whole: range = range(0)  # for a piece of an access, the indices of all its pieces
    wild: bool = False  # a read that sees this write may get any value
    pairs: Mapping[int, Expression] = field(default_factory=dict)  # the read of an atomic write
    releases: Expression = ZERO  # whether an unlock gives the monitor up
    threads: Mapping[str, Expression] = field(default_factory=dict)  # started or joined, and when
    # For `addr`, `data`, `ctrl` and their `pick_` forms: the actions it depends on, and when.
    depends: Mapping[str, Mapping[int, Expression]] = field(default_factory=dict)

    @property
    def is_access(self) -> bool:
        return self.kind in (Kind.READ, Kind.WRITE)


class StopKind(StrEnum):
    BOUND = "bound"
    EXCEPTION = "exception"
    ASSERTION = "assertion"
    WAITING = "waiting"
    EXIT = "exit"  # it ends the program, with no failure
    REFUSAL = "refusal"  # a construct that we cannot model


class Repetition(NamedTuple):
    """The last iteration of a loop. If `condition` holds, its `actions` can repeat for as long as
    the reads that are `watching` see the same values.
    """

    condition: Expression
    actions: tuple[int, ...]
    watching: tuple[int, ...]


@node
class Stop:
    """A way in which a thread does not run to its end.

    At a loop's bound, `idle` says for each iteration whether it changed nothing, and `long` that
    the loop would end, but is too long. A thread that waits does so for one of the `monitors` or
    `threads`, or else with a `repetition`.
    """

    thread: str
    kind: StopKind
    guard: Expression
    span: Span
    detail: str
    idle: tuple[Expression, ...] = ()
    hint: str | None = None
    gap: Hashable = None
    subject: Expression = ZERO
    long: bool = False
    spent: bool = False  # the thread has idled, and a twin of any longer execution has not
    at: int | None = None  # the position of a bound in the thread's code
    repetition: Repetition | None = None
    monitors: Mapping[Location, Expression] = field(default_factory=dict)
    threads: Mapping[str, Expression] = field(default_factory=dict)


@record
class Visit:
    """One arrival at an assert."""

    guard: Expression
    condition: Expression


@dataclass(frozen=True, eq=False)
class Guarded:
    """The initial writes come first; the other actions follow program and thread order."""

    program: Program
    actions: tuple[Action, ...]
    stops: tuple[Stop, ...]
    asserts: Mapping[Span, tuple[Visit, ...]]
    joins: Mapping[str, frozenset[str]]  # the threads that have ended when a thread starts
    observed: Mapping[str, Shown]
    clauses: tuple[Expression, ...]  # those of the program's proposition
    filter: Expression
    choices: tuple[Register, ...]
    stalls: tuple[Register, ...]  # each stops a thread in front of a lock or a join
    numbers: Mapping[Register, tuple[int, int]]  # the choices of more than a bit, with their ranges
    roles: tuple[Register, ...]  # of `Unrolling.cast`
    started: Mapping[str, Expression]  # these three are about the spawned threads
    ended: Mapping[str, Expression]
    daemons: Mapping[str, Expression]

    def of_kind(self, kind: Kind) -> list[Action]:
        return [action for action in self.actions if action.kind is kind]

    @cached_property
    def terms(self) -> list[Expression]:
        """Every term in use, after its operands."""
        return bottom_up(self._roots())

    @cached_property
    def final_values(self) -> list[FinalValue]:
        return [term for term in self.terms if isinstance(term, FinalValue)]

    def _roots(self) -> Iterator[Expression]:
        for action in self.actions:
            yield from (action.guard, action.key, action.value, action.releases)
            yield from action.places.values()
            yield from action.tags.values()
            yield from action.pairs.values()
            yield from action.threads.values()
            yield from (part.value for part in action.parts if isinstance(part, Shown))
            for sources in action.depends.values():
                yield from sources.values()
        for stop in self.stops:
            yield from (stop.guard, *stop.idle, *stop.monitors.values(), *stop.threads.values())
            yield stop.subject
            yield stop.repetition.condition if stop.repetition else ZERO
        yield from (*self.started.values(), *self.ended.values(), *self.daemons.values())
        for visits in self.asserts.values():
            for visit in visits:
                yield from (visit.guard, visit.condition)
        yield from (shown.value for shown in self.observed.values())
        yield from (*self.clauses, self.filter, *self.roles, ZERO, ONE)
