"""Files as people save them, the files that they depend on, and the cache of parsers."""

import codecs
import os
import pickle

import pytest

import memsat
from memsat.frontend import Source, comments, decode, read_source
from memsat.frontend.parsing import load_parser
from memsat.program import Limits, SourceError

TEXT = """// café €
class Größe {
\tstatic int zähler;
    static void thread1() { zähler = 1; }
    static void thread2() { int r = z\\u00e4hler; }
}"""
ENCODINGS = [
    (b"", "utf-8"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (b"", "utf-16-le"),
    (b"", "utf-16-be"),
    (b"", "cp1252"),
]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("bom", "codec"), ENCODINGS)
def test_every_encoding_reads_the_same_and_is_written_back(bom, codec, ending):
    data = bom + TEXT.replace("\n", ending).encode(codec)
    decoded = decode(data, "T.java")
    assert decoded.normalised == TEXT
    assert decoded.encode(decoded.text) == data


def test_bytes_that_windows_leaves_undefined_survive():
    decoded = decode(b"// \x81\xe9\n", "T.java")
    assert decoded.encode(decoded.text) == b"// \x81\xe9\n"


def test_names_and_paths_need_not_be_ascii(tmp_path):
    path = tmp_path / "Größe.java"
    path.write_bytes(TEXT.encode("utf-16"))
    assert {each["thread2.r"] for each in memsat.outcomes(path, "sc").outcomes} == {0, 1}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xca\xfe\xba\xbe\0\0\0\x3d" + bytes(range(256)), "binary file"),
        (codecs.BOM_UTF8 + b"class \xff", "marked as UTF-8"),
        (b" " * 2000, "--max-file-size 1000"),
    ],
)
def test_what_is_not_source_text_is_refused(data, message):
    with pytest.raises(SourceError, match=message):
        decode(data, "T.java", Limits(file_size=1000))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no pipes or links here")
def test_what_is_not_a_file_is_refused(tmp_path):
    os.mkfifo(tmp_path / "Pipe.java")
    (tmp_path / "Loop.java").symlink_to("Loop.java")
    for name, message in {
        "Pipe": "regular file",
        "Loop": "cannot read",
        "No": "cannot read",
    }.items():
        with pytest.raises(SourceError, match=message):
            read_source(tmp_path / f"{name}.java")


def test_comments_are_found_where_they_were_written():
    text = 'class T { char c = \'"\'; String s = "// \\u0041"; /* one\n two */ } // \\u0033'
    found = [
        (at.line, at.column, at.end_line, words) for at, words in comments(Source("T.java", text))
    ]
    assert found == [(1, 49, 2, "/* one\n two */"), (2, 11, 2, "// \\u0033")]


def test_classes_come_from_the_folder_tree_and_travel_with_the_test(tmp_path):
    files = {
        "app/tests/Main.java": "package app.tests; import app.shared.*; "
        "class Main { static void thread1() { int r = Near.get(); } /* Broken */ }",
        "app/tests/Near.java": "package app.tests; import app.shared.Far; "
        "class Near { static int get() { return Far.VALUE + app.Top.one(); } }",
        "app/shared/Far.java": "package app.shared; public class Far { static int VALUE = 41; }",
        "app/Top.java": "package app; public class Top { static int one() { return 1; } }",
        "app/tests/Broken.java": "class Broken {",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (test,) = memsat.load(tmp_path / "app/tests/Main.java")
    (tmp_path / "app").rename(tmp_path / "gone")
    assert len(test.source.sources.found) == 3
    assert memsat.outcomes(pickle.loads(pickle.dumps(test)), "sc").outcomes == ({"thread1.r": 42},)


@pytest.mark.parametrize("package", ["a", "a.tests"])
def test_a_test_of_a_maven_project_finds_the_main_sources(tmp_path, package):
    test = tmp_path.joinpath("src/test/java", *package.split("."), "T.java")
    helper = tmp_path / "src/main/java/a/Helper.java"
    for path in (test, helper):
        path.parent.mkdir(parents=True)
    body = "class T { static void thread1() { int r = Helper.value; } }"
    test.write_text(f"package {package}; import a.Helper; {body}")
    with pytest.raises(SourceError) as caught:
        memsat.outcomes(test, "sc")
    assert "not found" in caught.value.hint
    helper.write_text("package a; public class Helper { public static int value = 3; }")
    assert memsat.outcomes(test, "sc").outcomes == ({"thread1.r": 3},)


def test_a_class_may_be_in_a_file_of_another_name_unless_that_is_ambiguous(tmp_path):
    (tmp_path / "lib").mkdir()
    main = tmp_path / "Main.java"
    main.write_text("class Main { static void thread1() { int r = Helper.value; } }")
    (tmp_path / "lib/Parts.java").write_text(
        "class Parts {} class Helper { static int value = 3; }"
    )
    (tmp_path / "lib/Other.java").write_text("class Other { static class Helper {} }")
    assert memsat.outcomes(main, "sc").outcomes == ({"thread1.r": 3},)
    for name in "AB":
        (tmp_path / f"{name}.java").write_text("class Helper { static int value; }")
    with pytest.raises(SourceError, match="`Helper`"):
        memsat.outcomes(main, "sc")


@pytest.fixture
def grammar(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    path = tmp_path / "list.lark"
    path.write_text("start: WORD+\nWORD: /[ab]/")
    return path


def test_a_damaged_cache_is_mended(grammar):
    load_parser(grammar)
    (cached,) = (grammar.parent / "memsat").iterdir()
    assert load_parser(grammar).parse("ab").children == ["a", "b"]
    cached.write_bytes(b"damaged")
    assert load_parser(grammar).parse("ba").children == ["b", "a"]
    assert cached.read_bytes() != b"damaged"


@pytest.mark.skipif(os.name != "posix", reason="there are no permission bits here")
def test_a_cache_that_others_can_write_is_not_used(grammar):
    folder = grammar.parent / "memsat"
    folder.mkdir()
    folder.chmod(0o777)
    assert load_parser(grammar).parse("a").children == ["a"]
    assert not list(folder.iterdir())
