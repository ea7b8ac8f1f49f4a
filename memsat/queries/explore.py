"""Can an assert fail on a store-buffer machine, however long the loops run?"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from textwrap import shorten
from typing import Any, Literal, TypeVar, overload

from memsat import machine
from memsat.machine import Exploration, Failure, Findings, Model, Order, Settings
from memsat.machine.output import observing_output, outcome_with_output
from memsat.machine.traces import ending_of, hang_of, trace_of
from memsat.program import Grading, Proposition, SourceError, Span
from memsat.program.errors import LeftOut
from memsat.queries.outcomes import DEFAULT_LIMIT
from memsat.queries.running.asking import answer, settle
from memsat.queries.running.cutoffs import NOTHING_FINISHES
from memsat.queries.running.loading import TestLike
from memsat.queries.running.model_files import ModelLike, name_of
from memsat.queries.running.options import Options
from memsat.queries.running.run import Asserts, LoopCut, Run
from memsat.queries.verify import remark_without_asserts
from memsat.results.final_states import listing
from memsat.results.traces import ExploreOutcomesResult, ExploreResult
from memsat.results.verdicts import Condition, Verdict

MODELS = tuple(model.value for model in Model)
SEARCHES = tuple(order.value for order in Order)
BUFFERS = ("exact", "set")
DEFAULT_MAX_STATES = Settings().most_states
SETS_MISS_HANGS = "set buffers cannot show that a program ends"

Progress = Callable[[int, int], None]


R = TypeVar("R", ExploreResult, ExploreOutcomesResult)


@overload
def explore(
    test: TestLike,
    model: ModelLike | None = None,
    options: Options | None = None,
    *,
    outcomes: Literal[False] = False,
    **keywords: Any,
) -> ExploreResult: ...
@overload
def explore(
    test: TestLike,
    model: ModelLike | None = None,
    options: Options | None = None,
    *,
    outcomes: Literal[True],
    **keywords: Any,
) -> ExploreOutcomesResult: ...
def explore(
    test: TestLike,
    model: ModelLike | None = None,
    options: Options | None = None,
    *,
    outcomes: bool = False,
    search: str = "bfs",
    por: bool = True,
    buffers: str = "exact",
    buffer_size: int | None = None,
    max_states: int = DEFAULT_MAX_STATES,
    limit: int = DEFAULT_LIMIT,
    progress: Progress | None = None,
    **changes: Any,
) -> ExploreResult | ExploreOutcomesResult:
    """`violated`, with a trace to a failed assert, an exception or a hang, or `holds`.

    `holds` is a proof unless the result is bounded. The keywords are the command line's options:

    - `model`: one of `MODELS`; by default `tso`.
    - `outcomes` (`--outcomes`): ignore the asserts, and list up to `limit` final states.
    - `search` (`--search`): one of `SEARCHES`.
    - `por` (`--no-por` clears it): partial-order reduction.
    - `buffers` (`--buffers`): one of `BUFFERS`. With `set`, a failure that the exact machine does
      not confirm gives `unknown`.
    - `buffer_size` (`--buffer-size`): the most pending writes of a thread; the result is bounded
      when a write had to wait. With neither this nor `set`, the size grows as far as is needed.
    - `max_states` (`--max-states`): past it the verdict is `unknown`, as it is past the `timeout`.
    - `progress`: told now and then how many states and transitions there have been.

    Of the `Options`, `unroll` bounds recursion alone, and those of the solver have no effect.
    Without `termination`, the only hang that is found is a deadlock of marked threads on monitors.
    """
    options = settle(options, changes)
    name = name_of(model or Model.TSO.value)
    _require("--model", name.lower(), MODELS, "`memsat verify` takes every model")
    _require("--search", search, SEARCHES)
    _require("--buffers", buffers, BUFFERS)
    numbers = {"--buffer-size": buffer_size, "--max-states": max_states, "--limit": limit}
    for option, number in numbers.items():
        if number is not None and number < 1:
            raise SourceError(f"{option} must be at least 1, not {number}")
    if buffers == "set" and buffer_size:
        raise SourceError("a set has no size", hint="drop --buffer-size or --buffers set")
    if buffers == "set" and options.termination and name.lower() != Model.SC:
        raise SourceError(SETS_MISS_HANGS, hint="drop --termination or --buffers set")
    if options.without:
        raise SourceError("the machine has no axioms to leave out", hint="use `memsat verify`")
    settings = Settings(
        model=Model(name.lower()),
        asserts=not outcomes,
        order=Order(search),
        reduce=por,
        sets=buffers == "set",
        buffer_size=buffer_size,
        most_states=max_states,
    )
    if outcomes:
        listed = partial(_outcomes, settings=settings, progress=progress, limit=limit)
        return answer(ExploreOutcomesResult, listed, test, name, options, Asserts.IGNORED)
    verified = partial(_verdict, settings=settings, progress=progress)
    return answer(ExploreResult, verified, test, name, options, Asserts.INVARIANTS)


def _require(option: str, given: str, choices: tuple[str, ...], hint: str | None = None) -> None:
    if given not in choices:
        known = f"{', '.join(choices[:-1])} or {choices[-1]}"
        raise SourceError(f"`explore` takes {option} {known}, not `{given}`", hint=hint)


def _verdict(run: Run, settings: Settings, progress: Progress | None) -> ExploreResult:
    settings = _for_this_test(run, settings)
    done = _run_machine(run, settings, progress)
    result = partial(_result, ExploreResult, run, done)
    if done.findings is None:
        return result(Verdict.UNKNOWN, message=_why_unknown(run, settings, done))
    if done.findings.failures or done.findings.hang:
        from memsat.explanation.traces import explained_trace

        trace = explained_trace(trace_of(run.program, done.findings), run.program)
        return result(Verdict.VIOLATED, witness=trace)
    remarks = [remark_without_asserts(run.program, "--outcomes")]
    if run.termination and not settings.termination:
        remarks.append(f"hangs were not looked for, as {SETS_MISS_HANGS}")
    return result(
        Verdict.HOLDS,
        bounds=_bounds(run, done.findings, done.size),
        message="; ".join(filter(None, remarks)) or None,
        termination=settings.termination,
    )


def _for_this_test(run: Run, settings: Settings) -> Settings:
    exact = not settings.sets or settings.model is Model.SC
    question = run.program.question
    if not exact and isinstance(question, Grading) and question.termination:
        raise SourceError(SETS_MISS_HANGS, run.program.span, "drop --buffers set")
    return replace(settings, termination=run.termination and exact)


def _outcomes(
    run: Run, settings: Settings, progress: Progress | None, limit: int
) -> ExploreOutcomesResult:
    settings = _for_this_test(run, settings)
    done = _run_machine(run, settings, progress)
    result, found = partial(_result, ExploreOutcomesResult, run, done), done.findings
    if found is None:
        return result(Verdict.UNKNOWN, message=_why_unknown(run, settings, done))
    bounds, message = _bounds(run, found, done.size), None
    if found.cutoffs and not (found.finals or found.exceptions or found.hang):
        return result(Verdict.UNKNOWN, bounds=bounds, message=NOTHING_FINISHES)
    states = sorted({final.values for final in found.finals})
    if len(states) > limit:
        bounds += (f"--limit stopped the list at {limit}; there are more outcomes",)
    if done.buffers == "set" and (states or found.exceptions):
        message = "set buffers lose no outcome, but may add some that no execution has"
    if run.program.has_main:
        each = (outcome_with_output(run.program, state) for state in states[:limit])
        fields: dict[str, Any] = {"outcomes": tuple({repr(o): o for o in each}.values())}
    else:
        fields = listing(run.program, states[:limit], bool(found.hang), bool(found.exceptions))
    throws = sorted(found.exceptions, key=lambda pair: (pair[0], pair[1].span, pair[1].exception))
    return result(
        Verdict.LISTED,
        bounds=bounds,
        message=message,
        truncated=len(states) > limit,
        exceptions=tuple(dict.fromkeys(ending_of(run.program, Failure(*t)) for t in throws)),
        condition=_condition(run, found),
        hang=hang_of(run.program, found) or None,
        **fields,
    )


def _run_machine(run: Run, settings: Settings, progress: Progress | None) -> Exploration:
    def go_on(states: int, transitions: int) -> bool:
        if progress:
            progress(states, transitions)
        return run.has_time()

    with_output = run.program.has_main and not settings.asserts
    while True:
        program = observing_output(run.program) if with_output else run.program
        try:
            return machine.explore(program, settings, go_on)
        except LeftOut as gap:
            run.fill(gap)


def _result(kind: type[R], run: Run, done: Exploration, verdict: Verdict, **fields: Any) -> R:
    counts = {"states": done.states, "transitions": done.transitions}
    return run.result(kind, verdict, buffers=done.buffers, **counts, **fields)


def _why_unknown(run: Run, settings: Settings, done: Exploration) -> str:
    limit = (
        "the time limit ran out"
        if run.limit_reached
        else f"the search reached --max-states {settings.most_states}"
    )
    if not done.unconfirmed:
        return limit
    if done.exact is None:
        return f"set buffers allow a failure, and {limit} before the exact machine confirmed it"
    extent = f"with buffers of up to {done.size} writes" if done.exact.filled else "at all"
    return f"set buffers allow a failure that the exact machine does not reach {extent}"


def _bounds(run: Run, found: Findings, size: int | None) -> tuple[str, ...]:
    def sentence(span: Span, what: str) -> str:
        return f"{span}: {what}: {shorten(run.program.text_at(span), 60, placeholder=' ...')}"

    cuts = sorted((cutoff.span, cutoff.what) for cutoff in found.cutoffs)
    return (
        *(LoopCut(sentence(span, f"--unroll {run.unroll} cut off {what}")) for span, what in cuts),
        *(
            sentence(span, f"--buffer-size {size} held back a write")
            for span in sorted(found.filled)
        ),
    )


def _condition(run: Run, found: Findings) -> Condition | None:
    question = run.program.question
    if not isinstance(question, Proposition):
        return None
    sides = {final.satisfies for final in found.finals}
    observation = ("Sometimes" if False in sides else "Always") if True in sides else "Never"
    return Condition(quantifier=question.quantifier, text=question.text, observation=observation)
