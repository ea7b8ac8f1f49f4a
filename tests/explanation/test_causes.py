"""The cause that is printed for a planted bug points at the faulty variable or line."""

import json
import random
import re

import pytest

import memsat
from benchmarks.algorithms import ALGORITHMS
from memsat.report.causes import cause_sentences
from memsat.report.dot import witness_dot
from memsat.report.json_lines import to_json
from memsat.report.text import render
from memsat.report.writers.people import plain_text
from tests.support.shared import SHARED, needs_shared

# Model-labelled: the variable that is too weak, and a statement at which that shows. A missing
# fence has no line, so it is an access that the fence would have ordered.
PLANTED = {
    "TasLock": ("held", "HELD.setOpaque"),
    "TicketLock": ("serving", "serving = ticket + 1"),
    "ClhLock": ("locked", "LOCKED.getOpaque"),
    "McsLock": ("locked", "LOCKED.setOpaque"),
    "SeqLock": ("sequence", "s == sequence.getOpaque()"),
    "TreiberStack": ("top", "weakCompareAndSetPlain"),
    "MichaelScottQueue": ("next", "weakCompareAndSetPlain"),
    "LamportRing": ("tail", "tail.setOpaque"),
    "VyukovBounded": ("sequences", "sequences.setOpaque"),
    "VyukovMpsc": ("next", "previous.next = node"),
    "ChaseLevDeque": ("top", "int t = top.getOpaque()"),
    "DoubleChecked": ("instance", "instance = config"),
    "RefCount": ("refs", "getAndAddRelease"),
    "SenseBarrier": ("sense", "sense = mine"),
}
PROGRAMS = {
    "LockOrder": ("interleaving", "door", "synchronized (second)"),
    "LostNotify": ("interleaving", "notify", "lock.wait()"),
    "Parking": ("interleaving", "waiter", "while (!open)"),
    "PoolResult": ("interleaving", "result", "result = base + 1"),
    "SpuriousWakeup": ("interleaving", "no notification", "class.wait()"),
    "StaleAnswer": ("stale", "ready", "ready = true"),
    "StartAndJoin": ("interleaving", "output", "output = input * 2"),
    "StopFlag": ("stale", "stop", "while (!stop)"),
    "Tally": ("interleaving", "overwrites that", "total++"),
}
HANDOVER = """
class Handover {
    static int data, count; static boolean ready;
    @thread static void a() { data = 1; ready = true; %s }
    @thread static void b() { if (ready) assert data == 1; %s }
    @thread(after = {"a", "b"}) static void c() { assert count != 1; }
}"""
CYCLE = """
class Cycle {
    static int x, y;
    @thread static void a() { int r = x; y = 1; assert r != 2; }
    @thread static void b() { int r = y; x = r + 1; }
}"""


def assert_points_at(result, text, word, statement):
    said = " ".join(cause_sentences(result.witness, result.file))
    lines = [text.splitlines()[int(n) - 1] for n in re.findall(r"line (\d+)", said)]
    assert re.search(rf"\b{word}\b", said), said
    assert any(statement in line for line in lines), said
    assert said in " ".join(plain_text(render(result)).split())


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_planted_bug_is_one_stale_read_at_the_weak_access(name):
    text = ALGORITHMS[name].source("Buggy", 2)
    result = memsat.verify(memsat.parse(text), "jmm")
    assert_points_at(result, text, *PLANTED[name])
    (stale,) = (event.id for event in result.witness.events if event.stale)
    assert unexplained(result.witness) == {stale}


@needs_shared
@pytest.mark.parametrize("name", PROGRAMS)
def test_the_cause_of_a_broken_program(name):
    path = SHARED / "programs" / f"{name}.java"
    result = memsat.check(path)
    kind, *fault = PROGRAMS[name]
    assert result.witness.cause.kind == kind
    assert_points_at(result, path.read_text(), *fault)


@needs_shared
def test_no_broken_program_is_left_out():
    files = (SHARED / "programs").glob("*.java")
    assert {file.stem for file in files if "// Ending:" in file.read_text()} == set(PROGRAMS)


@pytest.mark.parametrize("model", ["jmm", "hb", "pso", "aarch64"])
def test_the_stale_read_is_marked_everywhere(model):
    result = memsat.verify(memsat.parse(HANDOVER % ("", "")), model)
    events = json.loads(to_json(result.witness))["events"]
    assert [(e["location"], e["value"]) for e in events if "stale" in e] == [("data", 0)]
    assert witness_dot(result.witness, "").count(" stale") == 1
    assert "R data=0 sees init ◀ stale" in plain_text(render(result))


def unexplained(witness):
    """The reads that get another value when the cause's order is run on one memory."""
    events = {event.id: event for event in witness.events}
    latest = {event.location: event.id for event in witness.events if event.thread is None}
    reads = set()
    for event in map(events.get, witness.cause.order):
        if event.kind == "write":
            latest[event.location] = event.id
        elif event.kind == "read" and event.sees != latest[event.location]:
            reads.add(event.id)
    for thread in witness.threads:
        own = [each for each in witness.cause.order if events[each].thread == thread]
        assert own == [event.id for event in witness.events if event.thread == thread]
    return reads


