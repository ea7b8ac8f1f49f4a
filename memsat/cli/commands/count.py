"""`memsat count`."""

from functools import partial
from importlib.util import find_spec

import click

import memsat
from memsat import SourceError
from memsat.cli.batch import Invocation, invoked
from memsat.cli.options import batch_options, format_option, query_options
from memsat.suite.status import Status


@click.command(short_help="How many executions are there?")
@query_options
@format_option("junit")
@click.option(
    "--method",
    type=click.Choice(["ganak", "enumerate"], case_sensitive=False),
    help="How to count.  [default: ganak, when the count extra is installed]",
)
@batch_options
@invoked
def count(given: Invocation, method: str | None) -> Status:
    """How many executions are there? Each is one choice of reads-from and coherence.

    \b
    Example:
      memsat count Test.java -m sc -m tso
    """
    if method == "ganak" and not given.batch.scheduler and not find_spec("pyganak"):
        hint = "install it with `pip install 'memsat[count]'`"
        raise SourceError("--method ganak needs pyganak", hint=hint)
    return given.run(partial(memsat.count, method=method))
