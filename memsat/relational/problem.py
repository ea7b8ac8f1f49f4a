"""Formulas within bounds, on one incremental SAT solver."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, Self, overload

from memsat.relational.bounds import Bounds, Instance, Tuples, Value
from memsat.relational.matrices import literals
from memsat.relational.nodes import Expr, Formula, IntExpr, Node, expect, expect_closed
from memsat.relational.translation import Translator
from memsat.sat import (
    TRUE,
    Budget,
    Circuit,
    Clause,
    Cnf,
    Model,
    bitvectors,
)

Labels = Iterable[Hashable]


class Problem:
    """Requirements, some of them under labels that each question may assume or leave out.

    `deadline` is a reading of `time.monotonic()`; past it, any method may raise `TimeLimit`.
    `SizeLimit` is raised when clauses, gates and matrix cells together take the memory of more
    than `max_clauses` clauses. After either, or Ctrl-C, the problem can only be closed.
    `pulse` is called whenever the clock is read.
    """

    def __init__(
        self,
        bounds: Bounds,
        solver: str = "glucose",
        deadline: float | None = None,
        max_clauses: int | None = None,
        pulse: Callable[[], None] | None = None,
    ) -> None:
        self.bounds = bounds
        self._circuit = Circuit(Budget(deadline, max_clauses, pulse))
        self._cnf = Cnf(self._circuit, solver)
        self._translator = Translator(bounds, self._circuit)
        self._forecast = None
        if max_clauses and len(bounds.universe) ** 3 > max_clauses:
            from memsat.relational.forecast import Forecast

            aside = Budget(deadline, max_clauses, pulse)
            self._forecast = Forecast(bounds, self._translator.memo, aside)
        self._selectors: dict[Hashable, int] = {}
        self._cells: dict[Node, tuple[Tuples, list[tuple[tuple[int, ...], int]]]] = {}
        self._model: Model | None = None
        self._values: dict[Node, Value] = {}
        self._core: frozenset[Any] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Nothing can be asked afterwards. No cycle is left, so its memory goes when it does."""
        self._cnf.solver.close()
        self._circuit.close()
        self._translator.close()
        self._model = self._forecast = None

    @property
    def variables(self) -> int:
        self._cnf.assumptions(())
        return self._cnf.variables

    @property
    def clauses(self) -> int:
        self._cnf.assumptions(())
        return len(self._cnf.clauses)

    def require(self, formula: Formula, label: Hashable = None) -> None:
        """The formula holds from now on: always, or else whenever its label is assumed."""
        expect("require", formula, Formula)
        expect_closed("require", formula)
        self.foresee(formula)
        self._translator.clausifier.require(formula, self._unless(label), self._cnf.add)

    def foresee(self, formula: Formula) -> None:
        """Raise `SizeLimit` now, if requiring the formula would clearly do so."""
        if self._forecast:
            self._circuit.budget.foresee(self._forecast.size(formula))

    def solve(
        self, labels: Labels = (), assuming: Iterable[Formula] = (), conflicts: int | None = None
    ) -> bool:
        """Whether some instance meets the requirements, with these labels and formulas.

        After about `conflicts` conflicts it raises `EffortLimit`, and the problem stays usable.
        """
        labels = list(labels)
        self._model = self._core = None
        answer = self._cnf.solve(self._assumed(labels, assuming), conflicts)
        if isinstance(answer, Model):
            self._found(answer)
            return True
        failed = set(answer)
        self._core = frozenset(label for label in labels if self._selectors[label] in failed)
        return False

    def core(self) -> frozenset[Any]:
        """Labels that suffice to make the last `solve` fail. They need not be minimal."""
        if self._core is None:
            raise RuntimeError("there is a core only after `solve` has returned False")
        return self._core

    @overload
    def value(self, node: Expr) -> Tuples: ...
    @overload
    def value(self, node: Formula) -> bool: ...
    @overload
    def value(self, node: IntExpr) -> int: ...
    @overload
    def value(self, node: Node) -> Value: ...
    def value(self, node: Node) -> Value:
        """The value of any term in the instance last found."""
        holds = self._last_model().holds
        value = self._values.get(node)
        if value is None:
            if node.arity:
                certain, uncertain = self._cells_of(node)
                value = certain.union([atoms for atoms, literal in uncertain if holds(literal)])
            elif isinstance(node, Formula):
                value = holds(self._translate(node))
            else:
                value = bitvectors.number([holds(bit) for bit in self._translate(node)])
            self._values[node] = value
        return value

    def instance(self) -> Instance:
        """The instance last found."""
        self._last_model()
        return Instance(self.bounds, {leaf: self.value(leaf) for leaf in self._translator.leaves})

    def distinct(
        self,
        projection: Sequence[Node],
        labels: Labels = (),
        assuming: Iterable[Formula] = (),
        under: Hashable = None,
    ) -> Iterator[tuple[Any, ...]]:
        """Each tuple of values that the projection can take, with an instance to read meanwhile.

        A tuple once given is ruled out for good, or else whenever the label `under` is assumed.
        """
        assumed = self._assumed(labels if under is None else [*labels, under], assuming)
        models = self._cnf.exhaust(self._gates(projection), assumed, self._unless(under))
        return self._project(models, projection)

    def stream(
        self, projection: Sequence[Node], labels: Labels = (), assuming: Iterable[Formula] = ()
    ) -> Iterator[tuple[Any, ...]]:
        """As `distinct`, but nothing stays ruled out, and memory does not grow with the answers.

        What is required once the stream has begun has no effect on it.
        """
        models = self._cnf.models(self._gates(projection), self._assumed(labels, assuming))
        return self._project(models, projection)

    def count(
        self, projection: Sequence[Node], labels: Labels = (), method: str | None = None
    ) -> int:
        """How many tuples `stream` would give. `method` forces "ganak" or "enumerate"."""
        return self._cnf.count(self._gates(projection), self._assumed(labels, ()), method)

    def dimacs(self, labels: Labels = ()) -> str:
        """The clauses in the DIMACS format, with the labels switched on and all others off."""
        return self._cnf.dimacs(self._assumed(labels, ()))

    def possible(self, expr: Expr) -> Tuples:
        """No instance within the bounds gives `expr` a tuple outside these."""
        certain, uncertain = self._cells_of(expr)
        return certain.union(atoms for atoms, _ in uncertain)

    def certain(self, expr: Expr) -> Tuples:
        """Every instance within the bounds gives `expr` these tuples."""
        return self._cells_of(expr)[0]

    def _translate(self, node: Node) -> Any:
        if node.free:
            expect_closed("Problem", node)
        return self._translator.value(node)

    def _cells_of(self, expr: Node) -> tuple[Tuples, list[tuple[tuple[int, ...], int]]]:
        if expr not in self._cells:
            cells = list(self._translator.algebra.cells(self._translate(expr), expr.arity))
            self._cells[expr] = (
                frozenset(atoms for atoms, literal in cells if literal == TRUE),
                [(atoms, literal) for atoms, literal in cells if literal != TRUE],
            )
        return self._cells[expr]

    def _gates(self, projection: Sequence[Node]) -> list[int]:
        """The distinct gates and inputs that together settle the projection's values."""
        found: list[int] = []
        for node in projection:
            value = self._translate(node)
            found += literals(value) if node.arity else [value] if type(value) is int else value
        return [gate for gate in dict.fromkeys(map(abs, found)) if gate != TRUE]

    def _selector(self, label: Hashable) -> int:
        if label not in self._selectors:
            self._selectors[label] = self._circuit.fresh()
        return self._selectors[label]

    def _unless(self, label: Hashable) -> Clause:
        return () if label is None else (-self._selector(label),)

    def _assumed(self, labels: Labels, formulas: Iterable[Formula]) -> list[int]:
        assumed = [self._selector(label) for label in labels]
        # Left to itself, the solver would go on trying to meet the labels of an earlier question.
        on = set(assumed)
        assumed += [-selector for selector in self._selectors.values() if selector not in on]
        for formula in formulas:
            expect("assuming", formula, Formula)
            assumed.append(self._translate(formula))
        return list(dict.fromkeys(assumed))

    def _project(
        self, models: Iterable[Model], projection: Sequence[Node]
    ) -> Iterator[tuple[Any, ...]]:
        for model in models:
            self._found(model)
            yield tuple([self.value(node) for node in projection])

    def _found(self, model: Model) -> None:
        self._model, self._values, self._core = model, {}, None

    def _last_model(self) -> Model:
        if self._model is None:
            raise RuntimeError("there is an instance only after `solve` has returned True")
        return self._model
