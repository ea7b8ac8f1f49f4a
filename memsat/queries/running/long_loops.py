"""What can still be said of a program whose counting loops are too long to unroll."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from types import UnionType
from typing import NamedTuple

from memsat.program import Program, SourceError, Span
from memsat.program.counting import (
    CountingLoop,
    counting_loops,
    with_any_counts,
    with_smaller_counts,
)
from memsat.program.flow import Code
from memsat.program.guarded import Guarded, StopKind
from memsat.program.instructions import Block, Cutoff, Instruction, Join, Start
from memsat.queries.running.cutoffs import quoted
from memsat.queries.running.run import Run
from memsat.relational import SizeLimit, TimeLimit

MOST_ACTIONS = 400  # the program with other counts is no smaller than the prefix


class Counts(NamedTuple):
    """The loops that get any count, and those that make or await fewer threads."""

    free: frozenset[Span] = frozenset()
    smaller: frozenset[Span] = frozenset()


def bounds_without_long_loops(run: Run, is_proved: Callable[[Run], bool]) -> tuple[str, ...] | None:
    """None, unless the program holds with other counts; else the bounds that this leaves.

    A loop that may run any number of times is finite work when its iterations are idle, and
    leaves no bound. One that makes threads is never idle, so it makes fewer, and is a bound.
    """
    if len(run.guarded.actions) > MOST_ACTIONS:
        return None
    counts, other = Counts(), run
    with suppress(SourceError, SizeLimit, TimeLimit):  # another count may be the only cause
        while (wider := _widened(counts, other.guarded, run.program)) != counts:
            counts, other = wider, run.sibling(run.test, recast=_recast(wider, run.unroll))
        if other is not run and is_proved(other):
            return tuple(
                f"{span}: a loop over threads ran only {run.unroll} times: {quoted(run, span)}"
                for span in sorted(counts.smaller, key=str)
            )
    return None


def _recast(counts: Counts, most: int) -> Callable[[Program], Program]:
    return lambda each: with_any_counts(
        with_smaller_counts(each, counts.smaller, most), counts.free
    )


def _widened(counts: Counts, guarded: Guarded, written: Program) -> Counts:
    """Long loops are freed first: then all the threads may fit."""
    loops = [(t.code, each) for t in written.threads for each in counting_loops(t.code)]
    spawning = {loop.span for code, loop in loops if _has(code, loop, Start)}
    cuts = [stop for stop in guarded.stops if stop.kind is StopKind.BOUND]
    long = {stop.span for stop in cuts if stop.long} & {loop.span for _, loop in loops}
    if new := long - spawning - counts.free - counts.smaller:
        return counts._replace(free=counts.free | new)
    reached = {stop.span for stop in cuts}
    smaller = set(counts.smaller)
    for thread in written.threads:
        own = [loop for code, loop in loops if code is thread.code]
        about_threads = [
            loop for loop in own if _has(thread.code, loop, Start | Join | Block | Cutoff)
        ]
        is_cut = any(not reached.isdisjoint(_cuts(thread.code, loop)) for loop in about_threads)
        if is_cut and any(loop.span in spawning for loop in own):
            smaller.update(loop.span for loop in about_threads)
    return Counts(counts.free - smaller, frozenset(smaller))


def _has(code: Code, loop: CountingLoop, kind: type[Instruction] | UnionType) -> bool:
    return any(isinstance(code[pc], kind) for pc in loop.body)


def _cuts(code: Code, loop: CountingLoop) -> Iterator[Span]:
    yield loop.span
    yield from (code[pc].span for pc in loop.body if isinstance(code[pc], Cutoff))
