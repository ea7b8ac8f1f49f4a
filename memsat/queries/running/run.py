"""What every query does: compile the test, apply the options, and keep to the limits."""

import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, TypeVar

from memsat import frontend
from memsat.frontend import Settings
from memsat.frontend.settings import Interleaving, MacroFile, ThinAir
from memsat.legality.features import refuse_undefined
from memsat.legality.formula import Legality, Solving
from memsat.legality.theory import Theory
from memsat.modelling.model import Model, Values
from memsat.program import Grading, Limits, Program, SourceError
from memsat.program.analysis import Analysis
from memsat.program.errors import LeftOut, TooLarge
from memsat.program.guarded import Guarded, StopKind
from memsat.program.overrun import Outline, Overrun, copies_needed
from memsat.program.tearing import tear_longs
from memsat.program.unroll import Unrolling, unroll
from memsat.queries.running.interleaved import caveat_of, interleaving_for
from memsat.queries.running.loading import Test
from memsat.queries.running.model_files import ModelLike, as_model, located_errors, name_of
from memsat.queries.running.observation import refuse_fatal_flags
from memsat.queries.running.options import Options
from memsat.relational import SizeLimit, TimeLimit
from memsat.results.verdicts import Member, Result, Stats, Verdict

R = TypeVar("R", bound=Result)

MODEST_ACTIONS = 150  # a program whose counting loops make more is checked on a prefix

# Told of the stage, and of the seconds so far, many times a second during long work.
on_progress: ContextVar[Callable[[str, float], None] | None] = ContextVar("listener", default=None)


class Asserts(Enum):
    """What a test's asserts are to a question."""

    OUTCOME = auto()  # together they describe the execution that is asked about
    INVARIANTS = auto()  # one that is false ends its thread
    UNASKED = auto()  # they are evaluated, and the question is about prefixes
    IGNORED = auto()


class Limit(Enum):
    TIME = "the time limit"
    SIZE = "--max-clauses"


class LoopCut(str):
    """The sentence for a bound that a larger `unroll` could lift."""


