"""Races, fixes and refinement as text."""

from collections.abc import Iterator

from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.segment import Segment

from memsat.queries.advice import FixResult, RacesResult, RefineResult
from memsat.queries.results import Event, Result, Verdict
from memsat.report.diagnostics import source_line
from memsat.report.layout import BLANK, Block, Page, flow, indented, labelled, line, prose
from memsat.report.members import core_blocks
from memsat.report.verdicts import answer_page
from memsat.report.witnesses import action, located, threads_table, witness_blocks
from memsat.report.wording import counted, outcome_terms

_DIFF_STYLES = {"+": "green", "-": "red", "@": "cyan"}


def _races_blocks(result: RacesResult) -> Iterator[Block]:
    if result.verdict is Verdict.HOLDS:
        yield prose(
            "No data race within the bound."
            if result.bounded
            else "No data race: the program is correctly synchronised, "
            "so it has only sequentially consistent behaviour."
        )
    for number, race in enumerate(result.races, 1):
        if number > 1:
            yield BLANK
        yield line((f"Race {number} on {race.location}", "bold"))
        yield indented(labelled(map(_racer, (race.first, race.second))))
        yield BLANK
        yield indented(threads_table(race.witness, (race.first.id, race.second.id)))


def _racer(event: Event) -> tuple[str, Block]:
    return str(event.thread), line(
        action(event), "  ", *located(event.place) if event.place else ()
    )


def _fix_blocks(result: FixResult) -> Iterator[Block]:
    if result.witness:
        yield from witness_blocks(result.witness)
    if result.edits:
        yield labelled(((f"line {edit.line}", "dim"), prose(edit.text)) for edit in result.edits)


class Diff:
    """Coloured on a terminal. Anywhere else it is unchanged, so that `patch` takes it."""

    def __init__(self, diff: str) -> None:
        self._diff = diff

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield Segment.line()
        if console.file.isatty():
            rows = self._diff.replace("\ufeff", "").removesuffix("\n").split("\n")
            yield Page(
                line((row[:1] + source_line(row[1:].rstrip("\r")), _DIFF_STYLES.get(row[:1], "")))
                for row in rows
            )
        else:
            yield Segment(self._diff)


def _refine_blocks(result: RefineResult) -> Iterator[Block]:
    compared = ", ".join((*result.compared, "what each thread prints"))
    yield labelled(
        [
            ("Before", line(result.before)),
            ("After", line(result.file)),
            ("Compared", prose(compared)),
        ]
    )
    yield BLANK
    if not result.new_outcomes:
        yield prose("Every outcome of the second program is an outcome of the first.")
        return
    several = len(result.new_outcomes) > 1
    yield line((f"New outcome{'s' * several}", "bold"))
    yield indented(*(flow(outcome_terms(outcome)) for outcome in result.new_outcomes))
    which = "the first of them" if several else "it"
    if result.witness:
        yield from (BLANK, line((f"How {result.file} reaches {which}", "bold")), BLANK)
        yield indented(*witness_blocks(result.witness))
    if result.core:
        yield from (BLANK, line((f"Why {result.before} cannot", "bold")), BLANK)
        yield indented(*core_blocks(result.core, result.before))


def render_advice(result: Result, verbose: bool) -> RenderableType:
    answer, diff = None, ""
    if isinstance(result, RacesResult):
        answer = f"violated, {counted(len(result.races), 'race')}" if result.races else None
        body = _races_blocks(result)
    elif isinstance(result, FixResult):
        answer = f"fixed with {counted(len(result.edits), 'edit')}" if result.edits else None
        body, diff = _fix_blocks(result), result.diff
    else:
        assert isinstance(result, RefineResult)
        body = _refine_blocks(result)
    page = answer_page(result, answer, body if verbose else ())
    return Group(page, Diff(diff)) if verbose and diff else page
