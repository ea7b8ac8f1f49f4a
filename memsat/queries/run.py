"""What every query does: compile the test, apply the options, and keep to the limits."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from memsat import frontend
from memsat.frontend import Settings
from memsat.legality.features import refuse_undefined
from memsat.legality.formula import Legality, Solving
from memsat.legality.theory import Theory
from memsat.program import Grading, Program, SourceError
from memsat.program.guarded import Guarded, StopKind
from memsat.program.overrun import Overrun
from memsat.program.tearing import tear_longs
from memsat.program.unroll import Unrolling, unroll
from memsat.queries.loading import Test, TestLike, as_test
from memsat.queries.model_files import ModelLike, as_model, located_errors, name_of
from memsat.queries.options import Options
from memsat.queries.results import Result, Stats, Verdict
from memsat.relational import SizeLimit, TimeLimit

R = TypeVar("R", bound=Result)

AUTO_SECONDS = 30.0  # how long `unroll="auto"` deepens when no time limit is given


class Run:
    """One query on one test, under one model and one loop bound.

    `asserts` says what the test's asserts are: "outcome", "invariants" or "ignored". With
    `edits`, switches turn optional "fences" or "volatile" modifiers on.
    """

    def __init__(
        self,
        test: Test,
        model: ModelLike | None,
        options: Options,
        asserts: str = "outcome",
        deadline: float | None = None,
    ) -> None:
        self.test = test
        self.options = options
        self.asserts = asserts
        self.edits: str | None = None
        self.unroll = options.unroll if isinstance(options.unroll, int) else 2
        self.started = time.monotonic()
        self.deadline = deadline or (options.timeout and self.started + options.timeout)
        self.given_model = model
        self.loops_were_cut = False
        self.timed_out = False
        self._formulas: list[Legality] = []

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *exception: object) -> None:
        for legality in self._formulas:
            legality.problem.close()

    def sibling(self, test: Test, model: str | None = None, edits: str | None = None) -> "Run":
        """A run on another text, or under another model, that is part of this query."""
        options = replace(self.options, without=()) if model else self.options
        given = model or self.given_model or self.program.default_model
        other = Run(test, given, options, self.asserts, self.deadline)
        other.edits, other._formulas = edits, self._formulas
        return other

    @cached_property
    def program(self) -> Program:
        settings = Settings(
            unroll=self.unroll,
            threads=self.options.threads,
            asserts=self.asserts != "ignored",
            optional_fences=self.edits == "fences",
            limits=self.options.limits,
        )
        return frontend.compile_test(self.test.source, self.test.name, settings)

    @property
    def may_narrow(self) -> bool:
        """Whether the test's question survives narrowed values: jcstress's patterns do not."""
        return not isinstance(self.program.question, Grading)

    @cached_property
    def model_name(self) -> str:
        return name_of(self.given_model or self.program.default_model)

    @cached_property
    def theory(self) -> Theory:
        model = as_model(self.given_model or self.program.default_model, self.options)
        return Theory(model, self.options.without)

    @cached_property
    def guarded(self) -> Guarded:
        guarded = self._unrolled()
        refuse_undefined(guarded, self.theory.model)
        if any(stop.kind is StopKind.REFUSAL for stop in guarded.stops):
            legality = self.overrun(guarded, Overrun.REFUSALS)
            legality = legality or self._formula(guarded, self.theory.well_formed())
            for stop in legality.shape.guarded.stops:
                refusal = stop.kind is StopKind.REFUSAL
                if refusal and legality.satisfiable([legality.final.reaches(stop)]):
                    raise SourceError(stop.detail, stop.span, stop.hint)
        return guarded

    def overrun(self, guarded: Guarded, past: Overrun) -> Legality | None:
        """Well-formed executions that run past these stops; None when that reaches no more."""
        theory = self.theory.well_formed()
        if not theory.may_see_ahead(guarded):
            return None
        longer = self._unrolled(past)
        if len(longer.actions) == len(guarded.actions) and not any(guarded.joins.values()):
            return None
        return self._formula(longer, theory)

    def _unrolled(self, overrun: Overrun | None = None) -> Guarded:
        invariants, optional = self.asserts == "invariants", self.edits == "volatile"
        how = Unrolling(self.unroll, invariants, optional, self.options.limits, overrun)
        tears = self.theory.model.tears_longs
        return unroll(tear_longs(self.program) if tears else self.program, how)

    def legality(
        self, theory: Theory | None = None, labelled: bool = False, narrow: bool = False
    ) -> Legality:
        return self._formula(self.guarded, theory or self.theory, labelled, narrow)

    def _formula(
        self, guarded: Guarded, theory: Theory, labelled: bool = False, narrow: bool = False
    ) -> Legality:
        options = self.options
        solving = Solving(
            options.solver, self.deadline, options.limits.clauses, options.speculations
        )
        self._formulas.append(Legality(guarded, theory, solving, labelled, narrow))
        return self._formulas[-1]

    def result(self, kind: type[R], verdict: Verdict, **fields: Any) -> R:
        problems = [] if self.timed_out else [legality.problem for legality in self._formulas]
        clauses, variables = max(((p.clauses, p.variables) for p in problems), default=(0, 0))
        return kind(
            file=self.test.source.path,
            test=self.test.name,
            model=self.model_name,
            verdict=verdict,
            stats=Stats(variables, clauses, round(time.monotonic() - self.started, 4)),
            **fields,
        )

    def answer(self, kind: type[R], ask: Callable[["Run"], R]) -> R:
        """What `ask` says, or `unknown` when time runs out."""
        try:
            with self, located_errors(self.model_name):
                return ask(self)
        except TimeLimit:
            self.timed_out = True
            return self.result(kind, Verdict.UNKNOWN, message="the time limit ran out")
        except SizeLimit:
            what = "the formula is too large"
            raise self.options.limits.exceeded("clauses", what, self.program.span) from None


def settle(options: Options | None, changes: dict[str, Any]) -> Options:
    return replace(options or Options(), **changes)


def answer(
    kind: type[R],
    ask: Callable[[Run], R],
    test: TestLike,
    model: ModelLike | None,
    options: Options,
    asserts: str = "outcome",
) -> R:
    """Ask once or, with `unroll="auto"`, with ever larger bounds until none matters."""
    test = as_test(test, options)
    run = Run(test, model, options, asserts)
    result = run.answer(kind, ask)
    deadline = run.deadline or run.started + AUTO_SECONDS
    while options.unroll == "auto" and run.loops_were_cut:
        deeper = replace(options, unroll=max(run.unroll + 1, run.unroll * 3 // 2))
        started = run.started
        run = Run(test, model, deeper, asserts, deadline)
        run.started = started
        try:
            attempt = run.answer(kind, ask)
        except SourceError as error:
            return replace(result, message=f"no deeper than this, since {error.message}")
        if run.timed_out:
            return replace(result, message=result.message or "time ran out before a larger bound")
        result = attempt
    return result
