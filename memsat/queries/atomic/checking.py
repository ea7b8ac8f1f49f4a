"""One scenario: its sequential outcomes become an assert, and `verify` does the rest."""

import time
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from memsat import frontend
from memsat.frontend import Settings, Source
from memsat.frontend.subject import Subject
from memsat.hints import joined
from memsat.legality.question import hang_of
from memsat.legality.readback import read_witness
from memsat.program import SourceError, Value
from memsat.program.errors import LeftOut
from memsat.program.guarded import Kind
from memsat.queries.atomic import client, specification
from memsat.queries.atomic.scenarios import Call, Scenario
from memsat.queries.atomic.sequential import Incomplete
from memsat.queries.atomic.specification import Outcome
from memsat.queries.running.asking import answer
from memsat.queries.running.loading import Test
from memsat.queries.running.model_files import ModelLike
from memsat.queries.running.options import Options
from memsat.queries.running.run import Asserts, Run
from memsat.queries.verify import verify
from memsat.relational import FALSE, Formula, all_of, any_of
from memsat.results.atomicity import CallResult, ScenarioResult
from memsat.results.verdicts import Result, Verdict, VerifyResult
from memsat.results.witness import Cause, Ending, Witness

_ENDINGS = {"exception": "throws", "assertion": "fails", "deadlock": "hangs", "spins": "hangs"}


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding(Result):
    scenario: ScenarioResult | None = None
    witness: Witness | None = None
    blocking: bool = False
    shortened: bool = False  # a call after the threads was dropped, since it could wait
    objects: frozenset[str] = frozenset()  # the methods that returned one


