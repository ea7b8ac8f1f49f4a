"""Blocks of lines that fit the width they are given. None ends in spaces or is ever cut off.

A block is a `Text`, which stays on one line however long it is, or a function that lays lines
out in some room. Print a `Page` with `crop=False`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.segment import Segment
from rich.text import Text

from memsat.report.wording import visible

WIDEST_PROSE = 100
_NARROWEST = 12
_NARROWEST_COLUMN = 30
_GUTTER = Text(" │ ", "dim")


class Room(NamedTuple):
    console: Console
    width: int

    def less(self, cells: int) -> "Room":
        return Room(self.console, max(_NARROWEST, self.width - cells))


Block = Text | Callable[[Room], Iterable[Text]]
Piece = str | tuple[str, str] | Text

BLANK = Text()


class Page:
    """Blocks, one below the other, as rich prints them."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._blocks = list(blocks)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for text in lines(self._blocks, Room(console, options.max_width)):
            yield from _trimmed(text).render(console)
            yield Segment.line()


def _trimmed(text: Text) -> Text:
    # `Text.render` leaves the base style out unless there are spans, so it is made one.
    trimmed = Text.assemble(text)
    trimmed.rstrip()
    return trimmed


def lines(blocks: Iterable[Block], room: Room) -> Iterator[Text]:
    for block in blocks:
        if isinstance(block, Text):
            yield block
        else:
            yield from block(room)


def line(*pieces: Piece) -> Text:
    """Strings, each alone or with a style. They are never read as markup or as terminal codes."""
    text = Text()
    for piece in pieces:
        if isinstance(piece, tuple):
            text.append(visible(piece[0]), piece[1])
        else:
            text.append(visible(piece) if isinstance(piece, str) else piece)
    return text


def padded(text: Text, width: int) -> Text:
    return text + " " * (width - text.cell_len)


def prose(*pieces: Piece) -> Block:
    """Text that wraps."""
    text = line(*pieces)

    def lay_out(room: Room) -> Iterable[Text]:
        width = min(room.width, WIDEST_PROSE)
        if text.cell_len <= width:
            return [text]
        return map(_trimmed, text.wrap(room.console, width, overflow="fold", no_wrap=False))

    return lay_out


def flow(items: Iterable[Piece], gap: str = "  ") -> Block:
    """Items in a row, which breaks only between them."""
    texts = list(map(line, items))

    def lay_out(room: Room) -> Iterator[Text]:
        row = Text()
        for text in texts:
            if row and row.cell_len + len(gap) + text.cell_len > room.width:
                yield row + gap.rstrip()
                row = Text()
            row.append(gap if row else "").append(text)
        yield row

    return lay_out


def hanging(lead: Piece, *blocks: Block) -> Block:
    """The blocks to the right of `lead`, which stands on their first line."""
    first = line(lead)
    margin = Text(" " * first.cell_len)

    def lay_out(room: Room) -> Iterator[Text]:
        for number, text in enumerate(lines(blocks, room.less(first.cell_len))):
            yield Text.assemble(margin if number else first, text)

    return lay_out


def indented(*blocks: Block) -> Block:
    return hanging("  ", *blocks)


def labelled(rows: Iterable[tuple[Piece, Block]], widest: int = 24) -> Block:
    """Labels on the left with their blocks aligned. A label past `widest` has a line to itself."""
    entries = [(line(label), block) for label, block in rows]
    width = max((label.cell_len for label, _ in entries if label.cell_len <= widest), default=0)

    def lay_out(room: Room) -> Iterator[Text]:
        for label, block in entries:
            if label.cell_len > widest:
                yield label
                label = BLANK
            yield from lines([hanging(padded(label, width + 2), block)], room)

    return lay_out


def side_by_side(columns: Sequence[tuple[Text, Sequence[Block]]]) -> Block:
    """Columns under their headings, in as many bands as the room makes necessary."""

    def lay_out(room: Room) -> Iterator[Text]:
        wanted = [
            max(text.cell_len for text in lines([heading, *blocks], room))
            for heading, blocks in columns
        ]
        bands = _bands(wanted, room.width)
        for number, band in enumerate(bands):
            widths = _shares([wanted[index] for index in band], room.width)
            rooms = [Room(room.console, width) for width in widths]
            heads = [lines([prose(columns[i][0])], r) for i, r in zip(band, rooms, strict=True)]
            bodies = [lines(columns[i][1], r) for i, r in zip(band, rooms, strict=True)]
            if number:
                yield BLANK
            yield from _across(heads, widths)
            yield Text("─┼─".join("─" * width for width in widths), "dim")
            yield from _across(bodies, widths)

    return lay_out


def _across(columns: Sequence[Iterable[Text]], widths: Sequence[int]) -> Iterator[Text]:
    gutter = line(_GUTTER)
    for row in zip_longest(*columns, fillvalue=BLANK):
        yield Text().join(
            piece
            for index, (text, width) in enumerate(zip(row, widths, strict=True))
            for piece in (gutter if index else BLANK, padded(line(text), width))
        )


def _bands(wanted: Sequence[int], width: int) -> list[range]:
    """The fewest bands of equally many columns that leave no column too narrow to read."""
    least = [min(cells, _NARROWEST_COLUMN) + len(_GUTTER) for cells in wanted]
    bands: list[range] = []
    for number in range(1, len(wanted) + 1):
        size = -(-len(wanted) // number)
        bands = [range(len(wanted))[start : start + size] for start in range(0, len(wanted), size)]
        if all(sum(least[index] for index in band) - len(_GUTTER) <= width for band in bands):
            break
    return bands


def _shares(wanted: Sequence[int], width: int) -> list[int]:
    """The widest columns give way first."""
    spare = width - len(_GUTTER) * (len(wanted) - 1)
    cap = max(wanted)
    while cap > _NARROWEST and sum(min(cells, cap) for cells in wanted) > spare:
        cap -= 1
    return [min(cells, cap) for cells in wanted]


def pad_cells(text: str, width: int, right: bool = False) -> str:
    spaces = " " * (width - cell_len(text))
    return spaces + text if right else text + spaces
