"""Where a running thread can be, and the steps between such points."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from memsat.frontend.java.code import operations as ops
from memsat.frontend.java.code.operations import Code
from memsat.frontend.java.linking.gaps import Path
from memsat.frontend.java.linking.interpreter import Activation
from memsat.frontend.java.linking.running.belongings import Belongings
from memsat.program import Inside, Span


class Kind(Enum):
    READ = auto()
    WRITE = auto()
    UPDATE = auto()
    LOCK = auto()  # these two only where a thread takes a monitor, or gives it up
    UNLOCK = auto()
    CHOICE = auto()
    END = auto()
    THROW = auto()  # an exception has left the thread
    BEYOND = auto()  # the thread has met what cannot be run here


ENDINGS = (Kind.END, Kind.THROW, Kind.BEYOND)


class Mode(IntEnum):
    PLAIN = auto()
    OPAQUE = auto()
    ACQUIRE = auto()
    RELEASE = auto()
    ORDERED = auto()  # volatile, or on a monitor

    @property
    def acquires(self) -> bool:
        return self in (Mode.ACQUIRE, Mode.ORDERED)

    @property
    def releases(self) -> bool:
        return self in (Mode.RELEASE, Mode.ORDERED)


class Call(Activation):
    """A copy runs; the calls in a `Point` stay as they are."""

    def __init__(
        self, code: Code, arguments: Sequence[int], span: Span, path: Path, above: Call | None
    ) -> None:
        super().__init__(code, arguments, span)
        self.path = path
        self.above = above
        self.position = 0  # of the next operation

    def copy(self) -> Call:
        other = object.__new__(Call)
        vars(other).update(vars(self), registers=self.registers.copy())
        return other

    def values(self) -> Iterator[int]:
        call: Call | None = self
        while call:
            yield from call.registers.values()
            call = call.above

    @property
    def operation(self) -> ops.Operation:
        return self.code.operations[self.position - 1]

    @property
    def span(self) -> Span:
        return self.caller if self.code.in_library else self.operation.span

    def inside(self) -> tuple[Inside, ...]:
        """The methods of libraries that run here, since the user's code last did."""
        if not self.code.in_library:
            return ()
        outer, here = self.above.inside() if self.above else (), self.code.inside(self.position - 1)
        return (*outer, here) if here else outer


class Sort(NamedTuple):
    """Of an access. A `group` is one field, or all elements, of the objects of one `new`."""

    cell: int  # its number in `Stepper.cells`
    group: int
    thread: int
    reads: bool
    writes: bool
    mode: Mode


class Step(NamedTuple):
    """The `accesses`, each with what it writes. Before its own come those to objects it shares."""

    to: Point
    accesses: Sequence[tuple[Sort, int | None]]


class Point:
    """A thread in front of an access or a choice, or at its end. Equal points are one object.

    A choice of no `bits` is luck.
    """

    __slots__ = ("bits", "call", "detail", "kind", "next", "own", "sort", "span")

    def __init__(self, kind: Kind, call: Call, own: Belongings) -> None:
        self.kind = kind
        self.call = call
        self.own = own
        self.sort: Sort | None = None
        self.bits = 0
        self.detail = ""
        self.span = call.span
        self.next: dict[int, Step] = {}
