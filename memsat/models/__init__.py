"""The built-in memory models. A file here that is named after a model is all that it takes.

`__all__` is the API in which they are written, and yours can be.
"""

import inspect
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from memsat.modelling.execution import Execution, derived
from memsat.modelling.former_names import keep_former_names
from memsat.modelling.locking import lock_order, locks_properly
from memsat.modelling.model import Model, axiom, flag

__all__ = ["Execution", "Model", "axiom", "derived", "flag", "lock_order", "locks_properly"]

keep_former_names()


def models_in(module: ModuleType) -> list[type[Model]]:
    """The models that a module defines, not those that it imports."""
    return [
        value
        for value in vars(module).values()
        if inspect.isclass(value)
        and issubclass(value, Model)
        and value.__module__ == module.__name__
    ]


def _named_in(file: str) -> list[Model]:
    return [cls() for cls in models_in(import_module(f"{__package__}.{file}")) if cls.name]


@cache
def all_models() -> tuple[Model, ...]:
    import pkgutil

    files = pkgutil.iter_modules([str(Path(__file__).parent)])
    return tuple(model for file in files for model in _named_in(file.name))


@cache
def find_model(name: str) -> Model | None:
    """The model with this name or alias, in any letter case. It imports one file if it can."""
    name = name.lower()
    file = name.replace("-", "_")
    if file.isidentifier() and find_spec(f"{__package__}.{file}"):
        for model in _named_in(file):
            if model.name == name:
                return model
    return next((model for model in all_models() if name in model.aliases), None)
