"""Clauses over a circuit, in an incremental solver, and the models that it finds.

A gate is encoded by polarity (Plaisted and Greenbaum): using a literal in a clause adds only the
clauses by which that literal implies its meaning. The solver has its own dense numbering of the
variables, so that it never sees the gates that nothing uses.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from memsat.sat.circuit import FALSE, TRUE, Circuit, Clause
from memsat.sat.counting import count_models
from memsat.sat.enumeration import by_cubes
from memsat.sat.solver import Solver

_BATCH = 1024


class _Numbering(dict[int, int]):
    """The solver's literal for each circuit literal in use. Looking one up puts it in use."""

    def __init__(self) -> None:
        super().__init__({TRUE: TRUE, FALSE: FALSE})
        self.variables = 1
        self.undefined: list[int] = []

    def __missing__(self, literal: int) -> int:
        number = -self.get(-literal, 0)
        if not number:
            self.variables += 1
            number = self.variables if literal > 0 else -self.variables
        self[literal] = number
        self.undefined.append(literal)
        return number


class Cnf:
    """Only `clauses` and what `assumptions` returns are in the solver's numbering."""

    def __init__(self, circuit: Circuit, solver: str) -> None:
        self.circuit = circuit
        self._solver_name = solver
        self.solver = Solver(solver, circuit.budget)
        self.clauses: list[Clause] = [(TRUE,)]
        self._sent = 0
        self._numbering = _Numbering()
        self._number = self._numbering.__getitem__
        self._defined_at: dict[int, int] = {}

    @property
    def variables(self) -> int:
        return self._numbering.variables

    def add(self, clause: Clause) -> None:
        if TRUE not in clause:
            clauses = self.clauses
            clauses.append(tuple(map(self._number, clause)))
            if len(clauses) - self._sent > _BATCH:
                self._send()

    def assumptions(self, literals: Iterable[int]) -> list[int]:
        """The literals as the solver knows them. Afterwards `clauses` is complete."""
        numbers = list(map(self._number, literals))
        undefined = self._numbering.undefined
        while undefined:
            self._define(undefined.pop())
        self._send()
        return numbers

    def _observe(self, gates: Sequence[int]) -> list[int]:
        """The solver's variables for the gates, each made equivalent to its gate."""
        self.assumptions(-gate for gate in gates)
        return self.assumptions(gates)

    def _snapshot(self, literals: Iterable[int]) -> list[Clause]:
        """All the clauses so far, and a unit clause for each of the literals."""
        units = [(number,) for number in self.assumptions(literals)]
        return [*self.clauses, *units]

    def models(self, gates: Sequence[int], literals: Iterable[int]) -> Iterator[Model]:
        """With the literals true, one model of the clauses so far for each value of the gates."""
        variables = self._observe(gates)
        clauses, known = self._snapshot(literals), len(self.clauses)
        for assignment in by_cubes(clauses, variables, self._solver_name, self.circuit.budget):
            yield Model(self.circuit, assignment, self._numbering, self._defined_at, known)

    def count(self, gates: Sequence[int], literals: Iterable[int], method: str | None) -> int:
        """How many models `models` would give."""
        variables = self._observe(gates)
        clauses = self._snapshot(literals)
        return count_models(clauses, variables, self._solver_name, self.circuit.budget, method)

    def exhaust(
        self, gates: Sequence[int], literals: Sequence[int], unless: Clause
    ) -> Iterator[Model]:
        """As `models`, but each value is then ruled out, unless a literal of `unless` holds."""
        self._observe(gates)
        while isinstance(model := self.solve(literals), Model):
            self.add((*unless, *[-gate if model.holds(gate) else gate for gate in gates]))
            yield model

    def solve(self, literals: Sequence[int], conflicts: int | None = None) -> Model | list[int]:
        """A model in which the literals hold, or else some of them that cannot hold together."""
        numbers = self.assumptions(literals)
        satisfiable, answer = self.solver.solve(numbers, conflicts)
        if satisfiable:
            return Model(self.circuit, answer, self._numbering, self._defined_at, self._sent)
        core = set(answer)
        return [literal for literal, n in zip(literals, numbers, strict=True) if n in core]

    def dimacs(self, literals: Sequence[int]) -> str:
        lines = [" ".join(map(str, (*clause, 0))) for clause in self._snapshot(literals)]
        return "\n".join([f"p cnf {self.variables} {len(lines)}", *lines, ""])

    def _define(self, literal: int) -> None:
        circuit, number, append = self.circuit, self._number, self.clauses.append
        gate, off = abs(literal), -number(literal)
        if inputs := circuit.ands.get(gate):
            if literal > 0:
                for each in inputs:
                    append((off, number(each)))
            else:
                append((off, *[number(-each) for each in inputs]))
        elif choice := circuit.choices.get(gate):
            condition, then, otherwise = choice
            append((off, number(-condition), number(then if literal > 0 else -then)))
            append((off, number(condition), number(otherwise if literal > 0 else -otherwise)))
        elif deferred := circuit.deferred.get(gate):
            for clause in deferred.clauses(literal > 0):
                if TRUE not in clause:
                    append((off, *map(number, clause)))
                    if len(self.clauses) - self._sent > _BATCH:
                        self._send()
        else:
            return
        self._defined_at[literal] = len(self.clauses)
        if len(self.clauses) - self._sent > _BATCH:
            self._send()

    def _send(self) -> None:
        batch = self.clauses[self._sent :]
        self.solver.add(batch)
        self._sent = len(self.clauses)
        self.circuit.budget.grow(len(batch))


