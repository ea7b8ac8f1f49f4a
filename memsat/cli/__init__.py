"""The `memsat` command."""

import gc
import sys

from memsat.cli.status import Status

__all__ = ["main"]

# Formulas are many small objects with few cycles, so frequent collections would find nothing.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    try:
        from memsat.cli.group import memsat

        memsat(prog_name="memsat")
    except KeyboardInterrupt:
        sys.exit(Status.INTERRUPTED)
    finally:
        gc.freeze()  # spares the interpreter a last walk over every object
