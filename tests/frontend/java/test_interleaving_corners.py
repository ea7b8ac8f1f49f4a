"""Tests that strain what running assumes. Their results follow from the JLS."""

import pytest

import memsat
from tests.frontend.java.interleaved_tests import behaviours, by_running, saved

_FIELDS = """volatile int v; interface Maker { A make(); }
static class A { int id() { return 1; } } static class B extends A { int id() { return 2; } }
"""


def _run(folder, *actors):
    test = saved(
        folder, _FIELDS, [(f"int r = 0; {body}", "r" * ("r =" in body)) for body in actors]
    )
    return by_running(memsat.outcomes, test)


@pytest.mark.parametrize("makers", ["() -> new A(), q = () -> new B()", "A::new, q = B::new"])
def test_two_lambdas_at_one_call_make_objects_of_their_own(tmp_path, makers):
    found = _run(tmp_path, "v = 1;", f"Maker p = {makers}; r = (v == 0 ? p : q).make().id();")
    assert behaviours(found) == {"1", "2"}


def test_two_lambdas_at_one_call_throw_from_their_own_lines(tmp_path):
    fails = "() -> (A) new java.util.LinkedList<Object>().getFirst()"
    found = _run(tmp_path, "v = 1;", f"Maker p = {fails},\nq = {fails}; (v == 0 ? p : q).make();")
    assert len({each.place.line for each in found.exceptions}) == 2
