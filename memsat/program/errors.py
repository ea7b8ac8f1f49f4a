"""Places in source text, and the errors that point at them."""

from dataclasses import field
from functools import total_ordering
from operator import attrgetter

from memsat.records import frozen, record


@frozen()
class Inside:
    """A method of a library, with the source file and line if its class file gives them."""

    method: str
    file: str | None = None
    line: int | None = None


@total_ordering
@record
class Span:
    """A stretch of a file. Lines and columns start at 1, and `end_column` is exclusive.

    Where it is a call into a library, `inside` has the methods that are running, outermost first.
    """

    file: str
    line: int
    column: int = 1
    end_line: int = 0
    end_column: int = 0
    inside: tuple[Inside, ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    def __lt__(self, other: "Span") -> bool:
        return _place(self) < _place(other)


_place = attrgetter("file", "line", "column", "end_line", "end_column")


class SourceError(Exception):
    """Input that memsat cannot answer for: where, what, and what to try."""

    def __init__(self, message: str, span: Span | None = None, hint: str | None = None) -> None:
        super().__init__(message, span, hint)
        self.message = message
        self.span = span
        self.hint = hint

    def __str__(self) -> str:
        return f"{self.span}: {self.message}" if self.span else self.message


class LeftOut(SourceError):
    """A run has met a gap. Its front end puts the code in once `filling` is among the filled."""

    filling: tuple[object, int]


class TooLarge(SourceError):
    """Input past one of the `Limits`."""
