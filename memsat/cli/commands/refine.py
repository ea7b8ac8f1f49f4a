"""`memsat refine`."""

from functools import partial

import click

import memsat
from memsat.cli.batch import Invocation, invoked
from memsat.cli.options import FILE, format_option, graph_option, query_options
from memsat.suite.planning import one_test
from memsat.suite.status import Status


@click.command(short_help="Does the second program have an outcome that the first lacks?")
@click.argument("before", type=FILE)
@click.argument("after", type=FILE)
@query_options
@format_option("junit", "sarif")
@graph_option
@invoked
def refine(given: Invocation, before: str, after: str) -> Status:
    """Does AFTER have an outcome that BEFORE lacks? Shows its witness, and the core in BEFORE.

    \b
    Example:
      memsat refine Before.java After.java --model jmm
    """
    first = one_test(before, given.test_name, given.options)
    return given.on(after).run(partial(memsat.refine, first))
