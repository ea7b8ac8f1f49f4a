"""A static initialiser in another file goes on without the statements that are beyond us."""

import pytest

import memsat
from tests.frontend.java.bytecode.corpus import build
from tests.frontend.java.running import needs_jdk

_BEYOND = 'System.getProperty("os.name")'
_LIBRARY = f"""class Library {{
    static final int[] TABLE = {{1}}, OTHER = {{2}};
    static int calls, untouched = 3;
    static final String NAME = name();
    static final int EARLY, LATE;
    static {{ EARLY = 4; LATE = {_BEYOND}.length(); }}
    static final int LAST = OTHER[0] + 3;
    static String name() {{ String name = {_BEYOND}; note(); return name; }}
    static void note() {{ calls++; TABLE[0]++; Far.count++; }}
}}"""


def value_of(expression, folder):
    (folder / "Library.java").write_text(_LIBRARY)
    (folder / "Far.java").write_text("class Far { static int count; }")
    members = "static int first = Library.untouched;"
    thread = f"static void thread1() {{ int r = {expression}; }}"
    (folder / "T.java").write_text(f"class T {{ {members} {thread} }}")
    (found,) = memsat.outcomes(memsat.load(folder / "T.java")[0], "sc").outcomes
    return found["thread1.r"]


@pytest.mark.parametrize(
    ("field", "value"), [("OTHER[0]", 2), ("untouched", 3), ("EARLY", 4), ("LAST", 5)]
)
def test_what_a_skipped_statement_cannot_change_keeps_its_value(field, value, tmp_path):
    assert value_of(f"Library.{field}", tmp_path) == value


@pytest.mark.parametrize(
    "use",
    ["Library.NAME.length()", "Library.LATE", "Library.calls", "Library.TABLE[0]", "Far.count"],
)
def test_what_it_may_change_is_refused_when_it_is_used(use, tmp_path):
    with pytest.raises(memsat.SourceError, match=r"os\.name"):
        value_of(use, tmp_path)


# In each, a JVM leaves `Sink.count` or `Sink.CELLS[0]` at 1, by way of a statement that is skipped.
_WAYS = {
    "Lambda": "static Runnable r = () -> Sink.count++; static int a = use(BEYOND, r);",
    "Reference": "static int a = use(BEYOND, Sink::add);",
    "Overriding": "static Base b = new Sub(); static int a = BEYOND.length() + b.act();",
    "NewObject": "static int a = BEYOND.length() + Base.act(new Sub());",
    "Callback": 'static Object o = new Sub(); static int a = BEYOND.concat("" + o).length();',
    "Captured": "static Runnable r = Sink.adder(); static int a = use(BEYOND, r);",
    "Alias": "static final int[] SAME = Sink.CELLS; static int a = SAME[BEYOND.indexOf(0) + 1]++;",
    "OtherClass": "static int a = BEYOND.length() + Registered.one;",
    "Later": "static int a = use(BEYOND, Holder.HOOK);",
    "Caught": "static int a; static { try { a = BEYOND.charAt(99); } "
    "catch (RuntimeException e) { Sink.count++; } }",
}
_SUPPORT = {
    "Sink": """{
        public static int count = 0, other = 3;
        public static final int[] CELLS = {0};
        static void add() { count++; }
        static Runnable adder() { int[] cells = CELLS; return () -> cells[0]++; }
    }""",
    "Base": "{ int act() { return 0; } static int act(Base it) { return it.act(); } }",
    "Sub": """extends Base {
        int act() { return Sink.count++; }
        public String toString() { Sink.count++; return ""; }
    }""",
    "Registered": "{ static int one = ++Sink.count; }",
    "Holder": "{ static final Runnable HOOK = Sink::add; }",
}
_USE = "public static int ready; static int use(String s, Runnable r) { r.run(); return 0; }"


@pytest.fixture(scope="module", params=["sourcepath", pytest.param("classpath", marks=needs_jdk)])
def after_skipping(request, tmp_path_factory):
    ways = {name: f"{{ {text.replace('BEYOND', _BEYOND)} {_USE} }}" for name, text in _WAYS.items()}
    files = {name: f"public class {name} {body}" for name, body in (ways | _SUPPORT).items()}
    folder = tmp_path_factory.mktemp("library")
    if request.param == "classpath":
        folder = build(folder, {f"lib/{name}": text for name, text in files.items()}) / "out"
    else:
        (folder / "lib").mkdir()
        for name, text in files.items():
            (folder / "lib" / f"{name}.java").write_text(f"package lib; {text}")

    def value(way, expression):
        first = f"static {{ lib.{way}.ready = 1; }}"
        thread = f"static void thread1() {{ int r = {expression}; }}"
        test = memsat.parse(f"import lib.Sink; class T {{ {first} {thread} }}")
        (found,) = memsat.outcomes(test, "sc", **{request.param: str(folder)}).outcomes
        return found["thread1.r"]

    return value


@pytest.mark.parametrize("way", _WAYS)
def test_what_it_may_change_through_other_code_is_refused(after_skipping, way):
    with pytest.raises(memsat.SourceError, match=r"os\.name"):
        after_skipping(way, "Sink.count + Sink.CELLS[0]")


@pytest.mark.parametrize("way", ["Lambda", "Overriding", "Alias"])
def test_what_that_code_does_not_name_is_kept(after_skipping, way):
    assert after_skipping(way, "Sink.other") == 3
