"""Room on the stack for all the nesting that the limits admit."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from memsat.program import Limits, SourceError, Span

_FRAMES_PER_LEVEL = 30
_DEEPEST_STACK = 12_000


def too_deep(limits: Limits, span: Span) -> SourceError:
    return limits.exceeded("nesting", "the code is nested too deeply", span)


@contextmanager
def deep_stack(path: str, limits: Limits) -> Iterator[None]:
    """What overflows even so is refused like any other code that is nested too deeply."""
    before = sys.getrecursionlimit()
    wanted = min(before + _FRAMES_PER_LEVEL * limits.nesting, _DEEPEST_STACK)
    sys.setrecursionlimit(max(before, wanted))
    try:
        yield
    except RecursionError:
        raise too_deep(limits, Span(path, 1)) from None
    finally:
        sys.setrecursionlimit(before)
