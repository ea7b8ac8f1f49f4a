"""Dataclasses that are quick to define, since every run defines about a hundred.

A frozen dataclass compiles six methods as it is imported. These share three of them. The engine's
own data also does without the guards against assignment, which make each instance slow to build:
the type checker holds it frozen.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def node(cls: type[T]) -> type[T]:
    """It compares and hashes by identity, and so never walks its parts."""
    return _defined(cls, by_value=False)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    """It compares and hashes by its fields."""
    return _defined(cls, by_value=True)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(*, kw_only: bool = False) -> Callable[[type[T]], type[T]]:
    """A record that users get, and so is frozen at run time too."""
    return lambda cls: _defined(cls, by_value=True, frozen=True, kw_only=kw_only)


def _defined(cls: type[T], by_value: bool, **options: bool) -> type[T]:
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` works out a signature for it
    made: Any = dataclass(slots=True, eq=False, repr=False, **options)(cls)
    made.__repr__ = _text
    if by_value:
        key = attrgetter(*(each.name for each in fields(made) if each.compare))
        made.__eq__ = lambda a, b: key(a) == key(b) if type(a) is type(b) else NotImplemented
        made.__hash__ = lambda self: hash(key(self))
    return made  # type: ignore[no-any-return]


def _text(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__name__}({', '.join(shown)})"
