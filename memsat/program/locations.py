"""The shared memory of a program: a finite list of locations."""

from enum import Enum, auto

from memsat.program.errors import Span
from memsat.program.values import ValueType, box_intervals
from memsat.records import node, record


class Role(Enum):
    ORDINARY = auto()
    FINAL = auto()
    HIDDEN = auto()  # of the library or the compiler: no text names it
    WAIT_SET = auto()  # hidden, and says who waits for a notification
    CLOCK = auto()  # hidden, and holds the time that one thread knows

    @property
    def is_hidden(self) -> bool:
        return self in (Role.HIDDEN, Role.WAIT_SET, Role.CLOCK)


@record
class Field:
    """A declaration that is `volatile` or could be. Its modifiers end in front of `span`."""

    name: str
    span: Span
    volatile: bool


@node
class Location:
    """One variable, array element, field of one object, or monitor. Names are unique.

    `initial` is what it holds when the threads start, and `span` is where that comes from.
    `domain`, when given, holds every value that the location can have, even out of thin air,
    but for `boxes`: the types of which it can hold any box.
    `owner` is the object that it belongs to. The high half of a torn `long` names its `low_half`.
    """

    name: str
    type: ValueType
    initial: int = 0
    span: Span | None = None
    domain: frozenset[int] | None = None
    owner: int | None = None
    field: Field | None = None
    low_half: "Location | None" = None
    boxes: tuple[ValueType, ...] = ()
    role: Role = Role.ORDINARY

    @property
    def intervals(self) -> list[tuple[int, int]]:
        """The values that it can have, with both ends included."""
        if self.domain is None:
            return [(self.type.low, self.type.high)]
        single = [(value, value) for value in sorted({self.initial, *self.domain})]
        return single + [ends for boxed in self.boxes for ends in box_intervals(boxed)]
