"""`memsat verify`."""

import click

import memsat
from memsat.cli.batch import Invocation, invoked
from memsat.cli.options import (
    batch_options,
    format_option,
    gate_options,
    graph_option,
    query_options,
    termination_option,
)
from memsat.suite.expectations import ABOUT_ASSERTS
from memsat.suite.status import Status


@click.command(short_help="Can an assert fail, an exception escape, or a thread hang?")
@query_options
@termination_option
@format_option("junit", "sarif")
@gate_options(ABOUT_ASSERTS)
@graph_option
@batch_options
@invoked
def verify(given: Invocation) -> Status:
    """Can an assert fail, or an exception leave a thread? Shows the cause and the execution.

    Here each assert must always hold. To `check`, a test's asserts describe one outcome.

    \b
    Example:
      memsat verify Lock.java --model tso --unroll auto
    """
    return given.run(memsat.verify)
