"""What sets a failing execution apart from an interleaving, or else makes the interleaving fail."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from itertools import pairwise

from memsat.program import Program, Role
from memsat.results.witness import FAILURES, Cause, Event, Miss, Witness

Pair = tuple[int, int]


def with_cause(
    witness: Witness, program: Program, edges: Collection[Pair], forever: Collection[int] = ()
) -> Witness:
    """`edges` have no cycle, and say which action comes before which. Reads `forever` repeat."""
    events = {event.id: event for event in witness.events}
    roles = {at.name: at.role for at in program.locations}
    order = [e for e in _sorted(events, edges) if roles.get(e.location or "") is not Role.CLOCK]
    hidden = {name for name, role in roles.items() if role.is_hidden}
    written: dict[str | None, list[int]] = defaultdict(list)
    misses, early = [], []
    for event in order:
        writes = written[event.location]
        if event.kind == "write":
            writes.append(event.id)
        elif event.sees is not None and event.sees not in writes:
            early.append(event.id)
        elif event.sees is not None and (missed := writes[writes.index(event.sees) + 1 :]):
            misses.append(_miss(witness, () if event.id in forever else edges, event, missed))
    stale = {miss.read for miss in misses}
    cause = Cause(
        kind="cycle" if early else "stale" if stale else "interleaving",
        order=tuple(event.id for event in order if event.thread is not None),
        misses=tuple(misses if stale or early else _too_soon(witness, order, hidden)),
        early=tuple(early),
        unnotified=tuple(
            _unnotified([e for e in order if roles.get(e.location or "") is Role.WAIT_SET])
        ),
    )
    marked = tuple(replace(event, stale=event.id in stale) for event in witness.events)
    return replace(witness, events=marked, cause=cause)


def _sorted(events: dict[int, Event], edges: Iterable[Pair]) -> Iterator[Event]:
    """A thread keeps its turn for as long as it can. Edges also lead through what does not run."""
    sorter = TopologicalSorter(dict.fromkeys(events, ()))
    for first, second in edges:
        sorter.add(second, first)
    sorter.prepare()
    ready: set[int] = set()
    turn = None
    while sorter.is_active():
        ready.update(sorter.get_ready())
        chosen = min(ready, key=lambda n: (n in events and events[n].thread not in (None, turn), n))
        ready.remove(chosen)
        sorter.done(chosen)
        if chosen in events:
            turn = events[chosen].thread
            yield events[chosen]


def _miss(witness: Witness, edges: Collection[Pair], read: Event, missed: Sequence[int]) -> Miss:
    """The first of the writes that must come before the read, or else the last."""
    for write in missed:
        if links := _links(witness, edges, write, read.id):
            return Miss(read=read.id, write=write, links=links)
        if links is not None:
            pair = read.sees or 0, write
            links = _links(witness, (edge for edge in edges if edge != pair), *pair)
            return Miss(read=read.id, write=write, links=links or (), ordered=True)
    return Miss(read=read.id, write=missed[-1])


def _links(
    witness: Witness, edges: Iterable[Pair], start: int, end: int
) -> tuple[Pair, ...] | None:
    """The steps that do not synchronise, on the way that has the fewest. None if there is no way.

    A read that sees a write is the best of such steps, since it was most likely meant to
    synchronise. One on the variable that is missed is the worst, since that is only the symptom.
    """
    events = {event.id: event for event in witness.events}
    synchronised = set(witness.edges.get("sw", ()))
    steps = defaultdict(list)
    for a, b in edges:
        first, second = events.get(a), events.get(b)
        cost = 0
        if first and second and first.thread != second.thread and (a, b) not in synchronised:
            conflict = first.location == second.location and "write" in (first.kind, second.kind)
            cost = 0 if not conflict else 1 if second.sees == a else 3
            cost *= 4 if first.location == events[start].location else 1
        steps[a].append((b, cost))
    pending: list[tuple[int, int, tuple[Pair, ...]]] = [(0, start, ())]
    done = set()
    while pending:
        so_far, here, links = heappop(pending)
        if here == end:
            return links
        if here not in done:
            done.add(here)
            for there, cost in steps[here]:
                heappush(
                    pending, (so_far + cost, there, (*links, (here, there)) if cost else links)
                )
    return None


def _too_soon(witness: Witness, order: Sequence[Event], hidden: Collection[str]) -> list[Miss]:
    """Of the reads whose value another thread changes next, one whose update loses that change.

    Failing that, the last of each of two threads, with those that fail preferred.
    """
    failing = {end.thread for end in witness.endings if end.kind in FAILURES}
    updates = {read for read, _ in witness.edges.get("rmw", ())}
    ranked = []
    for number, read in enumerate(order):
        if read.kind != "read" or read.id in updates:
            continue
        later = [e for e in order[number + 1 :] if e.location == read.location]
        write = next((e for e in later if e.kind == "write"), None)
        if write is None or write.thread == read.thread or write.value == read.value:
            continue
        own = next((e for e in later if e.thread == read.thread), None)
        inner = bool(read.inside) or read.location in hidden
        lost = own.id if own and own.kind == "write" and not inner else None
        rank = lost is not None, not inner, read.thread in failing, number
        miss = Miss(read=read.id, write=write.id, overwrite=lost, in_library=inner)
        ranked.append((rank, read.thread, miss))
    ranked.sort(key=lambda each: each[0], reverse=True)
    if not ranked or ranked[0][2].overwrite is not None:
        return [miss for _, _, miss in ranked[:1]]
    (_, first, best), *others = ranked
    return [best, *[m for _, thread, m in others if thread != first and not m.in_library][:1]]


def _unnotified(accesses: Sequence[Event]) -> Iterator[int]:
    """The writes by which a thread takes from a wait set the bit that it has put there."""
    added: dict[tuple[str | None, str | None], int] = {}
    for location in dict.fromkeys(event.location for event in accesses):
        writes = (e for e in accesses if e.location == location and e.kind == "write")
        for before, write in pairwise(writes):
            old, new = int(before.value or 0), int(write.value or 0)
            if old & ~new & added.get((location, write.thread), 0):
                yield write.id
            added[location, write.thread] = new & ~old
