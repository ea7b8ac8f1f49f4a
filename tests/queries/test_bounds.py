"""Loops, exceptions and limits: a bound that mattered is always reported."""

import pytest

import memsat
from tests.support.snippets import example, java, states

X = "static int x, y;"
COUNTING = "int n = 0; while (x == 0) { n++; }"


@pytest.mark.parametrize(
    ("loop", "counts"),
    [
        ("while (x == 0) { n++; }", {0, 1, 2}),
        ("do { n++; } while (x == 0);", {1, 2}),
        ("while (true) { n++; if (x == 1) break; }", {1, 2}),
        ("boolean done = false; while (!done) { n++; done = x == 1; }", {1, 2}),
        ("for (int i = 0; i < 5; i++) { if (x == 1) break; n++; }", {0, 1, 2, 3, 4, 5}),
        ("for (int i = 0; i < 3; i++) for (int j = 0; j < 4; j++) n++;", {12}),
        ("int i = 0; do { n += 2; } while (++i < 7);", {14}),
    ],
)
def test_a_body_runs_twice_unless_its_trip_count_is_constant(loop, counts):
    result = memsat.outcomes(java(X, f"int n = 0; {loop}", "x = 1;"), "sc")
    assert {outcome["t1.n"] for outcome in result.outcomes} == counts
    assert result.bounded == (max(counts) == 2)


def test_a_cut_loop_is_named_and_a_larger_bound_changes_the_answer():
    test = java(X, f"{COUNTING} assert n == 3;", "x = 1;")
    short = memsat.check(test, "sc")
    assert short.verdict == "forbidden"
    assert short.bounds[0].startswith("Test.java:4:")
    assert "while (x == 0)" in short.bounds[0]
    for unroll in (3, "auto"):
        deep = memsat.check(test, "sc", unroll=unroll)
        assert (deep.verdict, deep.bounded) == ("allowed", False)


@pytest.mark.parametrize("query", [memsat.check, memsat.outcomes, memsat.count])
@pytest.mark.parametrize("model", ["sc", "jmm"])
def test_nothing_finishing_is_unknown(query, model):
    result = query(java(X, "while (x == 0) { } assert y == 0;"), model)
    assert (result.verdict, result.bounded) == ("unknown", True)


def test_a_cut_that_no_execution_reaches_does_not_matter():
    test = java(X, "int n = 0; while (x < 2) { x = x + 1; n++; } assert n == 3;")
    assert memsat.check(test, "sc").bounded is False


@pytest.mark.parametrize("model", ["sc", "tso", "pso", "hb", "jmm"])
def test_an_idle_spin_loop_is_proved(model):
    test = java(
        "static int x; static volatile int y;", "x = 1; y = 1;", "while (y == 0) { } assert x == 1;"
    )
    result = memsat.verify(test, model)
    assert (result.verdict, result.bounded) == ("holds", False)


@pytest.mark.parametrize(
    ("body", "asserted", "bounded"),
    [
        ("n++;", "n", True),
        ("x++;", "x", True),
        ("n++;", "x", False),
        ("x++;", "n", False),
        ("System.out.println(n);", "n", False),
    ],
)
def test_a_loop_is_idle_unless_an_assert_depends_on_its_effect(body, asserted, bounded):
    test = java(X, "y = 1;", f"int n = 0; while (y == 0) {{ {body} }} assert {asserted} < 5;")
    assert memsat.verify(test, "sc").bounded == bounded
    assert memsat.verify(test, "sc", unroll=5).verdict == ("violated" if bounded else "holds")


def test_spinning_makes_a_count_bounded():
    assert memsat.count(example("SpinOnVolatileFlag"), "sc").bounded


def test_a_failure_counts_while_another_thread_spins_in_a_monitor():
    test = java(
        "static int x; static final Object m = new Object();",
        "synchronized (m) { x = 1; while (true) { } }",
        "synchronized (m) { x = 2; }",
        "assert x != 1;",
        "synchronized (m) { while (true) { } }",
    )
    for model in ("sc", "tso", "jmm"):
        endings = memsat.verify(test, model).witness.endings
        assert ("t3", "assertion") in {(ending.thread, ending.kind) for ending in endings}


def test_a_failed_assert_cannot_justify_itself():
    test = java(X, "int r = x; assert r == 0; y = 1;", "x = y;")
    assert memsat.verify(test, "jmm").verdict == "holds"


def test_an_exception_ends_its_thread():
    test = java(X, "int r = 10 / x; y = 1;", "x = 5;")
    result = memsat.outcomes(test, "sc")
    assert states(result) == {(2,)}
    assert [(e.thread, e.detail) for e in result.exceptions] == [("t1", "ArithmeticException")]
    assert memsat.verify(test, "sc").verdict == "violated"


