"""Data races (JLS 17.4.5), found by keeping vector clocks along every interleaving."""

from typing import NamedTuple

from tests.oracles.interleavings import final_states
from tests.oracles.threads import Runner, with_item


def racing_lines(program, unroll=2):
    """Each pair of source lines that race in some interleaving, the smaller line first."""
    runner = Runner(program, unroll)
    size = len(program.threads)
    start = _Clocks(runner, ((0,) * size,) * size)
    return {race for _, clocks in final_states(runner, start) for race in clocks.races}


def _join(*clocks):
    return tuple(max(times) for times in zip(*clocks, strict=True))


class _Clocks(NamedTuple):
    runner: Runner
    threads: tuple  # the clock of each thread
    released: frozenset = frozenset()  # the clock of each monitor and volatile field
    accesses: frozenset = frozenset()  # the plain ones so far, as (thread, time, action)
    races: frozenset = frozenset()

    def _clock(self, thread):
        return _join(self.threads[thread], *map(self._clock, self.runner.joins[thread]))

    def after(self, thread, action):
        clock = self._clock(thread)
        clock = with_item(clock, thread, clock[thread] + 1)
        released, accesses, races = dict(self.released), self.accesses, self.races
        if self.runner.synchronises(action):
            joined = _join(clock, released.get(action.location, clock))
            if action.kind in ("lock", "read"):
                clock = joined
            else:
                released[action.location] = joined
        elif action.kind != "external":
            races |= {
                tuple(sorted((earlier.line, action.line)))
                for other, time, earlier in accesses
                if earlier.location == action.location
                and "write" in (earlier.kind, action.kind)
                and time > clock[other]
            }
            accesses |= {(thread, clock[thread], action)}
        threads = with_item(self.threads, thread, clock)
        return _Clocks(self.runner, threads, frozenset(released.items()), accesses, races)
