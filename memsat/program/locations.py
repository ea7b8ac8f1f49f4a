"""The shared memory of a program: a finite list of locations."""

from dataclasses import dataclass

from memsat.program.errors import Span
from memsat.program.values import ValueType


@dataclass(frozen=True, slots=True)
class Field:
    """A declaration that `volatile` could be added to, in front of `span`."""

    name: str
    span: Span


@dataclass(frozen=True, slots=True, eq=False)
class Location:
    """One variable, array element, field of one object, or monitor. Names are unique.

    `initial` is what it holds when the threads start, and `span` is where that comes from.
    `domain`, when given, holds every value that the location can have, even out of thin air.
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
