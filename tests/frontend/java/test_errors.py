"""Wrong Java is an error, and Java that we do not model is refused where a thread can reach it."""

import random
import re
from pathlib import Path

import pytest

import memsat
from memsat.frontend import Settings, Source, compile_test, find_tests
from memsat.program import Refuse, SourceError
from tests.frontend.java.sources import compiled, instructions, source
from tests.support.shared import EXAMPLES
from tests.support.snippets import java


@pytest.mark.parametrize(
    ("body", "column", "message", "hint"),
    [
        ("int r = x\nx = 1;", 10, "expected `;`", "add the `;`"),
        ("if (x > 0 { }", 10, "expected `)`", "add the `)`"),
        ("x = “a”;", 5, "unexpected character", "retype"),
        ('o = "a;', 5, "string is never closed", "close it"),
        ("int r = cout;", 9, "`cout` is not declared", "`count`"),
        ("thraed1();", 1, "no method `thraed1`", "`thread1`"),
        ("int r; if (x > 0) r = 1; x = r;", 30, "may not have been assigned", "give it a value"),
        ("int r; try { r = 1 / x; } catch (Exception e) {} x = r;", 54, "may not have", "value"),
        ("if (x = 1) {}", 5, "expected `boolean`, but this is `int`", "`==`"),
        ("byte b = x;", 10, "expected `byte`", "`(byte)`"),
        ("x = 3000000000;", 5, "too large for `int`", "`L`"),
        ('x = (int) "a";', 5, "cannot be cast", ""),
        ("x == 1;", 1, "not a statement", "assign"),
        ("int r = 1; int r = 2;", 16, "already declared", "rename"),
        ("final int r = 1; r++;", 18, "is final", ""),
        ("synchronized (x) {}", 15, "has no monitor", "new Object()"),
        ("break;", 1, "no statement that it could leave", ""),
        ("thread1(1);", 1, "cannot take (int)", "it takes ()"),
        ("Fence.order(STORE);", 1, "on each side", "STORE, LOAD"),
    ],
)
def test_an_error_says_where_what_and_what_to_try(body, column, message, hint):
    with pytest.raises(SourceError) as caught:
        compiled(body)
    error = caught.value
    assert (error.span.line, error.span.column) == (4, column)
    assert message in error.message
    assert hint in (error.hint or "")


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ('@thread(after = "b") static void a() {} @thread(after = "a") static void b() {}', "wait"),
        ('@thread(after = "bb") static void a() {}', "no thread `bb`"),
        ("@thread void a() {}", "must be static"),
        ("static int y = 1 / x;", "`ArithmeticException` is thrown before the threads start"),
        ("static int f() { if (x > 0) return 1; } static int y = f();", "without a value"),
        ("static class A extends A {} static A y = new A();", "inherits from itself"),
        ("static { java.util.Arrays.fill(a, 1); }", "`Arrays.fill` is not supported"),
        (
            "static String s = java.util.Arrays.deepToString(new Object[] {a});",
            "`Arrays.deepToString` is not supported",
        ),
    ],
)
def test_a_bad_declaration_is_an_error(members, message, no_jdk):
    with pytest.raises(SourceError, match=message) as caught:
        compiled("", members)
    assert caught.value.span.line == 2


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("double d = System.nanoTime(); x = (int) d;", "floating point"),
        ("new Thread().getState();", "`Thread.getState`"),
        ("new java.util.TreeSet<Integer>().add(1);", "`new TreeSet`"),
        ("Object seen = list;", "`new TreeMap`"),
        ("int[] b = new int[(int) System.nanoTime() & 0xFFFF];", "unknown length"),
        ("new ReentrantLock().hasQueuedThreads();", "`ReentrantLock.hasQueuedThreads`"),
        ("Integer p = x + 1000, q = x + 1000; boolean same = p == q;", "identity of boxes"),
        ("Long boxed = Long.MAX_VALUE;", "a `Long` of more than"),
        ("synchronized (Integer.valueOf(128)) {}", "on a boxed number"),
        ("int seen = Late.value;", "effects beyond its class"),
        ("forever();", "never ends"),
    ],
)
def test_only_a_construct_that_can_be_reached_is_refused(statement, name, no_jdk):
    members = "static int x; static Object list = new java.util.TreeMap<>(); "
    members += "static class Late { static int value = x++; } static void forever() { forever(); }"
    with pytest.raises(SourceError, match=name):
        memsat.outcomes(java(members, f"if (x == 0) {{ {statement} }}"), "sc")
    unreached = memsat.outcomes(java(members, f"if (x == 7) {{ {statement} }}"), "sc")
    assert unreached.outcomes == ({},)


