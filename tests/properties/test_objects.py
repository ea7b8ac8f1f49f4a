"""The engine's shortcuts against their plain twins, on programs with objects and final fields."""

import pytest

import memsat
from memsat.models.hb import HappensBefore
from memsat.models.jmm import JMM
from memsat.models.sc import SC
from memsat.queries.running.cores import explanation_of
from memsat.queries.running.run import Run
from tests.support.random_objects import object_test

LIMIT = 50  # values out of thin air never end


def behaviours(result):
    thrown = {(ending.thread, ending.detail) for ending in result.exceptions}
    return {tuple(outcome.items()) for outcome in result.outcomes} | thrown


def compare(pairs):
    """Each pair of complete listings agrees, and most listings are complete."""
    complete = {seed: pair for seed, pair in pairs.items() if not pair[0].bounded}
    assert len(complete) > len(pairs) / 2
    for seed, (first, second) in complete.items():
        assert behaviours(first) == behaviours(second), f"seed {seed}"


@pytest.mark.parametrize(("model", "programs"), [(HappensBefore, 40), (JMM, 6), (SC, 6)])
def test_a_model_allows_what_its_plain_axioms_allow(model, programs):
    plain = type("Plain", (model,), {})  # inherits no promise and no shortcut
    compare(
        {
            seed: [memsat.outcomes(object_test(seed), m(), limit=LIMIT) for m in (model, plain)]
            for seed in range(programs)
        }
    )


@pytest.mark.parametrize("seed", range(100, 112))
def test_the_formula_for_cores_gives_the_same_verdict(seed):
    test = object_test(seed)
    with Run(test, "hb", memsat.Options()) as run:
        explanation = explanation_of(run, narrow=False)
        possible = explanation.conflict(explanation.parts) is None
    assert (memsat.check(test, "hb", core=False).verdict == "allowed") == possible


def test_a_larger_bound_changes_no_unbounded_answer():
    tests = {seed: object_test(seed, loops=True) for seed in range(200, 216)}
    compare(
        {
            seed: [memsat.outcomes(test, "hb", limit=LIMIT, unroll=n) for n in (1, 3)]
            for seed, test in tests.items()
        }
    )
