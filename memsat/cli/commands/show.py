"""`memsat show`."""

from functools import partial

import click

from memsat.cli.batch import Invocation, invoked
from memsat.cli.options import FILE, format_option, query_options
from memsat.queries import show as stages
from memsat.queries.running.model_files import name_of
from memsat.report.screen import Screen
from memsat.report.writers.people import BareText
from memsat.suite.planning import models_for, one_test
from memsat.suite.status import Status


@click.command(short_help="What does each stage make of the test?")
@click.argument("file", type=FILE)
@click.option(
    "--stage",
    type=click.Choice(stages.STAGES, case_sensitive=False),
    default="program",
    show_default=True,
    help="cnf is DIMACS, satisfiable just when the outcome is allowed.",
)
@query_options
@format_option()
@invoked
def show(given: Invocation, file: str, stage: str) -> Status:
    """Print what a stage makes of one test, under one model.

    \b
    Example:
      memsat show Test.java --model sc --stage cnf > test.cnf
    """
    models, options = given.models, given.options
    if given.form == "text":
        if len(models) > 1:
            raise click.UsageError("text shows one model at a time")
        test = one_test(file, given.test_name, options)
        first, *others = models_for(test, models, options) or [""]
        models = (first,) if first else ()
        if others and stage != "program":
            Screen().note(f"under {name_of(first)}, the first model that the file names")
    return given.on(file).run(partial(stages.show, stage=stage), BareText, models=models)
