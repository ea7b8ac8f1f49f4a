"""Folding, guards and ranges, each against plain evaluation."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from memsat.program import OPERATORS, Binary, Conditional, Constant, Register, Wrap, evaluate
from memsat.program.ranges import range_of
from memsat.program.terms import ALWAYS, Guards, Terms, bottom_up

A, B = Register("a"), Register("b")
NUMBERS = st.sampled_from([0, 1, -1, 2, 5, -7, 31, 32, 255, 2**31 - 1, -(2**31), 2**40, -(2**63)])
EXPRESSIONS = st.recursive(
    st.sampled_from([A, B]) | st.builds(Constant, NUMBERS),
    lambda inner: (
        st.builds(Binary, st.sampled_from(list(OPERATORS)), inner, inner, st.sampled_from([32, 64]))
        | st.builds(Wrap, inner, st.sampled_from([8, 16, 32]), st.booleans())
        | st.builds(Conditional, inner, inner, inner)
    ),
    max_leaves=5,
)
SPANS = st.lists(NUMBERS, min_size=3, max_size=3).map(sorted)


@settings(max_examples=600)
@given(EXPRESSIONS, SPANS, SPANS)
def test_folding_keeps_the_value_and_the_range_holds_it(expression, a, b):
    folded = Terms().substitute(expression, lambda leaf: leaf)
    ranges = {A: (a[0], a[2]), B: (b[0], b[2])}
    for term in bottom_up([folded]):
        ranges[term] = ranges.get(term) or range_of(term, ranges)
    for values in product(a, b):
        lookup = dict(zip((A, B), values, strict=True)).get
        assert evaluate(folded, lookup) == evaluate(expression, lookup)
        assert ranges[folded][0] <= evaluate(expression, lookup) <= ranges[folded][1]


@settings(max_examples=200)
@given(EXPRESSIONS, EXPRESSIONS, EXPRESSIONS, NUMBERS, NUMBERS)
def test_a_guard_holds_when_its_conditions_say_so(test, then, otherwise, a, b):
    terms = Terms()
    guards = Guards(terms)
    parts = [guards.when(terms.substitute(e, lambda leaf: leaf)) for e in (test, then, otherwise)]
    lookup = {A: a, B: b}.get
    expected = evaluate(Conditional(test, then, otherwise), lookup) != 0
    assert evaluate(guards.term(guards.choose(*parts)), lookup) == expected
    assert guards.either(parts[0], guards.negate(parts[0])) == ALWAYS
