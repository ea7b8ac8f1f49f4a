"""`memsat check`."""

from dataclasses import replace
from functools import partial

import click

import memsat
from memsat.cli.batch import Invocation, invoked
from memsat.cli.options import (
    batch_options,
    format_option,
    gate_options,
    graph_option,
    query_options,
)
from memsat.suite.expectations import ABOUT_ASSERTS, ABOUT_OUTCOMES
from memsat.suite.kinds import read_kinds
from memsat.suite.status import Status

_MOST_FILES_OPENED = 200  # the executions of a core add half to the time, and triple the page


@click.command(short_help="Is the outcome allowed, or can the program fail?")
@query_options
@format_option("junit", "sarif")
@gate_options(ABOUT_OUTCOMES, also=ABOUT_ASSERTS)
@click.option(
    "--kinds", metavar="FILE", multiple=True, help="Take expectations from herd's kinds file."
)
@click.option("--no-core", is_flag=True, help="Do not explain a forbidden outcome; this is faster.")
@graph_option
@batch_options
@invoked
def check(given: Invocation, kinds: tuple[str, ...], no_core: bool) -> Status:
    """Is the outcome that a test asks about allowed? Shows a witness or a minimal core.

    For a program with a main, or a jcstress test: can it fail or hang?

    A PATH is a .java, .class or .litmus file, a folder, or an @list. A comment such as
    `// expect: sc=forbidden, jmm=allowed` makes any other verdict a failure.

    \b
    Examples:
      memsat check Test.java --model jmm
      memsat check litmus/ --strict --format junit
    """
    options, form, page = given.options, given.form, given.batch.page is not None
    in_full = form == "json" or (form == "text" and given.shows_all) or page
    assert given.gate
    return given.run(
        partial(memsat.check, openings=page and len(given.files) <= _MOST_FILES_OPENED),
        options=replace(options, core=in_full and not no_core),
        gate=given.gate._replace(kinds=read_kinds(kinds, options.limits)),
        explains_mismatches=not no_core,
        opens_mismatches=page,
    )
