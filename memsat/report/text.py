"""Every answer as text for people.

Print what these functions return with `console.print(..., crop=False)`: paths, wide tables and
diffs are never wrapped. Each loads only the code that its result needs.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import import_module

from rich.console import Group, RenderableType

from memsat import SourceError
from memsat.report.layout import BLANK, Block, Page, line, prose
from memsat.report.verdicts import answer_page
from memsat.report.wording import counted
from memsat.results.verdicts import (
    CheckResult,
    CountResult,
    ModelInfo,
    OutcomesResult,
    Result,
    Verdict,
    VerifyResult,
)
from memsat.results.witness import Witness

__all__ = [
    "render",
    "render_error",
    "render_execution",
    "render_model",
    "render_models",
    "render_outcomes",
]

_OWN_PAGES = {
    "RacesResult": ("races", "render_races"),
    "AtomicResult": ("atomicity", "render_atomicity"),
    "FixResult": ("fixes", "render_fix"),
    "RefineResult": ("refinement", "render_refinement"),
}


def render(result: Result, verbose: bool = True, fold: bool = True) -> RenderableType:
    """The verdict with its message and bounds and, when `verbose`, what explains it.

    With `fold`, a witness has one row for a call into a library, a failure has no needless
    speculations, and the races on one variable share an execution.
    """
    verbose = verbose and result.verdict not in (Verdict.UNKNOWN, Verdict.ERROR)
    if own := _OWN_PAGES.get(type(result).__name__):  # `isinstance` would load each of them
        page: RenderableType = getattr(import_module(f"memsat.report.{own[0]}"), own[1])(
            result, verbose, fold
        )
        return page
    if not verbose:
        return answer_page(result, _answer(result))
    if isinstance(result, OutcomesResult):
        return render_outcomes([result])
    return Group(answer_page(result, _answer(result), _body(result, fold)), *_exploration(result))


def render_error(error: SourceError, sources: Mapping[str, str]) -> RenderableType:
    """`sources` maps a path to its text. The line is quoted when the error's file is there."""
    from memsat.report.diagnostics import error_blocks

    return Page(error_blocks(error, sources))


def render_outcomes(
    results: Sequence[OutcomesResult], sc: OutcomesResult | None = None
) -> RenderableType:
    """One test under several models. What `sc`, or the model `sc` among them, lacks is marked."""
    from memsat.report.tables import outcomes_blocks

    searches = (part for each in results for part in _exploration(each, len(results) > 1))
    return Group(Page(outcomes_blocks(results, sc)), *searches)


def render_execution(witness: Witness, number: int) -> RenderableType:
    """One of a stream of executions, with a line for each thread."""
    from memsat.report.witnesses import execution_summary

    return Page([execution_summary(witness, number)])


def render_models(infos: Sequence[ModelInfo]) -> RenderableType:
    from memsat.report.members import models_blocks

    return Page(models_blocks(infos))


def render_model(info: ModelInfo) -> RenderableType:
    from memsat.report.members import model_blocks

    return Page(model_blocks(info))


def _exploration(result: Result, named: bool = False) -> Iterator[RenderableType]:
    """The trace and the size of the search, if the machine gave this result."""
    if hasattr(result, "transitions"):  # `isinstance` would load these for every result
        from memsat.report.trace import render_counts, render_trace
        from memsat.results.traces import ExploreOutcomesResult, ExploreResult

        if isinstance(result, ExploreResult) and result.witness:
            yield from ("", render_trace(result.witness))
        if isinstance(result, ExploreResult | ExploreOutcomesResult):
            yield line((f"{result.model}: " if named else "", "dim"), render_counts(result))


def _answer(result: Result) -> str | None:
    match result:
        case CountResult(verdict=Verdict.COUNTED, executions=int(number)):
            return counted(number, "execution")
        case OutcomesResult(verdict=Verdict.LISTED):
            return counted(len(result.outcomes), "outcome")
    return None


def _body(result: Result, fold: bool) -> Iterable[Block]:
    match result:
        case CheckResult(witness=Witness() as found):
            from memsat.report.witnesses import witness_blocks

            if found.cause is None:
                return witness_blocks(found, fold=fold)
            from memsat.report.causes import cause_blocks

            return [*cause_blocks(result, found), BLANK, *witness_blocks(found, fold=fold)]
        case Result() if traced := getattr(getattr(result, "witness", None), "execution", None):
            from memsat.report.causes import cause_blocks

            return cause_blocks(result, traced, with_order=False)
        case CheckResult() if result.core:
            from memsat.report.members import core_blocks

            return core_blocks(result.core, result.file)
        case VerifyResult():
            extent = (
                "within the bound. A longer run is not covered."
                if result.bounded
                else "in any execution. This is complete: no bound hides a failure."
            )
            what = (
                ", no exception escapes and no thread hangs"
                if result.termination
                else " and no exception escapes"
            )
            return [prose(f"No assert fails{what} {extent}")]
        case CountResult() if result.counted:
            return [prose((f"Executions are told apart by {result.counted}.", "dim"))]
    return ()
