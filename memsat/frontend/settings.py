"""What a query asks of a front end."""

from dataclasses import dataclass, field

from memsat.program import Limits


@dataclass(frozen=True, slots=True)
class Settings:
    unroll: int = 2  # also bounds recursion, and allocation in loops
    threads: tuple[str, ...] = ()
    asserts: bool = True  # without them, their conditions are not evaluated either
    optional_fences: bool = False  # mark each place between statements where a fence could go
    limits: Limits = field(default_factory=Limits)
