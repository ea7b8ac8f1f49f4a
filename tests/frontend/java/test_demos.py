"""What programs with a `main` print, and the clocks and random numbers that they use."""

import pytest

import memsat

SLEEP = "try { Thread.sleep(%s); } catch (InterruptedException e) { e.printStackTrace(); }"


def demo(body, members=""):
    log = "static void log(String text) { System.out.println(text); }"
    main = f"public static void main(String[] args) throws Exception {{\n{body}\n}}"
    return memsat.parse(f"class T {{ static int x; {log} {members} {main} }}")


def outcomes(body, members="", model="sc"):
    return list(memsat.outcomes(demo(body, members), model).outcomes)


def endings(body, members=""):
    result = memsat.check(demo(body, members), "jmm")
    assert not result.bounded
    return sorted(ending.kind for ending in result.witness.endings) if result.witness else []


def test_an_outcome_has_the_values_of_main_and_what_each_thread_printed():
    body = """int id = 7; Thread t = new Thread(() -> { if (x == 1) log("saw " + x); }, "T" + id);
        t.start(); x = 1; t.join(); System.out.print("a"); System.out.println();"""
    quiet = {"main.id": 7, "main.output": "a\n"}
    assert outcomes(body) == [quiet, quiet | {"T7.output": "saw 1\n"}]


def test_main_has_printed_what_the_static_initialisers_did():
    assert outcomes('log("b");', 'static { log("a" + x); }') == [{"main.output": "a0\nb\n"}]


@pytest.mark.parametrize(("end", "expected"), [("", {}), ("t.join();", {"d.output": "hi\n"})])
def test_the_output_of_a_daemon_counts_when_it_is_joined(end, expected):
    body = 'Thread t = new Thread(() -> log("hi"), "d"); t.setDaemon(true); t.start();'
    assert outcomes(body + end) == [expected]


@pytest.mark.parametrize("model", ["sc", "jmm"])
def test_a_rope_can_be_handed_to_another_thread(model):
    body = """Thread t = new Thread(() -> {
        for (int i = 0; i < 6; i++) x++;
        text = "x=" + x; }); t.start(); t.join(); log(text + "!");"""
    assert outcomes(body, "static String text;", model) == [{"main.output": "x=6!\n"}]


def test_text_that_we_do_not_know_is_a_placeholder_and_its_effects_happen():
    body = """long start = System.nanoTime(); double share = x++ / 2.0;
        System.out.printf("%.2f %d %3d%n", share * x++, (System.nanoTime() - start) / 1000, x);"""
    assert outcomes(body) == [{"main.start": "<any>", "main.output": "<double> <any> <2>\n"}]
    with pytest.raises(memsat.SourceError, match="known only in part"):
        memsat.refine(demo(body), demo(body))


@pytest.mark.parametrize(
    ("draw", "values"),
    [
        ("new Random().nextInt(3)", [0, 1, 2]),
        ("ThreadLocalRandom.current().nextInt(-2, 4)", [-2, -1, 0, 1, 2, 3]),
        ("(int) new Random().nextLong(70)", range(70)),
        ("new Random().nextBoolean() ? 1 : 0", [0, 1]),
        ("(int) (Math.random() * 3)", [0, 1, 2]),
        ("(int) (long) (5 + 2.0 * Math.random())", [5, 6]),
        ("(int) Math.random() * 10", [0]),
        ("(int) (Math.random() * x)", [0]),
        ("Math.random() < 0.1 ? 1 : 0", [0, 1]),
    ],
)
def test_a_random_number_is_any_that_the_javadoc_allows(draw, values):
    assert outcomes(f"int r = {draw};") == [{"main.r": value} for value in values]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("long a = System.nanoTime(), b = System.nanoTime(); assert b - a >= 0;", []),
        ("long a = System.nanoTime(), b = System.nanoTime(); assert b > a;", ["assertion"]),
        ("assert System.nanoTime() >= 0;", ["assertion"]),
        ("assert new Random().nextInt() != Integer.MIN_VALUE;", ["assertion"]),
        ("assert new Random().nextInt(-2, Integer.MAX_VALUE) >= -2;", []),
        ("new Random().nextInt(x);", ["exception"]),
        ("assert ProcessHandle.current().pid() == ProcessHandle.current().pid();", []),
        ("IntStream.rangeClosed(1, 4).forEach(i -> x += i); assert x == 10;", []),
        ("IntStream.range(0, 3).forEach(i -> new Thread(() -> { assert i < 3; }).start());", []),
        ("IntStream.range(0, 3).forEach(i -> { assert i < 2; });", ["assertion"]),
        ("var s = IntStream.range(0, 1); s.forEach(i -> {}); s.forEach(i -> {});", ["exception"]),
        ('for (int i = 0; i < 100; i++) log("i=" + i);', []),
    ],
)
def test_verdicts_on_clocks_and_chance(body, expected):
    assert endings(body) == expected