def test_an_assert_that_is_not_reached_does_not_hold():
    test = java(X, "if (x == 1) { assert true; }")
    assert memsat.check(test, "sc").verdict == "forbidden"


def test_endless_outcomes_stop_at_the_limit():
    result = memsat.outcomes(example("Causality04"), "hb", limit=50)
    assert (len(result.outcomes), result.truncated, result.bounded) == (50, True, True)


def test_a_limit_that_is_met_exactly_cuts_nothing():
    assert not memsat.outcomes(example("StoreBuffering"), "tso", limit=4).truncated


def test_thin_air_values_have_all_their_bits():
    test = java(X, "int r = x; y = r; assert r * 3 == -2000000001;", "x = y;")
    assert memsat.check(test, "hb").witness.outcome == {"t1.r": -666666667}


def test_a_plain_long_tears_under_the_java_models_alone():
    test = java("static long v;", "v = -1L;", "long r = v;")
    assert states(memsat.outcomes(test, "sc")) == {(0,), (-1,)}
    assert states(memsat.outcomes(test, "jmm")) == {(0,), (-1,), (-(2**32),), (2**32 - 1,)}


def test_a_time_limit_gives_unknown():
    assert memsat.check(example("Passing4"), "jmm", timeout=1e-9).verdict == "unknown"


@pytest.mark.parametrize(
    ("body", "limits", "option"),
    [
        ("for (int i = 0; i < 1000000000; i++) x = i;", {}, "--max-actions"),
        (
            "int n = 0; for (int i = 0; i < 1000000000; i++) n += i;",
            {"actions": 99},
            "--max-actions",
        ),
        ("x = x * y + 1; y = x * y;", {"clauses": 100}, "--max-clauses"),
    ],
)
def test_a_limit_is_named(body, limits, option):
    with pytest.raises(memsat.SourceError, match=option):
        memsat.check(java(X, body, "x = y; y = x;"), "hb", limits=memsat.Limits(**limits))


def test_a_construct_is_refused_only_when_a_thread_can_reach_it():
    body = "if (x == 2) { new mine.Missing(); }"
    assert memsat.check(java(X, body, "x = 1; x = 3;"), "jmm").verdict == "allowed"
    with pytest.raises(memsat.SourceError, match="Missing"):
        memsat.check(java(X, body, "x = 2;"), "jmm")


@pytest.mark.parametrize("model", ["sc", "jmm"])
def test_ranges_that_are_too_costly_to_settle_lose_no_value(model, monkeypatch):
    monkeypatch.setattr("memsat.program.analysis.MOST_WORK", 0)
    test = java(X, "x++; x++; y = 7;", "int r = x; int s = y;")
    assert {r for r, _ in states(memsat.outcomes(test, model))} == {0, 1, 2}
    assert {s for _, s in states(memsat.outcomes(test, model))} == {0, 7}


LOOP = "int r = x; for (int i = 0; i < r; i++) { } assert r == 5;"
SHARED = "static int x, y; static volatile int v; static final Object m = new Object();"
DOWN = "static void down(int n) { if (n > 0) down(n - 1); }"


@pytest.mark.parametrize("model", ["hb", "jmm", "jam21"])
@pytest.mark.parametrize(
    "threads",
    [
        (f"{LOOP} y = 5;", "x = y;"),
        (f"{LOOP} y = r - r + 5;", "x = y;"),
        (f"synchronized (m) {{ {LOOP} y = 5; }}", "x = y;"),
        ("int r = x; down(r); assert r == 5; y = 5;", "x = y;"),
    ],
)
def test_a_cut_matters_when_only_a_write_beyond_it_leads_there(threads, model):
    test = java(SHARED + DOWN, *threads)
    short = memsat.check(test, model)
    assert (short.verdict, short.bounded) == ("forbidden", True)
    assert memsat.outcomes(test, model, limit=50).bounded
    assert memsat.check(test, model, unroll="auto").verdict == "allowed"


@pytest.mark.parametrize(
    "threads",
    [
        (f"{LOOP} v = 1;", "if (v == 1) y = 5;"),
        (f"synchronized (m) {{ v = 1; {LOOP} }}", "if (v == 1) synchronized (m) { y = 5; }"),
        (LOOP, '@thread(after = {"t1"}) static void t2() { y = 5; }'),
    ],
)
def test_a_cut_matters_when_another_thread_would_go_on_to_lead_there(threads):
    test = java(SHARED, *threads, "x = y;")
    assert memsat.check(test, "hb").bounded
    assert memsat.check(test, "hb", unroll=5).verdict == "allowed"


