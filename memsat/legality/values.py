"""The terms of the guarded form as integers and formulas of one execution."""

from memsat.bounds import Shape
from memsat.program import COMPARISONS, Binary, Conditional, Expression, FinalValue, Register, Wrap
from memsat.relational import (
    FALSE,
    TRUE,
    BoolVariable,
    Formula,
    IntExpr,
    IntVariable,
    arithmetic,
    compare,
    if_else,
    integer,
    wrap,
)

_ZERO, _ONE = integer(0), integer(1)


class Values:
    """Each read and each free bit gets a variable, whose name ends in `suffix`."""

    def __init__(self, shape: Shape, suffix: str) -> None:
        self._shape = shape
        self._suffix = suffix
        self._ranges = shape.analysis.ranges
        self._reads = {read.value for read in shape.analysis.may_see}
        self._terms: dict[Expression, IntExpr | Formula] = {}
        self._untranslated = iter(shape.guarded.terms)

    def number(self, term: Expression) -> IntExpr:
        node = self._node(term)
        if isinstance(node, IntExpr):
            return node
        return if_else(node, _ONE, _ZERO)

    def truth(self, term: Expression) -> Formula:
        low, high = self._ranges[term]
        if low > 0 or high < 0 or low == high:
            return TRUE if low else FALSE
        node = self._node(term)
        return node if isinstance(node, Formula) else compare("!=", node, _ZERO)

    def _node(self, term: Expression) -> IntExpr | Formula:
        # Going through the terms in order finds each one's operands done, without recursion.
        while term not in self._terms:
            next_term = next(self._untranslated)
            if next_term not in self._terms:
                self._terms[next_term] = self._translate(next_term)
        return self._terms[term]

    def _translate(self, term: Expression) -> IntExpr | Formula:
        ranges = self._ranges
        low, high = ranges[term]
        if low == high:
            return integer(low)
        match term:
            case Register(name) if term in self._reads:
                return IntVariable(name + self._suffix, *self._shape.narrowed((low, high)))
            case Register(name) if term in self._shape.guarded.numbers:
                return IntVariable(name + self._suffix, low, high)
            case Register(name):
                return BoolVariable(name + self._suffix)
            case FinalValue(location):
                return IntVariable(f"final[{location.name}]", *self._shape.narrowed((low, high)))
            case Binary(operator, left, right) if operator in COMPARISONS:
                return compare(operator, self.number(left), self.number(right))
            case Binary(operator, left, right, width):
                exact = arithmetic(operator, self.number(left), self.number(right), width)
                return _trimmed(exact, low, high, width)
            case Wrap():
                return wrap(self.number(term.operand), term.bits, term.signed)
            case Conditional(test, then, otherwise):
                condition = self.truth(test)
                if all(ranges[arm][0] >= 0 and ranges[arm][1] <= 1 for arm in (then, otherwise)):
                    return _choose(condition, self.truth(then), self.truth(otherwise))
                return if_else(condition, self.number(then), self.number(otherwise))
            case _:
                raise AssertionError(f"{term} has more than one value")


def _choose(test: Formula, then: Formula, otherwise: Formula) -> Formula:
    if otherwise is FALSE:
        return test if then is TRUE else test & then
    if then is FALSE:
        return ~test if otherwise is TRUE else ~test & otherwise
    if then is TRUE:
        return test | otherwise
    if otherwise is TRUE:
        return ~test | then
    return (test & then) | (~test & otherwise)


def _trimmed(value: IntExpr, low: int, high: int, width: int) -> IntExpr:
    """Drop the bits that the range proves redundant, or a chain of sums grows a bit with each."""
    bits = max(high.bit_length(), (~low).bit_length()) + 1 if low < 0 else high.bit_length()
    return wrap(value, bits, low < 0) if bits < width else value
