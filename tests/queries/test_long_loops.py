"""Loops that are too long to unroll: proofs for any count, fewer threads, and what is suspect."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import memsat
from tests.queries.test_programs import LONG, program, twice

MEMBERS = """static int x, y, n = 5000; static volatile int v; \
    static Object a = new Object(), b = new Object();"""
THREADS = """Thread[] all = new Thread[100];
    for (int i = 0; i < all.length; i++) (all[i] = new Thread(() -> { %s })).start();
    for (Thread each : all) each.join(); %s"""


@pytest.mark.parametrize("model", ["jmm", "tso"])
@pytest.mark.parametrize(
    "loop",
    [
        f"{LONG} x++;",
        "for (int i = n; i >= 1; i -= 3) synchronized (a) { x += i; }",
        "for (long i = 0; n > i; i++) if (v++ % 2 == 0) System.out.println(i);",
        "int k = 5000; while (k-- > 0) for (int j = 0; j < 100; j++) v++;",
        "int k = 0; do x++; while (++k < 5000);",
    ],
)
def test_a_long_loop_that_can_cause_no_failure_holds_with_no_bound(loop, model):
    result = memsat.check(twice(loop, "System.out.println(x); assert y == 0;", MEMBERS), model)
    assert (result.verdict, result.bounds) == ("holds", ())


@pytest.mark.parametrize(
    ("loop", "then"),
    [
        (f"{LONG} x++;", "assert x < 50;"),
        (f"{LONG} if (i == 9000) y = 1;", "assert y == 0;"),
        (f"{LONG} x = 1 / (9000 - i);", ""),
        (f"{LONG} x++; y = 1;", "assert y == 0;"),
        (f"{LONG} x++; while (y == 0);", ""),
        (f"for (;;) {{ boolean any = false; {LONG} {{ any = true; x++; }} if (!any) break; }}", ""),
        (f"{LONG} x++; for (int c = 1; c > 0; ) {{ c = 0; {LONG} c = 1; }}", ""),
        ("for (int i = 0; i <= Integer.MAX_VALUE; i++) x++;", ""),
        ("for (int i = 0; i < Integer.MAX_VALUE; i += 2) x++;", ""),
        ("for (int i = 0; i < 1L << 31; i++) x++;", ""),
        ("for (byte i = 0; i < 200; i++) x++;", ""),
        ("for (int i = 0; i < 10_000; i++) { x++; if (i == 9000) i = 0; }", ""),
    ],
)
def test_a_late_failure_or_a_counter_that_wraps_is_not_proved_away(loop, then):
    result = memsat.check(twice(loop, then, MEMBERS))
    assert result.verdict in ("unknown", "violated")


def test_a_hundred_threads_are_checked_as_two_and_that_is_a_bound():
    result = memsat.check(program(THREADS % (f"{LONG} x++;", "")))
    assert result.verdict == "holds"
    assert [each.split(": ")[0] for each in result.bounds] == ["Test.java:3", "Test.java:4"]


def test_a_failure_that_fewer_threads_cause_is_not_reported():
    work = "synchronized (T.class) { x++; }"
    assert memsat.check(program(THREADS % (work, "assert x == 100;"))).verdict == "unknown"


@pytest.mark.parametrize(
    ("work", "suspect"),
    [
        (f"{LONG} v++;", "an update of `v` (line 2) can be lost"),
        ("while (n > 0) n--;", "an update of `n` (line 2) can be lost"),
        ("x = 1;", "there is a data race on `x` (line 2)"),
        ("v = 1;", None),
        ("v |= 1;", None),
        ("v = Math.max(v, 0);", None),
        ("v |= 1 << new Random().nextInt(2);", "an update of `v` (line 2) can be lost"),
        ("int old = v; synchronized (a) { if (v == old) { v = old + 1; v--; } }", None),
        (f"{LONG} synchronized (a) {{ x++; }}", None),
        ("x++; assert x != 0;", None),
    ],
)
def test_a_program_with_no_assert_is_told_of_a_lost_update_or_a_race(work, suspect):
    assert memsat.check(twice(work, members=MEMBERS)).suspect == suspect


def test_a_deadlock_of_two_threads_is_found_while_a_third_is_past_its_bound():
    take = "static void f(Object p, Object q) { synchronized (p) { synchronized (q) {} } }"
    body = "new Thread(() -> f(a, b)).start(); new Thread(() -> f(%s)).start(); while (n > 0) n--;"
    endings = memsat.check(program(body % "b, a", MEMBERS + take)).witness.endings
    assert [each.kind for each in endings] == ["bound", "deadlock", "deadlock"]
    assert memsat.check(program(body % "a, b", MEMBERS + take)).verdict == "unknown"


def test_a_loop_that_sets_things_up_is_not_cut():
    body = "int[] t = new int[100]; for (int i = 0; i < 100; i++) { t[i] = i; x++; }"
    result = memsat.check(program(body + "new Thread(() -> { assert t[99] == 0; }).start();"))
    assert result.verdict == "violated"


def counting_program(seed):
    """One thread counts to 9, which is a long loop under a small limit on actions."""
    pick = Random(seed).choice
    steps = ["x++;", "v++;", "y = i;", "synchronized (a) { x++; }", "if (i == 7) y = 1;"]
    steps += ["if (v == 1) break;", "if (x == 3) continue;", "assert x < 8;", "x = 1 / (8 - i);"]
    steps += ["more = true;"]
    ends = ["", "", "", "assert y == 0;", "assert x < 9;", "while (v == 0);", "assert v < 10;"]
    head = pick(["int i = 0; i < 9; i++", "int i = 9; i > 0; i--", "int i = 0; i <= 16; i += 2"])
    loop = f"for ({head}) {{ x++; v = v; {pick(steps)} {pick(steps)} }}"
    again = pick(["false", "false", "more", "more && v == 0"])
    loop = f"boolean more; do {{ more = false; {loop} }} while ({again});"
    body = f"Thread t = new Thread(() -> {{ {loop} }}); t.start(); {pick(['', 'v = 1;', 'x++;'])}"
    return program(f"{body} {pick(['t.join();', ''])} {pick(ends)}", MEMBERS)


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_proof_for_any_count_agrees_with_the_machine_on_the_count_as_written(seed):
    test = counting_program(seed)
    result = memsat.verify(test, "sc", limits=memsat.Limits(actions=40))
    if result.verdict != "unknown" and not result.bounded:
        assert result.verdict == memsat.explore(test, "sc").verdict
