"""What a running thread has outside its calls, and no other thread can see."""

from collections.abc import Hashable, Iterable

from memsat.frontend.java.code.heap import STATIC, Cell


class Belongings:
    """An object is private from its allocation until a reference to it is shared.

    One that is lost before that leaves no trace, so a failed attempt does not make a new state.
    A number that looks like a reference is taken for one, which does no harm.
    """

    __slots__ = ("made", "private", "values")

    def __init__(self) -> None:
        self.made = 0  # a bit for each object that is private, or has been shared
        self.private: dict[int, dict[Cell, int]] = {}
        self.values: dict[Cell, int] = {}  # its holds of monitors, and its per-thread variables

    def copy(self) -> "Belongings":
        other = Belongings()
        other.made, other.values = self.made, self.values.copy()
        other.private = {number: cells.copy() for number, cells in self.private.items()}
        return other

    def key(self) -> Hashable:
        tables = (self.values, *self.private.values())
        held = frozenset(pair for table in tables for pair in table.items() if pair[1])
        return self.made, frozenset(self.private), held

    def add(self, number: int) -> None:
        self.made |= 1 << number
        self.private[number] = {}

    def keep(self, number: int) -> None:
        """No other object may get this number, which has become a value in its own right."""
        if number in self.private:
            self.values[Cell(STATIC, number)] = number

    def share(self, reference: int) -> list[tuple[Cell, int]]:
        """The cells that other threads can now reach, and that are not at their default."""
        shared = [self.private.pop(each) for each in self._reached([reference])]
        return [pair for cells in shared for pair in cells.items() if pair[1]]

    def collect(self, registers: Iterable[int]) -> None:
        held = (n for cell, value in self.values.items() if value for n in (cell.owner, value))
        for lost in self.private.keys() - self._reached([*registers, *held]):
            self.made ^= 1 << lost
            del self.private[lost]

    def _reached(self, roots: Iterable[int]) -> list[int]:
        found = sorted(self.private.keys() & roots)
        for each in found:
            found += sorted((self.private.keys() & self.private[each].values()).difference(found))
        return found
