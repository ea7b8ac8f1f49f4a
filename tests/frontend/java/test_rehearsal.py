"""A rehearsal only guesses what to inline: the outcomes are those of the whole program."""

from functools import partial

import pytest

import memsat
from memsat.frontend import Settings, compile_test
from memsat.frontend.java.linking import analysis
from memsat.frontend.java.linking.running import rehearsal
from memsat.queries.running import cores

_LIBRARY = """import java.util.concurrent.atomic.*;
class Library {
    static int x, y;
    static final AtomicInteger count = new AtomicInteger();
    static int left() { x = 1; return y == 0 ? alone() : 0; }
    static int right() { y = 1; return x == 0 ? alone() : 0; }
    static int alone() { return count.incrementAndGet() == 2 ? both() : 1; }
    static int both() { int sum = 0; for (int i = 0; i < 3; i++) sum += part(i); return sum; }
    static int part(int i) { return count.get() == 9 ? never() : i + 1; }
    static int never() { return count.getAndSet(7); }
}"""
_TEST = """class T {
    static void thread1() { int r = Library.left(); }
    static void thread2() { int r = Library.right(); }
}"""


@pytest.fixture
def test(tmp_path):
    (tmp_path / "Library.java").write_text(_LIBRARY)
    (tmp_path / "T.java").write_text(_TEST)
    return memsat.load(tmp_path / "T.java")[0]


def results(test, model):
    found = memsat.outcomes(test, model)
    assert not found.bounded
    return {(each["thread1.r"], each["thread2.r"]) for each in found.outcomes}


@pytest.mark.parametrize("steps", [1, 20_000])
@pytest.mark.parametrize(("model", "weak"), [("sc", set()), ("jmm", {(1, 6), (6, 1)})])
def test_what_no_rehearsal_reaches_is_still_found(test, model, weak, steps, monkeypatch):
    whole = results(test, model)
    assert not compile_test(test.source, test.name, Settings()).has_gaps
    monkeypatch.setattr(analysis, "_MODEST_SIZE", 20)
    monkeypatch.setattr(rehearsal, "_STEPS", steps)
    assert compile_test(test.source, test.name, Settings()).has_gaps
    assert not compile_test(test.source, test.name, Settings(optional_fences=True)).has_gaps
    assert results(test, model) == whole == {(0, 0), (0, 1), (1, 0), *weak}


_GUARDED = """class Library {
    static volatile int open;
    static int x;
    static void close() { open = 0; }
    static int look() { return open == 1 ? rare() : 0; }
    static int rare() { return deeper(); }
    static int deeper() { return x + 1; }
    static void guard() { if (open == 1) claim(); }
    static void claim() { assert x == 0; }
}"""


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    """An answer for the test as it is inlined whole, and as it is rehearsed."""

    def ask(question, body):
        (tmp_path / "Library.java").write_text(_GUARDED)
        threads = f"static void thread1() {{ Library.close(); }} static void thread2() {{ {body} }}"
        (tmp_path / "T.java").write_text(f"class T {{ {threads} }}")
        test = memsat.load(tmp_path / "T.java")[0]
        whole = question(test)
        monkeypatch.setattr(analysis, "_MODEST_SIZE", 12)
        assert compile_test(test.source, test.name, Settings()).has_gaps
        return whole, question(test)

    return ask


@pytest.mark.parametrize("question", [memsat.check, memsat.core])
def test_a_core_has_what_keeps_a_thread_from_the_code_that_is_left_out(both_ways, question):
    whole, rehearsed = both_ways(question, "int r = Library.look(); assert r == 1;")
    assert sum(member.kind == "program" for member in whole.core) == 2  # both writes of `open`
    assert (rehearsed.core, rehearsed.message, rehearsed.bounds) == (whole.core, None, ())


def test_to_drop_a_member_leads_into_that_code(both_ways):
    question = partial(memsat.core, drop=["init:Library.open"])
    whole, rehearsed = both_ways(question, "int r = Library.look(); assert r == 1;")
    assert whole.verdict == rehearsed.verdict == "allowed"


def test_a_core_says_when_code_stays_left_out(both_ways, monkeypatch):
    monkeypatch.setattr(cores, "_MOST_FILLINGS", 0)
    _, rehearsed = both_ways(memsat.check, "int r = Library.look(); assert r == 1;")
    assert "may lack members" in rehearsed.message


def test_an_outcome_must_reach_the_asserts_that_are_left_out(both_ways):
    whole, rehearsed = both_ways(memsat.check, "Library.guard();")
    assert whole.verdict == rehearsed.verdict == "forbidden"
