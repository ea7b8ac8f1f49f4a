"""What appears when members of a core are dropped."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress

from memsat.explanation.cores import Explanation
from memsat.explanation.cycles import cycle_against, cycle_tests
from memsat.explanation.reordering import find_mildest, needed_cycle
from memsat.hints import closest
from memsat.legality.members import Part
from memsat.legality.readback import read_witness
from memsat.legality.theory import formula_of
from memsat.models.sc import SC
from memsat.program import SourceError
from memsat.program.guarded import StopKind
from memsat.relational import EffortLimit, minimal_cores
from memsat.results.cores import Core, Cycle, Opening
from memsat.results.verdicts import Member
from memsat.results.witness import Witness

_CONFLICTS_FOR_A_NATURAL_EXECUTION = 2_000


class Inspection:
    """Questions about a labelled formula, less some of its parts."""

    def __init__(self, explanation: Explanation, drop: Collection[str]) -> None:
        self.explanation = explanation
        self.legality = self.explanation.legality
        by_id = {part.id: part for part in self.explanation.parts}
        self.dropped = [_part(name, by_id) for name in dict.fromkeys(drop)]
        self.kept = [part for part in self.explanation.parts if part not in self.dropped]

    def members(self, parts: Sequence[Part]) -> tuple[Member, ...]:
        return tuple(map(self.explanation.member, parts))

    def bounds(self, unroll: int) -> tuple[str, ...]:
        """Dropping a member can let an execution reach a bound that none reached before."""
        if not self.dropped:
            return ()
        legality = self.legality
        if legality.too_shallow:
            return (f"more speculations than {legality.most_speculations} could change this",)
        labels = [part for part in self.kept if part.kind != "assertion"]
        if legality.satisfiable([legality.final.stops(StopKind.BOUND)], labels):
            return (f"--unroll {unroll} cuts off an execution of what is left",)
        return ()

    def unseen_code(self, cores: Sequence[Core]) -> tuple[str, ...]:
        each = ({member.id for member in core.members} for core in cores)
        parts = ([part for part in self.kept if part.id in ids] for ids in each)
        return tuple(dict.fromkeys(filter(None, map(self.explanation.unseen_code, parts))))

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

    def quick_openings(self, members: Sequence[Member]) -> tuple[Opening, ...]:
        """Those that take little effort, and without their cycles."""
        ids, found = {member.id for member in members}, []
        core = [part for part in self.kept if part.id in ids]
        self.legality.effort = _CONFLICTS_FOR_A_NATURAL_EXECUTION
        for part in core:
            with suppress(EffortLimit):
                gone = self._least_with(part, core)
                if self.explanation.question.find(self._without(gone)):
                    member, *also = self.members(gone)
                    witness = read_witness(self.legality)
                    found.append(Opening(member=member, witness=witness, also=tuple(also)))
        self.legality.effort = None
        return tuple(found)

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
        compound = legality.theory.model.compound
        cycles = (cycle_against(f, name, value, witness, compound) for name, f in formulas.items())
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
            if not others:  # the core is not minimal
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
        raise SourceError(
            f"there is no member `{name}` to drop",
            hint=closest(name, by_id, most=3, cutoff=0.5)
            or "without --drop, `memsat core` lists each member under its id",
        )
    return by_id[name]
