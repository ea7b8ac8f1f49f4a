"""Lark parsers that load quickly, and their errors in a user's terms."""

import os
import pickle
import sys
import zlib
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import lark
from lark import Lark, UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.parsers.lalr_analysis import Reduce, Shift

from memsat.program import SourceError, Span

_MOST_EXPECTED = 6


def load_parser(grammar: Path, transformer: Any = None, **options: Any) -> Lark:
    """The LALR parser of a grammar file; `options` are Lark's, and are plain data.

    Its tables are kept in the user's own cache folder. Without one, it is only slower.
    """
    text = grammar.read_text(encoding="utf-8")
    versions = lark.__version__, sys.version_info[:2]
    key = repr((text, sorted(options.items()), transformer is None, versions)).encode()
    folder = _cache_folder()
    cached = folder and folder / f"{grammar.stem}-{len(key):x}-{zlib.crc32(key):08x}.lalr"
    if cached:
        # A damaged pickle can raise anything, and building the parser afresh mends it.
        with suppress(Exception):
            return _load(cached, transformer)
    parser = Lark(text, parser="lalr", transformer=transformer, **options)
    if cached:
        _save(parser, cached)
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


def _load(path: Path, transformer: Any) -> Lark:
    with path.open("rb") as file:
        if transformer is not None:
            return Lark.__new__(Lark)._load(file, transformer=transformer)
        parser = pickle.load(file)
    assert isinstance(parser, Lark)
    return parser


def _save(parser: Lark, path: Path) -> None:
    partial = path.with_suffix(f".{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            if parser.options.transformer is None:
                _Pickler(file).dump(parser)
            else:  # its callbacks cannot be pickled
                parser.save(file, exclude_options=["transformer"])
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
    return "something is missing before this, or it does not belong here"
