"""Shared, folded expressions over symbols, and the path conditions that guard them."""

from collections.abc import Callable, Iterable
from typing import assert_never

from memsat.program.expressions import (
    COMPARISONS,
    OPERATORS,
    Binary,
    Conditional,
    Constant,
    Expression,
    FinalRegister,
    FinalValue,
    Leaf,
    Register,
    Wrap,
    wrap,
)

ZERO = Constant(0)
ONE = Constant(1)

# A guard is a node of a reduced, ordered decision diagram over branch conditions. So the
# two arms of an `if` join to exactly the guard that they started from.
Guard = int
NEVER: Guard = 0
ALWAYS: Guard = 1


class Terms:
    """Builds terms. Equal terms are one object, and a term of constants is a constant."""

    def __init__(self) -> None:
        self._shared: dict[object, Expression] = {0: ZERO, 1: ONE}

    def constant(self, value: int) -> Expression:
        return self._shared.get(value) or self._shared.setdefault(value, Constant(value))

    def binary(
        self, operator: str, left: Expression, right: Expression, width: int = 32
    ) -> Expression:
        if isinstance(left, Constant) and isinstance(right, Constant):
            return self.constant(OPERATORS[operator](left.value, right.value, width))
        if left is right and (operator in COMPARISONS or operator in ("^", "-")):
            return self.constant(OPERATORS[operator](0, 0, width))
        if operator in ("&", "*") and ZERO in (left, right):
            return ZERO
        key = (operator, left, right, 0 if operator in COMPARISONS else width)
        return self._shared.setdefault(key, Binary(operator, left, right, width))

    def wrap(self, operand: Expression, bits: int, signed: bool) -> Expression:
        if isinstance(operand, Constant):
            return self.constant(wrap(operand.value, bits, signed))
        return self._shared.setdefault((operand, bits, signed), Wrap(operand, bits, signed))

    def choose(self, test: Expression, then: Expression, otherwise: Expression) -> Expression:
        if isinstance(test, Constant):
            return then if test.value else otherwise
        if then is otherwise:
            return then
        return self._shared.setdefault((test, then, otherwise), Conditional(test, then, otherwise))

    def substitute(
        self, expression: Expression, lookup: Callable[[Leaf], Expression]
    ) -> Expression:
        match expression:
            case Register() | FinalRegister() | FinalValue():
                return lookup(expression)
            case Constant():
                return self.constant(expression.value)
            case Wrap():
                operand = self.substitute(expression.operand, lookup)
                return self.wrap(operand, expression.bits, expression.signed)
            case Binary():
                left = self.substitute(expression.left, lookup)
                right = self.substitute(expression.right, lookup)
                return self.binary(expression.operator, left, right, expression.width)
            case Conditional(test, then, otherwise):
                return self.choose(*(self.substitute(e, lookup) for e in (test, then, otherwise)))
            case _:
                assert_never(expression)


def operands(term: Expression) -> tuple[Expression, ...]:
    if type(term) is Binary:
        return term.left, term.right
    if type(term) is Wrap:
        return (term.operand,)
    return (term.test, term.then, term.otherwise) if type(term) is Conditional else ()


def bottom_up(roots: Iterable[Expression]) -> list[Expression]:
    """Every subterm once, after its operands. Unrolled terms are too deep for recursion."""
    done: dict[Expression, None] = {}
    for root in dict.fromkeys(roots):
        stack = [root]
        while stack:
            waiting = [term for term in operands(stack[-1]) if term not in done]
            if waiting and stack[-1] not in done:
                stack += waiting
            else:
                done[stack.pop()] = None
    return list(done)


class Guards:
    """Builds guards. The newest condition is the root, so a path grows in constant time."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._conditions: list[Expression] = []
        self._levels: dict[Expression, int] = {}
        self._nodes: list[tuple[int, Guard, Guard]] = [(-1, NEVER, NEVER), (-1, ALWAYS, ALWAYS)]
        self._unique: dict[tuple[int, Guard, Guard], Guard] = {}
        self._choices: dict[tuple[Guard, Guard, Guard], Guard] = {}
        self._as_term: list[Expression] = [ZERO, ONE]

    def term(self, guard: Guard) -> Expression:
        """1 where the guard holds, else 0."""
        return self._as_term[guard]

    def when(self, condition: Expression) -> Guard:
        """The guard that holds where `condition` is not 0."""
        match condition:
            case Constant(value):
                return ALWAYS if value else NEVER
            case Binary("!=", left, right):
                return self.negate(self.when(self._terms.binary("==", left, right)))
            case Binary(">=", left, right) | Binary("<=", right, left):
                return self.negate(self.when(self._terms.binary("<", left, right)))
            case Binary("==", Binary(operator) as inner, Constant(0)) if operator in COMPARISONS:
                return self.negate(self.when(inner))
        if condition not in self._levels:
            self._levels[condition] = len(self._conditions)
            self._conditions.append(condition)
        return self._node(self._levels[condition], ALWAYS, NEVER)

    def negate(self, guard: Guard) -> Guard:
        return self.choose(guard, NEVER, ALWAYS)

    def both(self, first: Guard, second: Guard) -> Guard:
        return self.choose(first, second, NEVER)

    def either(self, first: Guard, second: Guard) -> Guard:
        return self.choose(first, ALWAYS, second)

    def any(self, guards: Iterable[Guard]) -> Guard:
        result = NEVER
        for guard in guards:
            result = self.either(guard, result)
        return result

    def choose(self, test: Guard, then: Guard, otherwise: Guard) -> Guard:
        wanted = (test, then, otherwise)
        if (known := self._known(wanted)) is not None:
            return known
        stack = [wanted]
        while stack:
            triple = stack[-1]
            if self._known(triple) is not None:
                stack.pop()
                continue
            level = max(self._nodes[guard][0] for guard in triple)
            sides = [self._cofactors(triple, level, side) for side in (1, 2)]
            high, low = map(self._known, sides)
            if high is None or low is None:
                stack += sides
            else:
                self._choices[triple] = self._node(level, high, low)
        known = self._known(wanted)
        assert known is not None
        return known

    def _known(self, triple: tuple[Guard, Guard, Guard]) -> Guard | None:
        test, then, otherwise = triple
        if test == ALWAYS or then == otherwise:
            return then
        if test == NEVER:
            return otherwise
        if then == ALWAYS and otherwise == NEVER:
            return test
        return self._choices.get(triple)

    def _cofactors(
        self, triple: tuple[Guard, Guard, Guard], level: int, side: int
    ) -> tuple[Guard, Guard, Guard]:
        a, b, c = [self._nodes[g][side] if self._nodes[g][0] == level else g for g in triple]
        return a, b, c

    def _node(self, level: int, high: Guard, low: Guard) -> Guard:
        if high == low:
            return high
        node = (level, high, low)
        if node not in self._unique:
            self._unique[node] = len(self._nodes)
            self._nodes.append(node)
            test = self._conditions[level]
            self._as_term.append(self._terms.choose(test, self.term(high), self.term(low)))
        return self._unique[node]