class Checker(NamedTuple):
    """It can be pickled. `deadline` is that of all scenarios together."""

    source: Source
    subject: Subject
    model: ModelLike | None
    options: Options
    deadline: float | None

    def as_test(self, text: str) -> Test:
        name = client.name_of(self.subject)
        return Test(frontend.client_of(self.source, f"{name}.java", text), name)

    def probe(self, scenario: Scenario) -> Test:
        return self.as_test(client.probe(self.subject, scenario))

    def sequential(self, scenario: Scenario) -> list[Outcome]:
        """The front end bounds recursion and allocation, which these runs must get past."""
        unroll = self.options.unroll if isinstance(self.options.unroll, int) else 2

        def within(bound: int) -> list[Outcome]:
            settings = Settings(unroll=bound, limits=self.options.limits)
            while not self.is_late:
                program = frontend.compile_test(*self.probe(scenario), settings)
                try:
                    return specification.outcomes(program, scenario)
                except LeftOut as gap:
                    if gap.filling in settings.filled:
                        raise
                    settings = replace(settings, filled=settings.filled | {gap.filling})
            raise Incomplete("the time limit ran out")

        with self._blaming(scenario):
            with suppress(Incomplete):
                return within(unroll)
            return within(unroll + len(scenario.calls))

    @property
    def is_late(self) -> bool:
        return self.deadline is not None and time.monotonic() >= self.deadline

    @contextmanager
    def _blaming(self, scenario: Scenario) -> Iterator[None]:
        """An error names the calls, and never a line of the client, which the user cannot see."""
        try:
            yield
        except SourceError as error:
            client_file = f"{client.name_of(self.subject)}.java"
            span = (
                self.subject.span if error.span and error.span.file == client_file else error.span
            )
            met = f"met in {scenario}, and --calls can leave a method out"
            raise SourceError(error.message, span, joined(error.hint, met)) from None

    def check(self, scenario: Scenario) -> Finding:
        """A violation comes with as few calls after the threads as will show one."""
        found = self._check(scenario)
        if found.verdict is not Verdict.VIOLATED or not scenario.after:
            return found
        if (bare := self._check(scenario._replace(after=()))).verdict is Verdict.VIOLATED:
            return bare
        for call in reversed(scenario.after):
            shorter = scenario.without(call)
            if shorter.after and (other := self._check(shorter)).verdict is Verdict.VIOLATED:
                scenario, found = shorter, other
        return found

    def _check(self, scenario: Scenario) -> Finding:
        finding = partial(Finding, file=self.source.path, test=self.subject.name, model="")
        planned = scenario
        try:
            outcomes = self.sequential(scenario)
            while waiting := _waiting_after(scenario, outcomes):
                scenario = scenario.without(waiting)
                outcomes = self.sequential(scenario)
        except Incomplete as cut:
            return finding(verdict=Verdict.UNKNOWN, message=str(cut))
        with self._blaming(scenario):
            text, result = self._verify(scenario, outcomes)
        shown = witness = None
        if result.witness:
            shown = _shown(self.subject, scenario, outcomes, result.witness, text)
            witness = _without_check(result.witness)
        return finding(
            verdict=result.verdict,
            bounds=result.bounds,
            message=result.message if result.verdict is Verdict.UNKNOWN else None,
            caveat=result.caveat,
            library_models=result.library_models,
            stats=result.stats,
            scenario=shown,
            witness=witness,
            blocking=any(each.stuck for each in outcomes),
            shortened=scenario != planned,
            objects=frozenset(call.operation.name for each in outcomes for call in each.objects),
        )

    def _verify(self, scenario: Scenario, outcomes: Sequence[Outcome]) -> tuple[str, VerifyResult]:
        """Calls that an initialiser makes cost no actions, but it cannot make all of them."""
        first = {each.results[: len(scenario.before)] for each in outcomes}
        special = (call for each in outcomes for call in each.objects | each.throwing)
        if scenario.before and len(first) == 1 and set(special).isdisjoint(scenario.before):
            with suppress(SourceError):
                return self._ask(scenario, outcomes, set_up=True)
        return self._ask(scenario, outcomes, set_up=False)

    def _ask(
        self, scenario: Scenario, outcomes: Sequence[Outcome], set_up: bool
    ) -> tuple[str, VerifyResult]:
        calls = [call for call in scenario.calls if not (set_up and call in scenario.before)]
        throwing = {call for each in outcomes for call in each.throwing}
        allowed = [_condition(each, calls, throwing) for each in outcomes if not each.stuck]
        text = client.test(self.subject, scenario, allowed, throwing, set_up)
        test, stuck = self.as_test(text), [each for each in outcomes if each.stuck]
        hangs = self.options.termination is not False
        options = self._options(hangs and not stuck)
        if isinstance(options.unroll, int) and any(each.loops for each in outcomes):
            # A loop that repeats with no rival walks the structure, which each call can lengthen.
            options = replace(options, unroll=max(options.unroll, len(scenario.calls)))
        result = verify(test, self.model, options)
        if hangs and stuck and result.verdict is Verdict.HOLDS:
            ask = partial(_other_hang, calls=calls, stuck=stuck)
            options = replace(self._options(True), unroll=result.unroll or 2)
            hang = answer(VerifyResult, ask, test, self.model, options, Asserts.INVARIANTS)
            result = result if hang.verdict is Verdict.HOLDS else hang
        return text, result

    def _options(self, termination: bool) -> Options:
        left = self.deadline and max(self.deadline - time.monotonic(), 1e-3)
        return replace(self.options, termination=termination, timeout=left, threads=())


def _waiting_after(scenario: Scenario, outcomes: Sequence[Outcome]) -> Call | None:
    """A call after the threads that can wait for ever, and would so hide the others' results."""
    parallel = [call for calls in scenario.threads for call in calls]
    through = [each for each in outcomes if all(call in each.conditions for call in parallel)]
    waiting = (call for call in scenario.after for each in through if call not in each.conditions)
    return next(waiting, None) if through else next(iter(scenario.after), None)


