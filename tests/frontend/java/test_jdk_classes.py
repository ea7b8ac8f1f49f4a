"""Classes that come from the JDK's class files, with their rare paths left out until needed."""

import pytest

import memsat
from memsat.frontend.java.linking.gaps import Gaps
from memsat.program import SourceError
from tests.frontend.java.running import needs_jdk, printed_by_jvm
from tests.support.snippets import states

pytestmark = needs_jdk

IMPORTS = "".join(
    f"import java.util.{package}*;"
    for package in ("", "function.", "stream.", "concurrent.", "concurrent.atomic.")
)
# Each leaves a number in `r`.
CALLS = {
    "Lists": "var l = new ArrayList<>(List.of(3, 1, 2)); l.add(1, 7); l.remove((Object) 3);"
    "r = 10 * l.subList(0, 2).get(0) + l.lastIndexOf(2);",
    "Subclass": "var l = new ArrayList<Integer>() { int changes() { return modCount; } };"
    "l.add(1); l.clear(); r = l.changes();",
    "Sorting": "var l = new ArrayList<Integer>(); l.add(3); l.add(1);"
    "Collections.sort(l); r = l.get(0);",
    "Deques": "var q = new ArrayDeque<Integer>(); q.push(3); q.push(1);"
    "r = q.descendingIterator().next();",
    "Maps": 'var m = new HashMap<String, Integer>(); m.put("a", 1); m.merge("a", 5, Integer::sum);'
    'm.put("b", 2); for (var each : m.entrySet()) r = 10 * r + each.getValue();',
    "Collisions": "var s = new HashSet<Integer>(); s.add(1); s.add(17); s.remove(1);"
    "r = s.contains(17) ? s.size() : -1;",
    "Optionals": "r = Optional.of(4).filter(v -> v > 1).map(v -> v + 1).orElseGet(() -> 9);",
    "Functions": "Function<Integer, Integer> f = v -> 2 * v + 1; r = f.andThen(f).apply(1);",
    "Copies": "var l = new CopyOnWriteArrayList<Integer>(); l.add(1); l.add(2);"
    "for (int v : l) r += v;",
    "Draining": "var q = new ArrayBlockingQueue<Integer>(2); q.put(3);"
    "r = q.drainTo(new ArrayList<>());",
    "Streams": "r = IntStream.range(0, 3).map(v -> v * v).sum() + Stream.of(7).toList().get(0);",
    "Mismatches": "r = Arrays.mismatch(new int[] {1, 2, 3}, new int[] {1, 2, 4});",
    "Constants": "r = Map.of(1, 2, 3, 4).get(1);",
    "Priorities": "var q = new PriorityBlockingQueue<Integer>(); q.put(3); q.put(1); r = q.take();",
}


def single(name):
    body = f"int r = 0; {CALLS[name]} System.out.println(r);"
    return f"{IMPORTS} class {name} {{ static void thread1() throws Exception {{ {body} }} }}"


def shared(field, first, second, last, modifier=""):
    return memsat.parse(
        f"""{IMPORTS} class T {{ static {field};
        @thread static {modifier} void a() {{ {first} }}
        @thread static {modifier} void b() {{ {second} }}
        @thread(after = {{"a", "b"}}) static void c() {{ {last} }} }}"""
    )


@pytest.fixture(scope="module")
def jvm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jdk")
    for name in CALLS:
        (folder / f"{name}.java").write_text(single(name))
    return printed_by_jvm(sorted(folder.glob("*.java")), list(CALLS), folder)


@pytest.mark.parametrize("name", CALLS)
def test_one_thread_gets_what_a_jvm_does(jvm, name):
    result = memsat.outcomes(memsat.parse(single(name)), "jmm")
    assert [str(outcome["thread1.r"]) for outcome in result.outcomes] == jvm[name]
    assert not result.bounded


SETS = shared(
    "Set<Integer> s = new HashSet<>()",
    "boolean added = s.add(1);",
    "boolean added = s.add(1);",
    "int size = s.size();",
    "synchronized",
)
COPIES = shared(
    "List<Integer> l = new CopyOnWriteArrayList<>()",
    "l.add(1);",
    "l.add(2);",
    "int last = l.get(1);",
)
STAMPS = shared(
    'AtomicStampedReference<String> p = new AtomicStampedReference<>("a", 0)',
    'boolean won = p.compareAndSet("a", "b", 0, 1);',
    'boolean won = p.compareAndSet("a", "c", 0, 2);',
    "int stamp = p.getStamp();",
)


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        (SETS, {(True, False, 1), (False, True, 1)}),
        (COPIES, {(1,), (2,)}),
        (STAMPS, {(True, False, 1), (False, True, 2)}),
    ],
)
def test_threads_get_what_some_order_of_their_calls_gives(test, expected):
    result = memsat.outcomes(test, "jmm")
    assert (states(result), result.bounded, result.exceptions) == (expected, False, ())


