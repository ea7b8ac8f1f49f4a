"""Why is the outcome forbidden, and what appears when a member of the core is dropped?"""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

from memsat.explanation.inspection import Inspection
from memsat.explanation.reordering import interleaving, reordering
from memsat.legality.question import EndlessResults, question_of
from memsat.program import SourceError
from memsat.queries.check import check_run
from memsat.queries.running.asking import answer, settle
from memsat.queries.running.cores import explanation_of
from memsat.queries.running.loading import TestLike
from memsat.queries.running.model_files import ModelLike
from memsat.queries.running.options import Options
from memsat.queries.running.run import Limit, Run
from memsat.results.cores import Core, CoreResult, Schedule
from memsat.results.verdicts import Verdict
from memsat.results.witness import Witness

DEFAULT_LIMIT = 10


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
    if run.program.has_main:
        hint = "`memsat check` shows a failure, and `memsat fix` mends it"
        raise SourceError(
            "a program with a `main` asks about no outcome, so it has no core",
            run.program.span,
            hint,
        )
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
    inspection = Inspection(explanation_of(run, drop=drop), drop)
    result = partial(result, dropped=inspection.members(inspection.dropped))
    if drop and (found := inspection.execution(inspection.kept, inspection.dropped)):
        witness, cycles = found
        return result(Verdict.ALLOWED, witness=witness, cycles=cycles, bounds=())
    bounds = checked.bounds or inspection.bounds(run.unroll)
    cores, cut = _collect(run, inspection, limit, known)
    if cores and not cores[0].members:
        result = partial(result, message="no execution runs every thread to its end")
    elif cut:
        result = partial(result, message=cut)
    with run.until(Limit.TIME):
        bounds += inspection.unseen_code(cores)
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
    run: Run, inspection: Inspection, limit: int | None, known: Collection[Core]
) -> tuple[tuple[Core, ...], str | None]:
    """The cores, and what stopped the list, if anything did."""
    cores: list[Core] = []
    with run.until(Limit.TIME):
        for parts in inspection.distinct_cores(known):
            if len(cores) == limit:
                return tuple(cores), f"--limit stopped the list at {limit}; there are more cores"
            # The members are worth having even if time runs out before their executions are found.
            cores.append(Core(members=inspection.members(parts), openings=()))
            cores[-1] = inspection.describe(parts)
            if limit is None:
                break
    if run.limit_reached:
        return tuple(cores), f"the time limit ran out{'' if cores else ' before a core was found'}"
    return tuple(cores), None
