"""The `memsat` command: it parses arguments, calls, and ends with a status."""

import atexit
import gc
import os
import sys
from contextlib import suppress

from memsat.suite.status import Status

__all__ = ["main"]

# Formulas are many small objects with few cycles, so frequent collections would find nothing.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000
_SECONDS_TO_LEAVE_A_FINALISER = 0.05


def main() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    sys.unraisablehook = _lost_exception
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the caller, who wants only the status
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
    ending: list[int] = []
    atexit.register(_leave, ending)  # the first to be registered runs last
    try:
        from memsat.cli.group import memsat

        memsat(prog_name="memsat")
    except KeyboardInterrupt:
        sys.exit(Status.INTERRUPTED)
    except SystemExit as end:
        ending += [end.code] if isinstance(end.code, int) else []
        raise
    finally:
        gc.freeze()  # spares the interpreter a last walk over every object


def _leave(ending: list[int]) -> None:
    """End without freeing every module, object by object."""
    with suppress(OSError, ValueError):  # Python's own ending reports that
        sys.stdout.flush()
        sys.stderr.flush()
        for status in ending:
            os._exit(status)


def _lost_exception(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops what a finaliser raises, so a Ctrl-C that lands in one is sent again."""
    if lost.exc_type is KeyboardInterrupt:
        import signal
        import threading

        threading.Timer(
            _SECONDS_TO_LEAVE_A_FINALISER, os.kill, (os.getpid(), signal.SIGINT)
        ).start()
    elif lost.exc_type is not MemoryError:  # the test's own error says that
        sys.__unraisablehook__(lost)
