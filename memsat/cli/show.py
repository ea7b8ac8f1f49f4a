"""`memsat models` and `memsat show`."""

from functools import partial

import click

from memsat import Options, Verdict
from memsat.cli.jobs import Request
from memsat.cli.options import Batch, format_option, include_option, query_options
from memsat.cli.runner import run_batch
from memsat.cli.screen import Screen
from memsat.cli.single import FILE, models_for, one_test
from memsat.cli.status import Status
from memsat.cli.text import FullText
from memsat.queries import show as stages
from memsat.queries.answers import Answer
from memsat.queries.catalogue import describe_model, list_models
from memsat.queries.expectations import GivenModel
from memsat.queries.model_files import name_of


@click.command(short_help="Which models are there, and what are a model's axioms?")
@click.argument("name", required=False)
@format_option()
@include_option
def models(name: str | None, form: str, include: tuple[str, ...]) -> Status:
    """List the built-in models, or the axioms of one. NAME may be a .cat or .py file.

    \b
    Examples:
      memsat models
      memsat models tso
    """
    output = Screen().output
    infos = list_models() if name is None else (describe_model(name, Options(include=include)),)
    if form == "json":
        from memsat.report.json_lines import to_json

        output.write("".join(f"{to_json(info)}\n" for info in infos))
    else:
        from memsat.report.text import render_model, render_models

        output.show(render_models(infos) if name is None else render_model(infos[0]))
    return Status.OK


class _BareText(FullText):
    """Standard output holds the stage alone, so that a solver can read it."""

    def answer(self, answer: Answer) -> None:
        result = answer.result
        if isinstance(result, stages.StageResult) and result.verdict is Verdict.LISTED:
            self.output.write(result.text)
        elif answer.error:
            super().answer(answer)
        else:
            self.screen.note(f"{result.verdict}: {result.message}")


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
def show(
    file: str,
    stage: str,
    options: Options,
    models: tuple[GivenModel, ...],
    test_name: str | None,
    form: str,
) -> Status:
    """Print what a stage makes of one test, under one model.

    \b
    Example:
      memsat show Test.java --model sc --stage cnf > test.cnf
    """
    if form == "text":
        if len(models) > 1:
            raise click.UsageError("text shows one model at a time")
        first, *others = models_for(one_test(file, test_name, options), models, options) or [""]
        models = (first,) if first else ()
        if others and stage != "program":
            Screen().note(f"under {name_of(first)}, the first model that the file names")
    request = Request(partial(stages.show, stage=stage), options, models, test_name)
    return run_batch(Batch((file,)), request, form, _BareText)
