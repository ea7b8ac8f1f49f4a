"""`memsat verify` and `memsat races`."""

import click

import memsat
from memsat import Options
from memsat.cli.gate import Gate, gate_options
from memsat.cli.jobs import Request
from memsat.cli.options import Batch, batch_options, format_option, query_options
from memsat.cli.pictures import Picture, graph_option
from memsat.cli.runner import run_batch
from memsat.cli.status import Status
from memsat.queries.expectations import ABOUT_ASSERTS, GivenModel


@click.command(short_help="Can an assert fail, or an exception leave a thread?")
@query_options
@format_option("junit")
@gate_options(ABOUT_ASSERTS)
@graph_option
@batch_options
def verify(
    batch: Batch,
    options: Options,
    models: tuple[GivenModel, ...],
    test_name: str | None,
    form: str,
    gate: Gate,
    picture: Picture,
) -> Status:
    """Can an assert fail, or an exception leave a thread? Shows the failing execution.

    \b
    Example:
      memsat verify Lock.java --model tso --unroll auto
    """
    request = Request(memsat.verify, options, models, test_name, gate)
    return run_batch(batch, request, form, product=picture)


@click.command(short_help="Is there a data race?")
@query_options
@format_option("junit")
@graph_option
@batch_options
def races(
    batch: Batch,
    options: Options,
    models: tuple[GivenModel, ...],
    test_name: str | None,
    form: str,
    picture: Picture,
) -> Status:
    """Is there a data race, as the Java Language Specification defines it?

    \b
    Example:
      memsat races Test.java
    """
    request = Request(memsat.races, options, models or ("jmm",), test_name)
    return run_batch(batch, request, form, product=picture)