def _condition(outcome: Outcome, calls: Sequence[Call], throwing: set[Call]) -> str:
    said = [each for call in calls for each in outcome.conditions[call]]
    returning = (call for call in calls if call in throwing - outcome.throwing)
    said += (f"{client.thrown_by(call).name} == null" for call in returning)
    return " && ".join(said) or "true"


def _other_hang(run: Run, calls: Sequence[Call], stuck: Sequence[Outcome]) -> VerifyResult:
    """A hang in which the calls that have ended are not those of any sequential one."""
    legality = run.legality()
    final = legality.final

    def ended(call: Call) -> Formula:
        slots = {client.result_of(call).name, client.thrown_by(call).name}
        return any_of(
            final.runs(write)
            for write in final.shape.of_kind(Kind.WRITE)
            if write.thread and any(at.name.partition(".")[0] in slots for at in write.places)
        )

    known = any_of(
        all_of(ended(call) if call in each.conditions else ~ended(call) for call in calls)
        for each in stuck
    )
    hang = hang_of(legality)
    if hang is not FALSE and legality.satisfiable([hang, ~known]):
        return run.result(VerifyResult, Verdict.VIOLATED, witness=read_witness(legality))
    return run.result(VerifyResult, Verdict.HOLDS)


def _shown(
    subject: Subject, scenario: Scenario, outcomes: Sequence[Outcome], witness: Witness, text: str
) -> ScenarioResult:
    writes = (each for each in witness.events if each.thread and each.kind == "write")
    slots = {each.location or "": each.value for each in writes}
    for name in [name.removesuffix(".low") for name in slots if name.endswith(".low")]:
        low, high = slots[f"{name}.low"], slots.get(f"{name}.high")
        if isinstance(low, int) and isinstance(high, int):  # the halves of a `long`
            slots[name] = high << 32 | low & 0xFFFF_FFFF
    endings = {each.thread: each for each in witness.endings}
    parts = {n: _results(calls, slots, endings.get(n)) for n, calls in scenario.parts.items()}
    before, after = parts.pop("before", ()), parts.pop("after", ())
    if before and "before" not in witness.threads:
        before = outcomes[0].results[: len(before)]
    return ScenarioResult(
        creation=subject.creation,
        before=before,
        threads=tuple(parts.values()),
        after=after,
        sequential=tuple(each.results for each in outcomes),
        source=text,
    )


def _results(
    calls: Sequence[Call], slots: Mapping[str, Value], ending: Ending | None
) -> tuple[CallResult, ...]:
    results = [specification.call_result(call, slots, "unfinished") for call in calls]
    stopped = next((n for n, each in enumerate(results) if each.ending == "unfinished"), None)
    if stopped is not None and ending and ending.kind in _ENDINGS:
        thrown = ending.detail if ending.kind == "exception" else None
        results[stopped] = replace(results[stopped], ending=_ENDINGS[ending.kind], result=thrown)
    return tuple(results)


def _without_check(witness: Witness) -> Witness:
    """The thread that only compares the results tells a reader nothing."""
    kept = {each.id for each in witness.events if each.thread != client.CHECK}
    return replace(
        witness,
        threads=tuple(name for name in witness.threads if name != client.CHECK),
        events=tuple(each for each in witness.events if each.id in kept),
        edges={n: tuple(filter(kept.issuperset, pairs)) for n, pairs in witness.edges.items()},
        endings=tuple(each for each in witness.endings if each.thread != client.CHECK),
        outcome={},
        speculations=tuple(map(_without_check, witness.speculations)),
        committed_before=tuple(filter(kept.__contains__, witness.committed_before)),
        commits=tuple(filter(kept.__contains__, witness.commits)),
        cause=witness.cause and _among(witness.cause, kept),
    )


def _among(cause: Cause, kept: Set[int]) -> Cause:
    misses = (miss for miss in cause.misses if kept >= {miss.read, miss.write})
    return replace(cause, order=tuple(filter(kept.__contains__, cause.order)), misses=tuple(misses))
