import pickle

import pytest
from rich.console import Console

import memsat
from memsat.queries.explore import SEARCHES
from memsat.report.trace import render_trace
from tests.support.shared import EXAMPLES


def java(*threads, members=""):
    """A test whose thread N stands on line N + 1."""
    lines = [
        "class Test { static int x, y, z; static final Object a = new Object(), b = new Object();",
        *(f"@thread static void t{n}() {{ {code} }}" for n, code in enumerate(threads, 1)),
        f"{members} }}",
    ]
    return memsat.parse("\n".join(lines))


def rendered(result, width=60):
    console = Console(width=width, color_system=None)
    with console.capture() as capture:
        console.print(render_trace(result.witness))
    return capture.get()


ENDLESS_WRITER = ("while (true) x = 0;", "assert x == 0;")
IN_ORDER = ("x = 1; y = 1;", "if (y == 1) assert x == 1;")
COUNTER = ("while (true) x++;", "assert x != -1;")


@pytest.mark.parametrize("por", [True, False])
@pytest.mark.parametrize("model", ["tso", "pso"])
def test_endless_buffers_are_proved_or_reported_as_bounded(model, por):
    def explore(**how):
        result = memsat.explore(java(*ENDLESS_WRITER), model, por=por, **how)
        assert result.verdict == "holds"
        return result

    assert not explore().bounded
    assert not explore(buffers="set").bounded
    (bound,) = explore(buffer_size=3).bounds
    assert bound.startswith("Test.java:2: --buffer-size 3 held back a write: x = 0")


def test_a_size_that_is_never_reached_is_no_bound():
    assert not memsat.explore(java(*IN_ORDER), buffer_size=2).bounded


def test_a_failure_of_the_sets_alone_is_unknown():
    result = memsat.explore(java(*IN_ORDER), "tso", buffers="set")
    assert (result.verdict, result.witness) == ("unknown", None)
    assert "exact machine does not reach" in result.message
    confirmed = memsat.explore(java(*IN_ORDER), "pso", buffers="set")
    assert (confirmed.verdict, confirmed.buffers) == ("violated", "exact")


def test_a_summary_proves_what_sets_cannot():
    test = java("while (true) { x = 1; x = 2; assert x == 2; y = 1; }", "if (y == 1) assert x > 0;")
    result = memsat.explore(test)
    assert (result.verdict, result.bounded, result.buffers) == ("holds", False, "summary")
    assert memsat.explore(test, buffers="set").verdict == "unknown"


def test_buffers_grow_until_a_deep_failure_fits():
    test = java(
        "for (int i = 0; i < 10; i++) x = 1; if (y == 0) z = 1;",
        "y = 1; VarHandle.fullFence(); if (x == 0) assert z == 0;",
    )
    assert memsat.explore(test).verdict == "violated"
    assert memsat.explore(test, buffer_size=9).bounded


def test_a_summary_knows_the_order_of_the_newest_writes_alone():
    def explore(message):
        reader = "z = 1; if (y == 1) assert x == 1;"
        test = java(f"while (z == 0) {{ x = 2; x = 0; }} {message}", reader)
        result = memsat.explore(test, max_states=5000)
        assert result.verdict == "holds"
        return result

    assert not explore("x = 1; y = 1;").bounded
    assert "held back a write: x = " in explore("x = 1; y = 1; y = 2;").bounds[0]


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("spin", ["{}", "z = 1;", "{ int r = z; }", "VarHandle.fullFence();"])
def test_a_private_loop_hides_no_other_thread(spin, search):
    test = java(f"while (true) {spin}", "x = 1;", "assert x == 0;")
    assert memsat.explore(test, search=search).verdict == "violated"


def test_a_counter_that_nothing_reads_adds_no_states():
    result = memsat.explore(java("int tries = 0; while (x == 0) tries++;", "x = 1;"))
    assert (result.verdict, result.bounded) == ("holds", False)


@pytest.mark.parametrize("por", [True, False])
def test_a_deadlock_is_found_while_another_thread_runs_on(por):
    test = java(
        "synchronized (a) { synchronized (b) {} }",
        "synchronized (b) { synchronized (a) {} }",
        "while (true) z = 1 - z;",
    )
    result = memsat.explore(test, por=por)
    assert [(e.thread, e.kind) for e in result.witness.endings] == [
        ("t1", "waiting"),
        ("t2", "waiting"),
    ]
    assert "Deadlock: t1 waits for b, which t2 holds" in rendered(result, 100)


