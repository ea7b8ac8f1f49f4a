"""The pairs of accesses that a fence orders."""

from memsat.program import LOAD, STORE
from memsat.program.instructions import Orders

_KINDS = {"r": LOAD, "w": STORE}


def ordering(earlier: str, later: str) -> Orders:
    """Each side is `r`, `w` or `rw`."""
    return frozenset((_KINDS[first], _KINDS[second]) for first in earlier for second in later)


NOTHING: Orders = frozenset()
AFTER_READS = ordering("r", "rw")
BEFORE_WRITES = ordering("rw", "w")
BETWEEN_WRITES = ordering("w", "w")
ALL_BUT_WRITE_TO_READ = AFTER_READS | BEFORE_WRITES
