"""The named variables of a test, their types, and the addresses that stand for them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from memsat.frontend.litmus.syntax import unknown, unsupported
from memsat.program import HeapObject, Limits, Location, SourceError, Span, ValueType, wrap

# Addresses lie far from any number that a test computes with, and survive a 32-bit register.
_FIRST = 0x5A3C_0000
_STRIDE = 0x1_0000
_MOST_VARIABLES = (0x8000_0000 - _FIRST) // _STRIDE
_BY_SIZE = {1: ValueType.BYTE, 2: ValueType.SHORT, 4: ValueType.INT, 8: ValueType.WORD}


class Scalar(NamedTuple):
    size: int  # in bytes
    signed: bool = True


INT = Scalar(4)
POINTER = Scalar(8)
_QUALIFIERS = frozenset({"_Atomic", "volatile", "const", "signed", "unsigned", "struct"})
_TYPES = {
    **{name: Scalar(size) for name, size in [("char", 1), ("short", 2), ("int", 4), ("long", 8)]},
    **{f"int{8 * size}_t": Scalar(size) for size in _BY_SIZE},
    **{f"uint{8 * size}_t": Scalar(size, False) for size in _BY_SIZE},
    "intptr_t": POINTER,
    "uintptr_t": Scalar(8, False),
    "uint": Scalar(4, False),
    **dict.fromkeys(("atomic_t", "spinlock_t", "srcu_struct"), INT),
}


def scalar_type(words: Sequence[str], span: Span) -> Scalar:
    if "*" in words:
        return POINTER
    name = next((word for word in words if word not in _QUALIFIERS), "int")
    if found := _TYPES.get(name) or _TYPES.get(name.removeprefix("atomic_")):
        return Scalar(found.size, False) if "unsigned" in words else found
    if re.search("128|pteval|ins_t", name):
        raise unsupported(name, "vectors, page tables or code as data", span)
    raise unknown(f"the type `{name}` is not supported", name, _TYPES, span)


@dataclass(slots=True, eq=False)
class Cell:
    """A variable or an element of an array. `size` is that of the accesses to it.

    Where those are of mixed size, it is in `pieces`, the least significant first.
    """

    name: str
    type: Scalar
    span: Span
    initial: int = 0
    size: int | None = None
    targets: frozenset["Variable"] = frozenset()  # what it may point into
    pieces: tuple[Location, ...] = ()
    _location: Location | None = None

    def split(self, size: int, extent: int) -> None:
        self.pieces = tuple(
            Location(
                f"{self.name}+{at}",
                _BY_SIZE[size],
                wrap(self.initial >> 8 * at, 8 * size),
                self.span,
            )
            for at in range(0, extent, size)
        )

    @property
    def location(self) -> Location:
        """Ask once all accesses are known. It holds values as signed numbers of their size."""
        if self._location is None:
            size = self.size or self.type.size
            value_type = ValueType.WORD if self.targets else _BY_SIZE[size]
            initial = wrap(self.initial, 8 * size)
            self._location = Location(self.name, value_type, initial, self.span)
        return self._location


@dataclass(slots=True, eq=False)
class Variable:
    name: str
    address: int
    is_array: bool = False
    cells: dict[int, Cell] = field(default_factory=dict)  # by address


class Memory:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.variables: dict[str, Variable] = {}
        self._in_order: list[Variable] = []
        self._cells = 0

    def declare(self, name: str, scalar: Scalar, length: int | None, span: Span) -> Variable:
        """A new variable that holds zeros: an array when it has a `length`."""
        if name.startswith(("pte_", "phy_")):  # herd7's names for a page's entry and its frame
            raise unsupported(name, "virtual memory", span)
        self._cells += length or 1
        if self._cells > self.limits.actions:
            raise self.limits.exceeded("actions", "the test has too many locations", span)
        if len(self.variables) == _MOST_VARIABLES or (length or 1) * scalar.size > _STRIDE // 2:
            raise SourceError(f"there is no room in memory for `{name}`", span)
        variable = Variable(name, _FIRST + _STRIDE * len(self.variables), length is not None)
        for index in range(length or 1):
            cell = Cell(name if length is None else f"{name}[{index}]", scalar, span)
            variable.cells[variable.address + index * scalar.size] = cell
        self.variables[name] = variable
        self._in_order.append(variable)
        return variable

    def variable(self, name: str, span: Span) -> Variable:
        """The variable of this name. One that was never declared is an `int`."""
        return self.variables.get(name) or self.declare(name, INT, None, span)

    def element(self, text: str, span: Span) -> tuple[int, Cell]:
        """The address and the cell of `x`, `[x]` or `v[1]`."""
        name, _, index = text.strip("[] \t\n").partition("[")
        cells = self.variable(name, span).cells
        if int(index or 0) >= len(cells):
            raise SourceError(f"`{name}` has no element {int(index)}", span)
        return list(cells.items())[int(index or 0)]

    def near(self, value: int) -> Variable | None:
        """The variable that `value` is the address of, give or take an offset."""
        index = _index(value)
        return self._in_order[index] if 0 <= index < len(self._in_order) else None

    def cells(self) -> Iterator[Cell]:
        return (cell for variable in self._in_order for cell in variable.cells.values())


def _index(address: int) -> int:
    return (address - _FIRST + _STRIDE // 2) // _STRIDE


class AddressNames(Mapping[int, HeapObject]):
    """Lists the address of each variable, and also names those near it, such as `x+4`."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names

    def __getitem__(self, address: int) -> HeapObject:
        index = _index(address)
        if not 0 <= index < len(self._names):
            raise KeyError(address)
        offset = address - _FIRST - index * _STRIDE
        return HeapObject(self._names[index] + (f"{offset:+}" if offset else ""))

    def __contains__(self, address: object) -> bool:
        return isinstance(address, int) and 0 <= _index(address) < len(self._names)

    def __iter__(self) -> Iterator[int]:
        return iter(range(_FIRST, _FIRST + len(self) * _STRIDE, _STRIDE))

    def __len__(self) -> int:
        return len(self._names)
