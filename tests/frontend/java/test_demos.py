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


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("System.exit(0);", "`System.exit`"),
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
