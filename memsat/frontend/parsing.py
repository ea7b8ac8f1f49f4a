"""Lark parsers that load quickly, and their errors in a user's terms."""

import pickle
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import lark
from lark import Lark, UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.parsers.lalr_analysis import Reduce, Shift

from memsat.frontend.caching import cached
from memsat.program import SourceError, Span

_MOST_EXPECTED = 6


def load_parser(grammar: Path, **options: Any) -> Lark:
    """The LALR parser of a grammar file; `options` are Lark's, and are plain data."""
    text = grammar.read_text(encoding="utf-8")
    key = text, sorted(options.items()), lark.__version__
    return cached(grammar.stem, key, lambda: Lark(text, parser="lalr", **options), _Pickler)


class _Pickler(pickle.Pickler):
    """Pickles a parser as it stands, which loads in half the time of Lark's own format."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, ModuleType):
            return import_module, (value.__name__,)
        if value is Shift or value is Reduce:  # Lark compares them by identity
            return _action, (value is Shift,)
        return NotImplemented


def _action(shifts: bool) -> object:
    return Shift if shifts else Reduce


def syntax_error(error: UnexpectedInput, parser: Lark, path: str, text: str) -> SourceError:
    """What went wrong in parsing `text`, with the place for a caret and what could stand there."""
    if isinstance(error, UnexpectedCharacters):
        span = Span(path, error.line, error.column, error.line, error.column + 1)
        hint = "is the closing quote missing?" if error.char in "\"'" else "remove it"
        return SourceError(f"syntax error: unexpected character {error.char!r}", span, hint)
    assert isinstance(error, UnexpectedToken)
    token = error.token
    hint = _expectation(parser, error.accepts or error.expected)
    if token.type == "$END":
        lines = text.rstrip().split("\n")
        span = Span(path, len(lines), len(lines[-1]) + 1)
        return SourceError("syntax error: the file ends too soon", span, hint)
    word = token.split("\n")[0][:40]
    span = Span(path, error.line, error.column, error.line, error.column + len(word))
    return SourceError(f"syntax error: unexpected `{word}`", span, hint)


def _expectation(parser: Lark, names: Iterable[str]) -> str:
    patterns = {terminal.name: terminal.pattern for terminal in parser.terminals}
    literal = {n: patterns[n].value for n in names if n in patterns and patterns[n].type == "str"}
    words = sorted(f"`{value}`" for value in literal.values()) + sorted(
        "the end of the file" if name == "$END" else name.strip("_").lower().replace("_", " ")
        for name in names
        if name not in literal
    )
    if len(words) <= _MOST_EXPECTED:
        return f"expected {' or '.join(words)}"
    return "something is missing before this, or it does not belong here"
