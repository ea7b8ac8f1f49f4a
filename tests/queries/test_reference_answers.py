"""The answers of an independent encoding, and the counts of Blanchard, Kosmatov and Loulergue."""

import pytest

import memsat
from tests.support.shared import SHARED, expected_rows, needs_shared
from tests.support.snippets import example

ROWS = expected_rows("java")


def as_set(outcomes):
    return {frozenset(outcome.items()) for outcome in outcomes}


@needs_shared
@pytest.mark.parametrize("file", sorted({row["file"] for row in ROWS}) or [None])
def test_verdicts_and_outcomes_match_the_reference(file):
    (test,) = memsat.load(SHARED / "java" / file)
    for row in (row for row in ROWS if row["file"] == file):
        model = row["model"]
        assert memsat.check(test, model, core=False).verdict == row["verdict"], model
        if "outcomes" in row:
            assert as_set(memsat.outcomes(test, model).outcomes) == as_set(row["outcomes"]), model


COUNTS = {
    "StoreBuffering": (3, 4, 4, 4),
    "StoreBufferingFenced": (3, 3, 3, 4),
    "Passing3": (678, 800, 2_258, 147_456),
}


@pytest.mark.parametrize("method", ["ganak", "enumerate"])
@pytest.mark.parametrize("name", COUNTS)
def test_counts_match_the_paper(name, method):
    models = ("sc", "tso", "pso", "generic")
    counts = [memsat.count(example(name), model, method=method).executions for model in models]
    assert tuple(counts) == COUNTS[name]


@pytest.mark.parametrize(
    ("model", "executions"),
    [("sc", 81_882), ("tso", 96_498), ("pso", 516_030), ("generic", 225_000_000)],
)
def test_counts_of_four_threads_match_the_paper(model, executions):
    assert memsat.count(example("Passing4"), model).executions == executions


def test_streamed_executions_are_distinct_and_complete():
    seen = []
    result = memsat.executions(example("Passing3"), "sc", each=seen.append)
    assert result.executions == len(seen) == 678
    assert len({(e.edges["rf"], e.edges["co"]) for e in seen}) == 678


def test_a_limit_on_executions_is_reported():
    seen = []
    result = memsat.executions(example("Passing3"), "sc", each=seen.append, limit=5)
    assert len(seen) == 5
    assert "--limit" in result.bounds[0]
