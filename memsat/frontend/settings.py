"""What a query asks of a front end."""

from collections.abc import Callable, Hashable
from dataclasses import field
from enum import Enum, auto
from typing import NamedTuple

from memsat.program import Limits, Span
from memsat.records import record


class ThinAir(Enum):
    """Which reads can give a reference that justifies itself."""

    NONE = auto()
    UNLESS_VOLATILE = auto()
    ALL = auto()


class Interleaving(Enum):
    """The model under which a large test may be settled by running it: see `Interleaved`."""

    NONE = auto()
    SEQUENTIAL = auto()
    WEAK = auto()  # Java's


class MacroFile(NamedTuple):
    """A `.def` file. Its macros replace the built-in ones, and make every C test the kernel's."""

    path: str
    text: str


@record
class Settings:
    unroll: int = 2  # also bounds recursion, and allocation in loops
    threads: tuple[str, ...] = ()
    asserts: bool = True  # without them, their conditions are not evaluated either
    optional_fences: bool = False  # mark each place between statements where a fence could go
    # Hears of each call of a library's method: where its name ends, the class, and the name.
    on_library_call: Callable[[Span, str, str], None] | None = None
    thin_air: ThinAir = ThinAir.NONE
    macros: MacroFile | None = None
    variants: frozenset[str] = frozenset()  # herd7's, such as `lkmmv2`
    filled: frozenset[tuple[Hashable, int]] = frozenset()  # gaps, each with its subject's value
    interleaving: Interleaving = Interleaving.NONE
    has_time: Callable[[], bool] = lambda: True  # for that
    limits: Limits = field(default_factory=Limits)
