"""Types of values, and how a value is shown."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

Value = int | bool | str | None


class ValueType(Enum):
    """Every value is an integer. A reference is 0 for null, else the number of an object."""

    BOOLEAN = ("boolean", 1, False)
    BYTE = ("byte", 8, True)
    SHORT = ("short", 16, True)
    CHAR = ("char", 16, False)
    INT = ("int", 32, True)
    LONG = ("long", 64, True)
    REFERENCE = ("reference", 64, True)
    WORD = ("word", 64, True)  # a machine word: a number, or an address listed as an object
    MONITOR = ("monitor", 1, False)

    def __init__(self, word: str, bits: int, signed: bool) -> None:
        self.word = word
        self.bits = bits
        self.signed = signed
        self.low = -(1 << bits - 1) if signed else 0
        self.high = self.low + (1 << bits) - 1


@dataclass(frozen=True, slots=True)
class HeapObject:
    """What a reference or an address stands for. `thread` constructs it, if any does."""

    name: str
    thread: str | None = None


def present(value: int, value_type: ValueType, objects: Mapping[int, HeapObject]) -> Value:
    """The value as results hold it: a number, a truth value, an object's name, or None."""
    if value_type is ValueType.BOOLEAN:
        return bool(value)
    if value_type is ValueType.REFERENCE and value == 0:
        return None
    if value_type in (ValueType.REFERENCE, ValueType.WORD) and value in objects:
        return objects[value].name
    return value


def java_text(value: int, value_type: ValueType, objects: Mapping[int, HeapObject]) -> str:
    """The value as Java's string conversion writes it."""
    if value_type is ValueType.CHAR:
        return chr(value)
    shown = present(value, value_type, objects)
    if shown is None:
        return "null"
    return str(shown).lower() if isinstance(shown, bool) else str(shown)