def test_monitors_are_reentrant_and_exclusive():
    body = "synchronized (a) { synchronized (a) { x++; } assert x == 1; x--; }"
    assert memsat.explore(java(body, body), "pso").verdict == "holds"


def test_an_exception_is_a_failure_and_is_listed_apart():
    test = java("int r = 6 / x;", "x = 2;")
    (ending,) = memsat.explore(test).witness.endings
    listed = memsat.explore(test, outcomes=True)
    assert (ending.kind, ending.place.line) == ("exception", 2)
    assert (listed.outcomes, listed.exceptions) == (({"t1.r": 3},), (ending,))


def test_recursion_is_bounded_by_unroll():
    test = java(
        "assert down(x) == 0;",
        "x = 4;",
        members="static int down(int n) { return n == 0 ? 0 : down(n - 1); }",
    )
    assert "--unroll 2 cut off" in memsat.explore(test).bounds[0]
    assert not memsat.explore(test, unroll="auto").bounded


def test_the_limits_give_unknown():
    limited = memsat.explore(java(*COUNTER), max_states=500)
    assert (limited.verdict, limited.states) == ("unknown", 500)
    assert "--max-states 500" in limited.message
    late = memsat.explore(java(*COUNTER), timeout=0.01)
    assert (late.verdict, late.message) == ("unknown", "the time limit ran out")


def test_progress_counts_up():
    calls = []
    result = memsat.explore(java(*COUNTER), max_states=5000, progress=lambda *n: calls.append(n))
    assert len(calls) > 2
    assert calls == sorted(calls)
    assert calls[-1] <= (result.states, result.transitions)


def test_a_limit_cuts_the_list_short():
    result = memsat.explore(java("int r = x;", "x = 1; x = 2;"), outcomes=True, limit=2)
    assert (len(result.outcomes), result.truncated, result.bounded) == (2, True, True)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"model": "jmm"}, "takes --model sc, tso or pso, not `jmm`"),
        ({"search": "astar"}, "takes --search bfs"),
        ({"buffers": "map"}, "takes --buffers exact or set"),
        ({"buffer_size": 0}, "--buffer-size must be at least 1"),
        ({"buffers": "set", "buffer_size": 2}, "a set has no size"),
        ({"without": ("global_order",)}, "no axioms"),
    ],
)
def test_bad_options_are_refused(how, message):
    with pytest.raises(memsat.SourceError, match=message):
        memsat.explore(java(*IN_ORDER), **how)


def test_a_model_is_named_in_any_letter_case():
    result = memsat.explore(java(*IN_ORDER), "PSO")
    assert (result.model, result.verdict) == ("PSO", "violated")


def test_a_result_can_be_pickled():
    result = memsat.explore(EXAMPLES / "locks" / "Peterson.java")
    assert (result.model, result.verdict) == ("tso", "violated")
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_row_shows_the_step_the_buffers_and_memory():
    text = rendered(memsat.explore(java(*IN_ORDER), "pso"))
    rows = [" ".join(line.split()) for line in text.splitlines()]
    assert rows[3:8] == [
        "1 t1 2 buffers x=1 x=1",
        "2 t1 2 buffers y=1 x=1 y=1",
        "3 t1 2 commits y=1 x=1 y=1",
        "4 t2 3 reads y=1 x=1 y=1",
        "5 t2 3 reads x=0 ◀ stale x=1 y=1",
    ]
    assert rows[8].startswith("t2 fails an assert at Test.java:3: assert x == 1")


@pytest.mark.parametrize(
    ("width", "header"), [(80, "its buffer"), (110, "buffer of thread1"), (200, "source")]
)
def test_the_table_fits_the_terminal_and_breaks_no_word(width, header):
    text = rendered(memsat.explore(EXAMPLES / "locks" / "Dekker.java"), width)
    assert header in text
    assert "reads wants[0]=false" in text
    assert {word for word in text.split() if "wants[0]=" in word} == {
        "wants[0]=true",
        "wants[0]=false",
    }


def test_a_trace_leaves_out_what_other_threads_did_last_and_unseen():
    result = memsat.explore(java("x = 1; y = 1; int r = z; z = 1;", "assert x == 0;"))
    assert [(step.kind, step.location) for step in result.witness.steps] == [
        ("write", "x"),
        ("commit", "x"),
        ("read", "x"),
    ]


def test_the_text_of_a_test_stays_text():
    test = java('System.out.println("[red]\x1b[2J" + x); assert x == 1;')
    text = rendered(memsat.explore(test), width=200)
    assert r"prints '[red]\x1b[2J0" in text
    assert "\x1b" not in text
