"""Our models of the library, against the JDK's declarations and a JVM's behaviour."""

import pytest

import memsat
from memsat.frontend.java.source.library.unmodelled import is_unmodelled
from memsat.program import SourceError
from tests.frontend.java.jdk import SINCE_21, full_name, jdk, models
from tests.frontend.java.library_hunt import compare, printed_by_memsat, run_on_jvm
from tests.frontend.java.random_calls import IMPORTS, UNREPEATABLE, batch
from tests.frontend.java.running import needs_jdk

# Members of the class, the body of `int f()`, and what that returns on a JVM.
KNOWN = {
    "UnboxOrder": (
        "static int log; static int t(int v) { log = log * 10 + v; return v; }",
        "Integer n = null; try { int v = n + t(1); } catch (NullPointerException e) { t(2); }"
        "return log;",
        2,
    ),
    "AtomicNumber": ("", "Object o = new AtomicInteger(); return o instanceof Number ? 1 : 0;", 1),
    "ObjEq": (
        "static class P { public boolean equals(Object o) { return false; } }",
        "P p = new P(); return Objects.equals(p, p) ? 1 : 0;",
        1,
    ),
    "RefUpdateBig": (
        "",
        "AtomicReference<Integer> r = new AtomicReference<>(1000); r.updateAndGet(v -> v + 1);"
        "return r.accumulateAndGet(2, Integer::sum);",
        1003,
    ),
    "SemOverflow": (
        "",
        "Semaphore s = new Semaphore(Integer.MAX_VALUE);"
        "try { s.release(); } catch (Error e) { return s.availablePermits(); } return 0;",
        2**31 - 1,
    ),
    "TlSetOverride": (
        "",
        "return new ThreadLocal<Integer>() { protected Integer initialValue() { return 1; }"
        "public void set(Integer v) { super.set(v + 1); } }.get();",
        1,
    ),
    "VhWiden": (
        "",
        "long[] a = {0}; Object o = 1;"
        "MethodHandles.arrayElementVarHandle(long[].class).set(a, 0, o); return (int) a[0];",
        1,
    ),
    "Bridge": (
        "static class P implements Comparable<P> { public int compareTo(P o) { return 0; } }",
        "Comparable raw = new P();"
        "try { return raw.compareTo(1); } catch (ClassCastException e) { return 7; }",
        7,
    ),
    "CastOfAChoice": (
        "static boolean b = true;",
        'Object o = "abc"; CharSequence s = "a"; return ((String) (b ? o : s)).length();',
        3,
    ),
    "AssignmentIsNoConstant": (
        "static int x;",
        "Object o = x == 0 ? (x = 1) : 'a'; return o instanceof Integer ? 1 : 0;",
        1,
    ),
    "OverriddenAdd": (
        "static class Sub extends AtomicLongArray { Sub() { super(1); }"
        "public long addAndGet(int i, long d) { return 9; } }",
        "return (int) new Sub().incrementAndGet(0);",
        1,
    ),
    "ReceiverCast": (
        "static int log;",
        "AtomicReference<String> r = (AtomicReference) new AtomicReference<Object>(1);"
        "try { r.get().equals(log = 1); } catch (ClassCastException e) { log += 2; } return log;",
        2,
    ),
    "GenericArm": (
        "static <T> T id(T t) { return t; } static Integer none;",
        "Integer kept = none == null ? id(none) : 0; return kept == null ? 1 : 0;",
        1,
    ),
    "TabsInATextBlock": ("", 'return """\n\ta\n  b\n   """.length();', 5),
    "ComparableEnum": (
        "enum Coin { HEADS, TAILS {} }",
        "Comparable<Coin> c = Coin.TAILS; return c.compareTo(Coin.HEADS);",
        1,
    ),
    "RawRecursiveBound": (
        "interface I<X> { default int g(X x) { return 0; } } static class B extends A {}"
        "static class A<E extends A<E>> implements I<E> { public int g(E e) { return 1; } }",
        "I raw = new B(); return raw.g(null);",
        1,
    ),
    "PrivateLookup": (
        "static class P { private int v = 4; }",
        "var own = MethodHandles.privateLookupIn(P.class, MethodHandles.lookup());"
        'return (int) own.in(P.class).findVarHandle(P.class, "v", int.class).get(new P());',
        4,
    ),
}


def known_program(name):
    members, body, _ = KNOWN[name]
    thread = "static void thread1() throws Exception { int r = f(); System.out.println(r); }"
    return f"class {name} {{ {members} static int f() throws Exception {{ {body} }} {thread} }}\n"


@pytest.fixture(scope="module")
def on_jvm(tmp_path_factory):
    programs = dict(list(batch(seed=0, rounds=1, others=6).items())[::2])
    known = {name: known_program(name) for name in KNOWN}
    return programs, run_on_jvm(programs | known, tmp_path_factory.mktemp("library"))


@pytest.mark.parametrize("name", KNOWN)
def test_a_corner_of_the_library_has_the_one_outcome_of_a_jvm(name):
    found = memsat.outcomes(memsat.parse(IMPORTS + known_program(name)))
    assert list(found.outcomes) == [{"thread1.r": KNOWN[name][2]}]


@needs_jdk
def test_the_expected_corners_are_a_jvms(on_jvm):
    assert {name: int(*on_jvm[1][name]) for name in KNOWN} == {n: k[2] for n, k in KNOWN.items()}


