"""The syntax of assembly code: a column of instructions for each thread."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from memsat.frontend.litmus.grammar import Grammar, Rejected, Token
from memsat.frontend.litmus.layout import Layout
from memsat.frontend.litmus.syntax import unsupported
from memsat.program import SourceError, Span


class Immediate(NamedTuple):
    text: str  # without `#` or `$`


class Modifier(NamedTuple):
    name: str
    amount: Immediate


class Brackets(NamedTuple):
    parts: "tuple[Operand, ...]"
    writes_back: bool


class Parentheses(NamedTuple):
    offset: Immediate | str | None
    parts: "tuple[Operand, ...]"


Operand = str | Immediate | Modifier | Brackets | Parentheses


class Slot(NamedTuple):
    """What one thread has in one row. Without an instruction, `mnemonic` is empty."""

    labels: tuple[str, ...]
    mnemonic: str
    operands: str
    span: Span


_SLOT = re.compile(
    r"""\s*+
    ((?: [\w.]++ \s*+ : \s*+ )*+)                                   # labels
    ((?i: lock\b (?: \s*; (?=[ \t]*[a-z]) )? \s*+ )? [^\s|;]*+)     # the mnemonic and its prefix
    ([^|;]*+) ([|;]|\Z)""",
    re.VERBOSE,
)
_LABEL = re.compile(r"[\w.]+")


def columns(layout: Layout) -> list[list[Slot]]:
    """The slots of each thread that are not empty."""
    rows = _rows(layout)
    header = next(rows, None)
    if header is None:
        hint = "after the initial state, name them in a row such as `P0 | P1 ;`"
        raise SourceError("the test has no threads", layout.title, hint)
    for index, slot in enumerate(header):
        _check_heading(index, slot, layout)
    threads: list[list[Slot]] = [[] for _ in header]
    for row in rows:
        if len(row) != len(threads):
            span = next((slot.span for slot in row if slot), layout.title)
            message = f"this row has {len(row)} column(s) for {len(threads)} thread(s)"
            raise SourceError(message, span, "put `|` between columns, and `;` after each row")
        for thread, slot in zip(threads, row, strict=True):
            if slot:
                thread.append(slot)
    return threads


def _check_heading(index: int, slot: Slot | None, layout: Layout) -> None:
    name = slot and (slot.labels[0] if slot.labels else slot.mnemonic + slot.operands)
    if slot and name and name.endswith(".F"):
        raise unsupported(name, "a fault handler", slot.span)
    if name not in (f"P{index}", f"p{index}"):
        span = slot.span if slot else layout.title
        raise SourceError(f"column {index + 1} of the code must be headed `P{index}`", span)


def _rows(layout: Layout) -> Iterator[list[Slot | None]]:
    row: list[Slot | None] = []
    for found in _SLOT.finditer(layout.text, *layout.code):
        labels, mnemonic, operands, separator = found.groups()
        slot = None
        if labels or mnemonic:
            operands = operands.rstrip()
            end = found.start(3) + len(operands)
            span = layout.span(found.start(2 if mnemonic else 1), end)
            slot = Slot(tuple(_LABEL.findall(labels)), mnemonic, operands, span)
        row.append(slot)
        if separator != "|":
            if any(row):
                yield row
            row = []


class _Builder:
    def operands(self, items: list[Operand]) -> tuple[Operand, ...]:
        return tuple(items)

    def word(self, words: list[Token]) -> str:
        return str(words[0])

    def immediate(self, words: list[Token]) -> Immediate:
        return Immediate(words[0].lstrip("#$"))

    def modifier(self, words: list[Token]) -> Modifier:
        return Modifier(str(words[0]), self.immediate(words[1:]))

    def brackets(self, items: list[Any]) -> Brackets:
        return Brackets(items[0], bool(items[1]))

    def parentheses(self, items: list[Any]) -> Parentheses:
        return Parentheses(*items)


_GRAMMAR = Grammar("operands", "operands", builder=_Builder())


@lru_cache(maxsize=4096)  # tests say the same few things over and over
def parse_operands(text: str) -> tuple[Operand, ...] | None:
    """The operands, or None when they are ill-formed."""
    if text.count("(") + text.count("[") > 2:
        return None
    try:
        operands: Any = _GRAMMAR.parse(text, "operands")
    except Rejected:
        return None
    return tuple(operands)
