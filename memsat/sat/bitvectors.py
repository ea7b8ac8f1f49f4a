"""Signed integers of any size as two's-complement vectors of literals.

The lowest bit comes first and the last is the sign, which repeats without end. Results have no
redundant sign bit, so a small value costs few gates whatever its type.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from memsat.sat.circuit import FALSE, TRUE, Circuit

Bits = tuple[int, ...]

ZERO: Bits = (FALSE,)


def constant(value: int) -> Bits:
    return tuple(TRUE if value >> k & 1 else FALSE for k in range(_width(value)))


def variable(circuit: Circuit, low: int, high: int) -> Bits:
    """Fresh bits wide enough for `low` to `high`; with all inputs false, the value nearest to 0."""
    if low == high:
        return constant(low)
    default = min(max(0, low), high)
    width = max(_width(low), _width(high))
    free = width - (low >= 0)
    bits = [-circuit.fresh() if default >> k & 1 else circuit.fresh() for k in range(free)]
    return (*bits, FALSE) if low >= 0 else tuple(bits)


def number(truths: Sequence[bool]) -> int:
    """The integer whose bits have these values."""
    value = -truths[-1]
    for truth in reversed(truths):
        value = 2 * value + truth
    return value


def aligned(a: Bits, b: Bits) -> Iterable[tuple[int, int]]:
    """The bits of equal weight, up to the longer vector's sign."""
    width = max(len(a), len(b))
    return zip(_extend(a, width), _extend(b, width), strict=True)


def wrap(a: Bits, width: int, signed: bool = True) -> Bits:
    return _trim(a[:width] if signed else (*_extend(a, width)[:width], FALSE))


def choose(circuit: Circuit, condition: int, a: Bits, b: Bits) -> Bits:
    return _trim([circuit.choose(condition, x, y) for x, y in aligned(a, b)])


def select(circuit: Circuit, options: Sequence[tuple[int, Bits]]) -> Bits:
    """The bitwise or of the vectors whose literal holds."""
    width = max((len(bits) for _, bits in options), default=1)
    masked = [[circuit.both(on, bit) for bit in _extend(bits, width)] for on, bits in options]
    return _trim([circuit.any_of([bits[k] for bits in masked]) for k in range(width)])


def equal(circuit: Circuit, a: Bits, b: Bits) -> int:
    return circuit.all_of([-circuit.differ(x, y) for x, y in aligned(a, b)])


def less(circuit: Circuit, a: Bits, b: Bits) -> int:
    *low, (sign_a, sign_b) = aligned(a, b)
    result = FALSE
    for x, y in [*low, (sign_b, sign_a)]:
        result = _majority(circuit, -x, y, result)
    return result


def count(circuit: Circuit, literals: Sequence[int]) -> Bits:
    """How many of the literals hold."""
    if len(literals) <= 1:
        return _trim((*literals, FALSE))
    half = len(literals) // 2
    return _add(circuit, count(circuit, literals[:half]), count(circuit, literals[half:]))


def apply(circuit: Circuit, op: str, a: Bits, b: Bits, width: int | None) -> Bits:
    """Java's `a op b` at `width` bits. Only `+ - * & | ^` may go without a width."""
    if width is None:
        return _multiply(circuit, a, b, len(a) + len(b)) if op == "*" else _EXACT[op](circuit, a, b)
    a, b = wrap(a, width), wrap(b, width)
    if op == "*":
        return _multiply(circuit, a, b, width)
    if op in _EXACT:
        return wrap(_EXACT[op](circuit, a, b), width)
    return _shift(circuit, op, a, b, width)


def _width(value: int) -> int:
    return (value if value >= 0 else ~value).bit_length() + 1


def _extend(a: Bits, width: int) -> Bits:
    return a + a[-1:] * (width - len(a))


def _trim(bits: Sequence[int]) -> Bits:
    end = len(bits)
    while end > 1 and bits[end - 1] == bits[end - 2]:
        end -= 1
    return tuple(bits[:end])