@pytest.mark.parametrize(
    ("loop", "spins"),
    [
        ('while (!stop) log("n=" + n++);', True),
        ("while (!stop) " + SLEEP % "new Random().nextInt(100)", True),
        ("while (!stop) " + SLEEP % "(long) (Math.random() * 9)", True),
        ('while (!stop) if (Math.random() < 0.5) log("at " + System.nanoTime());', True),
        ("while (!stop && System.nanoTime() < 5) n++;", False),
        ("while (!stop && n == 0) n = (int) (Math.random() * 2);", False),
    ],
)
def test_a_loop_spins_unless_a_clock_or_chance_can_end_it(loop, spins):
    loop = loop.replace("new Random()", "ThreadLocalRandom.current()")
    body = f"new Thread(() -> {{ int n = 0; {loop} }}).start(); stop = true;"
    assert endings(body, "static boolean stop;") == ["spins"] * spins
    assert endings(body, "static volatile boolean stop;") == []


SPINNER = "new Thread(() -> { while (x == 0); }).start();"
COUNTERS = (
    "for (int i = 0; i < 2; i++) new Thread(() -> { synchronized (T.class) { x++; } }).start();"
)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (SPINNER + "System.exit(0);", []),
        (SPINNER + "if (new Random().nextBoolean()) Runtime.getRuntime().exit(0);", ["spins"]),
        ("try { System.exit(0); } finally { assert false; }", []),
        ("new Thread(() -> { assert x == 1; }).start(); System.exit(0);", ["assertion", "exit"]),
        ("new Thread(() -> x = 1).start(); System.exit(x);", ["exception"]),
        ("synchronized (T.class) { " + COUNTERS + " System.exit(0); }", []),
        (COUNTERS + "while (Thread.activeCount() > 1) Thread.yield(); assert x == 2;", []),
        (COUNTERS + "while (Thread.activeCount() > 2); assert x == 2;", ["assertion"]),
        ("while (Thread.activeCount() > 0);", ["spins"]),
        ("int c = System.in.read(); assert c >= -1 && c < 256;", []),
        ("assert System.in.read() != -1;", ["assertion"]),
        (SPINNER + "new Scanner(System.in).nextLine(); x = 1;", ["spins"]),
        ("try (var in = new Scanner(System.in)) { assert in.nextInt() != 7; }", ["assertion"]),
    ],
)
def test_a_program_may_exit_count_its_threads_and_read_input(body, expected):
    assert endings(body) == expected


@pytest.mark.parametrize(
    ("work", "expected"),
    [
        ("synchronized (flag) { x++; }", []),
        ("synchronized (flag) { flag = false; x++; }", ["assertion"]),
        ("synchronized (Integer.valueOf(7)) { x++; }", []),
    ],
)
def test_a_box_that_java_shares_is_one_monitor(work, expected):
    body = f"Runnable r = () -> {{ {work} }}; Thread t = new Thread(r); t.start(); r.run();"
    assert endings(body + "t.join(); assert x == 2;", "static Boolean flag = true;") == expected


@pytest.mark.parametrize("query", [memsat.outcomes, memsat.count, memsat.explore])
def test_an_exit_is_refused_where_the_other_threads_last_steps_would_count(query):
    with pytest.raises(memsat.SourceError, match=r"`System\.exit`"):
        query(demo("new Thread(() -> x = 1).start(); System.exit(0);"), "sc")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('new Scanner("1").nextInt();', "`Scanner"),
        ("new Scanner(System.in).close(); new Scanner(System.in).nextInt();", "has closed it"),
        ("new Scanner(System.in).close(); System.in.read();", "has closed it"),
        ("class C { static int c; static { System.exit(1); } } x = C.c;", "`System.exit` in an"),
        ("new Scanner(System.in).nextLine().isEmpty();", "looking into a string"),
        ("new Thread(() -> x = Thread.activeCount()).start();", "outside `main`"),
        (
            "Object[] e = {0, 0}; for (int i = 0; i < 2; i++) try { x /= x; }"
            "catch (Exception c) { e[i] = c; } assert e[0] != e[1];",
            "identity of exceptions",
        ),
        ("new Random(42).nextInt();", "`Random"),
        ("IntStream.range(0, 2).parallel().forEach(i -> x++);", "parallel"),
        ("boolean b = Math.random() < x;", "floating point"),
        ("double d = System.nanoTime() / 2.0; if (d > 1) x++;", "floating point"),
        ('boolean b = ("" + Math.random()).equals("1.5");', "looking into a string"),
        ('System.out.printf("%d", "a");', "formatting this `String` with `%d`"),
        ('System.out.printf("%f", 1);', "formatting this `int` with `%f`"),
        ('System.out.printf("%d %d", 1);', "too few arguments"),
        ('String s = "%"; System.out.printf("a" + s);', "joined from unknown text"),
        ("try { x /= x; } catch (Exception e) { assert e.getMessage() != null; }", "the JDK made"),
        ('boolean b = ("" + System.nanoTime()).isEmpty();', "looking into a string"),
    ],
)
def test_what_we_cannot_answer_exactly_is_refused_by_line(body, cause):
    with pytest.raises(memsat.SourceError, match=cause) as caught:
        memsat.check(demo(body))
    assert caught.value.span.line == 2
