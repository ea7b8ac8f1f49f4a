"""What each read may see, and the range of every term."""

from collections.abc import Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from memsat.program.expressions import Constant, Expression, FinalValue, Register
from memsat.program.guarded import Action, Guarded, Kind
from memsat.program.locations import Location
from memsat.program.ranges import BIT, Range, hull, range_of, range_of_location
from memsat.program.terms import ONE, operands
from memsat.records import record

MOST_WORK = 200_000  # terms and pairs of a read and a write, over all rounds


class Origin(Enum):
    """Where a value that is written can come from."""

    ANYWHERE = auto()  # its statement may be dropped from a core
    THIN_AIR = auto()
    SPECULATION = auto()
    EARLIER = auto()


@record
class Assumptions:
    """What a model lets the analysis take for granted. The default is the program alone."""

    origin: Origin = Origin.THIN_AIR
    program_order: bool = False
    ordered_volatiles: bool = False


@record
class Analysis:
    """`actions` are those that can run, `places` where each can act."""

    actions: tuple[Action, ...]
    places: Mapping[Action, tuple[Location, ...]]
    may_see: Mapping[Action, tuple[Action, ...]]
    ranges: Mapping[Expression, Range]


class Given(NamedTuple):
    """The ranges of some terms, and by their indices the writes that some reads see."""

    ranges: Mapping[Expression, Range] = {}
    sees: Mapping[int, int] = {}


def analyse(guarded: Guarded, assume: Assumptions, given: Given = Given()) -> Analysis:  # noqa: B008
    """No execution that meets the assumptions, and is as given, lies outside the result."""
    analysis = _restricted(guarded, assume, given)
    solver = _Ranges(guarded, analysis, assume)
    ranges = solver.solve()
    if assume.origin is not Origin.ANYWHERE:
        solver.narrow_final_values()
    conditions = [c for a in analysis.actions for c in (a.guard, *a.places.values())]
    if (0, 0) not in map(ranges.get, conditions):
        return Analysis(analysis.actions, analysis.places, analysis.may_see, ranges)
    return _restricted(guarded, assume, Given(ranges, given.sees))


def precedes(guarded: Guarded, first: Action, second: Action) -> bool:
    """Whether program or thread order puts `first` before `second`."""
    if second.thread is None:
        return False
    if first.thread == second.thread:
        return bool(second.earlier >> first.index & 1)
    return first.thread is None or first.thread in guarded.joins[second.thread]


def _restricted(guarded: Guarded, assume: Assumptions, given: Given) -> Analysis:
    ranges, sees = given

    def possible(condition: Expression) -> bool:
        return ranges.get(condition) != (0, 0)

    actions = tuple(action for action in guarded.actions if possible(action.guard))
    places = {a: tuple(at for at, here in a.places.items() if possible(here)) for a in actions}
    writes: dict[Location, list[Action]] = {}
    for action in actions:
        if action.kind is Kind.WRITE:
            for location in places[action]:
                writes.setdefault(location, []).append(action)
    may_see: dict[Action, tuple[Action, ...]] = {}
    for read in actions:
        if read.index in sees:
            may_see[read] = (guarded.actions[sees[read.index]],)
        elif read.kind is Kind.READ:
            seen = {w for at in places[read] for w in _visible(guarded, read, writes[at], assume)}
            may_see[read] = tuple(sorted(seen, key=lambda write: write.index))
    return Analysis(actions, places, may_see, ranges)


def _visible(
    guarded: Guarded, read: Action, writes: list[Action], assume: Assumptions
) -> list[Action]:
    """Those of one location's writes that `read` may see there."""
    own = [write for write in writes if write.thread == read.thread]
    before = [write for write in own if precedes(guarded, write, read)]
    hidden = {w for w in own if w not in before and not precedes(guarded, read, w)}  # other arms
    if assume.program_order:
        hidden.update(write for write in own if precedes(guarded, read, write))
        certain = [w for w in before if w.guard in (ONE, read.guard) and len(w.places) == 1]
        if certain:
            last = certain[-1]
            hidden.update(w for w in (writes[0], *before) if precedes(guarded, w, last))
    return [write for write in writes if write not in hidden]


