"""Running a command's question on its files, with the writer that its options ask for."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, wraps
from typing import Any

from memsat import Options
from memsat.report.screen import Screen
from memsat.report.writers.people import BriefText, FullText
from memsat.report.writers.programs import writer_for
from memsat.results.verdicts import Result
from memsat.suite.discovery import Found
from memsat.suite.expectations import GivenModel
from memsat.suite.gate import Gate
from memsat.suite.planning import Request
from memsat.suite.runner import Batch, Product, run_files
from memsat.suite.status import Status

_WIDEST_NAME = 60


@dataclass
class Invocation:
    """What the options that commands share have given."""

    options: Options
    models: tuple[GivenModel, ...]
    test_name: str | None
    form: str
    batch: Batch = field(default_factory=lambda: Batch(()))
    gate: Gate | None = None
    picture: Product | None = None

    def on(self, file: str) -> "Invocation":
        return replace(self, batch=Batch((file,)))

    @cached_property
    def files(self) -> list[Found]:
        return self.batch.files(self.options.limits)

    @property
    def shows_all(self) -> bool:
        """Whether every answer is shown in full, and not only those that need attention."""
        return self.batch.is_one_file if self.batch.verbose is None else self.batch.verbose

    def run(
        self,
        ask: Callable[..., Result],
        text: type[FullText] | None = None,
        product: Product | None = None,
        **changes: Any,
    ) -> Status:
        """`text` is the command's own way of writing text. `changes` are to the `Request`."""
        request = Request(ask, self.options, self.models, self.test_name, self.gate)
        request, batch, screen = request._replace(**changes), self.batch, Screen()
        files, gated = self.files, request.gate is not None
        writer = writer_for(self.form, screen)
        if writer is None and batch.verbose is not False and (text or self.shows_all):
            writer = (text or FullText)(screen, gated, summary=not batch.is_one_file)
            writer.fold = not batch.verbose
        elif writer is None:
            width = max((len(file.path) for file in files), default=0)
            writer = BriefText(screen, gated, min(width, _WIDEST_NAME))
        return run_files(batch, files, request, writer, product or self.picture)


def invoked(command: Callable[..., Status]) -> Callable[..., Status]:
    """Gives an `Invocation` as the first argument. It goes below all options."""

    @wraps(command)
    def run(**given: Any) -> Status:
        shared = {
            each.name: given.pop(each.name) for each in fields(Invocation) if each.name in given
        }
        return command(Invocation(**shared), **given)

    return run
