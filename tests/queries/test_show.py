import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from memsat.queries.show import show
from tests.support.snippets import example


@pytest.mark.parametrize(
    ("name", "model", "satisfiable"),
    [
        ("LoadBuffering", "sc", False),
        ("LoadBuffering", "jmm", True),
        ("Causality04", "jmm", False),
        ("Causality04", "hb", True),
    ],
)
def test_the_cnf_is_satisfiable_when_the_outcome_is_allowed(name, model, satisfiable):
    clauses = CNF(from_string=show(example(name), model, stage="cnf").text).clauses
    with Solver(bootstrap_with=clauses) as solver:
        assert solver.solve() == satisfiable


def test_guards_and_may_see_sets_are_those_of_the_slides():
    lines = show(example("BranchMerge"), stage="guarded").text.splitlines()
    rows = [" ".join(line.split()[3:]) for line in lines[3:]]
    assert rows == [
        "read2 = read(x) true a0 a6",
        "write(y, read2) !(read2 == 0)",
        "write(y, 1) read2 == 0",
        "read5 = read(y) true a1 a3 a4",
        "write(x, 1) true",
    ]


@pytest.mark.parametrize(
    ("stage", "text"),
    [("program", "write y, 1"), ("bounds", "⊆ W ⊆"), ("formula", "totality: ∀ i, j: A")],
)
def test_each_stage_is_shown(stage, text):
    assert text in show(example("LoadBuffering"), "sc", stage=stage).text
