"""Macros in the syntax of herd7's `.def` files, and their expansion."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from memsat.frontend.litmus.grammar import Rejected, Token, Tree
from memsat.frontend.litmus.kernel.api import built_in_macros
from memsat.frontend.litmus.statements import GRAMMAR, Node
from memsat.frontend.settings import MacroFile

_COMMENT = re.compile(r"//.*|/\*(?s:.*?)\*/")


class Macro(NamedTuple):
    parameters: tuple[str, ...]
    body: Node

    def expanded(self, call: Token, arguments: list[Node]) -> Node:
        """The body with the arguments put in. Its own words take the place of the call."""
        given = dict(zip(self.parameters, arguments, strict=True))

        def substituted(part: Any) -> Any:
            if isinstance(part, Token):
                return call.respelled(part, part.type)
            if part is None:
                return None
            if part.data == "name" and part.children[0] in given:
                return given[part.children[0]]
            return Tree(part.data, list(map(substituted, part.children)))

        body: Node = substituted(self.body)
        return body


class Macros:
    """Those of a file, or else the built-in ones, which are parsed as they are used."""

    def __init__(self, file: MacroFile | None) -> None:
        self.file = file
        self._own = _parsed(*file) if file else {}
        # Linux 6.12 leaves this one to herd7, which has it built in.
        self.names: Collection[str] = (
            {*self._own, "atomic_add_unless"} if file else built_in_macros()
        )

    def __getitem__(self, name: str) -> Macro:
        return self._own.get(name) or _parsed("<built-in>", built_in_macros()[name])[name]


@lru_cache(maxsize=256)
def _parsed(path: str, text: str) -> Mapping[str, Macro]:
    text = _COMMENT.sub(lambda comment: re.sub(r"[^\n]", " ", comment[0]), text)
    try:
        definitions: list[Any] = GRAMMAR.parse(text, "macros").children
    except Rejected:
        raise GRAMMAR.error(path, text, "macros") from None
    return {
        str(name): Macro(tuple(map(str, parameters)), body)
        for name, *parameters, body in (definition.children for definition in definitions)
    }
