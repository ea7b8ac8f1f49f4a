"""The front end for herd's `.litmus` files. Each holds one test."""

from memsat.frontend.litmus.compiler import compile_layout
from memsat.frontend.litmus.layout import lay_out
from memsat.frontend.settings import Settings
from memsat.frontend.source import Source
from memsat.program import Program, Span

__all__ = ["comments", "compile_test", "find_tests"]


def find_tests(source: Source, settings: Settings) -> list[str]:
    """The name on the file's first line."""
    return [lay_out(source).name]


def compile_test(source: Source, name: str, settings: Settings) -> Program:
    """The program of the file's test, whose threads are `P0`, `P1` and so on."""
    return compile_layout(lay_out(source), settings)


def comments(source: Source) -> list[tuple[Span, str]]:
    """Each comment with its delimiters, and exactly where it is."""
    layout = lay_out(source)
    return [(layout.span(start, end), source.text[start:end]) for start, end in layout.comments]