class Model:
    """The exact value of any literal, even of a gate built later, under one choice of inputs.

    An input that the solver has not seen is false.
    """

    def __init__(
        self,
        circuit: Circuit,
        assignment: list[int],
        numbering: dict[int, int],
        defined_at: dict[int, int],
        clauses: int,
    ) -> None:
        self._circuit = circuit
        self._assignment = assignment
        self._numbering = numbering
        self._defined_at = defined_at
        self._clauses = clauses
        self._values = {TRUE: True}

    def holds(self, literal: int) -> bool:
        gate = abs(literal)
        value = self._values.get(gate)
        if value is None:
            value = self._read(gate)
            if value is None:
                value = self._compute(gate)
        return value == (literal > 0)

    def _read(self, gate: int) -> bool | None:
        """The value, if the solver's assignment settles it."""
        numbering, assignment, circuit = self._numbering, self._assignment, self._circuit
        number = numbering.get(gate) or -numbering.get(-gate, 0)
        value = 0 < number <= len(assignment) and assignment[number - 1] > 0
        if gate in circuit.ands or gate in circuit.choices or gate in circuit.deferred:
            # A gate's variable is believed only on a side whose clauses the solver had.
            defined_at = self._defined_at.get(gate if value else -gate)
            if defined_at is None or defined_at > self._clauses:
                return None
        self._values[gate] = value
        return value

    def _compute(self, root: int) -> bool:
        values, circuit = self._values, self._circuit
        pending = [root]
        while pending:
            gate = pending[-1]
            if gate in values:
                pending.pop()
            elif deferred := circuit.deferred.get(gate):
                values[gate] = deferred.evaluate(self.holds)
            else:
                pending += self._settle(gate)
        return values[root]

    def _settle(self, gate: int) -> list[int]:
        """Give the gate its value, or else name the inputs that it waits for."""
        values, inputs = self._values, self._circuit.ands.get(gate)
        missing, truths = [], []
        for literal in inputs or self._circuit.choices[gate]:
            value = values.get(each := abs(literal))
            if value is None and (value := self._read(each)) is None:
                missing.append(each)
            elif inputs and value != (literal > 0):
                values[gate] = False
                return []
            else:
                truths.append(value == (literal > 0))
        if not missing:
            values[gate] = bool(inputs) or truths[1 if truths[0] else 2]
        return missing
