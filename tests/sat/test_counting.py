import itertools
import math
import time
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memsat.sat import SOLVERS, Budget, TimeLimit, count_models

VARIABLES = range(1, 9)
literals = st.sampled_from([sign * v for v in VARIABLES for sign in (1, -1)])
formulas = st.lists(st.lists(literals, min_size=1, max_size=3).map(tuple), max_size=12)
projections = st.lists(st.sampled_from(VARIABLES), unique=True)


def by_truth_table(clauses, variables):
    rows = map(set, itertools.product(*[(v, -v) for v in VARIABLES]))
    models = [row for row in rows if all(row.intersection(clause) for clause in clauses)]
    return len({tuple(v in model for v in variables) for model in models})


@given(formulas, projections, st.sampled_from(SOLVERS))
def test_enumeration_counts_the_truth_table(clauses, variables, solver):
    found = count_models(clauses, variables, solver, Budget(), "enumerate")
    assert found == by_truth_table(clauses, variables)


@settings(max_examples=25)
@given(formulas, projections)
def test_ganak_counts_the_truth_table(clauses, variables):
    pytest.importorskip("pyganak")
    found = count_models(clauses, variables, "glucose", Budget(), "ganak")
    assert found == by_truth_table(clauses, variables)


@pytest.mark.parametrize("method", [None, "enumerate"])
def test_many_models_are_counted_quietly(method, capfd):
    no_two_neighbours = [(-v, -v - 1) for v in range(1, 16)]
    fibonacci = sum(math.comb(17 - k, k) for k in range(9))
    assert count_models(no_two_neighbours, range(1, 17), "glucose", Budget(), method) == fibonacci
    assert capfd.readouterr() == ("", "")


def test_independent_parts_multiply():
    pairs = [(2 * k + 1, 2 * k + 2) for k in range(50)]
    assert count_models(pairs, range(1, 102), "glucose", Budget(), "enumerate") == 2 * 3**50


@pytest.mark.parametrize("method", ["ganak", "enumerate"])
def test_a_hard_count_ends_at_the_deadline(method):
    if method == "ganak":
        pytest.importorskip("pyganak")
    random, variables = Random(1), range(1, 301)
    clauses = [
        [v * random.choice([1, -1]) for v in random.sample(variables, 3)] for _ in range(600)
    ]
    with pytest.raises(TimeLimit):
        count_models(clauses, variables, "glucose", Budget(time.monotonic() + 0.2), method)
