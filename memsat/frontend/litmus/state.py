"""The syntax of the initial state and of the final condition."""

from typing import Any, NamedTuple

from memsat.frontend.litmus.grammar import Grammar, Token
from memsat.frontend.litmus.layout import Layout
from memsat.frontend.litmus.syntax import parse


class Entry(NamedTuple):
    """`words` are a type, if any, and then a register or a location."""

    words: list[Token]
    value: Token | list[Token] | None


class Claim(NamedTuple):
    """`kind` is and, or, implies, not, true, false, or an atom's `=` or `!=`."""

    kind: str
    parts: "list[Claim]"
    first: Token  # of an atom, its left side
    last: Token
    opening: Token | None = None  # the parentheses round it
    closing: Token | None = None
    elements: tuple[Token, ...] = ()  # what an atom compares a whole array with


class Final(NamedTuple):
    listed: list[list[Token]]  # each with the place first, and then its type, if any
    filter: Claim | None
    quantifier: Token | None
    claim: Claim | None


def _joined(kind: str, parts: list[Claim]) -> Claim:
    first, last = parts[0], parts[-1]
    return Claim(kind, parts, first.opening or first.first, last.closing or last.last)


class _Builder:
    def initial(self, entries: list[Any]) -> list[Any]:
        return entries

    vector = locations = listed = condition = initial

    def entry(self, items: list[Any]) -> Entry:
        return Entry(items[:-1], items[-1])

    def final(self, items: list[Any]) -> Final:
        listed, kept, condition = items[:3]
        quantifier, claim = condition or (None, None)
        return Final(listed or [], kept, quantifier, claim)

    def filter(self, items: list[Claim]) -> Claim:
        return items[0]

    def bare(self, items: list[Claim]) -> tuple[Token | None, Claim]:
        return items[0].opening, items[0]

    def observations(self, items: list[Any]) -> tuple[Token, Claim]:
        return items[0], _joined("or", items[1:])

    def disjunction(self, parts: list[Claim]) -> Claim:
        return _joined("or", parts)

    def conjunction(self, parts: list[Claim]) -> Claim:
        return _joined("and", parts)

    seen = conjunction

    def implication(self, parts: list[Claim]) -> Claim:
        return _joined("implies", parts)

    def negation(self, items: list[Any]) -> Claim:
        word, claim = items
        return Claim("not", [claim], word, claim.closing or claim.last)

    def truth(self, words: list[Token]) -> Claim:
        return Claim(str(words[0]), [], words[0], words[0])

    def group(self, items: list[Any]) -> Claim:
        claim: Claim = items[1]
        return claim._replace(opening=items[0], closing=items[2])

    def atom(self, words: list[Token]) -> Claim:
        return Claim("=" if words[1][0] == "=" else "!=", [], words[0], words[-1])

    def contents(self, words: list[Token]) -> Claim:
        return self.atom(words)._replace(elements=tuple(words[2:]))


_GRAMMAR = Grammar("state", "initial", "final", builder=_Builder())


def parse_initial(layout: Layout) -> list[Entry]:
    entries: list[Entry] = parse(_GRAMMAR, layout, layout.initial, "initial")
    return entries


def parse_final(layout: Layout) -> Final:
    final: Final = parse(_GRAMMAR, layout, layout.final, "final")
    return final
