"""The initial state: what each register and location holds, and its type."""

from collections.abc import Callable
from typing import NamedTuple

from memsat.frontend.litmus.grammar import Token
from memsat.frontend.litmus.memory import INT, Memory, Scalar, scalar_type
from memsat.frontend.litmus.state import Entry
from memsat.frontend.litmus.syntax import number, span_of, unsupported
from memsat.program import SourceError, Span, wrap


class RegisterName(NamedTuple):
    """A register under its canonical name. A symbolic one, `%r`, may belong to every thread."""

    thread: int | None
    name: str


class Preset(NamedTuple):
    value: int
    span: Span


class InitialState:
    """Declares the variables in `memory`. `canonical` names a register, or raises."""

    def __init__(
        self, entries: list[Entry], memory: Memory, canonical: Callable[[str, Span], str], path: str
    ) -> None:
        self.memory = memory
        self.path = path
        self.presets: dict[int | None, dict[str, Preset]] = {}  # by thread and register
        self.types: dict[RegisterName, Scalar] = {}
        self._canonical = canonical
        self._given: dict[object, list[int]] = {}
        placed = [(entry, self._span(entry)) for entry in entries]
        # A variable may be pointed to before the entry that gives its type.
        for entry, span in placed:
            self._declare(entry, span)
        for entry, span in placed:
            if entry.value is not None:
                self._initialise(entry.words[-1], entry.value, span)

    def register(self, word: Token, span: Span) -> RegisterName:
        thread, _, name = word.rpartition(":")
        name = name.strip()
        canonical = name if name.startswith("%") else self._canonical(name, span)
        return RegisterName(int(thread.lstrip("P")) if thread else None, canonical)

    def value(self, word: Token, span: Span) -> int:
        """A number, or the address of a location."""
        if word.type == "NUMBER":
            return wrap(number(word, span), 64)
        if word.type == "REGISTER":
            raise unsupported(word, "the address of code", span)
        return self.memory.element(word, span)[0]

    def _span(self, entry: Entry) -> Span:
        value = entry.value[-1] if isinstance(entry.value, list) else entry.value
        return span_of(self.path, entry.words[0], value or entry.words[-1])

    def _declare(self, entry: Entry, span: Span) -> None:
        *words, place = entry.words
        if place == "*" or any(word.type not in ("NAME", "STAR") for word in words):
            raise SourceError("this is not one register or location", span, "is a `;` missing?")
        if not words:
            return
        scalar = scalar_type(words, span)
        if place.type == "REGISTER":
            self.types[self.register(place, span)] = scalar
            return
        name, _, length = place.strip("[] \t\n").partition("[")
        if name in self.memory.variables:
            raise SourceError(f"`{name}` is declared twice", span)
        self.memory.declare(name, scalar, int(length) if length else None, span)

    def _initialise(self, place: Token, value: Token | list[Token], span: Span) -> None:
        words = value if isinstance(value, list) else [value]
        values = [self.value(word, span) for word in words]
        if place.type == "REGISTER":
            register = self.register(place, span)
            self._give(register, place, values, 1, span)
            preset = Preset(_typed(values[0], self.types.get(register)), span)
            self.presets.setdefault(register.thread, {})[register.name] = preset
            return
        variable = self.memory.variable(place.strip("[] \t\n").partition("[")[0], span)
        self._give(variable, place, values, len(variable.cells), span)
        for cell, initial in zip(variable.cells.values(), values, strict=True):
            # An `int` is also what a location without a type is, whatever accesses it.
            cell.initial = _typed(initial, None if cell.type == INT else cell.type)
            cell.span = span

    def _give(self, key: object, place: Token, values: list[int], wanted: int, span: Span) -> None:
        if len(values) != wanted:
            raise SourceError(f"`{place}` takes {wanted} value(s), not {len(values)}", span)
        if self._given.setdefault(key, values) != values:
            raise SourceError(f"`{place}` has two different initial values", span)


def _typed(value: int, scalar: Scalar | None) -> int:
    return wrap(wrap(value, 8 * scalar.size, scalar.signed), 64) if scalar else value
