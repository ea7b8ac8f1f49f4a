"""`memsat core`."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile

import click

from memsat import Options, Verdict
from memsat.cli.jobs import Job
from memsat.cli.options import format_option, positive_option, query_options
from memsat.cli.pictures import Picture, graph_option
from memsat.cli.screen import Screen, Stream
from memsat.cli.single import FILE, models_for, one_test
from memsat.cli.status import Status, worst
from memsat.cli.terminal import full_screen, is_interactive
from memsat.queries.answers import Answer
from memsat.queries.core import DEFAULT_LIMIT, Core, CoreResult
from memsat.queries.core import core as inspect_core
from memsat.queries.expectations import GivenModel


@click.command(short_help="Why is it forbidden, and what if a member of the core is dropped?")
@click.argument("file", type=FILE)
@click.option("--drop", metavar="ID", multiple=True, help="Leave this member out. Repeatable.")
@click.option("--all", "every", is_flag=True, help="List distinct minimal cores.")
@positive_option(
    "--limit",
    help=f"List at most N cores; this implies --all.  [default: {DEFAULT_LIMIT}]",
)
@click.option(
    "--interactive/--no-interactive",
    default=None,
    help="Step through the core, or print all of it.  [default: step, on a terminal]",
)
@query_options
@format_option()
@graph_option
def core(
    file: str,
    drop: tuple[str, ...],
    every: bool,
    limit: int | None,
    interactive: bool | None,
    options: Options,
    models: tuple[GivenModel, ...],
    test_name: str | None,
    form: str,
    picture: Picture,
) -> Status:
    """Why is the outcome forbidden? Shows a minimal core in the source, the cycle that the outcome
    would need, and the execution that appears when each member is dropped. Of an allowed outcome
    it shows the interleaving, or the reordering that makes it non-SC.

    \b
    Examples:
      memsat core Test.java --model sc
      memsat core Test.java --model tso --drop global_order --graph cycle.svg
      memsat core Test.java --model jmm --all --format json
    """
    limit = limit or (DEFAULT_LIMIT if every else None)
    test = one_test(file, test_name, options)
    chosen: Sequence[GivenModel | None] = models_for(test, models, options) or [None]
    wants_report = form != "text" or limit or picture.path
    if interactive and (wants_report or not is_interactive()):
        raise click.UsageError(
            "--interactive needs a terminal, and goes with none of --all, --graph and --format json"
        )
    if interactive is None:
        interactive = is_interactive() and not wants_report
    output, statuses = Screen().output, []
    for number, model in enumerate(chosen):
        ask = partial(inspect_core, test, model, options)
        result = ask(drop=drop, limit=limit)
        if interactive and result.core:
            _inspect(result, ask, output)
        else:
            if number and form == "text":
                output.line()
            _report(result, form, output)
        picture.watch(Answer(result), Job(file, test.source))
        statuses.append(Status.UNKNOWN if result.verdict is Verdict.UNKNOWN else Status.OK)
    picture.write()
    return worst(statuses)


def _report(result: CoreResult, form: str, output: Stream) -> None:
    if form == "json":
        from memsat.report.json_lines import result_fields, to_json

        data = result_fields(result)
        data.pop("sources", None)
        output.line(to_json(data))
    else:
        from memsat.report.cores import render_inspection

        output.show(render_inspection(result))


def _inspect(first: CoreResult, ask: Callable[..., CoreResult], output: Stream) -> None:
    """Run the inspector, and leave on the screen the verdict that it began with."""
    from memsat.report.cores import render_verdict
    from memsat.report.inspector import Inspector

    def further(drop: Sequence[str], known: Sequence[Core]) -> CoreResult:
        inspector.notice = "Solving…  Ctrl-C quits."
        terminal.draw(inspector.screen)
        inspector.notice = ""
        return ask(drop=drop, known=known)

    inspector = Inspector(first, further)
    with full_screen(output) as terminal:
        terminal.draw(inspector.screen)
        for key in takewhile(lambda key: key != "q", terminal.keys()):
            inspector.press(key)
            terminal.draw(inspector.screen)
    output.show(render_verdict(first))
