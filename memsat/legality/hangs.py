"""Executions that never end: each thread has ended or is stuck, and one that is no daemon is stuck.

Stuck means blocked for good, or at the end of an iteration that can repeat for ever (Oberhauser et
al., "VSync"; Lahav et al., "Making Weak Memory Models Fair").
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from memsat.legality.candidate import Candidate
from memsat.modelling.model import Model
from memsat.program import Block
from memsat.program.guarded import Guarded, Repetition, Stop, StopKind
from memsat.relational import FALSE, TRUE, Expr, Formula, Node, all_of, any_of, some, table
from memsat.results.witness import Ending, Event, Witness


def may_hang(guarded: Guarded) -> bool:
    return any(stop.kind in (StopKind.BOUND, StopKind.WAITING) for stop in guarded.stops)


def hang(e: Candidate, model: Model) -> Formula:
    """The guarded form must have been made for a question about termination."""
    if e.hang is None:
        stops = [stop for stop in e.shape.guarded.stops if stop.kind is not StopKind.EXCEPTION]
        stuck = {stop: _for_good(e, stop) for stop in stops}
        someone = any_of(e.holds_up(stop) for stop in stops if stuck[stop] is not FALSE)
        e.hang = FALSE
        if someone is not FALSE:
            known = len(e.plumbing)
            repeating = repeated(e, stops, lambda each: each.actions)
            watching = repeated(e, stops, lambda each: each.watching)
            fair = model.fair(e, repeating, watching)
            everyone = all_of(e.reaches(stop).implies(stuck[stop]) for stop in stops)
            e.standstill = all_of((someone, everyone, fair, *e.plumbing[known:]))
            e.knotted = _knotted(e)
            e.hang = e.standstill | deadlock_among_some(e)
    return e.hang


def deadlock_among_some(e: Candidate) -> Formula:
    """Threads wait for monitors that only they could give up, whatever those past a bound do."""
    return any_of(e.holds_up(stop) & knotted for stop, knotted in e.knotted.items())


def _knotted(e: Candidate) -> dict[Stop, Formula]:
    """Whether a thread stops here, for a monitor whose holder is stuck in the same way."""
    guarded = e.shape.guarded
    code = (each for thread in guarded.program.threads for each in thread.code)
    may_exit = any(isinstance(each, Block) and each.exits for each in code)
    is_cut = any(stop.kind is StopKind.BOUND for stop in guarded.stops)
    waits = [stop for stop in guarded.stops if stop.monitors and is_cut and not may_exit]
    stuck = dict.fromkeys((stop.thread for stop in waits), TRUE)
    held = {
        (stop, other): e.reaches(stop)
        & some(_holding(e, stop) & e.executed(e.shape.threads[other]))
        for stop in waits
        for other in stuck
        if other != stop.thread
    }
    knotted: dict[Stop, Formula] = {}
    for _ in range(len(stuck) + 1):  # the greatest fixed point
        knotted = {
            stop: any_of(held[stop, t] & stuck[t] for t in stuck if t != stop.thread)
            for stop in waits
        }
        stuck = {t: any_of(knotted[stop] for stop in waits if stop.thread == t) for t in stuck}
    return knotted


def _for_good(e: Candidate, stop: Stop) -> Formula:
    truth, guarded = e.values.truth, e.shape.guarded
    if stop.repetition:
        return truth(stop.repetition.condition)
    if stop.threads:
        return any_of(truth(here) & ~truth(guarded.ended[t]) for t, here in stop.threads.items())
    if not stop.monitors:
        return FALSE
    return some(_holding(e, stop) - e.executed(e.shape.threads[stop.thread]))


def _holding(e: Candidate, stop: Stop) -> Expr:
    """The locks that are never given up, of the monitor that the thread waits for."""
    atoms, truth = e.shape.atom_of, e.values.truth
    monitors = table(1, {(atoms[at],): truth(on) for at, on in stop.monitors.items()})
    return _still_held(e) & e.m @ monitors


def _still_held(e: Candidate) -> Expr:
    """The locks that are never given up."""
    if _still_held not in e.derived:
        e.derived[_still_held] = e.locks - (e.po & e.same_monitor) @ e.releases
    return e.derived[_still_held]


def repeated(
    e: Candidate, stops: Iterable[Stop], part: Callable[[Repetition], tuple[int, ...]]
) -> Expr:
    cells: dict[tuple[int, ...], Formula] = {}
    for stop in stops:
        for index in part(stop.repetition) if stop.repetition else ():
            cells[index,] = cells.get((index,), FALSE) | e.reaches(stop)
    return table(1, cells) & e.A


def as_hang(e: Candidate, witness: Witness, value: Callable[[Node], Any]) -> Witness:
    """If the execution is one that never ends, say of each stuck thread why it is."""
    if e.hang is None or e.hang is TRUE or not witness.endings or not value(e.hang):
        return witness
    stops = (stop for stop in e.shape.guarded.stops if value(e.reaches(stop)))
    everyone = value(e.standstill)

    def is_stuck(stop: Stop) -> bool:
        return (
            stop.kind is not StopKind.EXCEPTION if everyone else value(e.knotted.get(stop, FALSE))
        )

    endings = (
        _stuck(e, stop, ending, witness, value) if is_stuck(stop) else ending
        for stop, ending in zip(stops, witness.endings, strict=True)
    )
    return replace(witness, endings=tuple(endings))


def _stuck(
    e: Candidate, stop: Stop, ending: Ending, witness: Witness, value: Callable[[Node], Any]
) -> Ending:
    events = {event.id: event for event in witness.events}
    if stop.kind is StopKind.BOUND:
        assert stop.repetition
        reads = [events[index] for index in stop.repetition.watching if index in events]
        return replace(ending, kind="spins", detail=_never_seen(reads, events))
    detail = stop.detail
    for name, here in stop.threads.items():
        detail = f"waits for {name} to end" if value(e.values.truth(here)) else detail
    for monitor, here in stop.monitors.items():
        if value(e.values.truth(here)):
            locks = (events[index] for (index,) in value(_still_held(e)))
            holder = next(lock.thread for lock in locks if lock.location == monitor.name)
            detail = f"waits for {monitor.name}, which {holder} holds"
    return replace(ending, kind="deadlock", detail=detail)


def _never_seen(reads: list[Event], events: dict[int, Event]) -> str:
    for read in (each for each in reads if set(each.tags) <= {"varhandle"}):
        seen = events[read.sees or 0]
        writes = (e for e in events.values() if e.kind == "write" and e.location == read.location)
        others = [each for each in writes if each.thread not in (None, read.thread)]
        for write in reversed(others):
            if write.value != read.value and write.place and not _leads_to(write, seen, events):
                where = f"{write.thread}, line {write.place.line}"
                return f"it never sees {_assignment(write)} ({where})"
    if not reads:
        return "nothing can end the loop"
    return f"it keeps reading {', '.join(dict.fromkeys(map(_assignment, reads)))}"


def _leads_to(first: Event, second: Event, events: dict[int, Event]) -> bool:
    """Whether program order and the starts of threads put the first before the second."""
    if first.thread == second.thread:
        return first.id < second.id
    starts = (e for e in events.values() if e.kind == "start" and e.location == second.thread)
    return any(_leads_to(first, start, events) for start in starts)


def _assignment(access: Event) -> str:
    value = "null" if access.value is None else access.value
    return f"{access.location}={str(value).lower() if isinstance(value, bool) else value}"
