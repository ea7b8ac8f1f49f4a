"""An error in the input: where, what, and what to try."""

from collections.abc import Iterator, Mapping
from functools import partial

from rich.cells import cell_len
from rich.text import Text

from memsat import SourceError
from memsat.report.layout import Block, Room, hanging, line, prose
from memsat.report.wording import visible

_TAB = 4
_CONTEXT = 24  # the cells kept in front of the caret when a line is too long to show


def error_blocks(error: SourceError, sources: Mapping[str, str]) -> Iterator[Block]:
    span = error.span
    first, *rest = error.message.split("\n")
    yield line((f"{span}: " if span else "", "bold"), ("error: ", "bold red"), first)
    yield from (line("  ", more) for more in rest)
    rows = sources.get(span.file, "").split("\n") if span else []
    if span and 0 < span.line <= len(rows) and rows[span.line - 1].strip():
        row = rows[span.line - 1].rstrip()
        start, end = span.column - 1, span.column
        if span.end_line:
            end = span.end_column - 1 if span.end_line == span.line else len(row)
        elif span.column == 1:  # the whole line is meant
            start, end = len(row) - len(row.lstrip()), len(row)
        yield partial(_excerpt, span.line, row, start, end)
    if error.hint:
        yield hanging(("  hint: ", "bold cyan"), prose(error.hint))


def source_line(row: str) -> str:
    """A line of source as a terminal can show it."""
    return visible(row.expandtabs(_TAB))


def _excerpt(number: int, row: str, start: int, end: int, room: Room) -> Iterator[Text]:
    shown = source_line(row)
    start, end = (len(source_line(row[:index].ljust(index))) for index in (start, max(start, end)))
    gutter = f"  {number} │ "
    width = room.less(len(gutter) + 2).width
    before, marked, after = shown[:start].ljust(start), shown[start:end], shown[end:]
    if cell_len(before + marked[:_CONTEXT]) > width:
        before = "…" + before[-min(_CONTEXT, width // 4) :]
    text = line(before, (marked, "bold red"), after)
    text.truncate(width + 1, overflow="ellipsis")
    carets = max(1, min(cell_len(marked), width - cell_len(before)))
    yield line((gutter, "dim"), text)
    yield line(("│ ".rjust(len(gutter)), "dim"), " " * cell_len(before), ("^" * carets, "bold red"))
