"""A run of the store-buffer machine as an execution, which has a cause like any other."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from memsat.explanation.causes import Pair, with_cause
from memsat.program import Program
from memsat.results.traces import Step, Trace
from memsat.results.witness import Event, Witness

MOST_STEPS = 1_000

_KINDS = {"update": ("read", "write"), "spawn": ("start",)}
_KINDS |= {kind: (kind,) for kind in ("read", "write", "lock", "unlock", "join")}


def explained_trace(trace: Trace, program: Program) -> Trace:
    """With its `execution`, and its stale reads marked. A very long one stays as it is."""
    if len(trace.steps) > MOST_STEPS:
        return trace
    run = _Replay(trace, program)
    order = _Order([*run.po, *run.rf, *run.sw])
    # Buffers can order the writes to two variables as no interleaving does.
    whole = all([order.add(*pair) for pair in (*run.co(), *run.fr())])  # noqa: C419
    endings = (replace(e, kind="deadlock") if e.kind == "waiting" else e for e in trace.endings)
    edges = {"rf": run.rf, "sw": run.sw, "rmw": run.rmw}
    witness = Witness(
        threads=trace.threads,
        events=tuple(run.events),
        edges={name: tuple(pairs) for name, pairs in edges.items()},
        endings=tuple(endings),
    )
    witness = with_cause(witness, program, order.edges)
    if not whole and witness.cause and witness.cause.kind == "interleaving":
        return trace
    stale = {run.step_of[event.id] for event in witness.events if event.stale}
    steps = tuple(replace(step, stale=n in stale) for n, step in enumerate(trace.steps))
    return replace(trace, steps=steps, execution=witness)


class _Replay:
    """An event's id is its place in `events`."""

    def __init__(self, trace: Trace, program: Program) -> None:
        self._after = {thread.name: thread.after for thread in program.threads}
        self.events = [
            Event(id=n, thread=None, kind="write", location=name, value=value)
            for n, (name, value) in enumerate(trace.initial.items())
        ]
        self.step_of: dict[int, int] = {}
        self.po: list[Pair] = []
        self.rf: list[Pair] = []
        self.sw: list[Pair] = []
        self.rmw: list[Pair] = []
        self._written = {event.location: [event.id] for event in self.events}
        self._pending = defaultdict[tuple[str, str | None], list[int]](list)
        self._latest: dict[str | None, int] = {}  # of each thread, or else its start
        self._unlocked: dict[str | None, int] = {}
        for number, step in enumerate(trace.steps):
            if step.kind == "commit":
                self._written[step.location].append(self._buffer(step).pop(0))
            for kind in _KINDS.get(step.kind, ()):
                self.step_of[len(self.events)] = number
                self._add(step, kind)
        for (_, location), writes in self._pending.items():
            self._written[location] += writes

    def _buffer(self, step: Step) -> list[int]:
        return self._pending[step.thread, step.location]

    def _leading_to(self, thread: str) -> list[int]:
        """Its latest event, or else those of the threads that it runs after."""
        if thread in self._latest:
            return [self._latest[thread]]
        return [each for other in self._after[thread] for each in self._leading_to(other)]

    def _add(self, step: Step, kind: str) -> None:
        own, at, sees = len(self.events), step.location, None
        for earlier in self._leading_to(step.thread):
            self.po.append((earlier, own))
        self._latest[step.thread] = own
        match kind:
            case "read":
                sees = (self._buffer(step) if step.buffered else self._written[at])[-1]
                self.rf.append((sees, own))
                if "volatile" in step.tags and "volatile" in self.events[sees].tags:
                    self.sw.append((sees, own))
            case "write":
                (self._buffer(step) if step.buffered else self._written[at]).append(own)
                self.rmw += [(own - 1, own)] if step.kind == "update" else []
            case "unlock":
                self._unlocked[at] = own
            case "start":
                self._latest.setdefault(at, own)
            case _ if at in (before := self._unlocked if kind == "lock" else self._latest):
                self.sw.append((before[at], own))
        value = step.replaced if (step.kind, kind) == ("update", "read") else step.value
        self.events.append(
            Event(
                id=own,
                thread=step.thread,
                kind=kind,
                location=at,
                value=value,
                tags=step.tags,
                sees=sees,
                place=step.place,
            )
        )

    def co(self) -> Iterator[Pair]:
        return (pair for writes in self._written.values() for pair in pairwise(writes))

    def fr(self) -> Iterator[Pair]:
        """From each read to the next write of its variable. Those of updates come first."""
        following, updates = dict(self.co()), dict(self.rmw)
        for write, read in sorted(self.rf, key=lambda pair: pair[1] not in updates):
            if write in following:
                yield read, following[write]


class _Order:
    """Edges that have no cycle."""

    def __init__(self, edges: list[Pair]) -> None:
        self.edges = edges
        self._after = defaultdict[int, list[int]](list)
        for first, second in edges:
            self._after[first].append(second)

    def add(self, first: int, second: int) -> bool:
        """False for an edge that would close a cycle, which is left out."""
        reached, pending = {second}, [second]
        while pending:
            fresh = set(self._after[pending.pop()]) - reached
            reached |= fresh
            pending += fresh
        if first not in reached:
            self.edges.append((first, second))
            self._after[first].append(second)
        return first not in reached
