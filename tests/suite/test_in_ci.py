"""SARIF, and the gate as a function."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import memsat
from memsat.cli.group import memsat as command
from tests.support.commands import PUBLICATION, STORE_BUFFERING

SPINS = """\
class NAME {
    static boolean stop;
    @thread static void a() { stop = true; }
    @thread static void b() {
        while (!stop) {}
    }
}
"""


def save(path, text, expect=None):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(text.replace("NAME", "T") + (f"// expect: {expect}\n" if expect else ""))


def sarif(*arguments):
    done = CliRunner().invoke(command, [*arguments, "--format", "sarif"], catch_exceptions=False)
    log = json.loads(done.stdout)
    assert log["version"] == "2.1.0"
    (run,) = log["runs"]
    rules = run["tool"]["driver"]["rules"]
    assert all(rules[each["ruleIndex"]]["id"] == each["ruleId"] for each in run["results"])
    return done.exit_code, run["results"]


def spot(location):
    place = location["physicalLocation"]
    return place["artifactLocation"]["uri"], place["region"]["startLine"]


@pytest.mark.parametrize(
    ("arguments", "text", "expect", "status", "found"),
    [
        (["verify"], PUBLICATION, "jmm=holds", 1, [("assertion", 8)]),
        (["explore", "-m", "pso"], PUBLICATION, None, 1, [("assertion", 8)]),
        (["verify", "--termination"], SPINS, None, 1, [("spins", 5)]),
        (["races"], PUBLICATION, None, 1, [("race", 4), ("race", 5)]),
        (["check"], STORE_BUFFERING, "sc=forbidden, tso=forbidden", 1, [("expectation", 14)]),
        (["check", "--strict"], STORE_BUFFERING, None, 1, [("expectation", 1)]),
        (["check"], STORE_BUFFERING, "sc=forbidden", 0, []),
        (["check"], STORE_BUFFERING.replace("= y;", "= z;"), None, 2, [("error", 5)]),
    ],
)
def test_a_result_stands_on_the_line_that_fails(arguments, text, expect, status, found):
    save("a b/T.java", text, expect)
    code, results = sarif(*arguments, str(Path("a b/T.java").absolute()))
    assert code == status
    assert [(each["ruleId"], *spot(each["locations"][0])) for each in results] == [
        (rule, "a%20b/T.java", line) for rule, line in found
    ]


def test_a_result_has_its_cause():
    save("T.java", PUBLICATION)
    _, (result,) = sarif("verify", "T.java")
    assert "reads the old value data=0" in result["message"]["text"]
    assert [spot(each)[1] for each in result["relatedLocations"]] == [8, 4, 5, 8]


STRESS = """\
@JCStressTest
@Outcome(id = "0", expect = Expect.ACCEPTABLE)
@Outcome(id = "1", expect = Expect.FORBIDDEN)
@State
class T {
    int x;
    @Actor void a() { x = VALUE; }
    @Actor void b(I_Result r) { r.r1 = x; }
}
"""


@pytest.mark.parametrize(("value", "lines"), [("1", {3}), ("2", {1, 5}), ("1 / x", {7})])
def test_a_jcstress_failure_stands_on_what_forbids_it(value, lines):
    save("T.java", STRESS.replace("VALUE", value))
    _, (result,) = sarif("check", "T.java")
    assert spot(result["locations"][0])[1] in lines


def test_the_gate_runs_from_python(capsys):
    save("tests/Good.java", STORE_BUFFERING, "sc=forbidden, tso=allowed")
    assert memsat.gate("tests", strict=True)
    assert not memsat.gate("tests", "pso", strict=True)
    save("tests/Bad.java", STORE_BUFFERING, "sc=allowed")
    result = memsat.gate([Path("tests")], jobs=1)
    assert (result.status, len(result.answers)) == (1, 3)
    (failure,) = result.failures
    assert failure.result.core
    assert "Bad.java: T under sc: expected allowed, found forbidden" in repr(result)
    assert capsys.readouterr() == ("", "")


def test_the_gate_verifies_and_reports_bad_input():
    save("T.java", PUBLICATION)
    assert memsat.gate("T.java", "tso", command="verify", expect="holds")
    assert memsat.gate("T.java", "pso", command="verify").status == 1
    assert memsat.gate("Missing.java").status == 2
    for bad in ({"command": "races"}, {"expect": "fine"}, {"jobs": 0}, {"models": "none"}):
        with pytest.raises(memsat.SourceError):
            memsat.gate("T.java", **bad)
