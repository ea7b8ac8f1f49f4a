"""A program has the same answers from its class files as from its source."""

import re
from pathlib import Path

import pytest

from memsat import SourceError
from memsat.frontend import Settings, compile_test, read_source
from tests.frontend.java.bytecode.corpus import (
    answers,
    both_forms,
    build,
    examples,
    random_programs,
)
from tests.frontend.java.random_java import random_class
from tests.frontend.java.running import needs_jdk, printed_by_program

pytestmark = needs_jdk

EXAMPLES = dict(examples())
# Those under `atomic` are no tests. To list the outcomes of the others here takes seconds.
COMPARED = [
    n for n in EXAMPLES if not re.match(r"atomic/|locks/(?!Peterson$)|.*(Passing4|Stack|Mended)", n)
]
CONCURRENT = dict(random_programs([1, 2, 7]))
SEQUENTIAL = {f"random/Random{n}": random_class(f"Random{n}", n) for n in range(100, 106)}
SEQUENTIAL |= {
    f"written/{path.stem}": path.read_text(encoding="utf-8")
    for path in sorted((Path(__file__).parents[1] / "programs").glob("*.java"))
}
RUNS = [
    (file, test)
    for file, text in SEQUENTIAL.items()
    for stem in [file.partition("/")[2]]
    for test in (
        [f"{stem}.{name}" for name in re.findall(r"^    static class (\w+)", text, re.M)]
        if file.startswith("written")
        else [stem]
    )
]
REFUSED = {"Strings.Formats": "looking into a string"}  # a format that is joined at run time


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return build(tmp_path_factory.mktemp("both"), EXAMPLES | CONCURRENT | SEQUENTIAL, "-g")


def test_every_example_compiles(folder):
    assert all(both_forms(folder, name)[1].exists() for name in EXAMPLES)


@pytest.mark.parametrize("name", [*COMPARED, *CONCURRENT])
def test_outcomes_and_verdicts_are_the_same(folder, name):
    model = "jmm" if re.match(r"causality/.*0[1-4]|objects/Final", name) else "sc"
    written, compiled = (answers(path, model) for path in both_forms(folder, name))
    assert written
    assert compiled == written


@pytest.mark.parametrize(("file", "test"), RUNS, ids=[test for _, test in RUNS])
def test_one_thread_prints_the_same(folder, file, test):
    def printed(path):
        return printed_by_program(compile_test(read_source(path), test, Settings()))

    written, compiled = both_forms(folder, file)
    if test in REFUSED:
        with pytest.raises(SourceError, match=REFUSED[test]):
            printed(compiled)
    else:
        assert printed(compiled) == printed(written)
