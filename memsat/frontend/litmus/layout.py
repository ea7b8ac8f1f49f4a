"""The sections of a litmus file: first line, metadata, initial state, code and final condition."""

import re
from bisect import bisect_right
from functools import lru_cache
from itertools import accumulate
from pathlib import PurePath

from memsat.frontend.source import Source
from memsat.program import SourceError, Span

Stretch = tuple[int, int]  # offsets in the text

_OPENS = r"\(\*|/\*|//"
_GAP = re.compile(rf"\s*({_OPENS})?")
_FIRST_LINE = re.compile(r"(\w+)[ \t]+((?:(?!\(\*)[^\s\"{;])+)")
_IN_HEADER = re.compile(
    rf'{_OPENS}|"[^"\n]*(?:"|\n[^"{{]*")|\{{|^[ \t]*(\w+)[ \t]*=((?:(?!\(\*).)*)', re.MULTILINE
)
_IN_STATE = re.compile(rf"{_OPENS}|\{{|\}}")
_ENDS_CODE = ("exists", "forall", "final", "locations", "filter", "observed", "Observed")
_IN_CODE = re.compile(
    rf"{_OPENS}|\{{|\}}|~\s*exists\b|"
    + "|".join(rf"{word}(?<!\w{word})\b(?!:)" for word in _ENDS_CODE)  # a leading \b is slow
)
_IN_CONDITION = re.compile(rf"{_OPENS}|<<")
_NESTED = re.compile(r"\(\*|\*\)")
_MOST_UNCLOSED = 4
_VISIBLE = re.compile(r"[^\n]")


class Layout:
    """`text` is the file's with each comment blanked out, so that every offset stays true."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text
        self.comments: list[Stretch] = []
        self.metadata: list[tuple[str, str, Span]] = []
        lengths = (len(line) + 1 for line in source.text.split("\n"))
        self._line_starts = list(accumulate(lengths, initial=0))

        first = self._first_line()
        self.dialect = first[1]
        self.name = first[2].removesuffix(".litmus")
        if self.name == "--":
            self.name = PurePath(source.path).stem
        self.title = self.span(*first.span())
        opening = self._header_end(first.end())
        self.initial = opening, self._state_end(opening)
        self.code = self.initial[1] + 1, self._code_end(self.initial[1] + 1)
        self.final = self.code[1], self._condition_end(self.code[1])
        self._blank_comments()

    def span(self, start: int, end: int) -> Span:
        starts = self._line_starts
        line, end_line = bisect_right(starts, start), bisect_right(starts, end)
        column, end_column = start - starts[line - 1] + 1, end - starts[end_line - 1] + 1
        return Span(self.source.path, line, column, end_line, end_column)

    def in_place(self, section: Stretch) -> str:
        """A section's text, after enough white space to keep its lines and columns."""
        place = self.span(*section)
        return "\n" * (place.line - 1) + " " * (place.column - 1) + self.text[slice(*section)]

    def _first_line(self) -> re.Match[str]:
        at = 0
        while (gap := _GAP.match(self.text, at)) and gap[1]:
            at = self._skip_comment(gap.start(1))
        at = gap.end() if gap else at
        if first := _FIRST_LINE.match(self.text, at):
            return first
        raise SourceError(
            "a litmus test starts with its dialect and its name",
            self.span(at, at),
            "write a first line such as `AArch64 MP`",
        )

    def _header_end(self, at: int) -> int:
        unclosed = 0  # up here herd7 skips any text, and published tests leave comments open
        while found := _IN_HEADER.search(self.text, at):
            at = found.end()
            if found[0] == "{":
                return at
            if found[1]:
                self.metadata.append((found[1], found[2].strip(), self.span(*found.span())))
            elif found[0].startswith('"'):
                continue
            elif unclosed < _MOST_UNCLOSED and self._comment_end(found.start()) is None:
                unclosed += 1
            else:
                at = self._skip_comment(found.start())
        raise SourceError(
            "the test has no initial state", self.title, "put `{ }` in front of the threads"
        )

    def _state_end(self, start: int) -> int:
        at, depth = start, 1
        while found := _IN_STATE.search(self.text, at):
            at = found.end()
            if found[0] in "{}":
                depth += 1 if found[0] == "{" else -1
            else:
                at = self._skip_comment(found.start())
            if not depth:
                return found.start()
        raise SourceError("the initial state never ends", self.span(start - 1, start), "add a `}`")

    def _code_end(self, at: int) -> int:
        depth = 0
        while found := _IN_CODE.search(self.text, at):
            word, at = found[0], found.end()
            if word in "{}":
                depth += 1 if word == "{" else -1
            elif word == "(*" and depth > 0 and self.dialect == "C":
                continue  # a dereference, as in `if (*x)`
            elif word in ("(*", "/*", "//"):
                at = self._skip_comment(found.start())
            elif depth <= 0:
                return found.start()
        return len(self.text)

    def _condition_end(self, at: int) -> int:
        while found := _IN_CONDITION.search(self.text, at):
            if found[0] == "<<":  # the rest is for herd's pictures
                return found.start()
            at = self._skip_comment(found.start())
        return len(self.text)

    def _skip_comment(self, start: int) -> int:
        end = self._comment_end(start)
        if end is None:
            closer = "*)" if self.text[start] == "(" else "*/"
            span = self.span(start, start + 2)
            raise SourceError("this comment never ends", span, f"close it with `{closer}`")
        self.comments.append((start, end))
        return end

    def _comment_end(self, start: int) -> int | None:
        text = self.text
        if text.startswith("//", start):
            end = text.find("\n", start)
            return len(text) if end < 0 else end
        if text.startswith("/*", start):
            end = text.find("*/", start + 2)
            return None if end < 0 else end + 2
        depth = 0
        for found in _NESTED.finditer(text, start):
            depth += 1 if found[0] == "(*" else -1
            if not depth:
                return found.end()
        return None

    def _blank_comments(self) -> None:
        pieces: list[str] = []
        at = 0
        for start, end in self.comments:
            pieces += self.text[at:start], _VISIBLE.sub(" ", self.text[start:end])
            at = end
        self.text = "".join([*pieces, self.text[at:]])


@lru_cache(maxsize=4)  # a file is asked for its name, its comments and its program in turn
def lay_out(source: Source) -> Layout:
    return Layout(source)
