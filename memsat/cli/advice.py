"""`memsat fix` and `memsat refine`."""

from dataclasses import dataclass, field
from functools import partial

import click

import memsat
from memsat import Limits, Options, SourceError, Verdict
from memsat.cli.jobs import Job, Request
from memsat.cli.options import Batch, format_option, query_options
from memsat.cli.pictures import Picture, graph_option
from memsat.cli.runner import run_batch
from memsat.cli.screen import Screen
from memsat.cli.single import FILE, one_test
from memsat.cli.status import Status
from memsat.queries.advice import FixResult
from memsat.queries.answers import Answer
from memsat.queries.edits import edited
from memsat.queries.expectations import GivenModel
from memsat.queries.files import Source, rewrite


@dataclass(slots=True)
class _FixedFile:
    path: str
    limits: Limits
    answers: list[tuple[Answer, Job]] = field(default_factory=list)

    def watch(self, answer: Answer, job: Job) -> None:
        self.answers.append((answer, job))

    def write(self) -> None:
        if len(self.answers) > 1:
            message = f"there are {len(self.answers)} answers, so {self.path} was not written"
            raise SourceError(message, hint="choose one with --model and --test")
        for answer, job in self.answers:
            result, source = answer.result, job.source
            fixed = result.verdict is Verdict.FIXED
            if fixed and isinstance(result, FixResult) and isinstance(source, Source):
                change = partial(edited, edits=result.edits + result.imports)
                rewrite(source, change, self.path, self.limits)
                Screen().note(f"wrote {self.path}")
            else:
                Screen().note(f"there is no fix, so {self.path} was not written")


@click.command(short_help="What is the least synchronisation that forbids the outcome?")
@click.argument("file", type=FILE)
@query_options
@format_option("junit")
@click.option("--verify", is_flag=True, help="Make the asserts hold instead.")
@click.option(
    "-o", "--output", metavar="FILE", type=FILE, help="Write the edited file; it may be the test."
)
def fix(
    file: str,
    options: Options,
    models: tuple[GivenModel, ...],
    test_name: str | None,
    form: str,
    verify: bool,
    output: str | None,
) -> Status:
    """What are the fewest fences, or volatile modifiers, that forbid the outcome? Prints a diff.

    \b
    Examples:
      memsat fix Test.java --model tso
      memsat fix Lock.java --model jmm --verify --output Lock.java
    """
    request = Request(partial(memsat.fix, verify=verify), options, models, test_name)
    product = None if output is None else _FixedFile(output, options.limits)
    return run_batch(Batch((file,)), request, form, product=product)


@click.command(short_help="Does the second program have an outcome that the first lacks?")
@click.argument("before", type=FILE)
@click.argument("after", type=FILE)
@query_options
@format_option("junit")
@graph_option
def refine(
    before: str,
    after: str,
    options: Options,
    models: tuple[GivenModel, ...],
    test_name: str | None,
    form: str,
    picture: Picture,
) -> Status:
    """Does AFTER have an outcome that BEFORE lacks? Shows its witness, and the core in BEFORE.

    \b
    Example:
      memsat refine Before.java After.java --model jmm
    """
    ask = partial(memsat.refine, one_test(before, test_name, options))
    return run_batch(
        Batch((after,)), Request(ask, options, models, test_name), form, product=picture
    )
