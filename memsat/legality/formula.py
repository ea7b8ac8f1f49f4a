"""F(P, M) on one incremental solver, with as many speculations as a question needs."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import Any

from memsat.bounds import Shape
from memsat.legality.candidate import Candidate
from memsat.legality.members import Part, Parts
from memsat.legality.speculation import Speculation
from memsat.legality.theory import Theory, formula_of
from memsat.modelling.model import Axiom
from memsat.program import SourceError, Span
from memsat.program.analysis import Analysis, Assumptions, Origin, analyse
from memsat.program.guarded import Guarded, Kind
from memsat.records import record
from memsat.relational import (
    TRUE,
    BoolVariable,
    Bounds,
    Formula,
    Node,
    Problem,
    SizeLimit,
    all_of,
    no,
)


@record
class Solving:
    solver: str = "glucose"
    deadline: float | None = None
    max_clauses: int | None = None
    speculations: int | None = None
    pulse: Callable[[], None] | None = None  # called many times a second during long work


class Legality:
    """The legal executions of a program, prefixes included.

    When `labelled`, the bounds come from the program alone, and each axiom, initial value and
    write holds only while its `Part` is among the labels of a question. `narrow` is for
    questions about whether an execution exists; see `Shape`. An `analysis` leaves only
    the executions that lie within it.
    """

    def __init__(
        self,
        guarded: Guarded,
        theory: Theory,
        solving: Solving,
        labelled: bool = False,
        narrow: bool = False,
        analysis: Analysis | None = None,
    ) -> None:
        self.theory = theory
        self.labelled = labelled
        self.most_speculations = solving.speculations
        self.effort: int | None = None  # conflicts for each search, or else `EffortLimit`
        self.too_shallow = False  # the limit on speculations has decided an answer
        assumptions = Assumptions(Origin.ANYWHERE) if labelled else theory.assumptions
        narrow = narrow and theory.promises.opaque_values
        self.shape = Shape(guarded, analysis or analyse(guarded, assumptions), narrow)
        if solving.max_clauses and self.shape.least_clauses > solving.max_clauses:
            raise SizeLimit
        self.bounds = Bounds(self.shape.universe)
        # Glucose looks at its budget only when it restarts, which it can put off for seconds.
        solver = "minisat" if labelled and solving.solver == "glucose" else solving.solver
        self.problem = Problem(
            self.bounds, solver, solving.deadline, solving.max_clauses, solving.pulse
        )
        self.parts = Parts(guarded.program)
        self.required: list[tuple[Part | None, Formula]] = []
        self._enumerations = count()
        self.speculations: list[Speculation] = []
        self.final = Candidate(self.shape, self.bounds, labelled)
        self._constrain(self.final)
        self.flags = {flag.name: formula_of(flag, self.final) for flag in theory.flags}
        self.coherence = theory.model.coherence(self.final)
        self._tie_final_values()
        self._plumb(self.final)
        if labelled:
            for rule in self._applying(theory.rules):
                self.part_of(rule)

    def require(self, formula: Formula, part: Part | None = None) -> None:
        if formula is not TRUE:
            self.required.append((part, formula))
            self.problem.require(formula, part)

    def part_of(self, axiom: Axiom) -> Part:
        span = Span(axiom.file, axiom.line) if axiom.file and axiom.line else None
        part = Part(axiom.name, "axiom", axiom.sentence, span)
        return self.parts.all.setdefault(axiom.name, part)

    def satisfiable(
        self, assuming: Sequence[Formula] = (), labels: Sequence[Part] = (), story: bool = True
    ) -> bool:
        """Whether a legal execution meets `assuming`. Then `problem` holds it, or else a core.

        Without `story`, the execution may come with no speculations to show.
        """
        return any(self._solve(labels, way) for way in self._ways(assuming, labels, story))

    def is_evidently_satisfiable(self, assuming: Sequence[Formula] = ()) -> bool:
        """Whether some execution that meets `assuming` is legal with no need of a speculation."""
        if not self.theory.rules:
            return self._solve((), assuming)
        return self._evident is not None and self._solve((), [*assuming, self._evident])

    def distinct(
        self, projection: Sequence[Node], assuming: Sequence[Formula] = ()
    ) -> Iterator[tuple[Any, ...]]:
        """Each value of `projection` in such executions."""
        found = Part("found", "assertion", str(next(self._enumerations)))  # rules out the known
        for way in self._ways(assuming, [found], story=False):
            yield from self.problem.distinct(projection, assuming=way, under=found)

    def covers(self, other: Theory) -> bool:
        """Whether `problem`, with nothing assumed, has just the executions of `other`."""
        if self.speculations or self.labelled:
            return False
        mine = self.shape.analysis
        return other is self.theory or analyse(self.shape.guarded, other.assumptions) == mine

    def deepen(self, depth: int) -> None:
        """Add speculations until there are `depth`."""
        while len(self.speculations) < depth:
            previous = self.speculations[-1] if self.speculations else None
            speculation = Speculation(self.final, self.bounds, previous)
            self.speculations.append(speculation)
            self._constrain(speculation.execution)
            for formula in speculation.structure():
                self.require(formula)
            for rule in self._applying(self.theory.rules):
                formula = (~speculation.idle).implies(formula_of(rule, speculation.step))
                self.require(formula, self.part_of(rule) if self.labelled else None)
            self._plumb(speculation.execution)

    @cached_property
    def complete_depth(self) -> int:
        """Each step but the last commits a read, a write or an external action."""
        return 1 + self.shape.most_that_run(Kind.READ, Kind.WRITE, Kind.EXTERNAL)

    @cached_property
    def _evident(self) -> Formula | None:
        if self.labelled or self.most_speculations:
            return None
        evident = self.theory.evidently_legal(self.final)
        if evident is None:
            return None
        chosen = BoolVariable("evidently_legal")
        self.require(chosen.implies(evident))
        return chosen

    def _ways(
        self, assuming: Sequence[Formula], labels: Sequence[Part], story: bool
    ) -> Iterator[Sequence[Formula]]:
        """Assumptions under which every solution is legal, until no other solution is left."""
        if not self.theory.rules:
            yield assuming
            return
        if not story and self._evident is not None:
            yield [*assuming, self._evident]
        while True:
            depth = len(self.speculations)
            if depth:
                yield [*assuming, self.speculations[-1].finishes]
            if depth == self.most_speculations:
                self.too_shallow |= self._solve(labels, assuming)
                # Fail once more, so that `problem` is left with the core.
                self._solve(labels, [*assuming, self.speculations[-1].finishes])
                return
            if not self._solve(labels, assuming):
                return
            deeper = max(depth + 1, min(depth * 3 // 2, self.complete_depth))
            self.deepen(min(deeper, self.most_speculations or deeper))

    def _applying(self, axioms: Sequence[Axiom]) -> list[Axiom]:
        return [each for each in axioms if not each.needs or each.needs in self.final.features]

    def _solve(self, labels: Sequence[Part], assuming: Sequence[Formula]) -> bool:
        return self.problem.solve(labels, assuming, conflicts=self.effort)

    def _constrain(self, e: Candidate) -> None:
        e.intact = self.theory.intact and not self.labelled
        shortcut = None if self.labelled else self.theory.shortcut(e)
        axioms = self._applying(self.theory.axioms) if shortcut is None else []
        stated = [(axiom, formula_of(axiom, e)) for axiom in axioms]
        shortcut = TRUE if shortcut is None else shortcut
        self.problem.foresee(all_of((shortcut, *(each for _, each in stated), *e.plumbing)))
        for formula in e.structure():
            self.require(formula)
        for write, formula in e.statements():
            self.require(formula, self.parts.of_write(write))
        self.require(shortcut)
        for axiom, formula in stated:
            self.require(formula, self.part_of(axiom) if self.labelled else None)

    def _tie_final_values(self) -> None:
        guarded, e = self.shape.guarded, self.final
        if not guarded.final_values:
            return
        if self.coherence is not None:
            self.require(no(e.last_writes @ self.coherence))
        elif not e.uses("final_writes"):
            raise SourceError(
                f"the model `{self.theory.model.name}` does not order writes, so it does not "
                f"define the final value of `{guarded.final_values[0].location.name}`",
                guarded.program.span,
                "ask about registers only, or use a model such as --model tso",
            )

    def _plumb(self, e: Candidate) -> None:
        for formula in e.plumbing:
            self.require(formula)
