"""Parsing by the tables that Lark has made of a grammar file.

Importing Lark and running its parser would be a fifth of the time for a folder of tests. So it is
asked only for the tables, which are cached, and for what is wrong with a text that they reject.
"""

import re
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from memsat.frontend.caching import cached
from memsat.program import SourceError

if TYPE_CHECKING:
    from lark import Lark

_FORMAT = 3  # of the cached tables


class Token(str):
    """A word, with the name of its terminal and its place."""

    __slots__ = ("column", "end_column", "end_line", "line", "type")
    type: str
    line: int
    column: int
    end_line: int
    end_column: int

    def respelled(self, text: str, terminal: str | None = None) -> "Token":
        """Another word in the same place."""
        token = Token(text)
        token.type, token.line, token.column = terminal or self.type, self.line, self.column
        token.end_line, token.end_column = self.end_line, self.end_column
        return token


class Tree:
    """`data` names a rule. A child is a tree, a token, or None for an absent `[part]`."""

    __slots__ = ("children", "data")

    def __init__(self, data: str, children: list[Any]) -> None:
        self.data = data
        self.children = children


class Rejected(Exception):
    """The text is not in the language."""


class Grammar:
    """A rule gives a `Tree`, or what the `builder`'s method of its name makes of the children."""

    def __init__(self, name: str, *starts: str, builder: object = None) -> None:
        self._path = Path(__file__).with_name(f"{name}.lark")
        self._starts = list(starts)
        self._builder = builder

    def lark(self) -> "Lark":
        from memsat.frontend.parsing import load_parser

        return load_parser(self._path, lexer="basic", start=self._starts)

    def error(self, path: str, text: str, start: str) -> SourceError:
        """Why `parse` has rejected the text."""
        from lark import UnexpectedInput

        from memsat.frontend.parsing import syntax_error

        parser = self.lark()
        try:
            parser.parse(text, start=start)
        except UnexpectedInput as error:
            return syntax_error(error, parser, path, text)
        raise AssertionError("Lark accepts a text that its tables reject")

    def parse(self, text: str, start: str) -> Any:
        actions, reductions = self._tables["actions"], self._reductions
        state, goal = self._tables["starts"][start]
        states: list[int] = [state]
        values: list[Any] = []
        for token in self._tokens(text):
            terminal = "$END" if token is None else token.type
            while (action := actions[state].get(terminal)) is not None and action < 0:
                origin, size, layout, is_optional, build = reductions[~action]
                if layout is not None:
                    first = len(values) - size
                    children: list[Any] = []
                    for position, is_inlined in layout:
                        child: Any = None if position is None else values[first + position]
                        if not is_inlined:
                            children.append(child)
                        elif children:
                            children += child
                        else:  # a repetition grows in place
                            children = child
                    alone = is_optional and len(children) == 1
                    values[first:] = (children[0] if alone else build(children),)
                first = len(states) - size
                state = actions[states[first - 1]][origin]
                states[first:] = (state,)
                if state == goal and token is None:
                    return values[0]
            if action is None:
                break
            state = action
            states.append(state)
            values.append(token)
        raise Rejected

    def _tokens(self, text: str) -> Iterator[Token | None]:
        """The words, and None for the end."""
        keywords = self._tables["keywords"]
        line, newline = 1, -1
        following = _find_newline(text, 0)
        for found in self._scanner.finditer(text.rstrip()):
            terminal = found.lastgroup
            if terminal == "start":
                raise Rejected
            start, end = found.start(1), found.end()
            token = Token(text[start:end])
            token.type = keywords[terminal].get(token, terminal)
            while following < start:
                line, newline, following = line + 1, following, _find_newline(text, following + 1)
            token.line, token.column = line, start - newline
            while following < end:
                line, newline, following = line + 1, following, _find_newline(text, following + 1)
            token.end_line, token.end_column = line, end - newline
            yield token
        yield None

    @cached_property
    def _tables(self) -> dict[str, Any]:
        def tabulate() -> dict[str, Any]:
            from memsat.frontend.litmus.tables import tables_of

            return tables_of(self.lark())

        key = self._path.read_bytes(), self._starts, _FORMAT
        return cached(f"{self._path.stem}-tables", key, tabulate)

    @cached_property
    def _scanner(self) -> re.Pattern[str]:
        return re.compile(self._tables["pattern"])

    @cached_property
    def _reductions(self) -> list[Any]:
        return [(*rule, self._building(name)) for name, *rule in self._tables["rules"]]

    def _building(self, name: str) -> Callable[[list[Any]], Any]:
        if name.startswith("_"):  # its children become its parent's
            return lambda children: children
        return getattr(self._builder, name, None) or partial(Tree, name)


def _find_newline(text: str, start: int) -> int:
    found = text.find("\n", start)
    return len(text) if found < 0 else found
