"""The final condition, and the registers and locations that make up a final state."""

from collections.abc import Callable, Iterator
from typing import Any, Literal

from lark import Token

from memsat.frontend.litmus.initial import InitialState
from memsat.frontend.litmus.memory import INT, Scalar, scalar_type
from memsat.frontend.litmus.state import Claim, Final
from memsat.frontend.litmus.syntax import span_of
from memsat.frontend.litmus.words import ONE, ZERO, balanced, compare, low, negation
from memsat.program import (
    Clause,
    Constant,
    Expression,
    FinalRegister,
    FinalValue,
    Proposition,
    Shown,
    SourceError,
    Span,
    ValueType,
    wrap,
)

_SYMBOLS = {"or": " \\/ ", "and": " /\\ ", "implies": " => "}  # the loosest first
_TIGHTNESS = {kind: tightness for tightness, kind in enumerate(_SYMBOLS)}


class _Place:
    """A register or location, with its final value as its type reads it."""

    def __init__(self, name: str, order: tuple[Any, ...], held: Expression, scalar: Scalar) -> None:
        self.name = name
        self.text = name if ":" in name or "[" in name else f"[{name}]"
        self.order = order
        self.scalar = scalar
        self.value = low(held, 8 * scalar.size, scalar.signed)


class FinalState:
    """Build it once all accesses are known. `rank` sorts the registers of one thread."""

    def __init__(
        self, initial: InitialState, threads: int, rank: Callable[[str], int], title: Span
    ) -> None:
        self._initial = initial
        self._limits = initial.memory.limits
        self._threads = threads
        self._rank = rank
        self._title = title
        self._places: dict[str, _Place] = {}  # by their spelling
        self._atoms: dict[tuple[str, str, str], tuple[Expression, str]] = {}

    def question(self, final: Final) -> tuple[Proposition, dict[str, Shown]]:
        """The proposition, and what a state shows, in herd7's order."""
        for place, *words in final.listed:
            self._place(place, scalar_type(words, self._span(place)) if words else None)
        clauses, text, span = [], "true", self._title
        if final.claim and final.quantifier:
            clauses = [self._clause(claim) for claim in self._conjuncts(final.claim, 0)]
            text = self._lower(final.claim, 0)[1]
            span = self._span(final.quantifier, final.claim.closing or final.claim.last)
        places = sorted(self._places.values(), key=lambda place: place.order)
        observed = {place.name: Shown(place.value, ValueType.WORD) for place in places}
        kept = self._clause(final.filter) if final.filter else None
        return Proposition(_quantifier(final), tuple(clauses), text, span, kept), observed

    def _span(self, first: Token, last: Token | None = None) -> Span:
        return span_of(self._title.file, first, last or first)

    def _conjuncts(self, claim: Claim, depth: int) -> Iterator[Claim]:
        if claim.kind != "and" or depth > self._limits.nesting:
            yield claim
            return
        for part in claim.parts:
            yield from self._conjuncts(part, depth + 1)

    def _clause(self, claim: Claim) -> Clause:
        return Clause(*self._lower(claim, 0), self._span(claim.first, claim.last))

    def _lower(self, claim: Claim, depth: int) -> tuple[Expression, str]:
        """The claim's value, and its text as herd7 prints it."""
        kind = claim.kind
        if kind in ("true", "false"):
            return ONE if kind == "true" else ZERO, kind
        if not claim.parts:
            key = (claim.first.value, kind, claim.last.value)
            return self._atoms.get(key) or self._atoms.setdefault(key, self._atom(claim))
        if depth > self._limits.nesting:
            span = self._span(claim.first)
            raise self._limits.exceeded("nesting", "the condition is nested too deeply", span)
        depth += max(1, (len(claim.parts) - 1).bit_length())
        values, texts = [], []
        for part in claim.parts:
            value, text = self._lower(part, depth)
            looser = _TIGHTNESS.get(part.kind, 3) < _TIGHTNESS.get(kind, 0)
            values.append(value)
            texts.append(f"({text})" if looser or part.kind == kind == "implies" else text)
        if kind == "not":
            return negation(values[0]), f"not ({texts[0]})"
        if kind == "implies":
            values[0] = negation(values[0])
        return balanced("&" if kind == "and" else "|", values), _SYMBOLS[kind].join(texts)

    def _atom(self, atom: Claim) -> tuple[Expression, str]:
        place, word = self._place(atom.first), atom.last
        if word.type in ("REGISTER", "BRACKETED"):
            other = self._place(word)
            value, text = other.value, other.text
        else:
            given = self._initial.value(word, self._span(word))
            given = wrap(given, 8 * place.scalar.size, place.scalar.signed)
            value, text = Constant(given), str(given if word.type == "NUMBER" else word)
        equal, text = compare("==", place.value, value), f"{place.text}={text}"
        return (equal, text) if atom.kind == "=" else (negation(equal), f"not ({text})")

    def _place(self, word: Token, scalar: Scalar | None = None) -> _Place:
        if word.value not in self._places:
            make = self._register if word.type == "REGISTER" else self._location
            self._places[word.value] = make(word, self._span(word), scalar)
        return self._places[word.value]

    def _register(self, word: Token, span: Span, scalar: Scalar | None) -> _Place:
        register = self._initial.register(word, span)
        thread, name = register
        if thread is None:
            raise SourceError(f"`{word}` names no thread", span, f"write `0:{word}`")
        if thread >= self._threads:
            raise SourceError(f"there is no thread {thread}", span)
        scalar = scalar or self._initial.types.get(register, INT)
        order = (0, thread, self._rank(name), name)
        return _Place(f"{thread}:{name}", order, FinalRegister(f"P{thread}", name), scalar)

    def _location(self, word: Token, span: Span, scalar: Scalar | None) -> _Place:
        memory = self._initial.memory
        address, cell = memory.element(word, span)
        name = cell.name.partition("[")[0]
        if memory.variables[name].is_array and word.type != "ELEMENT":
            hint = f"name its elements, such as `{name}[0]`"
            raise SourceError(f"the array `{name}` cannot be observed as a whole", span, hint)
        held: Expression = FinalValue(cell.location)
        if cell.size and cell.size < cell.type.size:
            held = low(held, 8 * cell.size, False)
        order = (1 + (word.type == "ELEMENT"), name, address)
        return _Place(cell.name, order, held, scalar or cell.type)


def _quantifier(final: Final) -> Literal["exists", "~exists", "forall"]:
    if final.quantifier is None or final.quantifier == "forall":
        return "forall"
    return "~exists" if final.quantifier.startswith("~") else "exists"