def racy_program(seed):
    """Two threads of plain accesses, and an assert that rules out one combination of two reads."""
    choose = random.Random(seed).choice
    threads = []
    for name, (mine, other) in {"p": "xy", "q": "yx"}.items():
        write, read = f"{mine} = 1;", f"{name} = {other};"
        extra = choose(["", f"{other} = 2;", f"{mine}++;"])
        body = choose([write + extra + read, write + read + extra, read + write + extra])
        threads.append(f"@thread static void t{name}() {{ {body} }}")
    last = f"assert p != {choose('001')} || q != {choose('001')};"
    threads.append(f'@thread(after = {{"tp", "tq"}}) static void last() {{ {last} }}')
    return memsat.parse(f"class T {{ static int x, y, p, q; {' '.join(threads)} }}")


def test_no_reordering_is_said_just_when_the_machine_fails_under_sc():
    kinds = set()
    for test in map(racy_program, range(30)):
        if witness := memsat.verify(test, "jmm").witness:
            stale = {event.id for event in witness.events if event.stale}
            assert unexplained(witness) == stale | set(witness.cause.early)
            fails = memsat.explore(test, "sc").verdict == "violated"
            assert (witness.cause.kind == "interleaving") == fails
            kinds.add(witness.cause.kind)
    assert kinds >= {"interleaving", "stale"}


def test_a_lost_update_is_preferred_to_a_stale_read():
    witness = memsat.verify(memsat.parse(HANDOVER % ("count++;", "count++;")), "jmm").witness
    assert not unexplained(witness)
    (lost,) = (e for e in witness.events if e.id == witness.cause.misses[0].overwrite)
    assert (witness.cause.kind, lost.location) == ("interleaving", "count")


def test_speculations_are_shown_for_a_cycle_or_on_request():
    stale = memsat.verify(memsat.parse(HANDOVER % ("", "")), "jmm")
    cycle = memsat.verify(memsat.parse(CYCLE), "jmm")
    assert "Justified" not in plain_text(render(stale))
    assert "Justified" in plain_text(render(stale, fold=False))
    assert cycle.witness.cause.kind == "cycle"
    assert "Justified" in plain_text(render(cycle))


def test_a_jcstress_test_has_a_cause():
    test = memsat.parse("""
        import org.openjdk.jcstress.annotations.*;
        import org.openjdk.jcstress.infra.results.*;
        @JCStressTest @State
        @Outcome(id = "1, 0", expect = Expect.FORBIDDEN) @Outcome(expect = Expect.ACCEPTABLE)
        public class T {
            int data, flag;
            @Actor public void a() { data = 1; flag = 1; }
            @Actor public void b(II_Result r) { r.r1 = flag; r.r2 = data; }
        }""")
    result = memsat.check(test, "jmm")
    assert [e.location[-4:] for e in result.witness.events if e.stale] == ["data"]
    assert result.witness.outcome == {"result": "1, 0"}
    assert result.witness.speculations


def test_races_show_one_execution_for_each_variable():
    text = "class R { static int n;\n@thread static void a() { n = 1;\nn = 2; }\n"
    result = memsat.races(memsat.parse(text + "@thread static void b() { int r = n; } }"))
    assert "2 races on n" in plain_text(render(result))
    assert [plain_text(render(result, fold=fold)).count("┼") for fold in (True, False)] == [1, 2]


@pytest.mark.parametrize("model", ["sc", "tso", "pso"])
def test_the_cause_of_a_trace_explains_all_reads_but_the_stale_ones(model):
    kinds = set()
    for test in map(racy_program, range(30)):
        trace = memsat.explore(test, model).witness
        if witness := trace and trace.execution:
            stale = {event.id for event in witness.events if event.stale}
            assert unexplained(witness) == stale
            assert len(stale) == sum(step.stale for step in trace.steps)
            assert stale or memsat.verify(test, "sc").verdict == "violated"
            kinds.add(witness.cause.kind)
    assert kinds == ({"interleaving"} if model == "sc" else {"interleaving", "stale"})


def test_a_trace_and_a_class_lead_with_their_cause(tmp_path):
    trace = memsat.explore(memsat.parse(HANDOVER % ("", "")), "pso")
    assert "Cause b reads the old value data=0" in " ".join(plain_text(render(trace)).split())
    counter = tmp_path / "C.java"
    counter.write_text("public class C { int n; public int next() { return ++n; } }")
    said = " ".join(plain_text(render(memsat.atomic(counter))).split())
    assert "overwrites that with subject.n=1" in said


def test_a_large_test_loses_the_stale_reads_that_it_can_spare():
    result = memsat.verify(memsat.parse(ALGORITHMS["VyukovBounded"].source("Buggy", 6)), "jmm")
    assert sum(event.stale for event in result.witness.events) == 1
