"""`--graph FILE`."""

import click

from memsat.cli.jobs import Job
from memsat.cli.screen import Screen
from memsat.queries.answers import Answer
from memsat.queries.results import Witness


class Picture:
    """The first witness of a run."""

    def __init__(self, path: str | None) -> None:
        self.path = path
        self.witness: Witness | None = None
        self.title = ""

    def watch(self, answer: Answer, _job: Job) -> None:
        if self.witness is None:
            result = answer.result
            races = getattr(result, "races", ())
            self.witness = getattr(races[0] if races else result, "witness", None)
            self.title = f"{result.test} under {result.model}"

    def write(self) -> None:
        if self.path and self.witness:
            from memsat.report.graph import write_graph

            write_graph(self.witness, self.path, self.title)
            Screen().note(f"wrote {self.title} to {self.path}")
        elif self.path:
            Screen().note(f"there is no witness, so {self.path} was not written")


def _picture(_ctx: click.Context, _option: click.Parameter, path: str | None) -> Picture:
    if path is not None:
        from memsat.report.graph import check_graph_path

        check_graph_path(path)
    return Picture(path)


graph_option = click.option(
    "--graph",
    "picture",
    metavar="FILE",
    callback=_picture,
    help="Draw the first witness into a .dot, .svg or .png file.",
)
