"""Lark parsers that load quickly, and their errors in a user's terms."""

import os
import sys
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import lark
from lark import Lark, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from memsat.program import SourceError, Span

_MOST_EXPECTED = 6
_CLOSERS = (";", ")", "]", "}")


def load_parser(grammar: Path, **options: Any) -> Lark:
    """The LALR parser of a grammar file; `options` are Lark's.

    Its tables are kept in the user's own cache folder. Without one, it is only slower.
    """
    text = grammar.read_text(encoding="utf-8")
    callbacks = {
        name: options.pop(name)
        for name in ("transformer", "lexer_callbacks", "postlex")
        if name in options
    }
    key = repr((text, sorted(options.items()), lark.__version__, sys.version_info[:2])).encode()
    folder = _cache_folder()
    cached = folder and folder / f"{grammar.stem}-{len(key):x}-{zlib.crc32(key):08x}.pickle"
    if cached:
        # A damaged pickle can raise anything, and building the parser afresh mends it.
        with suppress(Exception), cached.open("rb") as file:
            return Lark.__new__(Lark)._load(file, **callbacks)
    parser = Lark(text, parser="lalr", **options, **callbacks)
    if cached:
        _save(parser, cached, callbacks)
    return parser


def _cache_folder() -> Path | None:
    """A folder that only this user can write to, since loading a pickle runs code."""
    try:
        base = Path(os.environ.get("XDG_CACHE_HOME", ""))
        folder = (base if base.is_absolute() else Path.home() / ".cache") / "memsat"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if sys.platform != "win32" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return None
    return folder


def _save(parser: Lark, path: Path, excluded: Iterable[str]) -> None:
    partial = path.with_suffix(f".{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            parser.save(file, exclude_options=list(excluded))
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()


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
    if closer := next((c for c in _CLOSERS if c in literal.values()), None):
        return f"is a `{closer}` missing before this?"
    return "something is missing before this, or it does not belong here"
