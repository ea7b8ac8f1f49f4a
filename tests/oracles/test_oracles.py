"""The oracles give the published answers, so that agreeing with them means something."""

import pytest
from hypothesis import given

from tests.oracles.interleavings import count_executions
from tests.oracles.models import MODELS, behaviour
from tests.oracles.vector_clocks import racing_lines
from tests.support.programs import Read
from tests.support.random_programs import programs
from tests.support.reading import read_java
from tests.support.shared import SHARED, expected_rows, needs_shared
from tests.support.shrinking import shrink

TOO_LARGE = ("classic/Passing", "classic/Peterson")


def shared_program(file):
    return read_java((SHARED / "java" / file).read_text())


@needs_shared
@pytest.mark.parametrize("model", MODELS)
def test_oracle_gives_the_reference_answers(model):
    rows = [row for row in expected_rows("java") if row["model"] == model]
    rows = [row for row in rows if not row["file"].startswith(TOO_LARGE)]
    assert len(rows) > 30
    for row in rows:
        found = behaviour(shared_program(row["file"]), model, guesses=[1])
        assert found.allowed == (row["verdict"] == "allowed"), row["file"]
        if "outcomes" in row:
            names = list(row["outcomes"][0])
            listed = {tuple(dict(outcome)[name] for name in names) for outcome in found.outcomes}
            assert listed == {tuple(o[name] for name in names) for o in row["outcomes"]}, row[
                "file"
            ]


@needs_shared
@pytest.mark.parametrize(("name", "executions"), [("StoreBuffering", 3), ("Passing3", 678)])
def test_interleavings_count_as_blanchard_and_others_do(name, executions):
    assert count_executions(shared_program(f"classic/{name}.java")) == executions


@needs_shared
@pytest.mark.parametrize(
    ("file", "races"),
    [
        ("causality/Causality13.java", 0),
        ("causality/Causality14.java", 0),
        ("classic/LostUpdateLocked.java", 0),
        ("classic/SpinOnVolatileFlag.java", 0),
        ("classic/MessagePassingVolatile.java", 1),  # x is read even when the flag is not seen
        ("classic/DifferentMonitors.java", 2),
    ],
)
def test_vector_clocks_find_the_known_races(file, races):
    assert len(racing_lines(shared_program(file))) == races


EVERYTHING = "arithmetic loops volatiles monitors arrays prints fences atomics joins asserts"


@given(programs(**dict.fromkeys(EVERYTHING.split(), True)))
def test_a_printed_program_reads_back_as_itself(program):
    assert read_java(program.java).java == program.java


@given(programs(monitors=True, loops=True, max_accesses=5))
def test_shrinking_keeps_only_what_matters(program):
    def reads(program):
        return any(isinstance(statement, Read) for statement in program.statements)

    if reads(program):
        smallest = shrink(program, reads)
        assert [type(statement) for statement in smallest.statements] == [Read]
