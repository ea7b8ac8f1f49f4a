"""A rehearsal only guesses what to inline: the outcomes are those of the whole program."""

import pytest

import memsat
from memsat.frontend import Settings, compile_test
from memsat.frontend.java.linking import analysis
from memsat.frontend.java.linking.running import rehearsal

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
