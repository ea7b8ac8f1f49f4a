"""The `memsat` command."""

import gc
import os
import sys

from memsat.cli.status import Status

__all__ = ["main"]

# Formulas are many small objects with few cycles, so frequent collections would find nothing.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the caller, who wants only the status
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
    try:
        from memsat.cli.group import memsat

        memsat(prog_name="memsat")
    except KeyboardInterrupt:
        sys.exit(Status.INTERRUPTED)
    finally:
        gc.freeze()  # spares the interpreter a last walk over every object
