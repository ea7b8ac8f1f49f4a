import re

import pytest

import memsat
from tests.support.shared import EXAMPLES, SHARED, expected_rows, needs_shared

MODELS = ("sc", "tso", "pso")
LOCKS = ("Dekker", "Peterson", "Lamport", "Szymanski")
ROWS = [row for row in expected_rows("java") if row["model"] in MODELS and "outcomes" in row]


def lock(name):
    return EXAMPLES / "locks" / f"{name}.java"


def as_set(outcomes):
    return {frozenset(outcome.items()) for outcome in outcomes}


@pytest.mark.parametrize("variant", ["", "Fenced", "Endless", "EndlessFenced"])
@pytest.mark.parametrize("name", LOCKS)
def test_a_lock_needs_its_fences_once_there_are_buffers(name, variant):
    """Abd Alrahman, Andric, Beggiato and Lluch Lafuente, section 1."""
    path = lock(name + variant)
    weak = "holds" if "Fenced" in variant else "violated"
    expected = {"sc": "holds", "tso": weak, "pso": weak}
    results = {model: memsat.explore(path, model) for model in MODELS}
    assert {model: result.verdict for model, result in results.items()} == expected
    assert not any(result.bounded for result in results.values())
    assert dict(re.findall(r"(\w+)=(holds|violated)", path.read_text())) == expected


@pytest.mark.parametrize("search", ["dfs", "neb", "pw", "ipw"])
@pytest.mark.parametrize("name", LOCKS)
def test_every_search_finds_both_threads_inside(name, search):
    (ending,) = memsat.explore(lock(name), search=search).witness.endings
    assert ending.place.text.startswith("assert owner == me")


@pytest.mark.parametrize("variant", ["", "Fenced"])
def test_reduction_halves_the_states_of_the_locks(variant):
    full, reduced = (
        sum(memsat.explore(lock(name + variant), por=por).states for name in LOCKS)
        for por in (False, True)
    )
    assert reduced <= full / 2


@needs_shared
@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']}-{row['model']}")
def test_outcomes_are_those_of_the_reference(row):
    result = memsat.explore(SHARED / "java" / row["file"], row["model"], outcomes=True)
    assert as_set(result.outcomes) == as_set(row["outcomes"])
    assert not result.bounded
