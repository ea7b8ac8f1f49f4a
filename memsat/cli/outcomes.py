"""`memsat outcomes` and `memsat count`."""

from functools import partial
from importlib.util import find_spec
from typing import Any

import click

import memsat
from memsat import Options, SourceError, Verdict
from memsat.cli.jobs import Request
from memsat.cli.options import Batch, batch_options, format_option, positive_option, query_options
from memsat.cli.runner import run_batch
from memsat.cli.screen import Screen
from memsat.cli.status import Status
from memsat.cli.text import FullText
from memsat.queries.answers import Answer
from memsat.queries.expectations import GivenModel
from memsat.queries.loading import Test
from memsat.queries.results import OutcomesResult, Result

TEXT_LIMIT = 1_000
DATA_LIMIT = 10_000

limit_option = positive_option(
    "--limit",
    help=f"List at most N.  [default: {TEXT_LIMIT} outcomes as text, else {DATA_LIMIT}]",
)


def most_outcomes(limit: int | None, form: str) -> int:
    return limit or (TEXT_LIMIT if form == "text" else DATA_LIMIT)


class OutcomeTables(FullText):
    """One table for each test, with its models side by side."""

    def __init__(self, screen: Screen, gated: bool = False, summary: bool = False) -> None:
        super().__init__(screen, gated, summary)
        self._listed: list[OutcomesResult] = []

    def answer(self, answer: Answer) -> None:
        if listed := _as_listed(answer.result):
            self._listed.append(listed)
        else:
            super().answer(answer)

    def end_test(self, baseline: Result | None = None) -> None:
        from memsat.report.text import render_outcomes

        listed, self._listed = self._listed, []
        if listed:
            self.separate()
            self.output.show(render_outcomes(listed, _as_listed(baseline)))


def _as_listed(result: Result | None) -> OutcomesResult | None:
    if isinstance(result, OutcomesResult) and result.verdict is Verdict.LISTED:
        return result
    return None


def _for_herd(test: Test, *how: Any, **more: Any) -> OutcomesResult:
    if not test.source.path.lower().endswith(".litmus"):
        hint = "use --format json"
        raise SourceError(f"{test.source.path}: herd's log is for .litmus tests", hint=hint)
    return memsat.outcomes(test, *how, count=True, **more)


@click.command(short_help="Which final states are possible?")
@query_options
@format_option("junit", "herd")
@click.option("--executions", is_flag=True, help="Stream every execution instead.")
@limit_option
@batch_options
def outcomes(
    batch: Batch,
    options: Options,
    models: tuple[GivenModel, ...],
    test_name: str | None,
    form: str,
    executions: bool,
    limit: int | None,
) -> Status:
    """Which final states are possible? With several models, side by side.

    \b
    Examples:
      memsat outcomes Test.java -m sc -m tso -m jmm
      memsat outcomes MP.litmus --format herd
    """
    if executions:
        if form not in ("text", "json") or batch.scheduler:
            raise click.UsageError("--executions streams text or JSON, on this machine only")
        stream = partial(memsat.executions, limit=limit)
        request = Request(stream, options, models, test_name, streams=True)
        return run_batch(batch, request, form, FullText)
    ask = _for_herd if form == "herd" else memsat.outcomes
    request = Request(
        partial(ask, limit=most_outcomes(limit, form)),
        options,
        models,
        test_name,
        baseline="sc" if form == "text" else None,
        progress="outcomes",
    )
    return run_batch(batch, request, form, OutcomeTables)


@click.command(short_help="How many executions are there?")
@query_options
@format_option("junit")
@click.option(
    "--method",
    type=click.Choice(["ganak", "enumerate"], case_sensitive=False),
    help="How to count.  [default: ganak, when the count extra is installed]",
)
@batch_options
def count(
    batch: Batch,
    options: Options,
    models: tuple[GivenModel, ...],
    test_name: str | None,
    form: str,
    method: str | None,
) -> Status:
    """How many executions are there? Each is one choice of reads-from and coherence.

    \b
    Example:
      memsat count Test.java -m sc -m tso
    """
    if method == "ganak" and not batch.scheduler and not find_spec("pyganak"):
        hint = "install it with `pip install 'memsat[count]'`"
        raise SourceError("--method ganak needs pyganak", hint=hint)
    request = Request(partial(memsat.count, method=method), options, models, test_name)
    return run_batch(batch, request, form)
