"""Pure expressions over registers. Values are integers, and truth values are 0 and 1."""

from collections.abc import Callable
from typing import assert_never

from memsat.program.locations import Location
from memsat.records import node


@node
class Constant:
    value: int


@node
class Register:
    """A local of the running thread. It holds 0 until it is assigned."""

    name: str


@node
class Binary:
    """One of Java's integer operators, wrapped to the signed `width`; see `OPERATORS`."""

    operator: str
    left: "Expression"
    right: "Expression"
    width: int = 32


@node
class Wrap:
    """The low `bits` bits of the operand, read as a signed or an unsigned number."""

    operand: "Expression"
    bits: int
    signed: bool = True


@node
class Conditional:
    test: "Expression"
    then: "Expression"
    otherwise: "Expression"


@node
class FinalRegister:
    """A register of a thread that has ended. Code may name only threads that it runs after."""

    thread: str
    name: str


@node
class FinalValue:
    """What a location holds when all threads have ended. It never occurs in code."""

    location: Location


Expression = Constant | Register | Binary | Wrap | Conditional | FinalRegister | FinalValue
Leaf = Register | FinalRegister | FinalValue


def wrap(value: int, bits: int, signed: bool = True) -> int:
    value &= (1 << bits) - 1
    return value - (1 << bits) if signed and value >> bits - 1 else value


def _quotient(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1) if right else 0


COMPARISONS = frozenset({"==", "!=", "<", "<=", ">", ">="})

# A zero divisor gives 0: a front end that wants an exception tests for it first.
OPERATORS: dict[str, Callable[[int, int, int], int]] = {
    "+": lambda a, b, width: wrap(a + b, width),
    "-": lambda a, b, width: wrap(a - b, width),
    "*": lambda a, b, width: wrap(a * b, width),
    "/": lambda a, b, width: wrap(_quotient(a, b), width),
    "%": lambda a, b, width: wrap(a - _quotient(a, b) * b, width) if b else 0,
    "&": lambda a, b, width: wrap(a & b, width),
    "|": lambda a, b, width: wrap(a | b, width),
    "^": lambda a, b, width: wrap(a ^ b, width),
    "<<": lambda a, b, width: wrap(a << (b & width - 1), width),
    ">>": lambda a, b, width: wrap(a, width) >> (b & width - 1),
    ">>>": lambda a, b, width: wrap(wrap(a, width, False) >> (b & width - 1), width),
    "==": lambda a, b, _: int(a == b),
    "!=": lambda a, b, _: int(a != b),
    "<": lambda a, b, _: int(a < b),
    "<=": lambda a, b, _: int(a <= b),
    ">": lambda a, b, _: int(a > b),
    ">=": lambda a, b, _: int(a >= b),
}


def evaluate(expression: Expression, lookup: Callable[[Leaf], int]) -> int:
    match expression:
        case Constant(value):
            return value
        case Register() | FinalRegister() | FinalValue():
            return lookup(expression)
        case Binary(operator, left, right, width):
            return OPERATORS[operator](evaluate(left, lookup), evaluate(right, lookup), width)
        case Wrap(operand, bits, signed):
            return wrap(evaluate(operand, lookup), bits, signed)
        case Conditional(test, then, otherwise):
            return evaluate(then if evaluate(test, lookup) else otherwise, lookup)
        case _:
            assert_never(expression)


def leaves(expression: Expression) -> list[Leaf]:
    match expression:
        case Constant():
            return []
        case Register() | FinalRegister() | FinalValue():
            return [expression]
        case Binary():
            return leaves(expression.left) + leaves(expression.right)
        case Wrap():
            return leaves(expression.operand)
        case Conditional(test, then, otherwise):
            return leaves(test) + leaves(then) + leaves(otherwise)
        case _:
            assert_never(expression)