def test_a_class_that_a_thread_initialises_may_not_read_what_threads_write():
    with pytest.raises(SourceError, match="effects beyond its class"):
        compiled("x = 1; int r = Late.value;", "static class Late { static int value = x; }")


DOUBLING = "".join(f"static void f{n}() {{ f{n + 1}(); f{n + 1}(); }}" for n in range(30))


@pytest.mark.parametrize(
    ("body", "members", "option"),
    [
        pytest.param("x = " + "(" * 9000 + "1" + ")" * 9000 + ";", "", "nesting", id="parentheses"),
        pytest.param("x = x" + " + x" * 900 + ";", "", "nesting", id="sum"),
        pytest.param("if (x > 0) x = 1; else " * 500 + ";", "", "nesting", id="else"),
        pytest.param("x = 1;" * 20_000, "", "file-size", id="statements"),
        pytest.param("try { } finally {" * 30 + "}" * 30, "", "actions", id="finally"),
        pytest.param("f0();", DOUBLING + "static void f30() {}", "actions", id="inlining"),
        pytest.param("", "static { while (x == 0); }", "actions", id="endless"),
        pytest.param(
            "", "static int f() { return f(); } static int y = f();", "nesting", id="calls"
        ),
        pytest.param("b[x] = 1;", "static int[] b = new int[1 << 30];", "actions", id="array"),
    ],
)
def test_input_past_a_limit_is_refused_by_its_name(body, members, option):
    with pytest.raises(SourceError, match=f"--max-{option}"):
        compiled(body, members, limits=memsat.Limits(actions=100))


def test_nesting_within_the_limit_is_compiled():
    body = "if (x > 0) {" * 90 + "x = " + "(" * 90 + "x" + ")" * 90 + ";" + "}" * 90
    assert not instructions(compiled(body), Refuse)


def test_a_test_that_is_not_there_is_an_error():
    with pytest.raises(SourceError, match="no test `U`"):
        compile_test(source(""), "U", Settings())


SAMPLES = [*(EXAMPLES / "objects").glob("*.java"), *(EXAMPLES / "jcstress").glob("*.java")]
SAMPLES += [Path(__file__).with_name("programs") / "Statements.java"]
STRANGERS = ("null", "void", "double", "this", "var", "int[]", "() -> 1", '"', "/*", "\\u", "<", "")


def mutant(seed):
    chance = random.Random(seed)
    words = re.findall(r"\w+\s*|.\s*", chance.choice(sorted(SAMPLES)).read_text(encoding="utf-8"))
    position = chance.randrange(len(words))
    alike = [word for word in words if word[0].isalpha() == words[position][0].isalpha()]
    words[position] = chance.choice(chance.choice([alike, alike, STRANGERS])) + " "
    return Source("T.java", "".join(words))


def test_no_mutant_gives_a_traceback():
    accepted = 0
    for mutated in map(mutant, range(300)):
        try:
            for name in find_tests(mutated, Settings()):
                compile_test(mutated, name, Settings())
            accepted += 1
        except SourceError as error:
            assert 1 <= error.span.line <= mutated.text.count("\n") + 1, mutated.text
    assert 30 < accepted < 270