def _majority(circuit: Circuit, x: int, y: int, z: int) -> int:
    if abs(y) == TRUE:
        x, y = y, x
    if abs(z) == TRUE:
        x, z = z, x
    if abs(x) == TRUE:
        return circuit.either(y, z) if x == TRUE else circuit.both(y, z)
    return circuit.choose(circuit.differ(x, y), z, x)


def _add(circuit: Circuit, a: Bits, b: Bits, carry: int = FALSE) -> Bits:
    total = []
    for x, y in aligned(a + a[-1:], b + b[-1:]):
        total.append(circuit.differ(circuit.differ(x, y), carry))
        carry = _majority(circuit, x, y, carry)
    return _trim(total)


def _subtract(circuit: Circuit, a: Bits, b: Bits) -> Bits:
    return _add(circuit, a, tuple(-bit for bit in b), TRUE)


def _negate_if(circuit: Circuit, condition: int, a: Bits) -> Bits:
    return _add(circuit, tuple(circuit.differ(condition, bit) for bit in a), ZERO, condition)


def _multiply(circuit: Circuit, a: Bits, b: Bits, width: int) -> Bits:
    # The multiplier with fewer set bits makes fewer rows, and a * b shares its gates with b * a.
    b, a = sorted((a, b), key=lambda bits: (len(bits) - bits.count(FALSE), bits))
    total = ZERO
    for k, bit in enumerate(b):
        if bit != FALSE:
            row = (FALSE,) * k + tuple(circuit.both(bit, x) for x in a[: width - k])
            step = _subtract if k == len(b) - 1 else _add  # the sign has a negative weight
            total = wrap(step(circuit, total, row), width)
    return total


def _divide(circuit: Circuit, a: Bits, b: Bits) -> tuple[Bits, Bits]:
    """The truncated quotient and its remainder; both are 0 when `b` is."""
    dividend = wrap(_negate_if(circuit, a[-1], a), len(a), signed=False)
    divisor = wrap(_negate_if(circuit, b[-1], b), len(b), signed=False)
    quotient = remainder = ZERO
    for bit in reversed(dividend[:-1]):
        remainder = (bit, *remainder)
        reduced = _subtract(circuit, remainder, divisor)
        quotient = (-reduced[-1], *quotient)
        kept = choose(circuit, reduced[-1], remainder, reduced)
        remainder = wrap(kept, min(len(remainder), len(divisor)) - 1, signed=False)
    defined = circuit.any_of(b)
    quotient = _negate_if(circuit, circuit.differ(a[-1], b[-1]), quotient)
    remainder = _negate_if(circuit, a[-1], remainder)
    return choose(circuit, defined, quotient, ZERO), choose(circuit, defined, remainder, ZERO)


def _shift(circuit: Circuit, op: str, a: Bits, b: Bits, width: int) -> Bits:
    if op == ">>>":
        a = wrap(a, width, signed=False)
    for k, bit in enumerate(_extend(b, width)[: (width - 1).bit_length()]):
        step = (width - 1) & 1 << k
        shifted = wrap((FALSE,) * step + a, width) if op == "<<" else a[step:] or a[-1:]
        a = choose(circuit, bit, shifted, a)
    return wrap(a, width)


_EXACT: dict[str, Callable[[Circuit, Bits, Bits], Bits]] = {
    "+": _add,
    "-": _subtract,
    "/": lambda circuit, a, b: _divide(circuit, a, b)[0],
    "%": lambda circuit, a, b: _divide(circuit, a, b)[1],
    "&": lambda circuit, a, b: _trim([circuit.both(x, y) for x, y in aligned(a, b)]),
    "|": lambda circuit, a, b: _trim([circuit.either(x, y) for x, y in aligned(a, b)]),
    "^": lambda circuit, a, b: _trim([circuit.differ(x, y) for x, y in aligned(a, b)]),
}
