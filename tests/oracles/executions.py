"""Every execution of a program whose plain reads return values from a finite domain.

Each thread goes on until it ends, meets the loop bound or waits for ever. Shorter prefixes show
nothing more: further actions can go last in the synchronisation order and see writes that happen
before them, and then no relation between the earlier actions changes.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple

from tests.oracles.threads import Action, Behaviour, Runner, with_item

INITIAL = -1  # the thread of the initial writes


class Event(NamedTuple):
    """An action, or a thread's start or finish, at its place in the thread's trace."""

    thread: int
    position: int
    kind: str
    location: str | None
    value: int | None


@dataclass(frozen=True, eq=False)
class Run:
    """An execution less its choice of writes seen. Relations hold indices into `events`."""

    runner: Runner
    states: tuple
    events: tuple[Event, ...]
    so: tuple[int, ...]

    def of_kind(self, kind, location=None):
        return [
            i
            for i, event in enumerate(self.events)
            if event.kind == kind and location in (None, event.location)
        ]

    @cached_property
    def po(self):
        pairs = combinations(enumerate(self.events), 2)
        return {(i, j) for (i, a), (j, b) in pairs if a.thread == b.thread}

    @cached_property
    def joins(self):
        """The edges from the end of a thread to the start of one that waits for it."""
        return {
            (i, j)
            for i, j in product(self.of_kind("finish"), self.of_kind("start"))
            if self.events[i].thread in (INITIAL, *self.runner.joins[self.events[j].thread])
        }

    @cached_property
    def sw(self):
        return {
            (i, j)
            for i, j in combinations(self.so, 2)
            if self.events[i].location == self.events[j].location
            and (self.events[i].kind, self.events[j].kind)
            in {("unlock", "lock"), ("write", "read")}
        }

    @cached_property
    def hb(self):
        return closure(self.po | self.joins | self.sw)

    def sources(self, read):
        """The writes that have the read's location and value."""
        event = self.events[read]
        writes = self.of_kind("write", event.location)
        return [w for w in writes if self.events[w].value == event.value]

    def visible(self, read):
        """Those of `sources` that rules 8 and 9 of Definition 7 let the read see."""
        writes = self.of_kind("write", self.events[read].location)
        sources = self.sources(read)
        if read in self.so:
            earlier = [w for w in self.so[: self.so.index(read)] if w in writes]
            sources = [w for w in sources if w == (earlier[-1] if earlier else writes[0])]
        return [
            w
            for w in sources
            if (read, w) not in self.hb
            and not any((w, other) in self.hb and (other, read) in self.hb for other in writes)
        ]

    def choices(self, candidates):
        """Each map from the reads to one of `candidates(read)`."""
        reads = self.of_kind("read")
        for writes in product(*map(candidates, reads)):
            yield dict(zip(reads, writes, strict=True))


def closure(pairs):
    later = {}
    for a, b in pairs:
        later.setdefault(a, set()).add(b)
    for middle, beyond in later.items():
        for successors in later.values():
            if middle in successors:
                successors |= beyond
    return {(a, b) for a, successors in later.items() for b in successors}


def value_domain(runner, guesses=()):
    """For each location, the values that chains of writes can derive from `guesses` and the start.

    A chain is followed for as many rounds as an execution can have writes.
    """
    domain = {location: {value, *guesses} for location, value in runner.memory.items()}
    rounds = 0
    while True:
        written = [_writes(state, domain) for state in runner.start]
        grown = {location: set(values) for location, values in domain.items()}
        for write in (write for writes, _ in written for write in writes):
            grown[write.location].add(write.value)
        if grown == domain or rounds == sum(most for _, most in written):
            return domain
        domain, rounds = grown, rounds + 1


def _writes(state, domain):
    """The writes that a thread can still make, and how many of them one trace can hold."""
    writes, most = set(), 0
    if state.next:
        reads = state.next.kind in ("read", "update")
        for loaded in domain[state.next.location] if reads else [None]:
            actions, following = state.step(loaded)
            later, length = _writes(following, domain)
            own = {action for action in actions if action.kind == "write"}
            writes, most = writes | own | later, max(most, len(own) + length)
    return writes, most


def runs(runner, domain):
    """Every choice of traces and synchronisation order in which each value read is written."""

    def extend(states, traces, so, volatile):
        movable = list(runner.movable(states))
        if not movable:
            accesses = {action[:3] for trace in traces for action in trace}
            written = {(x, v) for kind, x, v in accesses if kind == "write"} | runner.memory.items()
            if all((x, v) in written for kind, x, v in accesses if kind == "read"):
                yield _run(runner, states, traces, so)
        # Only synchronisation actions are ordered, so a plain one need not wait its turn.
        plain = [t for t in movable if not runner.synchronises(states[t].next)]
        for thread in plain[:1] or movable:
            kind, location, *_ = states[thread].next
            values = [None]
            if kind in ("read", "update"):
                values = sorted(domain[location]) if plain else [volatile[location]]
            for loaded in values:
                actions, state = states[thread].step(loaded)
                trace = traces[thread] + actions
                ordered = [(thread, p + 1) for p in range(len(traces[thread]), len(trace))]
                yield from extend(
                    with_item(states, thread, state),
                    with_item(traces, thread, trace),
                    so if plain else so + ordered,
                    volatile | {a.location: a.value for a in actions if a.kind == "write"},
                )

    return extend(runner.start, ((),) * len(runner.start), [], runner.memory)


def _run(runner, states, traces, so):
    start, finish = Action("start", None), Action("finish", None)
    whole = {INITIAL: (*(Action("write", x, v) for x, v in runner.memory.items()), finish)}
    for thread, trace in enumerate(traces):
        if runner.started(states, thread):
            whole[thread] = (start, *trace, *[finish] * states[thread].ended)
    events = tuple(
        Event(thread, position, *action[:3])
        for thread, trace in whole.items()
        for position, action in enumerate(trace)
    )
    index = {event[:2]: i for i, event in enumerate(events)}
    return Run(runner, states, events, tuple(index[place] for place in so))


def behaviour_of(candidates, admits):
    """The behaviour of the runs that `admits` accepts. Runs that add nothing are not tried."""
    behaviour = Behaviour()
    for run in candidates:
        extended = behaviour.including(run.runner, run.states)
        if extended != behaviour and admits(run):
            behaviour = extended
    return behaviour