class Run:
    """One query on one test, under one model and one loop bound."""

    def __init__(
        self,
        test: Test,
        model: ModelLike | None,
        options: Options,
        asserts: Asserts = Asserts.OUTCOME,
        deadline: float | None = None,
        interleaves: bool = False,
    ) -> None:
        """A query that `interleaves` is ready for a program that is `Interleaved`."""
        self.test = test
        self.options = options
        self.asserts = asserts
        self.unroll = options.unroll if isinstance(options.unroll, int) else 2
        self.started = time.monotonic()
        self.deadline = deadline or (options.timeout and self.started + options.timeout)
        self.given_model = model
        self.stage = "searching"  # what it is busy with, for a person who waits
        self._limit_reached: Limit | None = None
        self._recast: Callable[[Program], Program] | None = None
        self._filled: frozenset[tuple[Hashable, int]] = frozenset()
        self._interleaves = interleaves
        self._formulas: list[Legality] = []

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *exception: object) -> None:
        for legality in self._formulas:
            legality.problem.close()

    def sibling(
        self,
        test: Test,
        model: ModelLike | None = None,
        recast: Callable[[Program], Program] | None = None,
    ) -> "Run":
        """A run on another text or program, or under another model, that is part of this query."""
        options = replace(self.options, without=()) if model else self.options
        given = model or self.given_model or self.program.default_model
        other = Run(test, given, options, self.asserts, self.deadline)
        other._formulas, other._recast = self._formulas, recast
        return other

    @cached_property
    def thin_air(self) -> ThinAir:
        if self.given_model is None:  # no default model lets a Java reference justify itself
            return ThinAir.ALL if self.options.without else ThinAir.NONE
        promises = self.theory.promises
        if promises.values is not Values.THIN_AIR:
            return ThinAir.NONE
        return ThinAir.UNLESS_VOLATILE if promises.ordered_volatiles else ThinAir.ALL

    @property
    def settings(self) -> Settings:
        model = self.theory.model if self.given_model else Model()
        macros = self.options.macros or model.macros
        return Settings(
            macros=MacroFile(*macros) if isinstance(macros, tuple) else None,
            variants=model.variants,
            unroll=self.unroll,
            threads=self.options.threads,
            asserts=self.asserts is not Asserts.IGNORED,
            thin_air=self.thin_air,
            filled=self._filled,
            interleaving=Interleaving.NONE if self._filled else self._interleaving,
            has_time=self.has_time,
            limits=self.options.limits,
        )

    @cached_property
    def _interleaving(self) -> Interleaving:
        if not self._interleaves:
            return Interleaving.NONE
        return interleaving_for(self.theory if self.given_model else None, self.options)

    @cached_property
    def program(self) -> Program:
        """A front end leaves out what is large and seldom needed, until an execution needs it.

        Where that makes the program too large, what is still left out counts as a bound.
        """
        smaller: Program | None = None
        while True:
            self.program = frontend.compile_test(self.test.source, self.test.name, self.settings)
            if self._recast:
                self.program = self._recast(self.program)
            if smaller and self._is_too_large():
                return smaller.with_gaps_cut()
            if not self.program.has_gaps or not self._checked[1]:
                return self.program
            self._filled, smaller = self._filled | self._checked[1], self.program
            del self._checked

    def _is_too_large(self) -> bool:
        try:
            actions = self._unrolled().actions
        except TooLarge:
            return True
        return sum(len(each.places) or 1 for each in actions) > 2 * self.options.limits.actions

    def with_gaps_filled(self, gaps: Set[tuple[Hashable, int]]) -> "Run | None":
        """None if that is too large, or refused."""
        other = self.sibling(self.test)
        other.thin_air, other._filled = self.thin_air, self._filled | gaps
        with suppress(SourceError):
            return other if other.guarded and not other._is_too_large() else None
        return None

    def fill(self, gap: LeftOut) -> None:
        """Link again with a gap that only a run past the loop bound has met."""
        if gap.filling in self._filled:
            raise gap
        self._filled |= {gap.filling}
        del self.program
        vars(self).pop("_checked", None)

    @property
    def termination(self) -> bool:
        """Whether hangs are looked for."""
        if self.options.termination is not None:
            return self.options.termination
        return self.program.has_main or isinstance(self.program.question, Grading)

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

    @property
    def guarded(self) -> Guarded:
        _ = self.program  # which fills the gaps
        guarded, gaps = self._checked
        assert not gaps
        return guarded

    @cached_property
    def _checked(self) -> tuple[Guarded, set[tuple[Hashable, int]]]:
        """The unrolled program, and the gaps that it reaches. Another refusal is raised."""
        guarded, kept = self._unrolled(), len(self._formulas)
        refuse_undefined(guarded, self.theory.model)
        if any(flag.fatal for flag in self.theory.flags):
            refuse_fatal_flags(self.formula(guarded, self.theory))
        if not any(stop.kind is StopKind.REFUSAL for stop in guarded.stops):
            return guarded, set()
        from memsat.queries.running.refusals import reached_gaps

        plain = self.formula(guarded, self.theory.of_one_speculation())

        def overrun(values: Mapping[str, Set[int]]) -> Legality | None:
            needless = not values and self.sees_only_the_past(plain)
            return None if needless else self.overrun(guarded, Overrun.REFUSALS, values)

        justified = self.theory.promises.values is Values.JUSTIFIED
        gaps = reached_gaps(plain, overrun, justified)
        while gaps and len(self._formulas) > kept:
            self._formulas.pop().problem.close()
        return guarded, gaps

    def sees_only_the_past(self, well_formed: Legality) -> bool:
        """Whether no speculation can see a write beyond a stop, as docs/proofs.md argues."""
        from memsat.legality.sketch import excludes_load_buffering, plain_race
        from memsat.models.jmm import JMM

        guarded = well_formed.shape.guarded
        return (
            self.theory.intact
            and type(self.theory.model) is JMM
            and self.theory.may_see_ahead(guarded)
            and excludes_load_buffering(guarded.program)
            and not well_formed.problem.solve(assuming=[plain_race(well_formed.final)])
        )

    def overrun(
        self, guarded: Guarded, past: Overrun, values: Mapping[str, Set[int]] | None = None
    ) -> Legality | None:
        """Well-formed executions that run past these stops; None when that reaches no more."""
        theory = self.theory.well_formed()
        if not theory.may_see_ahead(guarded):
            return None
        copies = copies_needed(guarded, theory.promises.loose_plain_variables)
        longer = self._unrolled(past, Outline(copies, values or {}))
        if len(longer.actions) == len(guarded.actions) and not any(guarded.joins.values()):
            return None
        return self.formula(longer, self.theory.of_one_speculation() if values else theory)

    def _unrolled(self, overrun: Overrun | None = None, outline: Outline | None = None) -> Guarded:
        return unroll(
            self.torn, replace(self.unrolling, overrun=overrun, outline=outline or Outline())
        )

    @property
    def torn(self) -> Program:
        """The program as the model sees it."""
        tears = self.theory.model.tears_longs
        return tear_longs(self.program) if tears else self.program

    @property
    def unrolling(self) -> Unrolling:
        invariants = self.asserts is Asserts.INVARIANTS
        limits = self.options.limits
        on_prefixes = invariants or self.asserts is Asserts.UNASKED
        modest = self.program.has_main and limits.actions == Limits().actions
        return Unrolling(
            self.unroll,
            invariants,
            limits,
            termination=self.termination,
            dependencies=not self.theory.promises.no_dependencies,
            sliced=invariants or (self.asserts is Asserts.OUTCOME and not self.may_narrow),
            most_actions=(MODEST_ACTIONS if modest else limits.actions) if on_prefixes else None,
        )

    def legality(
        self, theory: Theory | None = None, labelled: bool = False, narrow: bool = False
    ) -> Legality:
        return self.formula(self.guarded, theory or self.theory, labelled, narrow)

    def formula(
        self,
        guarded: Guarded,
        theory: Theory,
        labelled: bool = False,
        narrow: bool = False,
        analysis: Analysis | None = None,
        hard: bool = False,
    ) -> Legality:
        options = self.options
        # On one long refutation CaDiCaL is the faster, and it keeps to a number of conflicts.
        solver = "cadical" if hard and options.solver == "glucose" else options.solver
        solving = Solving(
            solver, self.deadline, options.limits.clauses, options.speculations, self._pulse
        )
        self._formulas.append(Legality(guarded, theory, solving, labelled, narrow, analysis))
        return self._formulas[-1]

    @property
    def limit_reached(self) -> Limit | None:
        """The limit that has left some of this run's work undone."""
        return self._limit_reached

    @contextmanager
    def until(self, *limits: Limit) -> Iterator[None]:
        """Work that ends quietly when it reaches one of these limits."""
        try:
            yield
        except (TimeLimit, SizeLimit) as error:
            limit = Limit.TIME if isinstance(error, TimeLimit) else Limit.SIZE
            if limit not in limits:
                raise
            self._limit_reached = limit

    def has_time(self) -> bool:
        """For work that watches the clock itself, and ends when this is false."""
        if self.deadline and time.monotonic() > self.deadline:
            self._limit_reached = Limit.TIME
        return self._limit_reached is None

    def result(self, kind: type[R], verdict: Verdict, **fields: Any) -> R:
        clauses, variables = (0, 0) if self.limit_reached else max(self._sizes(), default=(0, 0))
        if "program" in vars(self) and verdict not in (Verdict.ALLOWED, Verdict.VIOLATED):
            fields["bounds"] = tuple(
                dict.fromkeys((*fields.get("bounds", ()), *self.program.bounds))
            )
        return kind(
            file=self.test.source.path,
            test=self.test.name,
            model=self.model_name,
            verdict=verdict,
            caveat=None if verdict is Verdict.UNKNOWN else self._caveat(fields.get("core")),
            library_models=None if verdict is Verdict.UNKNOWN else self._library_models,
            stats=Stats(variables, clauses, round(time.monotonic() - self.started, 4)),
            **fields,
        )

    @property
    def _library_models(self) -> tuple[str, ...] | None:
        programs = [each.shape.guarded.program for each in self._formulas]
        programs += [self.program] if "program" in vars(self) else []
        return tuple(sorted({name for each in programs for name in each.library_models})) or None

    def _sizes(self) -> Iterator[tuple[int, int]]:
        for legality in self._formulas:
            with suppress(SizeLimit, TimeLimit):  # neither takes an answer away
                yield legality.problem.clauses, legality.problem.variables

    def _caveat(self, core: Sequence[Member] | None) -> str | None:
        if self._interleaving is Interleaving.WEAK and self.program.interleaved:
            return caveat_of(self.program.interleaved)
        axioms = None if core is None else [each.id for each in core if each.kind == "axiom"]
        said = (each.theory.model.caveat(each.final, axioms) for each in self._formulas)
        return next(filter(None, said), None)

    def answer(self, kind: type[R], ask: Callable[["Run"], R]) -> R:
        """What `ask` says, or `unknown` when time runs out."""
        try:
            with self, self.until(Limit.TIME), located_errors(self.model_name):
                return ask(self)
        except SizeLimit:
            what = "the formula is too large"
            raise self.options.limits.exceeded("clauses", what, self.program.span) from None
        return self.result(kind, Verdict.UNKNOWN, message=self._out_of_time())

    def _pulse(self) -> None:
        if listener := on_progress.get():
            listener(self._doing(), time.monotonic() - self.started)

    def _doing(self) -> str:
        depth = len(self._formulas[-1].speculations) if self._formulas else 0
        return f"{self.stage}, at speculation {depth}" if depth else self.stage

    def _out_of_time(self) -> str:
        """How far it got, and what to try."""
        advice = ["a larger --timeout"]
        if self._formulas:
            latest = self._formulas[-1]
            guarded = latest.shape.guarded
            if latest.speculations:
                advice.append("-m hb, which allows more and needs no speculation")
            if self.unroll > 1 and any(stop.kind is StopKind.BOUND for stop in guarded.stops):
                advice.append("a smaller --unroll")
            if len(guarded.program.threads) > 2:
                advice.append("fewer threads")
            doing = f"{self._doing()}, on {len(guarded.actions):,} actions"
        else:
            doing = "building the formula"
        return f"the time limit ran out while {doing}; try {', or '.join(advice)}"
