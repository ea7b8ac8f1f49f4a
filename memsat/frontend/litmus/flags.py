"""The condition flags N, Z, C and V, as Arm defines them. On x86, C is the inverse of CF."""

from collections.abc import Callable

from memsat.frontend.litmus.code import Code
from memsat.frontend.litmus.words import ONE, ZERO, compare, depending, negation, operate
from memsat.program import Expression

_Flag = Callable[[str], Expression]
_TESTS: dict[str, Callable[[_Flag], Expression]] = {
    "eq": lambda flag: flag("Z"),
    "cs": lambda flag: flag("C"),
    "hs": lambda flag: flag("C"),
    "mi": lambda flag: flag("N"),
    "vs": lambda flag: flag("V"),
    "hi": lambda flag: operate("&", flag("C"), negation(flag("Z"))),
    "ge": lambda flag: compare("==", flag("N"), flag("V")),
    "gt": lambda flag: operate("&", negation(flag("Z")), _TESTS["ge"](flag)),
    "al": lambda flag: depending(ONE, flag("Z")),
}
_OPPOSITES = {
    "ne": "eq",
    "cc": "cs",
    "lo": "hs",
    "pl": "mi",
    "vc": "vs",
    "ls": "hi",
    "lt": "ge",
    "le": "gt",
}
CONDITIONS = (*_TESTS, *_OPPOSITES)


def holds(condition: str, code: Code) -> Expression:
    """1 when the flags meet one of `CONDITIONS`, else 0."""
    if condition in _OPPOSITES:
        return negation(_TESTS[_OPPOSITES[condition]](code.flag))
    return _TESTS[condition](code.flag)


def flags_of(
    operator: str, left: Expression, right: Expression, bits: int
) -> dict[str, Expression]:
    """The flags after an operation. Each depends on both operands."""
    result = operate(operator, left, right, max(bits, 32))
    negative = compare("<", result, ZERO, bits)
    zero = compare("==", result, ZERO, bits)
    if operator == "-":
        zero = compare("==", left, right, bits)
        carry = compare(">=", left, right, bits, signed=False)
        overflow = compare("!=", compare("<", left, right, bits), negative)
    elif operator == "+":
        carry = compare("<", result, left, bits, signed=False)
        turned = operate("&", operate("^", left, result), operate("^", right, result))
        overflow = compare("<", turned, ZERO, bits)
    else:
        carry = overflow = depending(ZERO, result)
    return {"N": negative, "Z": zero, "C": carry, "V": overflow}
