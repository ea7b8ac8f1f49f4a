"""Types of values, and how a value is shown."""

from collections.abc import Mapping
from enum import Enum

from memsat.program.floats import float_text
from memsat.records import record

Value = int | bool | str | None


class ValueType(Enum):
    """Every value is an integer. A reference is 0 for null, else the number of an object."""

    BOOLEAN = ("boolean", 1, False)
    BYTE = ("byte", 8, True)
    SHORT = ("short", 16, True)
    CHAR = ("char", 16, False)
    INT = ("int", 32, True)
    LONG = ("long", 64, True)
    FLOAT = ("float", 32, True)  # these two are their bits
    DOUBLE = ("double", 64, True)
    REFERENCE = ("reference", 64, True)
    WORD = ("word", 64, True)  # a machine word: a number, or an address listed as an object
    MONITOR = ("monitor", 1, False)

    def __init__(self, word: str, bits: int, signed: bool) -> None:
        self.word = word
        self.bits = bits
        self.signed = signed
        self.low = -(1 << bits - 1) if signed else 0
        self.high = self.low + (1 << bits) - 1
        self.is_floating = word in ("float", "double")


# A boxed primitive is a reference to no object: its low bits hold the value, and the bits above
# them the number of its type in this list, counted from 1.
BOX_BITS = 56
BOXED_TYPES = tuple(ValueType)[:6]


def box(value: int, value_type: ValueType) -> int:
    return BOXED_TYPES.index(value_type) + 1 << BOX_BITS | value % (1 << BOX_BITS)


def box_intervals(value_type: ValueType) -> list[tuple[int, int]]:
    """The references that box a value of this type, with both ends included."""
    most = (1 << BOX_BITS - 1) - 1
    signs = (0, min(value_type.high, most)), (max(value_type.low, -most), -1)
    return [(box(low, value_type), box(high, value_type)) for low, high in signs if low <= high]


def unbox(reference: int) -> tuple[int, ValueType] | None:
    """The value and type that a reference boxes, or None when it is null or an object."""
    number, low = divmod(reference, 1 << BOX_BITS)
    if not 1 <= number <= len(BOXED_TYPES):
        return None
    return low - (low >> BOX_BITS - 1 << BOX_BITS), BOXED_TYPES[number - 1]


@record
class HeapObject:
    """What a reference or an address stands for. `thread` constructs it, if any does.

    The name of a string is its text, and that of an enum constant is as it was declared.
    """

    name: str
    thread: str | None = None
    vague: bool = False  # a string whose name gives only the fixed parts of its text
    type: str = ""  # the binary name of its class, if any code may name that; for a constant, Enum


def present(value: int, value_type: ValueType, objects: Mapping[int, HeapObject]) -> Value:
    """The value as results hold it: a number, a truth value, a text, or None."""
    value, value_type = _unboxed(value, value_type)
    if value_type.is_floating:
        return float_text(value_type.word[0], value)
    if value_type is ValueType.BOOLEAN:
        return bool(value)
    if value_type is ValueType.REFERENCE and value == 0:
        return None
    if value_type in (ValueType.REFERENCE, ValueType.WORD) and value in objects:
        return objects[value].name
    return value


def java_text(value: int, value_type: ValueType, objects: Mapping[int, HeapObject]) -> str:
    """The value as Java's string conversion writes it."""
    value, value_type = _unboxed(value, value_type)
    if value_type is ValueType.CHAR:
        return chr(value).encode(errors="replace").decode()  # a lone surrogate prints as "?"
    shown = present(value, value_type, objects)
    if shown is None:
        return "null"
    return str(shown).lower() if isinstance(shown, bool) else str(shown)


def _unboxed(value: int, value_type: ValueType) -> tuple[int, ValueType]:
    boxed = unbox(value) if value_type is ValueType.REFERENCE else None
    return boxed or (value, value_type)
