import ctypes
import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from memsat.sat import Budget, Circuit, Cnf, bitvectors

OPERATORS = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", ">>>"]
MACHINE = {32: (ctypes.c_int32, ctypes.c_uint32), 64: (ctypes.c_int64, ctypes.c_uint64)}


def java(op, a, b, width):
    """Sections 15.17 to 15.22 of the Java Language Specification, on the machine's integers."""
    signed, unsigned = MACHINE[width]
    quotient = math.trunc(Fraction(a, b)) if b else 0
    exact = {
        "+": a + b,
        "-": a - b,
        "*": a * b,
        "/": quotient,
        "%": a - quotient * b if b else 0,
        "&": a & b,
        "|": a | b,
        "^": a ^ b,
        "<<": a << b % width,
        ">>": a >> b % width,
        ">>>": unsigned(a).value >> b % width,
    }
    return signed(exact[op]).value


def numbers(width):
    least, most = -(2 ** (width - 1)), 2 ** (width - 1) - 1
    edges = st.sampled_from([least, least + 1, -1, 0, 1, width - 1, width, most])
    return edges | st.integers(-40, 40) | st.integers(least, most)


def pinned(cnf, value, width):
    bits = bitvectors.variable(cnf.circuit, -(2 ** (width - 1)), 2 ** (width - 1) - 1)
    for k, bit in enumerate(bits):
        cnf.add((bit if value >> k & 1 else -bit,))
    return bits


def read(model, bits):
    return bitvectors.number([model.holds(bit) for bit in bits])


@pytest.mark.parametrize("op", OPERATORS)
@given(data=st.data(), width=st.sampled_from([32, 64]))
def test_constants_fold_to_javas_result(op, data, width):
    a, b = data.draw(numbers(width)), data.draw(numbers(width))
    operands = bitvectors.constant(a), bitvectors.constant(b)
    result = bitvectors.apply(Circuit(Budget()), op, *operands, width)
    assert result == bitvectors.constant(java(op, a, b, width))


@given(st.sampled_from(OPERATORS), numbers(32), numbers(32))
def test_clauses_force_javas_result(op, a, b):
    cnf = Cnf(Circuit(Budget()), "minisat")
    result = bitvectors.apply(cnf.circuit, op, pinned(cnf, a, 32), pinned(cnf, b, 32), 32)
    right = bitvectors.equal(cnf.circuit, result, bitvectors.constant(java(op, a, b, 32)))
    assert cnf.solve([-right]) == [-right]
    assert read(cnf.solve([right]), result) == java(op, a, b, 32)


@given(numbers(32), st.integers(-8, 7))
def test_comparisons_of_unequal_widths(a, b):
    cnf = Cnf(Circuit(Budget()), "glucose")
    x, y = pinned(cnf, a, 32), pinned(cnf, b, 4)
    model = cnf.solve(())
    assert model.holds(bitvectors.less(cnf.circuit, x, y)) == (a < b)
    assert model.holds(bitvectors.less(cnf.circuit, y, x)) == (b < a)
    assert model.holds(bitvectors.equal(cnf.circuit, x, y)) == (a == b)


def test_small_values_stay_narrow_at_any_width():
    circuit = Circuit(Budget())
    a, b = bitvectors.variable(circuit, 0, 3), bitvectors.variable(circuit, 0, 1)
    assert len(bitvectors.apply(circuit, "+", a, b, 64)) == 4
    assert len(bitvectors.apply(circuit, "*", a, b, 64)) == 3
    assert bitvectors.apply(circuit, "^", a, a, 64) == bitvectors.ZERO
