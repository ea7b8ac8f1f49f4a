"""What the three grammars share: places, numbers, and refusals by name."""

import re
from collections.abc import Iterable
from typing import Any

from memsat.frontend.litmus.grammar import Grammar, Rejected, Token
from memsat.frontend.litmus.layout import Layout, Stretch
from memsat.hints import closest
from memsat.program import SourceError, Span

_LONGEST_NUMBER = 70  # characters: a 64-bit number in binary
_BEYOND_USER_LEVEL = (
    r"(?P<virtual_memory>\b(?:PTE|TTD|PA|pte|phy)\s*\(|\(\s*oa\s*:|\bpte(?:val_t|_\w+)\b)"
    r"|(?P<a_fault>\b[fF]ault\s*\()"
    r"|(?P<a_memory_tag>\b(?:tag|TAG)\s*\(|(?<==)\s*(?!P\d)[a-z]\w*:\w+)"
    r"|(?P<an_instruction_as_a_value>\binstr:)|(?P<the_address_of_code>\blabel:)"
)


def parse(grammar: Grammar, layout: Layout, section: Stretch, start: str) -> Any:
    text = layout.in_place(section)
    try:
        return grammar.parse(text, start)
    except Rejected:
        if found := re.compile(_BEYOND_USER_LEVEL).search(layout.text, *section):
            what = str(found.lastgroup).replace("_", " ")
            raise unsupported(found[0].strip("( "), what, layout.span(*found.span())) from None
        raise grammar.error(layout.source.path, text, start) from None


def span_of(path: str, first: Token, last: Token) -> Span:
    return Span(path, first.line, first.column, last.end_line, last.end_column)


def number(text: str, span: Span, bits: int = 64) -> int:
    """The value of a decimal, hexadecimal or binary literal, which may be signed or not."""
    if len(text) <= _LONGEST_NUMBER:
        value = int(text, 0 if text.lstrip("+-")[1:2].isalpha() else 10)
        if -(1 << bits - 1) <= value < 1 << bits:
            return value
    raise SourceError(f"`{text[:_LONGEST_NUMBER]}` does not fit in {bits} bits", span)


def unsupported(word: str, what: str, span: Span) -> SourceError:
    return SourceError(
        f"`{word}` is not supported: it involves {what}",
        span,
        "memsat models user-level code in which all accesses to a location have one size",
    )


def unknown(message: str, word: str, known: Iterable[str], span: Span) -> SourceError:
    return SourceError(message, span, closest(word, known))