@pytest.mark.parametrize(
    "threads",
    [
        (f"{LOOP} y = 2;", "x = y;"),
        (f"{LOOP} v = 5;", "x = v;"),
        (f"synchronized (m) {{ {LOOP} y = r + 5; }}", "synchronized (m) { x = y; }"),
        ("while (v == 0) { } y = v + 1;", "v = 1; int r = y; while (r-- > 0) { } assert r == 5;"),
    ],
)
def test_a_write_beyond_a_cut_that_cannot_lead_there_does_not_matter(threads):
    result = memsat.check(java(SHARED, *threads), "jmm")
    assert (result.verdict, result.bounded) == ("forbidden", False)


def test_a_construct_is_refused_when_only_a_write_beyond_it_leads_there():
    test = java(X, "int r = x; if (r == 5) { new mine.Missing(); } y = 5; assert r == 5;", "x = y;")
    assert memsat.check(test, "sc").verdict == "forbidden"
    with pytest.raises(memsat.SourceError, match="Missing"):
        memsat.check(test, "jmm")


def test_a_construct_is_refused_when_another_branch_justifies_the_write_beyond_it():
    test = java(X, "int r = x; if (r == 0) y = 5; else { new mine.Missing(); y = 5; }", "x = y;")
    with pytest.raises(memsat.SourceError, match="Missing"):
        memsat.outcomes(test, "jmm")


def test_a_cut_matters_when_a_refused_construct_hides_the_write_beyond_it():
    hidden = "for (int i = 0; i < r; i++) { } if (r > 0) new mine.Missing(); else return; y = 5;"
    test = java(X, f"int r = x; if (r == 0) y = 5; else {{ {hidden} }}", "x = y;")
    assert memsat.outcomes(test, "jmm").bounded


@pytest.mark.parametrize(
    "rest",
    [
        "for (int i = 0; i < r; i++) { } new mine.Missing(); y = 5;",
        "for (int i = 0; i < r; i++) { if (i == 3) { new mine.Missing(); y = 5; } }",
        'for (int i = 0; i < r; i++) { } System.getProperty("os.name"); y = 5;',
    ],
)
def test_a_cut_matters_when_an_earlier_statement_justifies_the_hidden_write(rest):
    first = "int r = x; y = r == 0 ? 5 : 0; if (r != 0)"
    assert (5,) in states(memsat.outcomes(java(X, f"{first} y = 5;", "x = y;"), "jmm"))
    assert memsat.outcomes(java(X, f"{first} {{ {rest} }}", "x = y;"), "jmm").bounded


@pytest.mark.parametrize("refused", ["new mine.Missing()", 'System.getProperty("os.name")'])
def test_code_behind_a_refusal_could_be_its_own_cause_out_of_thin_air(refused):
    test = java(X, f"int r = x; if (r == 1) {{ {refused}; y = 1; }} assert r == 0;", "x = y;")
    assert memsat.verify(test, "hb").bounded
    assert not memsat.verify(test, "jmm").bounded


def test_an_axiom_that_is_left_out_keeps_nothing_from_being_reached():
    test = java(X, "x = 1; if (x == 0) { new mine.Missing(); }")
    assert memsat.check(test, "jmm").verdict == "allowed"
    with pytest.raises(memsat.SourceError, match="Missing"):
        memsat.check(test, "jmm", without=("no_intervening_write",))


def test_no_speculations_at_all_is_an_error():
    with pytest.raises(memsat.SourceError, match="speculations"):
        memsat.check(example("LoadBuffering"), "jmm", speculations=0)


@pytest.mark.parametrize(
    "beyond",
    ["x = 1; x = 2; x = 1;", "for (int j = 0; j < 2; j++) { x = 1; if (j == 0) x = 2; }"],
)
def test_a_cut_that_needs_one_constant_to_be_written_twice(beyond):
    test = java(
        "static int x, y;",
        f"int a = y; if (a == 1) {{ int i = 0; while (i++ < a + 2); {beyond} }} assert a == 1;",
        "if (x == 1 && x == 2 && x == 1) y = 1;",
    )
    assert memsat.check(test, "coherence", unroll=3).verdict == "allowed"
    assert memsat.check(test, "coherence", core=False).bounded


def test_an_array_grows_only_as_often_as_it_is_allocated():
    grow = "a = new int[a.length * 2];"
    end = '@thread(after = {"t1", "t2"}) static void end() { int n = a.length; }'
    test = java("static volatile int[] a = new int[2];", grow, grow, end)
    assert states(memsat.outcomes(test)) == {(4,), (8,)}
