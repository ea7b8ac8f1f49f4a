"""Dataclasses that are quick to define and to build, for the engine's own data.

A frozen dataclass compiles six methods as it is imported, and sets each field the slow way. These
compile one, and it is the type checker that holds them frozen.
"""

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def node(cls: type[T]) -> type[T]:
    """It compares and hashes by identity, and so never walks its parts."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` works out a signature for it
    made: Any = dataclass(cls, slots=True, eq=False, repr=False)
    made.__repr__ = _text
    return made  # type: ignore[no-any-return]


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    """It compares and hashes by its fields."""
    made: Any = node(cls)
    key = attrgetter(*(each.name for each in fields(made) if each.compare))
    made.__eq__ = lambda a, b: key(a) == key(b) if type(a) is type(b) else NotImplemented
    made.__hash__ = lambda self: hash(key(self))
    return made  # type: ignore[no-any-return]


def _text(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__name__}({', '.join(shown)})"
