"""The time and the size that one problem may take."""

from __future__ import annotations

import time
from collections.abc import Callable

_WORK_BETWEEN_CHECKS = 4096


class TimeLimit(Exception):
    """The deadline passed."""


class SizeLimit(Exception):
    """The formula outgrew its limit."""


class EffortLimit(Exception):
    """One search used up its conflicts. The solver can still answer other questions."""


class Budget:
    """A deadline on the `time.monotonic()` clock and a limit on size. None is no limit."""

    def __init__(
        self,
        deadline: float | None = None,
        max_size: int | None = None,
        pulse: Callable[[], None] | None = None,
    ) -> None:
        self.pulse = pulse
        self.deadline = deadline
        self._max_size = max_size
        self._size = 0
        self._work = 0

    def grow(self, size: int) -> None:
        """Account for things that stay in memory, in units of about one clause."""
        self._size += size
        if self._max_size is not None and self._size > self._max_size:
            raise SizeLimit(f"the formula needs more than {self._max_size:,} clauses")
        self._work += size
        if self._work > _WORK_BETWEEN_CHECKS:
            self.work(0)

    def foresee(self, size: int) -> None:
        """Give up now, if growth that is sure to come would pass the limit."""
        self.grow(size)
        self._size -= size

    def work(self, steps: int) -> None:
        """Account for steps of about a microsecond; the clock is read only now and then."""
        self._work += steps
        if self._work > _WORK_BETWEEN_CHECKS:
            self._work = 0
            self.check_time()

    def check_time(self) -> None:
        if self.pulse:
            self.pulse()
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise TimeLimit("the time limit was reached")
