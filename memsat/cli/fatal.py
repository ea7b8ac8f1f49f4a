"""An error that ends a command before it has answered anything."""

from contextlib import suppress

from memsat import SourceError
from memsat.cli.formats import writer_for
from memsat.cli.screen import Screen
from memsat.queries.answers import as_source_error, error_answer
from memsat.queries.files import read_decoded


def report_fatal(exception: Exception, form: str) -> None:
    """People get it on standard error, and programs in the format that they asked for."""
    from memsat.report.text import render_error

    error = as_source_error(exception)
    file, sources = error.span.file if error.span else "", {}
    with suppress(SourceError):
        sources[file] = read_decoded(file).normalised
    screen = Screen()
    screen.errors.show(render_error(error, sources))
    if writer := writer_for(form, screen):
        writer.answer(error_answer(error, file))
        writer.close()
