"""Expressions over machine words. A register holds a signed 64-bit number."""

from collections.abc import Sequence
from functools import lru_cache

from memsat.program import Binary, Conditional, Constant, Expression, Register, Wrap, wrap

ZERO = Constant(0)
ONE = Constant(1)


@lru_cache(maxsize=1024)  # one object for each name, so that `r ^ r` is seen to be 0
def register(name: str) -> Register:
    return Register(name)


def constant(value: int) -> Constant:
    return Constant(wrap(value, 64))


def low(value: Expression, bits: int, signed: bool = True) -> Expression:
    """The low bits of a word. All 64 of them, unsigned, are fit only to be compared or shown."""
    if bits == 64 and signed:
        return value
    if isinstance(value, Constant):
        return Constant(wrap(value.value, bits, signed))
    if isinstance(value, Wrap) and value.bits >= bits:
        value = value.operand
    return Wrap(value, bits, signed)


def extended(value: Expression, bits: int, signed: bool) -> Expression:
    """The low bits of `value`, extended to a word."""
    return low(value, bits, signed or bits == 64)


def operate(operator: str, left: Expression, right: Expression | int, bits: int = 64) -> Expression:
    """The result is sign-extended from `bits`, and only that many bits of an operand matter."""
    right = constant(right) if isinstance(right, int) else right
    if operator in ("/", "%"):
        left, right = low(left, bits), low(right, bits)
    return Binary(operator, left, right, bits)


def inverted(value: Expression) -> Expression:
    return operate("^", value, -1)


def rotated_right(value: Expression, count: Expression, bits: int) -> Expression:
    wrapped_round = operate("<<", value, operate("-", ZERO, count), bits)
    return operate("|", operate(">>>", value, count, bits), wrapped_round, bits)


def compare(
    operator: str, left: Expression, right: Expression, bits: int = 64, signed: bool = True
) -> Expression:
    return Binary(operator, low(left, bits, signed), low(right, bits, signed), 64)


def negation(truth: Expression) -> Expression:
    return Binary("==", truth, ZERO, 64)


def balanced(operator: str, values: Sequence[Expression]) -> Expression:
    """An associative operator on one or more values, in a tree that is not deep."""
    if len(values) == 1:
        return values[0]
    half = len(values) // 2
    return operate(operator, balanced(operator, values[:half]), balanced(operator, values[half:]))


def depending(value: Expression, *others: Expression) -> Expression:
    """`value`, with a syntactic dependency on the others too."""
    return operate("|", value, operate("&", balanced("|", others), 0))


def combined(operation: str, old: Expression, operand: Expression, bits: int) -> Expression:
    """What an atomic instruction writes: an operator's result, or swap, clear, min, maxu..."""
    if operation == "swap":
        return operand
    if operation == "clear":
        return operate("&", old, inverted(operand))
    if operation.startswith(("min", "max")):
        order = "<" if operation.startswith("min") else ">"
        keeps = compare(order, old, operand, bits, signed=not operation.endswith("u"))
        return depending(Conditional(keeps, old, operand), old, operand)
    return operate(operation, old, operand, max(bits, 32))