class _Ranges:
    """The least ranges that are closed under reading, but for reads that can see anything."""

    def __init__(self, guarded: Guarded, analysis: Analysis, assume: Assumptions) -> None:
        self.guarded = guarded
        self.analysis = analysis
        self.assume = assume
        self.reads = {read.value: read for read in analysis.may_see}
        self.wild = [r for r, seen in analysis.may_see.items() if any(w.wild for w in seen)]
        self.ranges: dict[Expression, Range] = {}

    def solve(self) -> dict[Expression, Range]:
        origin = self.assume.origin
        reads = list(self.reads.values())
        if origin is Origin.ANYWHERE:
            self._iterate(reads, 1)
            return self.ranges
        # Without a cycle, a value passes through each write at most once.
        writes = self.guarded.of_kind(Kind.WRITE)
        chain = 1 + sum(not isinstance(write.value, Constant) for write in writes)
        cyclic = [] if origin is Origin.EARLIER else self._cyclic_reads()
        # Each write is committed once, after a speculation that runs one such chain.
        speculating = bool(cyclic) and origin is Origin.SPECULATION
        if (speculating and self._suffice([], chain * chain)) or self._suffice(cyclic, chain):
            return self.ranges
        may_see = self.analysis.may_see
        computed = (r for r in reads if not all(type(w.value) is Constant for w in may_see[r]))
        self._iterate(computed, 2)
        return self.ranges

    def _suffice(self, unknown: Iterable[Action], rounds: int) -> bool:
        """Run these rounds, or enough of them for the ranges to settle, if that is affordable."""
        work = len(self.guarded.terms) + sum(map(len, self.analysis.may_see.values()))
        affordable = MOST_WORK // work
        return self._iterate(unknown, min(rounds, affordable)) or rounds <= affordable

    def narrow_final_values(self) -> None:
        """A location ends with a value that is written to it. Nothing reads final values."""
        for term in self.guarded.final_values:
            writes = (w for w in self.guarded.of_kind(Kind.WRITE) if term.location in w.places)
            self.ranges[term] = hull(self.ranges[write.value] for write in writes)

    def _iterate(self, unknown: Iterable[Action], rounds: int) -> bool:
        """Let values pass through `rounds` more writes, and say whether they have settled."""
        places = self.analysis.places
        widest = {r: hull(map(range_of_location, places[r])) for r in self.reads.values()}
        seen = {r: hull((at.initial, at.initial) for at in places[r]) for r in widest}
        seen |= {read: widest[read] for read in (*unknown, *self.wild)}
        for _ in range(rounds):
            self._evaluate(seen)
            grown = {}
            for read, (least, most) in widest.items():
                written = (self.ranges[write.value] for write in self.analysis.may_see[read])
                low, high = hull((seen[read], *written))
                grown[read] = max(low, least), min(high, most)
            if grown == seen:
                return True
            seen = grown
        self._evaluate(seen)
        return False

    def _evaluate(self, seen: Mapping[Action, Range]) -> None:
        ranges, given = self.ranges, self.analysis.ranges
        for term in self.guarded.terms:
            if term in given:
                ranges[term] = given[term]
            elif isinstance(term, Register):
                ranges[term] = (
                    seen[self.reads[term]]
                    if term in self.reads
                    else self.guarded.numbers.get(term, BIT)
                )
            elif isinstance(term, FinalValue):
                ranges[term] = range_of_location(term.location)
            else:
                ranges[term] = range_of(term, ranges)

    def _cyclic_reads(self) -> list[Action]:
        """The reads whose value can flow back to them, and so can come out of thin air."""
        sources: dict[Expression, int] = {}
        for term in self.guarded.terms:
            sources[term] = 1 << self.reads[term].index if term in self.reads else 0
            for operand in operands(term):
                sources[term] |= sources[operand]
        upstream = dict.fromkeys(self.analysis.may_see, 0)
        for read, writes in self.analysis.may_see.items():
            for write in writes:
                upstream[read] |= sources[write.value]
        for via in upstream:
            if upstream[via]:
                for read, found in upstream.items():
                    if found >> via.index & 1:
                        upstream[read] = found | upstream[via]
        ordered = self.assume.ordered_volatiles
        return [
            read
            for read, found in upstream.items()
            if found >> read.index & 1 and not (ordered and read.tags.get("volatile") is ONE)
        ]
