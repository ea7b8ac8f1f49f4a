"""`verify` by sketches: a proof or a witness with no speculation, and with no idle iteration.

docs/proofs.md says why they suffice. Where they do not, the caller asks the model itself.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from memsat.legality.counters import totals
from memsat.legality.features import refuse_undefined
from memsat.legality.formula import Legality
from memsat.legality.question import hang_of
from memsat.legality.sketch import (
    Sketch,
    cast_as_written,
    cast_in_any_way,
    excludes_load_buffering,
    in_order,
    plain_race,
)
from memsat.legality.theory import Theory
from memsat.models.jmm import JMM
from memsat.models.sc import SC
from memsat.program import Iterate, Program, Update
from memsat.program.errors import TooLarge
from memsat.program.guarded import Guarded, Stop, StopKind
from memsat.program.retries import by_attempts
from memsat.program.roles import with_roles
from memsat.program.schedules import pinned, taking_turns
from memsat.program.symmetry import like_threads
from memsat.program.unroll import unroll
from memsat.queries.running.run import Run
from memsat.relational import FALSE, BoolVariable, EffortLimit, Formula, SizeLimit, all_of, any_of

GLANCE = 2_000  # conflicts spent on a failure, before a deeper bound is tried
SEARCH = 30_000  # the same, before the question is left to the model
MANY_THREADS = 5
MANY_ACTIONS = 400


class Finding(NamedTuple):
    """`failing` has just found a failure of the program. Without it, there is none."""

    guarded: Guarded
    failing: Legality | None = None
    aside: Sequence[str] = ()  # the threads that were made to keep out of the way


def can_sketch(run: Run) -> bool:
    known = run.theory.intact and type(run.theory.model) in (JMM, SC)
    return known and run.program.language == "java" and not run.options.speculations


class Prover:
    def __init__(self, run: Run, lemmas: bool = True) -> None:
        """The `lemmas`, of symmetry and of counters, only make it faster."""
        self.lemmas = lemmas
        self.run = run
        self.model = Sketch(run.theory.model)
        self.written = by_attempts(run.torn)
        self.program, self.cast = with_roles(self.written) if lemmas else (self.written, [])
        self.alike = like_threads(self.program) if lemmas else []
        self.provable = not run.theory.rules or excludes_load_buffering(self.program)
        self.bounds: dict[int, int] = {}  # by position, and so the same for like threads
        codes = (thread.code for thread in self.program.threads)
        self.rivals = sum(any(isinstance(each, Update) for each in code) for code in codes)

    def decide(self) -> Finding | None:
        try:
            return self.between_two() or self._among_all()
        except (TooLarge, SizeLimit):
            return None

    def between_two(self) -> Finding | None:
        """Most failures need just two threads to overlap, and the others to keep out of the way."""
        run, threads = self.run, self.written.threads
        peers = [thread.name for thread in threads if not (thread.after or thread.spawned)]
        if len(peers) < MANY_THREADS:
            return None
        run.stage = "looking for a failure between two threads"
        bounds = dict.fromkeys(range(max(len(thread.code) for thread in threads)), run.unroll)
        guarded = self._unrolled(self.written, bounds, ())
        theory = Theory(self.model)
        turns = taking_turns(guarded, theory.assumptions, peers[2:])
        sketch = run.formula(guarded, theory, analysis=turns, hard=True)
        with suppress(EffortLimit):
            if sketch.problem.solve(assuming=[_fails(sketch)], conflicts=GLANCE):
                return self._confirmed(sketch, peers[2:])
        return None

    def _among_all(self) -> Finding | None:
        while True:
            self.run.stage = f"trying a proof at loop depth {self._deepest}"
            answer = self._ask(self._unrolled(self.program, self.bounds, self.cast))
            if not isinstance(answer, list):
                return answer
            if not all(map(self._deepen, {stop.at: stop for stop in answer}.values())):
                return None

    def _unrolled(self, program: Program, bounds: dict[int, int], cast: Sequence[str]) -> Guarded:
        guarded = unroll(program, replace(self.run.unrolling, busy_bounds=bounds, cast=cast))
        refuse_undefined(guarded, self.run.theory.model)
        return guarded

    @property
    def _deepest(self) -> int:
        return max(self.bounds.values(), default=1)

    def _ask(self, guarded: Guarded) -> Finding | list[Stop] | None:
        """An answer, or the cuts that stand in the way of one."""
        sketch = self.run.formula(guarded, Theory(self.model), narrow=True, hard=True)
        e, problem = sketch.final, sketch.problem
        sketch.require(cast_in_any_way(e))
        sketch.require(all_of(totals(e) if self.lemmas else ()))
        ordered = BoolVariable("in_order")
        sketch.require(ordered.implies(all_of(in_order(e, threads) for threads in self.alike)))
        cuts = [stop for stop in guarded.stops if stop.kind is StopKind.BOUND and not stop.spent]
        fails = _fails(sketch)
        doubts = [fails, e.stops(StopKind.REFUSAL), *map(e.reaches, cuts)]
        race = plain_race(e) if self.provable else FALSE
        hang = hang_of(sketch) if self.provable and self.run.termination else FALSE
        doubts += (race, hang)
        for is_exact in (False, True):
            if is_exact:
                sketch.require(self.model.other_axioms(e))
            if not problem.solve(assuming=[ordered, any_of(doubts)]):
                return Finding(guarded) if self.provable else None
            reached = [stop for stop in cuts if problem.value(e.reaches(stop))]
            effort = GLANCE if reached else SEARCH
            if self._deepest <= self.run.unroll and self._finds(sketch, fails, ordered, effort):
                if finding := self._confirmed(sketch):
                    return finding
            elif reached:
                return None if self._is_hopeless(sketch, race | hang) else reached
        return None

    def _is_hopeless(self, sketch: Legality, obstacle: Formula) -> bool:
        """Whether a deeper sketch of a `main` would be too large, or have the same race or hang."""
        if not self.program.has_main:
            return False
        with suppress(EffortLimit):
            is_large = len(sketch.shape.guarded.actions) > MANY_ACTIONS
            return is_large or sketch.problem.solve(assuming=[obstacle], conflicts=GLANCE)
        return False

    def _finds(self, sketch: Legality, fails: Formula, ordered: Formula, effort: int) -> bool:
        """Whether it finds a failure in which each thread plays its own role."""
        solve, own = sketch.problem.solve, cast_as_written(sketch.final)
        if sketch.problem.value(fails & own):
            return True
        try:
            if solve(assuming=[fails, ordered, own], conflicts=effort):
                return True
            elsewhere = bool(self.cast) and solve(assuming=[fails, ordered], conflicts=effort)
            return elsewhere and solve(assuming=[fails, own])
        except EffortLimit:
            return False

    def _confirmed(self, sketch: Legality, aside: Sequence[str] = ()) -> Finding | None:
        """The model's own formula for just the sketch last found, if that is legal as it is."""
        e, value = sketch.final, sketch.problem.value
        guarded = sketch.shape.guarded
        only = pinned(
            guarded,
            lambda symbol: value(e.values.number(symbol)),
            {pair[0]: pair[1] for pair in value(e.W)},
        )
        exact = self.run.formula(guarded, self.run.theory, analysis=only)
        return Finding(guarded, exact, aside) if exact.is_evidently_satisfiable() else None

    def _deepen(self, cut: Stop) -> bool:
        """An update that fails, or helps, does so once for each rival."""
        assert cut.at is not None
        code = next(thread.code for thread in self.program.threads if thread.name == cut.thread)
        bound = self.bounds.get(cut.at, 1)
        self.bounds[cut.at] = 2 if bound == 1 else max(bound + 1, self.rivals)
        is_loop = isinstance(code[cut.at], Iterate) and not cut.long
        return is_loop and bound <= max(self.run.unroll, self.rivals)


def _fails(sketch: Legality) -> Formula:
    return sketch.final.stops(StopKind.ASSERTION, StopKind.EXCEPTION)