def test_a_loop_of_the_jdk_gets_the_iterations_that_it_needs():
    walk = "int[] seen = {0}; m.forEach((k, v) -> seen[0] += v); int r = seen[0];"
    field = "Map<Integer, Integer> m = new HashMap<>(java.util.Collections.singletonMap(1, 1))"
    result = memsat.outcomes(shared(field, "m.put(1, 5);", "", walk), "sc")
    assert ([each["c.r"] for each in result.outcomes], result.bounded) == ([5], False)


def test_what_main_does_before_it_starts_a_thread_is_worked_out_at_once():
    body = """var q = new ConcurrentLinkedQueue<Integer>(); q.add(1); q.add(2); q.add(3);
        int sum = q.poll(); for (int each : q) sum += each; assert sum == 6 && q.contains(3);"""
    text = f"{IMPORTS} class T {{ public static void main(String[] args) {{ {body} }} }}"
    result = memsat.verify(memsat.parse(text), limits=memsat.Limits(clauses=200_000))
    assert (result.verdict, result.bounded) == ("holds", False)


def test_leaving_calls_and_loops_out_changes_no_outcome(monkeypatch):
    racy = shared("BitSet s = new BitSet(64)", "s.set(1);", "s.set(2);", "int n = s.cardinality();")
    tests = (racy, COPIES)
    lazy = [states(memsat.outcomes(test, "sc")) for test in tests]
    monkeypatch.setattr(Gaps, "in_call", lambda *_: None)
    monkeypatch.setattr(Gaps, "in_loop", lambda *_: None)
    assert [states(memsat.outcomes(test, "sc")) for test in tests] == lazy
    assert lazy[0] == {(1,), (2,)}


def test_a_library_that_grows_too_large_is_cut_and_still_shows_its_bug():
    def racy(claim):
        return shared(
            "Map<Integer, Integer> m = new HashMap<>()", "m.put(1, 1);", "m.put(2, 2);", claim
        )

    small = memsat.Limits(actions=200)
    assert memsat.verify(racy("assert m.size() == 2;"), "sc", limits=small).verdict == "violated"
    result = memsat.verify(racy("assert m.size() > 0;"), "sc", limits=small)
    assert result.verdict == "unknown"
    assert "--max-actions" in result.bounds[0]


def test_an_array_has_each_length_that_an_execution_gives_it():
    test = shared("int n = 1", "n += 2;", "n += 4;", "int length = new int[n].length;")
    assert states(memsat.outcomes(test, "jmm")) == {(3,), (5,), (7,)}


def test_racing_threads_do_not_push_each_other_past_a_refusal():
    step = "int old = n; if (old > 5) new mine.Missing(); n = old + 1;"
    assert states(memsat.outcomes(shared("int n", step, step, "int r = n;"), "jmm"))
    with pytest.raises(SourceError, match="Missing"):
        memsat.outcomes(shared("int n = 5", step, step, ""), "jmm")


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("new ReentrantLock().hasQueuedThreads();", "`ReentrantLock.hasQueuedThreads`"),
        ("Thread.currentThread().getState();", "`Thread.getState`"),
        ("new StringBuilder().capacity();", "`StringBuilder.capacity`"),
        ("new DoubleAdder().add(1);", "`DoubleAdder.add`"),
        ("List.of(1).parallelStream().count();", "a parallel stream"),
        ("Object in = System.in;", "`System.in`"),
        ('new java.io.FileInputStream("x");', "`FileInputStream`"),
    ],
)
def test_a_refusal_inside_the_jdk_names_the_users_call_and_line(statement, name):
    with pytest.raises(SourceError, match=name) as caught:
        memsat.outcomes(shared("int n", "", statement, ""), "sc")
    assert caught.value.span.line == 3


@pytest.mark.parametrize(
    ("use", "bounded"),
    [
        ("s.contains(1)", False),
        ("new java.lang.ref.WeakReference<>(s).get()", True),
        ("java.util.List.of(1) instanceof java.util.RandomAccess", False),
        ("s.iterator().next()", True),
    ],
)
def test_a_choice_that_is_left_to_the_jvm_is_a_bound(use, bounded):
    test = (
        f"class T {{ static void thread1() {{ var s = java.util.Set.of(1, 2); var r = {use}; }} }}"
    )
    assert memsat.outcomes(memsat.parse(test), "sc").bounded == bounded
