"""`memsat fix`."""

from functools import partial

import click

import memsat
from memsat.cli.batch import Invocation, invoked
from memsat.cli.options import FILE, format_option, query_options, termination_option
from memsat.editing.fixed_file import FixedFile
from memsat.suite.status import Status


@click.command(short_help="What is the least synchronisation that mends the test?")
@click.argument("file", type=FILE)
@query_options
@termination_option
@format_option("junit")
@click.option("--verify", is_flag=True, help="Make the asserts hold instead.")
@click.option("--weaken", is_flag=True, help="Take away the synchronisation that is not needed.")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    type=FILE,
    help="Write the edited test. Name the test itself to edit it and its helper files in place.",
)
@invoked
def fix(given: Invocation, file: str, verify: bool, weaken: bool, output: str | None) -> Status:
    """Which fewest volatile modifiers, access modes or fences forbid the outcome? Prints a diff.

    For a program with a main, or a jcstress test, the edits make it pass.

    \b
    Examples:
      memsat fix Test.java --model tso
      memsat fix Lock.java --model jmm --verify --output Lock.java
      memsat fix Lock.java --weaken
    """
    product = None if output is None else FixedFile(output, given.options.limits)
    return given.on(file).run(partial(memsat.fix, verify=verify, weaken=weaken), product=product)
