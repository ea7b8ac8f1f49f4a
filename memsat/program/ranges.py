"""Interval arithmetic on terms."""

from collections.abc import Iterable, Mapping

from memsat.program.expressions import (
    COMPARISONS,
    OPERATORS,
    Binary,
    Conditional,
    Constant,
    Expression,
    Wrap,
)
from memsat.program.locations import Location

Range = tuple[int, int]  # both ends included
BIT: Range = (0, 1)


def hull(ranges: Iterable[Range]) -> Range:
    lows, highs = zip(*(list(ranges) or [(0, 0)]), strict=True)
    return min(lows), max(highs)


def range_of_location(location: Location) -> Range:
    return hull(location.intervals)


def range_of(term: Expression, ranges: Mapping[Expression, Range]) -> Range:
    """A range that holds `term` whenever its operands lie in theirs."""
    match term:
        case Constant():
            return term.value, term.value
        case Wrap():
            return _fitted(ranges[term.operand], term.bits, term.signed)
        case Binary():
            return _binary(term.operator, ranges[term.left], ranges[term.right], term.width)
        case Conditional(test, then, otherwise):
            low, high = ranges[test]
            if low > 0 or high < 0:
                return ranges[then]
            return ranges[otherwise] if low == high else hull((ranges[then], ranges[otherwise]))
        case _:
            raise ValueError(f"{term} is a symbol")


def _fitted(exact: Range | None, bits: int, signed: bool = True) -> Range:
    least = -(1 << bits - 1) if signed else 0
    most = least + (1 << bits) - 1
    return exact if exact and least <= exact[0] and exact[1] <= most else (least, most)


def _binary(operator: str, left: Range, right: Range, width: int) -> Range:
    (a, b), (c, d) = left, right
    if a == b and c == d:
        value = OPERATORS[operator](a, c, width)
        return value, value
    if operator in COMPARISONS:
        if operator in ("==", "!=") and a <= d and c <= b:
            return BIT
        extremes = OPERATORS[operator](a, d, width), OPERATORS[operator](b, c, width)
        return min(extremes), max(extremes)
    return _fitted(_unwrapped(operator, left, right, width), width)


def _unwrapped(operator: str, left: Range, right: Range, width: int) -> Range | None:
    (a, b), (c, d) = left, right
    match operator:
        case "+":
            return a + c, b + d
        case "-":
            return a - d, b - c
        case "*":
            return hull((x * y, x * y) for x in left for y in right)
        case "/":
            return (0, b) if a >= 0 and c >= 0 else (-max(-a, b), max(-a, b))
        case "%":
            most = max(abs(c), abs(d))
            return max(min(a, 0), -most), min(max(b, 0), most)
        case "&" if a >= 0 or c >= 0:
            return 0, min(high for low, high in (left, right) if low >= 0)
        case "&" | "|" | "^":
            size = 1 << max(end.bit_length() for end in (a, b, c, d))
            return 0 if a >= 0 and c >= 0 else -size, size - 1
        case "<<" if c == d:
            return a << (c & width - 1), b << (c & width - 1)
        case ">>" | ">>>" if _fitted(left, width) == left and (operator == ">>" or a >= 0):
            return (
                (a >> (c & width - 1), b >> (c & width - 1)) if c == d else (min(a, 0), max(b, 0))
            )
        case _:
            return None
