"""A test that is settled by running it has the answers that the solver gives."""

from functools import partial

import pytest

import memsat
from tests.frontend.java.interleaved_tests import (
    behaviours,
    by_running,
    by_solving,
    compare,
    has_witness,
    random_test,
    saved,
)

_FIELDS = """int x, y; volatile int v, w; long wide; final Object m = new Object();
final AtomicInteger a = new AtomicInteger(), b = new AtomicInteger();
static class Node { int value; Node next; Node(int v, Node n) { value = v; next = n; } }
final AtomicReference<Node> top = new AtomicReference<>(); Node loose;
void push(int n) { Node t; do t = top.get(); while (!top.compareAndSet(t, new Node(n, t))); }
"""
_WAITS = "synchronized (m) { while (x == 0) m.wait(); r = x; }"
_BOTH = {"0, 1", "1, 0", "1, 1"}


@pytest.fixture
def made(tmp_path):
    def make(*actors, arbiter=None, **more):
        def thread(body):
            shown = [name for name in "rs" if f"{name} = " in body]
            return f"int r = 0, s = 0; {body}", shown

        last = arbiter and thread(arbiter)
        return saved(tmp_path, _FIELDS, list(map(thread, actors)), last, **more)

    return make


@pytest.mark.parametrize(("model", "seeds"), [("jmm", range(200, 218)), ("sc", range(6))])
def test_random_tests_have_the_outcomes_that_the_solver_finds(tmp_path_factory, model, seeds):
    tests = (random_test(tmp_path_factory.mktemp("random"), seed) for seed in seeds)
    assert sum(compare(test, model) for test in tests) >= len(seeds) / 3


def test_the_model_accepts_the_runs_of_random_tests(tmp_path_factory):
    found = [
        has_witness(tmp_path_factory.mktemp("random"), seed, "jmm") for seed in range(200, 208)
    ]
    assert sum(found) >= 3


# The results follow from JLS 17.4, and from the Javadoc of `lazySet`.
@pytest.mark.parametrize(
    ("actors", "results"),
    [
        (("v = 1; r = w;", "w = 1; r = v;"), _BOTH),
        (("x = 1; r = y;", "y = 1; r = x;"), {"0, 0", *_BOTH}),
        (("x = 1; v = 1;", "r = v; s = x;"), {"0, 0", "0, 1", "1, 1"}),
        (("x = 1; a.lazySet(1);", "r = a.get(); s = x;"), {"0, 0", "0, 1", "1, 1"}),
        # The plain write may move in front of the volatile one.
        (("v = 1; x = 1;", "r = x; s = v;"), {"0, 0", *_BOTH}),
        (("x = 1;", "r = x; s = x;"), {"0, 0", *_BOTH}),
        (("x = 1; v = 1;", "while (v == 0) { } r = x;"), {"1"}),
        (("synchronized (m) { x = 1; m.notify(); }", _WAITS), {"1"}),
    ],
)
def test_running_settles(made, actors, results):
    test = made(*actors)
    assert behaviours(by_running(memsat.outcomes, test)) == results
    assert compare(test, "jmm")


@pytest.mark.parametrize(
    "actors",
    [
        ("r = x; y = 1;", "r = y; x = 1;"),  # load buffering
        ("a.lazySet(1); r = b.get();", "b.lazySet(1); r = a.get();"),
        ("wide = -1;", "r = wide == 0 || wide == -1 ? 0 : 1;"),
        ("loose = new Node(1, null);", "Node n = loose; r = n == null ? -1 : n.value;"),
        ("x = 1;", "while (x == 0) { }"),
        ("v = 1;", "while (w == 0) { }"),
        ("synchronized (m) { m.notify(); }", "synchronized (m) { m.wait(); }"),
        ("synchronized (m) { synchronized (a) { } }", "synchronized (a) { synchronized (m) { } }"),
        ("v = 1;", "while (v == 0) y++;"),
        ("v = 1;", "r = (int) System.nanoTime();"),
        ("v = 1;", "r = v; if (r == 1) System.exit(1);"),
    ],
)
def test_running_leaves_it_to_the_solver(made, actors):
    test = made(*actors)
    assert by_running(partial(memsat.outcomes, limits=memsat.Limits(actions=20)), test) is None


def test_no_loop_needs_a_bound(made):
    pushes = ("push(1); push(2); push(3);", "push(4); push(5);")
    test = made(*pushes, arbiter="for (Node n = top.get(); n != null; n = n.next) r = r + n.value;")
    found = by_running(memsat.outcomes, test)
    assert (behaviours(found), found.bounded) == ({"15"}, False)


def test_another_model_is_not_settled_by_running(made):
    test = made("r = x; if (r == 1) y = 1;", "r = y; if (r == 1) x = 1;")
    assert behaviours(by_running(memsat.outcomes, test, "jmm")) == {"0, 0"}
    assert behaviours(by_running(memsat.outcomes, test, "hb")) == {"0, 0", "1, 1"}


def test_a_passing_test_needs_no_formula(made):
    test = made("v = 1; r = w;", "w = 1; r = v;", accepted="0, 1|1, .")
    checked, verified = (by_running(ask, test) for ask in (memsat.check, memsat.verify))
    assert (checked.verdict, verified.verdict) == ("forbidden", "holds")
    assert checked.stats.clauses == verified.stats.clauses == 0


def test_a_forbidden_result_has_a_witness_from_the_model(made):
    test = made("v = 1; x = 1;", "r = x; s = v;", accepted="0, .|1, 1")
    run, solved = (way(memsat.check, test) for way in (by_running, by_solving))
    assert run.verdict == solved.verdict == "allowed"
    assert run.witness.outcome == {"result": "1, 0"}
    assert run.witness.cause.kind == solved.witness.cause.kind == "stale"

    def rows(witness):
        events = (e for e in witness.events if e.thread)
        return [(e.thread, e.kind, e.location, e.value, e.tags, e.place) for e in events]

    assert rows(run.witness) == rows(solved.witness)


def test_an_exception_has_a_witness(made):
    test = made("push(1); push(2);", "r = top.get().next.value;")
    (listed,) = {each.detail for each in by_running(memsat.outcomes, test).exceptions}
    assert listed == "NullPointerException"
    for ask, verdict in ((memsat.check, "allowed"), (memsat.verify, "violated")):
        found = by_running(ask, test)
        assert found.verdict == verdict
        assert [(each.thread, each.detail) for each in found.witness.endings] == [("t2", listed)]
