"""Tests that strain what running assumes. Their results follow from the JLS."""

import pytest

import memsat
from tests.frontend.java.interleaved_tests import behaviours, saved
from tests.properties.interleavings import by_running_at_once

_FIELDS = """volatile int v; interface Maker { A make(); }
static class A { int id() { return 1; } } static class B extends A { int id() { return 2; } }
final java.util.List<Integer> list = new java.util.ArrayList<>(java.util.List.of(1));
static class Late {
    static int sum;
    static { for (int n : new java.util.ArrayList<Integer>(java.util.List.of(1))) sum += n; }
}
static int early; static int timed() { System.nanoTime(); return early = 4; }
static class Skipping { static int known = 3, lost = timed(); }
"""


def _run(folder, *actors, question=memsat.outcomes):
    test = saved(
        folder, _FIELDS, [(f"int r = 0; {body}", "r" * ("r =" in body)) for body in actors]
    )
    return by_running_at_once(question, test)


@pytest.mark.parametrize("makers", ["() -> new A(), q = () -> new B()", "A::new, q = B::new"])
def test_two_lambdas_at_one_call_make_objects_of_their_own(tmp_path, makers):
    found = _run(tmp_path, "v = 1;", f"Maker p = {makers}; r = (v == 0 ? p : q).make().id();")
    assert behaviours(found) == {"1", "2"}


def test_two_lambdas_at_one_call_throw_from_their_own_lines(tmp_path):
    fails = "() -> (A) new java.util.LinkedList<Object>().getFirst()"
    found = _run(tmp_path, "v = 1;", f"Maker p = {fails},\nq = {fails}; (v == 0 ? p : q).make();")
    assert len({each.place.line for each in found.exceptions}) == 2


def test_a_feature_counts_though_an_initialiser_is_first_to_use_it(tmp_path):
    iterates = """int before = v; before = Late.sum; java.util.Iterator<Integer> each;
        synchronized (list) { each = list.iterator(); } synchronized (list) { r = each.next(); }"""
    found = _run(tmp_path, "synchronized (list) { list.add(2); }", iterates)
    assert [each.detail for each in found.exceptions] == ["ConcurrentModificationException"]


def test_a_read_is_left_to_the_solver_if_a_skipped_initialiser_may_write_there(tmp_path):
    initialises = "int before = v; before = Skipping.known;"
    assert behaviours(_run(tmp_path, "r = v;", initialises)) == {"0"}
    assert _run(tmp_path, "r = v; r = early;", initialises) is None


def test_holds_says_that_the_results_were_not_judged(tmp_path):
    found = _run(tmp_path, "v = 1;", "r = v;", question=memsat.verify)
    assert found.verdict == "holds"
    assert "memsat outcomes" in found.message
