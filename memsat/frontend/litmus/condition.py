"""The final condition, and the registers and locations that make up a final state."""

from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from memsat.frontend.litmus.grammar import Token
from memsat.frontend.litmus.initial import InitialState
from memsat.frontend.litmus.memory import INT, Cell, Scalar, scalar_type
from memsat.frontend.litmus.state import Claim, Final
from memsat.frontend.litmus.syntax import span_of
from memsat.frontend.litmus.words import ONE, ZERO, balanced, compare, low, negation
from memsat.program import (
    Binary,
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
)

_SYMBOLS = {"or": " \\/ ", "and": " /\\ ", "implies": " => "}  # the loosest first
_TIGHTNESS = {kind: tightness for tightness, kind in enumerate(_SYMBOLS)}


class _Place(NamedTuple):
    """A register, a location or a whole array, with its final values as its type reads them."""

    name: str
    order: tuple[Any, ...]
    scalar: Scalar
    values: list[Expression]
    is_array: bool = False

    @property
    def text(self) -> str:
        return f"[{self.name}]" if self.name.isidentifier() and not self.is_array else self.name


class Question(NamedTuple):
    """The fields of a `Program` that concern the final state."""

    question: Proposition
    observed: dict[str, Shown]  # in herd7's order
    arrays: dict[str, str]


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
        self._atoms: dict[tuple[str, ...], tuple[Expression, str]] = {}

    def question(self, final: Final) -> Question:
        for place, *words in final.listed:
            self._place(place, scalar_type(words, self._span(place)) if words else None)
        clauses, text, span = [], "true", self._title
        if final.claim and final.quantifier:
            clauses = [self._clause(claim) for claim in self._conjuncts(final.claim, 0)]
            text = self._lower(final.claim, 0)[1]
            span = self._span(final.quantifier, final.claim.closing or final.claim.last)
        observed, arrays = {}, {}
        for shown in sorted(self._places.values(), key=lambda place: place.order):
            for index, value in enumerate(shown.values):
                name = f"element {index} of {shown.name}" if shown.is_array else shown.name
                observed[name] = Shown(value, ValueType.WORD)
                if shown.is_array:
                    arrays[name] = shown.name
        kept = self._clause(final.filter) if final.filter else None
        proposition = Proposition(_quantifier(final), tuple(clauses), text, span, kept)
        return Question(proposition, observed, arrays)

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
            key = (claim.first, kind, claim.last, *claim.elements)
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
        place, span = self._place(atom.first), self._span(atom.first, atom.last)
        if atom.last.type in ("REGISTER", "BRACKETED"):
            other = self._place(atom.last)
            values, text = other.values, other.text
        else:
            given = [(w, self._initial.value(w, span)) for w in atom.elements or [atom.last]]
            values = [_typed(Constant(value), place.scalar) for _, value in given]
            text = ",".join(str(value if word.type == "NUMBER" else word) for word, value in given)
            text = f"{{{text}}}" if atom.elements else text
        if len(values) != len(place.values):
            message = f"`{place.name}` holds {len(place.values)} value(s), not {len(values)}"
            raise SourceError(message, span)
        equal = balanced(
            "&", [compare("==", *pair) for pair in zip(place.values, values, strict=True)]
        )
        text = f"{place.text}={text}"
        return (equal, text) if atom.kind == "=" else (negation(equal), f"not ({text})")

    def _place(self, word: Token, scalar: Scalar | None = None) -> _Place:
        if word not in self._places:
            make = self._register if word.type == "REGISTER" else self._location
            self._places[word] = make(word, self._span(word), scalar)
        return self._places[word]

    def _register(self, word: Token, span: Span, scalar: Scalar | None) -> _Place:
        register = self._initial.register(word, span)
        thread, name = register
        if thread is None:
            raise SourceError(f"`{word}` names no thread", span, f"write `0:{word}`")
        if thread >= self._threads:
            raise SourceError(f"there is no thread {thread}", span)
        scalar = scalar or self._initial.types.get(register, INT)
        value = _typed(FinalRegister(f"P{thread}", name), scalar)
        return _Place(f"{thread}:{name}", (0, thread, self._rank(name), name), scalar, [value])

    def _location(self, word: Token, span: Span, scalar: Scalar | None) -> _Place:
        memory = self._initial.memory
        address, cell = memory.element(word, span)
        variable, scalar = memory.variables[cell.name.partition("[")[0]], scalar or cell.type
        order = (1 + (word.type == "ELEMENT"), variable.name, address)
        if variable.is_array and word.type != "ELEMENT":
            values = [_final_value(element, scalar) for element in variable.cells.values()]
            return _Place(variable.name, order, scalar, values, is_array=True)
        return _Place(cell.name, order, scalar, [_final_value(cell, scalar)])


def _final_value(cell: Cell, scalar: Scalar) -> Expression:
    if cell.pieces:
        bits = cell.pieces[0].type.bits
        parts = (
            Binary("<<", low(FinalValue(at), bits, False), Constant(n * bits), 64)
            for n, at in enumerate(cell.pieces)
        )
        return _typed(balanced("|", list(parts)), scalar)
    held: Expression = FinalValue(cell.location)
    if cell.size and cell.size < cell.type.size:
        held = low(held, 8 * cell.size, False)
    return _typed(held, scalar)


def _typed(value: Expression, scalar: Scalar) -> Expression:
    return low(value, 8 * scalar.size, scalar.signed)


def _quantifier(final: Final) -> Literal["exists", "~exists", "forall"]:
    if final.quantifier is None or final.quantifier == "forall":
        return "forall"
    return "~exists" if final.quantifier.startswith("~") else "exists"
