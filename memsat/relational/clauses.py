"""Formulas as clauses, with no gate for the connectives and quantifiers at the top.

A formula is compiled once to a plan. Running the plan with a prefix emits clauses that together
say "a literal of the prefix holds, or the formula does".
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from memsat.relational.matrices import NO_ROW, Matrix, Row, literals
from memsat.relational.nodes import Expr, Node
from memsat.sat import FALSE, TRUE, Clause, bitvectors

if TYPE_CHECKING:
    from memsat.relational.translation import Translator

Emit = Callable[[Clause], object]
Plan = Callable[[Clause, Emit], None]
Part = tuple[Node, bool]  # a formula, and whether it is to be true
Test = Callable[[], int]

# The operators that are a conjunction when true, and those that are one when false.
_SPLIT = {
    True: {"and", "forall", "iff", "within", "equals", "no", "one", "lone", "irreflexive"},
    False: {"or", "implies", "exists", "iff", "some", "holds"},
}
_MAX_NESTING = 12
_MAX_PREFIX = 4  # a longer one is worth a gate before it is copied into many clauses


class Clausifier:
    def __init__(self, translator: Translator) -> None:
        self._translator = translator
        self._circuit = translator.circuit
        self._value = translator.value
        self._opened: set[Part] = set()
        self._instances: dict[Node, Plan] = {}

    def close(self) -> None:
        vars(self).clear()  # its plans and its translator all lead back to it

    def require(self, formula: Node, prefix: Clause, emit: Emit) -> None:
        self._conjunction((formula, True), _MAX_NESTING)(prefix, emit)

    def gate(self, node: Node) -> int:
        """The literal for a quantifier, or for a formula about relations."""
        positive = node.op in _SPLIT[True]
        clauses: list[Clause] = []
        if node.op in ("forall", "exists"):
            self.instances(node, positive)((), clauses.append)
        else:
            clauses += self._atomic(node)
        any_of = self._circuit.any_of
        literal = self._circuit.all_of([any_of(clause) for clause in clauses])
        return literal if positive else -literal

    def instances(self, binder: Node, positive: bool) -> Plan:
        """The plan with at most one clause for each binding, emitted while it is in force."""
        if binder not in self._instances:
            self._instances[binder] = self._clause((binder.args[-1], positive), binder, 0)
        return self._instances[binder]

    def _flatten(self, part: Part, conjuncts: bool) -> list[Part]:
        """The conjuncts or the disjuncts. A shared subformula is opened once, then is a gate."""
        parts, pending = [], [part]
        while pending:
            part = node, positive = pending.pop()
            op = node.op
            if op == "not" or op == "named":
                pending.append((node.args[0], positive == (op == "named")))
            elif (
                op in ("and", "or", "implies")
                and (op in _SPLIT[positive]) == conjuncts
                and part not in self._opened
            ):
                if node.depth > 2:
                    self._opened.add(part)
                pending += [(arg, positive) for arg in reversed(node.args)]
                if op == "implies":
                    pending[-1] = (node.args[0], not positive)
            else:
                parts.append(part)
        return parts

    def _conjunction(self, part: Part, nesting: int) -> Plan:
        plans = [self._clause(each, None, nesting) for each in self._flatten(part, True)]

        def run(prefix: Clause, emit: Emit) -> None:
            for plan in plans:
                plan(prefix, emit)

        return plans[0] if len(plans) == 1 else run

    def _clause(self, body: Part, binder: Node | None, nesting: int) -> Plan:
        """Each disjunct is tested as soon as its variables are bound, and one may be split."""
        variables = () if binder is None else binder.data
        disjuncts = self._flatten(body, False)
        levels = _by_level(disjuncts, variables) if variables else [disjuncts]
        plan: Plan | None = None
        for part in reversed(levels[-1]) if nesting else ():
            if self._splits(*part):
                levels[-1].remove(part)
                plan = self._split(*part, nesting - 1)
                break
        if binder is not None:
            for k in reversed(range(len(variables))):
                plan = self._loop(variables[k], binder.args[k], levels[k + 1], plan)
        return self._guard(levels[0], plan)

    def _splits(self, node: Node, positive: bool) -> bool:
        if (node, positive) in self._opened:
            return False
        if node.op == "compare":
            return bool(node.data == ("==" if positive else "!="))
        if node.op in ("holds", "equals") and all(arg.op == "variable" for arg in node.args[1:]):
            return False
        return node.op in _SPLIT[positive]

    def _split(self, node: Node, positive: bool, nesting: int) -> Plan:
        plan: Plan | None = None
        if node.op in ("and", "or", "implies"):
            plan = self._conjunction((node, positive), nesting)
        elif node.op in ("forall", "exists"):
            plan = self._clause((node.args[-1], positive), node, nesting)
        if not node.free:
            self._opened.add((node, positive))

        def run(prefix: Clause, emit: Emit) -> None:
            if len(prefix) > _MAX_PREFIX:
                prefix = (self._circuit.any_of(prefix),)
            if plan:
                plan(prefix, emit)
            else:
                for clause in self._atomic(node, positive):
                    emit(prefix + clause)

        return run

    def _guard(self, parts: list[Part], inner: Plan | None) -> Plan:
        if inner and not parts:
            return inner
        value = self._value

        def run(prefix: Clause, emit: Emit) -> None:
            for node, positive in parts:
                literal = value(node) if positive else -value(node)
                if literal == TRUE:
                    return
                if literal != FALSE:
                    prefix += (literal,)
            if inner:
                inner(prefix, emit)
            else:
                emit(prefix)

        return run

    def _loop(self, variable: Node, domain: Node, parts: list[Part], inner: Plan | None) -> Plan:
        """The variable ranges over just the atoms for which a premise about it may hold."""
        narrower = None
        for k, (node, positive) in enumerate(parts):
            if not positive and (narrower := _solutions(node, variable)) is not None:
                del parts[k]
                break
        tests = [self._test(*part) for part in parts]
        atoms, bindings = self._translator.atoms, self._translator.bindings
        work = self._circuit.budget.work

        def run(prefix: Clause, emit: Emit) -> None:
            members = atoms(domain)
            candidates = members if narrower is None or not members else atoms(narrower)
            work(len(candidates))
            for atom, candidate in candidates.items():
                member = members.get(atom)
                if member is None:
                    continue
                bindings[variable] = atom
                clause = prefix if member == TRUE else (*prefix, -member)
                if candidate != TRUE and candidate != member:
                    clause += (-candidate,)
                for test in tests:
                    literal = test()
                    if literal == TRUE or -literal in clause:
                        break
                    if literal != FALSE:
                        clause += (literal,)
                else:
                    if inner:
                        inner(clause, emit)
                    else:
                        emit(clause)

        return run

    def _test(self, node: Node, positive: bool) -> Test:
        """The literal of a part under the bindings then in force."""
        sign = 1 if positive else -1
        value, bindings, memo = self._value, self._translator.bindings, self._translator.memo
        if node.op == "equals" and all(arg.op == "variable" for arg in node.args):
            a, b = node.args
            return lambda: sign if bindings[a] == bindings[b] else -sign
        if node.op == "holds" and all(arg.op == "variable" for arg in node.args[1:]):
            relation, i, j = node.args[0], node.args[1], node.args[-1]

            def member() -> Any:
                row = (memo.get(relation) or value(relation)).get(0, NO_ROW)
                return sign * row.get(bindings[i], FALSE)

            def pair() -> Any:
                row = (memo.get(relation) or value(relation)).get(bindings[i], NO_ROW)
                return sign * row.get(bindings[j], FALSE)

            if relation.arity <= 2:
                return member if relation.arity == 1 else pair
        return lambda: sign * value(node)

    def _atomic(self, node: Node, positive: bool = True) -> Iterator[Clause]:
        """The clauses of a formula without connectives, on the side where it is a conjunction."""
        op, args, value = node.op, node.args, self._value
        if op == "holds":
            columns = [self._translator.atoms(column) for column in args[1:]]
            if all(columns):
                yield from self._misses(value(args[0]), columns)
        elif op == "within" or op == "equals":
            yield from self._inclusion(*args)
            if op == "equals":
                yield from self._inclusion(*reversed(args))
        elif op == "compare":
            yield from _equivalences(bitvectors.aligned(value(args[0]), value(args[1])))
        elif op == "iff":
            yield from _equivalences([(value(args[0]), value(args[1]) * (1 if positive else -1))])
        elif op == "irreflexive":
            yield from self._no_loops(args[0])
        elif op == "no" or op == "some":
            yield from ((-literal,) for literal in literals(value(args[0])))
        else:
            cells = literals(value(args[0]))
            yield from self._circuit.at_most_one(cells)
            if op == "one":
                yield tuple(cells)

    def _misses(self, matrix: Matrix, columns: Sequence[Row]) -> Iterator[Clause]:
        size = self._translator.algebra.size
        rows: list[tuple[int, Clause]] = [(0, ())]
        for column in columns[:-1]:
            rows = [
                (key * size + atom, clause if on == TRUE else (*clause, -on))
                for key, clause in rows
                for atom, on in column.items()
            ]
        for key, clause in rows:
            row = matrix.get(key, NO_ROW)
            for atom, on in columns[-1].items():
                if atom in row:
                    yield (*clause, -row[atom]) if on == TRUE else (*clause, -on, -row[atom])

    def _inclusion(self, smaller: Node, larger: Node) -> Iterator[Clause]:
        left = self._value(smaller)
        right = left and self._translator.at(larger, left)
        for i, row in left.items():
            cover = right.get(i, NO_ROW)
            for j, literal in row.items():
                covering = cover.get(j, FALSE)
                if covering != TRUE and covering != literal:
                    yield (-literal,) if covering == FALSE else (-literal, covering)

    def _no_loops(self, relation: Node) -> Iterator[Clause]:
        while relation.op == "named":
            relation = relation.args[0]
        if relation.op == "plus":
            yield (self._translator.no_cycle(relation),)
        elif relation.op == "join" and relation.args[0].arity == 2:
            first = self._value(relation.args[0])
            second = first and self._value(relation.args[1])
            for i, row in first.items():
                for k, there in row.items():
                    if back := second.get(k, NO_ROW).get(i):
                        yield (-there, -back)
        else:
            yield from ((-row[i],) for i, row in self._value(relation).items() if i in row)


def _by_level(parts: list[Part], variables: Sequence[Node]) -> list[list[Part]]:
    """For each number of variables, the parts that can be tested once so many are bound."""
    levels: list[list[Part]] = [[] for _ in range(len(variables) + 1)]
    for part in parts:
        bound = [k for k, variable in enumerate(variables, 1) if variable in part[0].free]
        levels[bound[-1] if bound else 0].append(part)
    return levels


def _equivalences(pairs: Any) -> Iterator[Clause]:
    for a, b in dict.fromkeys(pairs):
        if abs(a) == TRUE or abs(b) == TRUE:
            yield (a * b,)
        elif a != b:
            yield (-a, b)
            yield (a, -b)


def _solutions(formula: Node, variable: Node) -> Node | None:
    """The set of the atoms for which a membership holds of the variable, if it has that form."""
    if formula.op != "holds" or sum(variable in arg.free for arg in formula.args) != 1:
        return None
    relation, *columns = formula.args
    if variable not in columns or relation.arity > 2:
        return None
    if relation.arity == 1:
        return relation
    if columns[0] is variable:
        return Expr("image", (columns[1], Expr("inverse", (relation,), None, 2)), None, 1)
    return Expr("image", (columns[0], relation), None, 1)