@needs_jdk
def test_generated_calls_behave_as_on_the_jvm(on_jvm):
    programs, expected = on_jvm
    wrong, refused = compare(programs, expected)
    assert wrong == {name: expected[name] for name in wrong}
    assert len(refused) <= len(programs) // 10, refused


@needs_jdk
def test_each_model_is_declared_as_in_the_jdk():
    modelled = {full_name(model) for model in models().values()}
    ours, theirs = {}, {}
    for name, model in models().items():
        real = jdk()[name]
        ours[name] = (
            {full_name(each) for each in model.lineage},
            model.type_parameters,
            [model.is_interface, "final" in model.words or model.is_enum],
            model.is_interface or "abstract" in model.words,
        )
        # A test for a class without a model is refused, but a `catch` of one catches nothing.
        caught = "java.lang.Throwable" in real.supertypes
        theirs[name] = (
            real.supertypes if caught else real.supertypes & modelled,
            real.type_parameters,
            [word in real.words for word in ("interface", "final")],
            "abstract" in real.words,
        )
    for name in ("ExecutorService", "ThreadPoolExecutor"):
        theirs[name][0].add("java.lang.AutoCloseable")  # since Java 19
    assert ours == theirs


@needs_jdk
def test_each_modelled_method_has_the_jdks_signature():
    ours, theirs = set(), set()
    for name, model in models().items():
        theirs |= {
            (name, m.name, m.parameters, m.type, "static" in m.words, abstract)
            for m in jdk()[name].methods
            # Only the JDK can extend a buffer, so a model may have the body in its place.
            for abstract in ("abstract" in m.words, "abstract" in m.words and "Buffer" not in name)
        }
        # Every exception takes any message, which accepts more than javac does.
        lenient = "java.lang.Throwable" in jdk()[name].supertypes
        for m in (m for each in model.method_names for m in model.own_methods(each)):
            implicit = m.name == "<init>" and m.node.span == m.body.span
            if not ("private" in m.words or implicit or (lenient and m.name == "<init>")):
                parameters = tuple(str(each.erasure) for each in m.parameters)
                abstract = m.abstract or name == "Record"
                if m.name in SINCE_21 or (name, *parameters) == ("Thread", "Duration"):
                    continue
                ours.add((name, m.name, parameters, str(m.result.erasure), m.static, abstract))
    since_21 = ("close", "newThreadPerTaskExecutor", "newVirtualThreadPerTaskExecutor")
    hidden = (*since_21, "getUnsafe")  # which the JDK hides from reflection
    # These are public only through bridges, which the reflection leaves out.
    theirs |= {("StringBuilder", *rest) for name, *rest in theirs if name == "StringBuffer"}
    assert {each for each in ours - theirs if each[1] not in hidden} == set()


@needs_jdk
def test_each_inherited_method_is_modelled_or_known_to_be_missing():
    unknown = [
        (name, method.name)
        for name, model in models().items()
        if "final" not in model.words and name not in ("LockSupport", "VarHandle", "MethodHandles")
        if name not in UNREPEATABLE
        if name not in ("ConcurrentHashMap", "KeySetView")  # a subclass is refused
        if name not in ("Arrays", "Executors", "Unsafe")  # nothing can extend them
        if model.package != "java.nio"
        if not model.is_enum
        for method in jdk()[name].methods
        if method.name != "<init>" and not (model.is_interface and "static" in method.words)
        if not model.methods(method.name)
        if not any(is_unmodelled(each.name, method.name) for each in model.lineage)
    ]
    assert unknown == []


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("new AtomicReference<Integer>(1000).updateAndGet(v -> v + x++);", "identity of boxes"),
        ("Object o = (Runnable & Serializable) () -> {};", "a lambda of several interfaces"),
        ("Object o = new Odd(); boolean b = o instanceof Iterable;", "are not modelled"),
        ("System.out.println(new Object() {}.getClass());", "printing an object"),
        ("boolean b = MethodHandles.lookup() == MethodHandles.lookup();", "identity of a"),
        ("Objects.isNull(switch (x) { case 0 -> 1; default -> 2L; });", "different types"),
        ('String s = (String) (Object) "a" + "b"; boolean b = s == s;', "identity of strings"),
        ('boolean b = ("a" + x).equals("a0");', "looking into a string"),
        ('synchronized ((String) (Object) "a" + "b") {}', "built at run time"),
        ("new Semaphore(2) {{ x = getQueueLength(); }};", "`Semaphore.getQueueLength`"),
        ("Consumer<String> c = s -> {}; ((Consumer) c).accept(1);", "of another type"),
        (
            'MethodHandles.lookup().findVarHandle(Odd.class, "hidden", int.class);',
            "cannot reach the private field",
        ),
    ],
)
def test_what_has_no_model_is_refused_by_line(body, cause):
    odd = (
        'class Odd implements mine.Missing { private int hidden; String toString() { return ""; } }'
    )
    members = "static int x; static int getQueueLength() { return 9; }"
    text = f"class T {{ {members} static void thread1() {{\n{body}\n}} }} {odd}"
    with pytest.raises(SourceError, match=cause) as caught:
        printed_by_memsat("T", text)
    assert caught.value.span.line == 2
