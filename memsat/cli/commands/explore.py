"""`memsat explore`."""

from functools import partial
from typing import Any

import click

import memsat
from memsat.cli.batch import Invocation, invoked
from memsat.cli.options import (
    batch_options,
    format_option,
    gate_options,
    limit_option,
    most_outcomes,
    positive_option,
    query_options,
    termination_option,
)
from memsat.queries.explore import BUFFERS, DEFAULT_MAX_STATES, MODELS, SEARCHES
from memsat.report.writers.people import OutcomeTables
from memsat.suite.expectations import ABOUT_ASSERTS
from memsat.suite.gate import Gate
from memsat.suite.status import Status


@click.command(short_help="Can an assert fail on a store-buffer machine, with no loop bound?")
@query_options
@termination_option
@format_option("junit", "sarif")
@click.option("--outcomes", is_flag=True, help="List the final states instead.")
@limit_option
@click.option(
    "--search",
    type=click.Choice(SEARCHES, case_sensitive=False),
    default="bfs",
    show_default=True,
    help="The last three go first where there are most non-empty buffers, pending writes, or "
    "inconsistent pending writes.",
)
@click.option("--por/--no-por", default=True, help="Partial-order reduction.  [default: on]")
@click.option(
    "--buffers",
    type=click.Choice(BUFFERS, case_sensitive=False),
    default="exact",
    show_default=True,
    help="set forgets the order of pending writes, which can prove an endless loop.",
)
@positive_option("--buffer-size", help="At most N pending writes.  [default: as many as needed]")
@positive_option("--max-states", default=DEFAULT_MAX_STATES, help="Give up after N states.")
@gate_options(ABOUT_ASSERTS)
@batch_options
@invoked
def explore(given: Invocation, outcomes: bool, limit: int | None, **machine: Any) -> Status:
    """Can an assert fail, or the program hang, however long the loops run? Shows the trace.

    The machines are sc, tso (the default) and pso.

    \b
    Examples:
      memsat explore Lock.java --model tso
      memsat explore Test.java --outcomes -m sc -m pso
    """
    if outcomes and given.gate != Gate(ABOUT_ASSERTS):
        raise click.UsageError("--outcomes cannot go with --expect, --strict or --update")
    return given.run(
        partial(
            memsat.explore, outcomes=outcomes, limit=most_outcomes(limit, given.form), **machine
        ),
        OutcomeTables if outcomes else None,
        gate=None if outcomes else given.gate,
        usable=MODELS,
        baseline="sc" if outcomes and given.form == "text" else None,
        progress="states",
    )
