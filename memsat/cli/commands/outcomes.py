"""`memsat outcomes`."""

from collections.abc import Callable
from functools import partial

import click

import memsat
from memsat.cli.batch import Invocation, invoked
from memsat.cli.options import (
    batch_options,
    format_option,
    limit_option,
    most_outcomes,
    query_options,
)
from memsat.queries.herd import herd
from memsat.report.writers.people import FullText, OutcomeTables
from memsat.results.verdicts import OutcomesResult
from memsat.suite.status import Status


@click.command(short_help="Which final states are possible?")
@query_options
@format_option("junit", "herd")
@click.option("--executions", is_flag=True, help="Stream every execution instead.")
@limit_option
@batch_options
@invoked
def outcomes(given: Invocation, executions: bool, limit: int | None) -> Status:
    """Which final states are possible? With several models, side by side.

    \b
    Examples:
      memsat outcomes Test.java -m sc -m tso -m jmm
      memsat outcomes MP.litmus --format herd
    """
    form = given.form
    if executions:
        if form not in ("text", "json") or given.batch.scheduler:
            raise click.UsageError("--executions streams text or JSON, on this machine only")
        return given.run(partial(memsat.executions, limit=limit), FullText, streams=True)
    ask: Callable[..., OutcomesResult] = herd if form == "herd" else memsat.outcomes
    return given.run(
        partial(ask, limit=most_outcomes(limit, form)),
        OutcomeTables,
        baseline="sc" if form == "text" else None,
        progress="outcomes",
    )
