"""Dataclasses that are quick to define, since every run defines about a hundred.

A frozen dataclass compiles six methods as it is imported. These share three of them, and have a
short `__init__`. The engine's own data also does without the guards against assignment, which make
each instance slow to build: the type checker holds it frozen.
"""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")

_NEW = object()  # stands for a default that is made anew each time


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
    made: Any = dataclass(slots=True, init=False, eq=False, repr=False, **options)(cls)
    made.__init__ = _initialiser(made, options.get("frozen", False))
    made.__repr__ = _text
    if by_value:
        key = attrgetter(*(each.name for each in fields(made) if each.compare))
        made.__eq__ = lambda a, b: key(a) == key(b) if type(a) is type(b) else NotImplemented
        made.__hash__ = lambda self: hash(key(self))
    return made  # type: ignore[no-any-return]


def _initialiser(cls: Any, is_frozen: bool) -> Any:
    """What `dataclass` would write, in a third of the text. All fields are keywords, or none is."""
    parts = fields(cls)
    scope: dict[str, Any] = {"_set": object.__setattr__, "_new": _NEW}
    parameters, body = ["self", "*"] if parts[0].kw_only else ["self"], []
    for part in parts:
        name = value = parameter = part.name
        if part.default_factory is not MISSING:
            scope[f"_{name}_"], parameter = part.default_factory, f"{name}=_new"
            value = f"_{name}_() if {name} is _new else {name}"
        elif part.default is not MISSING:
            scope[f"_{name}_"], parameter = part.default, f"{name}=_{name}_"
        parameters.append(parameter)
        body.append(f"_set(self, {name!r}, {value})" if is_frozen else f"self.{name} = {value}")
    body += ["self.__post_init__()"] * hasattr(cls, "__post_init__")
    exec(f"def __init__({', '.join(parameters)}): {'; '.join(body)}", scope)
    initialiser = scope["__init__"]
    initialiser.__qualname__ = f"{cls.__qualname__}.__init__"
    initialiser.__annotations__ = {part.name: part.type for part in parts}
    return initialiser


def _text(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__name__}({', '.join(shown)})"
