"""`memsat races`."""

import click

import memsat
from memsat.cli.batch import Invocation, invoked
from memsat.cli.options import batch_options, format_option, graph_option, query_options
from memsat.suite.status import Status


@click.command(short_help="Is there a data race?")
@query_options
@format_option("junit", "sarif")
@graph_option
@batch_options
@invoked
def races(given: Invocation) -> Status:
    """Is there a data race, as the Java Language Specification defines it?

    \b
    Example:
      memsat races Test.java
    """
    return given.run(memsat.races, models=given.models or ("jmm",))
