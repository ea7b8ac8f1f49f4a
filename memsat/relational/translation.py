"""Terms as circuits: a relation is a matrix, a formula a literal, an integer a bit-vector."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import repeat
from typing import Any, get_args

from memsat.relational import matrices, nodes
from memsat.relational.acyclicity import acyclic_gate
from memsat.relational.bounds import Bounds
from memsat.relational.clauses import Clausifier
from memsat.relational.closure import closure
from memsat.relational.fixpoints import least_solution, limit_of
from memsat.relational.matrices import NO_ROW, Algebra, Matrix, Row
from memsat.relational.nodes import DEEP, LogicError, Node, Operator, stepping_stones, univ
from memsat.sat import FALSE, TRUE, Circuit, bitvectors

_FEW_ATOMS = 32  # up to here, a matrix takes too little memory to count


class Translator:
    """Translates each subterm once for each binding of its free variables.

    The method `_x` translates the operator "x". Every translation is exact in both polarities.
    """

    def __init__(self, bounds: Bounds, circuit: Circuit) -> None:
        self.circuit = circuit
        self.algebra = Algebra(circuit, len(bounds.universe))
        self.leaves: list[Node] = []
        # A quantified variable's atom, or the index in `_approximations` of an unknown's matrix.
        self.bindings: dict[Node, int] = {}
        self.memo: dict[object, Any] = {}
        self.clausifier = Clausifier(self)
        self._bounds = bounds
        self._is_large = len(bounds.universe) > _FEW_ATOMS
        self._approximations: list[Matrix] = []
        self._layered: set[Node] = set()

    def close(self) -> None:
        self.clausifier.close()
        self.memo.clear()

    def value(self, node: Node) -> Any:
        key: object = node
        if node.free:
            try:
                key = (node, *map(self.bindings.__getitem__, node.free))
            except KeyError as error:
                raise LogicError(f"`{error.args[0]}` is used outside its quantifier") from None
        found = self.memo.get(key)
        if found is None:
            if node.depth > DEEP:
                for stone in stepping_stones(node, self._layered):
                    self.value(stone)
            found = self.memo[key] = _RULES[node.op](self, node)
            if self._is_large and node.arity and node.op != "named":
                self.algebra.account(found)
            elif node.free:
                self.circuit.budget.grow(1)
        return found

    def atoms(self, node: Node) -> Row:
        """The one row of a set."""
        row: Row = self.value(node).get(0, NO_ROW)
        return row

    def at(self, node: Node, places: Matrix) -> Matrix:
        """A matrix that agrees with the node's wherever `places` has a cell."""
        return self._sample(node, places) if _is_wide(node) else self.value(node)

    def _sample(self, node: Node, places: Matrix) -> Matrix:
        if not _is_wide(node):
            return matrices.select(self.value(node), places)
        if node.op == "product":
            everywhere = {i: dict.fromkeys(row, TRUE) for i, row in places.items()}
            return self.algebra.restrict(everywhere, *map(self.atoms, node.args))
        parts = [self._sample(arg, places) for arg in node.args]
        if node.op == "difference":
            return self.algebra.difference(*parts)
        if node.op == "intersection":
            return self.algebra.intersection(*parts)
        return self.algebra.union(parts)

    def _named(self, node: Node) -> Any:
        return self.value(node.args[0])

    def _if(self, node: Node) -> Any:
        condition = self.value(node.args[0])
        if abs(condition) == TRUE:
            return self.value(node.args[1 if condition == TRUE else 2])
        then, otherwise = self.value(node.args[1]), self.value(node.args[2])
        if node.arity:
            return self.algebra.choose(condition, then, otherwise)
        if isinstance(then, int):
            return self.circuit.choose(condition, then, otherwise)
        return bitvectors.choose(self.circuit, condition, then, otherwise)

    # Relations

    def _relation(self, node: Node) -> Matrix:
        lower, upper = self._bounds.of(node)
        self.leaves.append(node)
        fresh = self.circuit.fresh
        return self.algebra.build((t, TRUE if t in lower else fresh()) for t in sorted(upper))

    def _subset(self, node: Node) -> Matrix:
        within, fresh = self.value(node.args[0]), self.circuit.fresh
        self.leaves.append(node)
        chosen = {i: {j: fresh() for j in row} for i, row in within.items()}
        return self.algebra.intersection(within, chosen)

    def _orientation(self, node: Node) -> Matrix:
        pairs, circuit = self.value(node.args[0]), self.circuit
        self.leaves.append(node)
        cells = []
        for i, row in self.algebra.union([pairs, matrices.transpose(pairs)]).items():
            for j, paired in row.items():
                if i < j:
                    backward = circuit.fresh()
                    cells.append(((i, j), circuit.both(paired, -backward)))
                    cells.append(((j, i), circuit.both(paired, backward)))
        return self.algebra.build(cells)

    def _variable(self, node: Node) -> Matrix:
        return {0: {self.bindings[node]: TRUE}}

    def _unknown(self, node: Node) -> Matrix:
        return self._approximations[self.bindings[node]]

    def _constant(self, node: Node) -> Matrix:
        if not node.data:
            return {}
        self._bounds.universe.check(node.data)
        return self.algebra.build(zip(node.data, repeat(TRUE)))

    def _table(self, node: Node) -> Matrix:
        self._bounds.universe.check(node.data)
        cells = [TRUE if f is nodes.TRUE else self.value(f) for f in node.args]
        return self.algebra.build(zip(node.data, cells, strict=True))

    def _univ(self, node: Node) -> Matrix:
        return matrices.as_set(dict.fromkeys(range(self.algebra.size), TRUE))

    def _iden(self, node: Node) -> Matrix:
        return matrices.diagonal(self.atoms(univ))

    def _union(self, node: Node) -> Matrix:
        return self.algebra.union([self.value(arg) for arg in node.args])

    def _intersection(self, node: Node) -> Matrix:
        first, second = node.args
        if (_is_wide(first), first.depth) > (_is_wide(second), second.depth):
            first, second = second, first
        left: Matrix = self.value(first)
        return left and self.algebra.intersection(left, self.at(second, left))

    def _difference(self, node: Node) -> Matrix:
        left: Matrix = self.value(node.args[0])
        return left and self.algebra.difference(left, self.at(node.args[1], left))

    def _join(self, node: Node) -> Matrix:
        left, right = node.args
        algebra = self.algebra
        if not self.value(left if left.depth <= right.depth else right):
            return {}
        if left.arity == right.arity == 2:
            if right.op == "identity":
                return algebra.restrict(self.value(left), None, self.atoms(right.args[0]))
            if right.op == "product":
                sources = algebra.join(self.value(left), self.value(right.args[0]), 1)
                return algebra.product(sources, self.value(right.args[1]), 1)
            if left.op == "product":
                targets = algebra.join(self.value(left.args[1]), self.value(right))
                return algebra.product(self.value(left.args[0]), targets, 1)
        return algebra.join(self.value(left), self.value(right), right.arity)

    _image = _join

    def _product(self, node: Node) -> Matrix:
        left: Matrix = self.value(node.args[0])
        return left and self.algebra.product(left, self.value(node.args[1]), node.args[1].arity)

    def _inverse(self, node: Node) -> Matrix:
        return matrices.transpose(self.value(node.args[0]))

    def _plus(self, node: Node) -> Matrix:
        return closure(self.algebra, self.value(node.args[0]))

    def _star(self, node: Node) -> Matrix:
        return self._reflexive(self._plus(node))

    def _optional(self, node: Node) -> Matrix:
        return self._reflexive(self.value(node.args[0]))

    def _reflexive(self, matrix: Matrix) -> Matrix:
        return {i: {**matrix.get(i, NO_ROW), i: TRUE} for i in range(self.algebra.size)}

    def _domain(self, node: Node) -> Matrix:
        return self.algebra.domain(self.value(node.args[0]))

    def _range(self, node: Node) -> Matrix:
        return self.algebra.range(self.value(node.args[0]))

    def _identity(self, node: Node) -> Matrix:
        return matrices.diagonal(self.atoms(node.args[0]))

    def _restrict(self, node: Node) -> Matrix:
        ends = [None if end is univ else self.atoms(end) for end in node.args[1:]]
        return {} if NO_ROW in ends else self.algebra.restrict(self.value(node.args[0]), *ends)

    def _comprehension(self, node: Node) -> Matrix:
        cells = []
        self.clausifier.instances(node, False)(
            (),
            lambda clause: cells.append(
                (tuple([self.bindings[v] for v in node.data]), -self.circuit.any_of(clause))
            ),
        )
        return self.algebra.build(cells)

    def _fixpoint(self, node: Node) -> list[Matrix]:
        bindings = self.bindings
        outer = {variable: bindings[variable] for variable in node.free}

        def step(values: Sequence[Matrix]) -> list[Matrix]:
            interrupted = bindings.copy()  # unrolling may start in the midst of any quantifier
            bindings.update(outer)
            for unknown, value in zip(node.data, values, strict=True):
                bindings[unknown] = len(self._approximations)
                self._approximations.append(value)
            images = [self.value(body) for body in node.args]
            bindings.update(interrupted)
            return images

        if node.op == "iteration":
            return limit_of(len(node.data), step)
        return least_solution(self.circuit, len(node.data), step)

    _iteration = _fixpoint

    def _component(self, node: Node) -> Any:
        return self.value(node.args[0])[node.data]

    # Formulas

    def _boolean(self, node: Node) -> int:
        self.leaves.append(node)
        return self.circuit.fresh()

    def _and(self, node: Node, sign: int = 1) -> int:
        parts = []
        for arg in node.args:
            parts.append(sign * self.value(arg))
            if parts[-1] == FALSE:
                return FALSE
        return self.circuit.all_of(parts)

    def _or(self, node: Node) -> int:
        return -self._and(node, -1)

    def _not(self, node: Node) -> Any:
        return -self.value(node.args[0])

    def _implies(self, node: Node) -> int:
        premise = self.value(node.args[0])
        return TRUE if premise == FALSE else self.circuit.either(-premise, self.value(node.args[1]))

    def _iff(self, node: Node) -> int:
        return -self.circuit.differ(self.value(node.args[0]), self.value(node.args[1]))

    def _by_clauses(self, node: Node) -> int:
        return self.clausifier.gate(node)

    _within = _equals = _some = _no = _one = _lone = _by_clauses
    _irreflexive = _forall = _exists = _by_clauses

    def _holds(self, node: Node) -> int:
        if len(node.args) == 3:
            sources, targets = self.atoms(node.args[1]), self.atoms(node.args[2])
            if len(sources) == len(targets) == 1:
                ((i, first),), ((j, second),) = sources.items(), targets.items()
                if first == second == TRUE:  # one cell
                    cell: int = self.value(node.args[0]).get(i, NO_ROW).get(j, FALSE)
                    return cell
        return self.clausifier.gate(node)

    def _acyclic(self, node: Node) -> int:
        return self.no_cycle(node.args[0])

    def no_cycle(self, relation: Node) -> int:
        return acyclic_gate(self.circuit, [self.value(part) for part in edges_of(relation)])

    def _compare(self, node: Node) -> int:
        a, b, op = self.value(node.args[0]), self.value(node.args[1]), node.data
        if op in ("==", "!="):
            literal = bitvectors.equal(self.circuit, a, b)
        else:
            literal = bitvectors.less(self.circuit, *((a, b) if op in ("<", ">=") else (b, a)))
        return literal if op in ("==", "<", ">") else -literal

    # Integers

    def _integer(self, node: Node) -> bitvectors.Bits:
        return bitvectors.constant(node.data)

    def _number(self, node: Any) -> bitvectors.Bits:
        self.leaves.append(node)
        return bitvectors.variable(self.circuit, node.low, node.high)

    def _arithmetic(self, node: Node) -> bitvectors.Bits:
        op, width = node.data
        a, b = self.value(node.args[0]), self.value(node.args[1])
        return bitvectors.apply(self.circuit, op, a, b, width)

    def _wrap(self, node: Node) -> bitvectors.Bits:
        return bitvectors.wrap(self.value(node.args[0]), *node.data)

    def _cardinality(self, node: Node) -> bitvectors.Bits:
        return bitvectors.count(self.circuit, matrices.literals(self.value(node.args[0])))

    def _function(self, node: Any) -> Any:
        return node.values

    def _apply(self, node: Node) -> bitvectors.Bits:
        values = self.value(node.args[1])
        atoms = self.atoms(node.args[0]).items()
        options = [(on, self.value(values[atom])) for atom, on in atoms if atom in values]
        if len(options) == 1 and options[0][0] == TRUE:
            bits: bitvectors.Bits = options[0][1]
            return bits
        return bitvectors.select(self.circuit, options)


_RULES: dict[str, Callable[[Translator, Node], Any]] = {
    op: getattr(Translator, f"_{op}") for op in get_args(Operator)
}


def _is_wide(node: Node, levels: int = 5) -> bool:
    """Whether the node is a product of sets, or about as large and as easy to ask for one cell."""
    op = node.op
    if op == "product":
        return node.arity == 2
    if not levels:
        return False
    if op == "named" or op == "difference":
        return _is_wide(node.args[0], levels - 1)
    if op == "union" or op == "intersection":
        return (any if op == "union" else all)(_is_wide(arg, levels - 1) for arg in node.args)
    return False


def edges_of(relation: Node) -> Iterator[Node]:
    """Relations whose union has a cycle exactly when `relation` has."""
    pending, seen = [relation], {relation}
    for node in pending:
        if node.op in ("union", "named", "plus"):
            pending += [arg for arg in dict.fromkeys(node.args) if arg not in seen]
            seen.update(node.args)
        else:
            yield node
