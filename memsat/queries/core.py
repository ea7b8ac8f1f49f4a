"""Why is the outcome forbidden, and what appears when a member of the core is dropped?"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from typing import Any

from memsat.legality.members import Part
from memsat.legality.readback import read_witness
from memsat.legality.theory import formula_of
from memsat.models.sc import SC
from memsat.program import SourceError
from memsat.program.guarded import StopKind
from memsat.queries.check import check_run
from memsat.queries.cycles import Cycle, cycle_against, cycle_tests
from memsat.queries.explanation import Explanation
from memsat.queries.loading import TestLike
from memsat.queries.model_files import ModelLike
from memsat.queries.options import Options
from memsat.queries.question import EndlessResults, question_of
from memsat.queries.reordering import Schedule, find_mildest, interleaving, needed_cycle, reordering
from memsat.queries.results import CheckResult, Member, Verdict, Witness
from memsat.queries.run import Run, answer, settle
from memsat.relational import EffortLimit, TimeLimit, minimal_cores

DEFAULT_LIMIT = 10
_CONFLICTS_FOR_A_NATURAL_EXECUTION = 2_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Opening:
    """The execution that appears when `member` is dropped, and the `cycle` that it forbade there.

    Members outside the core can rule that execution out too. `also` names those that went too.
    """

    member: Member
    witness: Witness
    also: tuple[Member, ...] = ()
    cycle: Cycle | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Core:
    """A minimal core, with an opening for each member, and a cycle that the outcome would need."""

    members: tuple[Member, ...]
    openings: tuple[Opening, ...]
    cycle: Cycle | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class CoreResult(CheckResult):
    """The verdict is that of the test less the `dropped` members.

    A forbidden outcome has `cores`, the first of which is also `core`; `truncated` says that a
    limit stopped the list. An allowed one has a `witness`, with its `schedule` when nothing was
    dropped, and else with the `cycles` that the dropped axioms forbid. `sources` holds the text
    of the program's files.
    """

    dropped: tuple[Member, ...] = ()
    cores: tuple[Core, ...] = ()
    truncated: bool = False
    schedule: Schedule | None = None
    cycles: tuple[Cycle, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)


def core(
    test: TestLike,
    model: ModelLike | None = None,
    options: Options | None = None,
    *,
    drop: Collection[str] = (),
    limit: int | None = None,
    known: Collection[Core] = (),
    **changes: Any,
) -> CoreResult:
    """Explain the verdict of `check` on the test less the members whose ids are in `drop`.

    It gives one core, or with `limit` up to that many distinct ones, and leaves `known` ones out.
    """
    if limit is not None and limit < 1:
        raise SourceError(f"--limit must be at least 1, not {limit}")
    ask = partial(_explain, drop=drop, limit=limit, known=known)
    return answer(CoreResult, ask, test, model, replace(settle(options, changes), core=False))


def _explain(
    run: Run, drop: Collection[str], limit: int | None, known: Collection[Core]
) -> CoreResult:
    checked = check_run(run)
    result = partial(
        run.result,
        CoreResult,
        bounds=checked.bounds,
        message=checked.message,
        expected=checked.expected,
        sources=dict(run.program.sources),
    )
    if checked.verdict is Verdict.UNKNOWN or (checked.core == () and not drop):
        return result(checked.verdict, core=checked.core)
    if checked.witness and not drop:
        witness, schedule = _scheduled(run) or (checked.witness, None)
        return result(Verdict.ALLOWED, witness=witness, schedule=schedule)
    inspection = _Inspection(run, drop)
    result = partial(result, dropped=inspection.members(inspection.dropped))
    if drop and (found := inspection.execution(inspection.kept, inspection.dropped)):
        witness, cycles = found
        return result(Verdict.ALLOWED, witness=witness, cycles=cycles, bounds=())
    bounds = checked.bounds or inspection.bounds()
    cores, cut = _collect(run, inspection, limit, known)
    if cores and not cores[0].members:
        result = partial(result, message="no execution runs every thread to its end")
    elif cut:
        result = partial(result, message=cut)
    first = cores[0].members if cores else None
    return result(Verdict.FORBIDDEN, core=first, cores=cores, truncated=bool(cut), bounds=bounds)


def _scheduled(run: Run) -> tuple[Witness, Schedule] | None:
    narrow = run.may_narrow
    try:
        found = interleaving(question_of(run.sibling(run.test, "sc").legality(narrow=narrow)))
        return found or reordering(question_of(run.legality(narrow=narrow)))
    except EndlessResults:
        return None


def _collect(
    run: Run, inspection: "_Inspection", limit: int | None, known: Collection[Core]
) -> tuple[tuple[Core, ...], str | None]:
    """The cores, and what stopped the list, if anything did."""
    cores: list[Core] = []
    try:
        for parts in inspection.distinct_cores(known):
            if len(cores) == limit:
                return tuple(cores), f"--limit stopped the list at {limit}; there are more cores"
            # The members are worth having even if time runs out before their executions are found.
            cores.append(Core(members=inspection.members(parts), openings=()))
            cores[-1] = inspection.describe(parts)
            if limit is None:
                break
    except TimeLimit:
        run.timed_out = True
        return tuple(cores), f"the time limit ran out{'' if cores else ' before a core was found'}"
    return tuple(cores), None


class _Inspection:
    """Questions about the labelled formula of a run, less some of its parts."""

    def __init__(self, run: Run, drop: Collection[str]) -> None:
        self.run = run
        self.explanation = Explanation(run, narrow=run.may_narrow)
        self.legality = self.explanation.legality
        by_id = {part.id: part for part in self.explanation.parts}
        self.dropped = [_part(name, by_id) for name in dict.fromkeys(drop)]
        self.kept = [part for part in self.explanation.parts if part not in self.dropped]

    def members(self, parts: Sequence[Part]) -> tuple[Member, ...]:
        return tuple(map(self.explanation.member, parts))

    def bounds(self) -> tuple[str, ...]:
        """Dropping a member can let an execution reach a bound that none reached before."""
        if not self.dropped:
            return ()
        legality = self.legality
        if legality.too_shallow:
            return (f"more speculations than {legality.most_speculations} could change this",)
        labels = [part for part in self.kept if part.kind != "assertion"]
        if legality.satisfiable([legality.final.stops(StopKind.BOUND)], labels):
            return (f"--unroll {self.run.unroll} cuts off an execution of what is left",)
        return ()

    def distinct_cores(self, known: Collection[Core]) -> Iterator[list[Part]]:
        """That of `check` comes first."""
        seen = {frozenset(member.id for member in each.members) for each in known}
        for parts in self._cores():
            ids = frozenset(part.id for part in parts)
            if ids not in seen:
                seen.add(ids)
                yield parts

    def _cores(self) -> Iterator[list[Part]]:
        first = self.explanation.minimal_core(self.kept)
        if first is not None:
            yield first
            yield from minimal_cores(self.kept, self.explanation.conflict)

    def describe(self, parts: Sequence[Part]) -> Core:
        openings = tuple(filter(None, (self._opening(part, parts) for part in parts)))
        cycles = (opening.cycle for opening in openings if opening.cycle)
        # A cycle through one location, or one thread, is seldom what the test is about.
        cycle = max(cycles, key=lambda cycle: len(cycle.links), default=None)
        if isinstance(self.legality.theory.model, SC) and not cycle:
            program = [part for part in self.kept if part.kind != "axiom"]
            if any(part.kind == "axiom" for part in parts):
                cycle = needed_cycle(self.explanation.question, program)
        return Core(members=self.members(parts), openings=openings, cycle=cycle)

    def execution(
        self, labels: Sequence[Part], missing: Collection[Part]
    ) -> tuple[Witness, tuple[Cycle, ...]] | None:
        """One that `labels` allow, with the cycles in it that the `missing` axioms forbid."""
        legality, question = self.legality, self.explanation.question
        names = {part.id for part in missing if part.kind == "axiom"}
        axioms = (axiom for axiom in legality.theory.axioms if axiom.name in names)
        formulas = {axiom.name: formula_of(axiom, legality.final) for axiom in axioms}
        about_cycles = any(list(cycle_tests(formula)) for formula in formulas.values())
        if not (find_mildest(question, labels) if about_cycles else question.find(labels)):
            return None
        witness, value = read_witness(legality), legality.problem.value
        cycles = (cycle_against(f, name, value, witness) for name, f in formulas.items())
        return witness, tuple(filter(None, cycles))

    def _opening(self, part: Part, core: Sequence[Part]) -> Opening | None:
        """It keeps as much of the rest as it quickly can, so that the execution is natural."""
        self.legality.effort = _CONFLICTS_FOR_A_NATURAL_EXECUTION
        try:
            return self._opened(self._least_with(part, core))
        except EffortLimit:
            pass
        finally:
            self.legality.effort = None
        return self._opened([part, *(other for other in self.kept if other not in core)])

    def _least_with(self, part: Part, core: Sequence[Part]) -> list[Part]:
        """`part`, then a minimal set of parts outside the core that must go with it."""
        conflict = self.explanation.conflict
        gone = [part]
        while reason := conflict(self._without(gone)):
            others = [other for other in self.kept if other in reason and other not in core]
            if not others:  # the results of a jcstress test are ruled out only up to a limit
                break
            gone.append(min(others, key=lambda other: other.kind != part.kind))
        for other in gone[1:-1]:
            fewer = [each for each in gone if each != other]
            gone = fewer if conflict(self._without(fewer)) is None else gone
        return gone

    def _opened(self, gone: Sequence[Part]) -> Opening | None:
        found = self.execution(self._without(gone), gone[:1])
        if found is None:
            return None
        witness, cycles = found
        member, *also = self.members(gone)
        cycle = cycles[0] if cycles else None
        return Opening(member=member, witness=witness, also=tuple(also), cycle=cycle)

    def _without(self, gone: Collection[Part]) -> list[Part]:
        return [part for part in self.kept if part not in gone]


def _part(name: str, by_id: Mapping[str, Part]) -> Part:
    if name not in by_id:
        nearest = get_close_matches(name, list(by_id), n=3, cutoff=0.5)
        raise SourceError(
            f"there is no member `{name}` to drop",
            hint=f"the closest ids are: {', '.join(nearest)}"
            if nearest
            else "without --drop, `memsat core` lists each member under its id",
        )
    return by_id[name]
