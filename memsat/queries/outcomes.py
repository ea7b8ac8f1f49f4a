"""Which final states are possible?"""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

from memsat.legality.formula import Legality
from memsat.legality.question import hang_of, has_values
from memsat.legality.readback import ending_of, observed, place_of, read_execution, read_outcome
from memsat.program import Proposition
from memsat.program.guarded import StopKind
from memsat.program.program import Interleaved
from memsat.queries.executions import count_where
from memsat.queries.running.asking import answer, settle
from memsat.queries.running.cutoffs import (
    NOTHING_FINISHES,
    all_cuts,
    bounds_that_matter,
    nothing_finishes,
)
from memsat.queries.running.loading import TestLike
from memsat.queries.running.model_files import ModelLike
from memsat.queries.running.observation import finished, flags_raised, observation_of
from memsat.queries.running.options import Options
from memsat.queries.running.run import Asserts, Run
from memsat.queries.running.thin_air import open_states
from memsat.relational import FALSE, all_of
from memsat.results.final_states import listing
from memsat.results.verdicts import Condition, OutcomesResult, Verdict
from memsat.results.witness import Ending, Outcome

DEFAULT_LIMIT = 100_000
_STATES_JUDGED = (
    4  # past these, one search says sooner whether the proposition can go the other way
)
_MORE = "--limit stopped the list at {}; there are more outcomes"


def outcomes(
    test: TestLike,
    model: ModelLike | None = None,
    options: Options | None = None,
    *,
    limit: int = DEFAULT_LIMIT,
    progress: Callable[[int], None] | None = None,
    count: bool = False,
    symbols: bool = False,
    **changes: Any,
) -> OutcomesResult:
    """Every final state, up to `limit`. `progress` is told how many there are so far.

    With `count`, a litmus test's executions are counted for and against its proposition. With
    `symbols`, its values out of thin air are `S1`, `S2` and so on, and are not listed one by one.
    """
    ask = partial(_outcomes, limit=limit, progress=progress, count=count, symbols=symbols)
    return answer(
        OutcomesResult,
        ask,
        test,
        model,
        settle(options, changes),
        Asserts.IGNORED,
        interleaves=True,
    )


def _outcomes(
    run: Run, limit: int, progress: Callable[[int], None] | None, count: bool, symbols: bool
) -> OutcomesResult:
    if found := run.program.interleaved:
        return _of_interleavings(run, found, limit)
    legality = run.legality()
    hang = _hang(legality) if run.termination else None
    if not hang and nothing_finishes(run, legality):
        bounds = all_cuts(run, legality)
        return run.result(OutcomesResult, Verdict.UNKNOWN, message=NOTHING_FINISHES, bounds=bounds)
    wanted = finished(legality)
    exceptions = exceptions_of(legality)
    flags = flags_raised(legality)
    proposition = all_of(map(legality.final.values.truth, run.guarded.clauses))
    truths: set[bool] = set()  # a state lists all that the proposition mentions, and so decides it
    states: list[tuple[int, ...]] = []
    with_output: dict[tuple[int, ...], Outcome] = {}
    truncated = False
    symbolic, unlisted = open_states(legality, wanted) if symbols else ([], FALSE)
    listed = wanted & ~unlisted if symbolic else wanted
    judged = limit if symbolic or legality.theory.rules else _STATES_JUDGED
    for state in legality.distinct(observed(legality.final), [listed]):
        if truncated := len(states) == limit:
            break
        states.append(state)
        if run.program.has_main:
            with_output[state] = read_outcome(legality.final, legality.problem.value)
        if len(truths) < 2 and len(states) <= judged:
            truths.add(legality.problem.value(proposition))
        if progress:
            progress(len(states))
    sides = {True: wanted & proposition, False: wanted & ~proposition}
    for truth, side in sides.items() if symbolic else ():
        if truth not in truths:  # one state shows why the observation is what it is
            states += islice(legality.distinct(observed(legality.final), [side]), 1)
    if truncated or symbolic or len(states) > judged:
        truths |= {
            truth
            for truth, side in sides.items()
            if truth not in truths and legality.satisfiable([side], story=False)
        }
    condition = None
    if isinstance(question := run.program.question, Proposition):
        counts = [count_where(legality, side) if count else None for side in sides.values()]
        condition = _condition(question, truths, *counts)

    def settled(weak: Legality) -> bool:
        terms = observed(weak.final)
        new = all_of(~has_values(terms, state) for state in states)
        if run.termination and not hang and _hang(weak):
            return False
        return not weak.satisfiable([finished(weak), new]) and exceptions_of(weak) == exceptions

    bounds = bounds_that_matter(run, legality, None if count else settled)
    if truncated:
        bounds += (_MORE.format(limit),)
    if with_output:  # two prints may give one text
        by_text = {repr(with_output[state]): with_output[state] for state in sorted(states)}
        fields: dict[str, Any] = {"outcomes": tuple(by_text.values())}
    else:
        fields = listing(run.program, states, bool(hang), bool(exceptions))
        fields["outcomes"] = (*symbolic, *fields["outcomes"])
    return run.result(
        OutcomesResult,
        Verdict.LISTED,
        bounds=bounds,
        truncated=truncated,
        exceptions=exceptions,
        flags=flags,
        condition=condition,
        hang=hang,
        **fields,
    )


def _of_interleavings(run: Run, found: Interleaved, limit: int) -> OutcomesResult:
    program, truncated = run.program, len(found.states) > limit
    exceptions = (Ending(t, "exception", e, place_of(program, at)) for t, at, e in found.exceptions)
    return run.result(
        OutcomesResult,
        Verdict.LISTED,
        bounds=(_MORE.format(limit),) * truncated,
        truncated=truncated,
        exceptions=tuple(dict.fromkeys(exceptions)),
        **listing(program, found.states[:limit]),
    )


def _hang(legality: Legality) -> tuple[Ending, ...] | None:
    never_ends = hang_of(legality)
    if never_ends is FALSE or not legality.satisfiable([never_ends], story=False):
        return None
    return tuple(each for each in read_execution(legality).endings if each.kind != "exception")


def exceptions_of(legality: Legality) -> tuple[Ending, ...]:
    """The exceptions that can leave a thread."""
    guarded = legality.shape.guarded
    found: list[Ending] = []
    for stop in guarded.stops:
        if stop.kind is StopKind.EXCEPTION:
            ending = ending_of(guarded.program, stop)
            if ending not in found and legality.satisfiable(
                [legality.final.reaches(stop)], story=False
            ):
                found.append(ending)
    return tuple(found)


def _condition(
    question: Proposition, truths: set[bool], positive: int | None, negative: int | None
) -> Condition:
    return Condition(
        quantifier=question.quantifier,
        text=question.text,
        observation=observation_of(truths),
        positive=positive,
        negative=negative,
    )
