"""Boolean circuits with shared gates and folded constants.

A literal is a non-zero int, and its negation is its negative. Building a gate adds no clause:
`Cnf` encodes a gate when, and in the polarity that, some clause needs it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Final, Protocol

from memsat.sat.limits import Budget

TRUE: Final = 1
FALSE: Final = -1

Clause = tuple[int, ...]

_GATES_BETWEEN_CHECKS = 256
_GATE_SIZE = 2  # a gate and its entry in the table take the memory of about two clauses


class Deferred(Protocol):
    """A gate with an encoding of its own for each polarity."""

    def clauses(self, positive: bool) -> Iterable[Clause]:
        """Clauses, perhaps with fresh variables, satisfiable just when the gate has that value."""

    def evaluate(self, truth: Callable[[int], bool]) -> bool:
        """The gate's value, given the value of any other literal."""


class Circuit:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.ands: dict[int, Clause] = {}
        self.choices: dict[int, tuple[int, int, int]] = {}
        self.deferred: dict[int, Deferred] = {}
        self._and_of: dict[Clause, int] = {}
        self._choice_of: dict[tuple[int, int, int], int] = {}
        self._last = TRUE

    def close(self) -> None:
        """Let go of all that leads back to the circuit, or to its owner."""
        self.deferred.clear()
        self.budget.pulse = None

    def fresh(self) -> int:
        """A new input."""
        self._last = last = self._last + 1
        if not last % _GATES_BETWEEN_CHECKS:
            self.budget.grow(_GATES_BETWEEN_CHECKS * _GATE_SIZE)
        return last

    def defer(self, gate: Deferred) -> int:
        literal = self.fresh()
        self.deferred[literal] = gate
        return literal

    def both(self, a: int, b: int) -> int:
        if a == TRUE:
            return b
        if b == TRUE or a == b:
            return a
        if a == FALSE or b == FALSE or a == -b:
            return FALSE
        inputs = (a, b) if a < b else (b, a)
        return self._and_of.get(inputs) or self._new_and(inputs)

    def either(self, a: int, b: int) -> int:
        return -self.both(-a, -b)

    def all_of(self, literals: Iterable[int]) -> int:
        distinct = set(literals)
        distinct.discard(TRUE)
        if len(distinct) < 2:
            return distinct.pop() if distinct else TRUE
        if FALSE in distinct:
            return FALSE
        inputs = tuple(sorted(distinct))
        if gate := self._and_of.get(inputs):
            return gate
        for literal in inputs:
            if literal > 0:
                break
            if -literal in distinct:
                return FALSE
        if len(inputs) > 8:
            self.budget.grow(len(inputs) // 8)
        return self._new_and(inputs)

    def any_of(self, literals: Sequence[int]) -> int:
        if len(literals) == 1:
            return literals[0]
        return -self.all_of([-literal for literal in literals])

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition < 0:
            condition, then, otherwise = -condition, otherwise, then
        if condition == TRUE or then == otherwise:
            return then
        if then in (TRUE, condition):
            return self.either(condition, otherwise)
        if then in (FALSE, -condition):
            return self.both(-condition, otherwise)
        if otherwise in (TRUE, -condition):
            return self.either(-condition, then)
        if otherwise in (FALSE, condition):
            return self.both(condition, then)
        sign = 1 if then > 0 else -1
        inputs = (condition, sign * then, sign * otherwise)
        gate = self._choice_of.get(inputs)
        if gate is None:
            gate = self._choice_of[inputs] = self.fresh()
            self.choices[gate] = inputs
        return sign * gate

    def differ(self, a: int, b: int) -> int:
        return self.choose(a, -b, b) if abs(a) < abs(b) else self.choose(b, -a, a)

    def at_most_one(self, literals: Sequence[int]) -> list[Clause]:
        """Clauses over these literals and new gates, all true just when at most one literal is."""
        if len(literals) <= 6:
            return [(-a, -b) for k, a in enumerate(literals) for b in literals[:k]]
        clauses: list[Clause] = []
        earlier = FALSE
        for literal in literals:
            clauses.append((-earlier, -literal))
            earlier = self.either(earlier, literal)
        return clauses

    def _new_and(self, inputs: Clause) -> int:
        gate = self._and_of[inputs] = self.fresh()
        self.ands[gate] = inputs
        return gate
