import pytest
from hypothesis import given, note, settings

from tests.properties.comparisons import COMPARISONS
from tests.support.mutants import mutant
from tests.support.random_programs import SEEDS
from tests.support.shared import needs_shared


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[needs_shared] if comparison.generate is mutant else [])
        for name, comparison in COMPARISONS.items()
    ],
)
def test_property_holds(name):
    check, generate, examples = COMPARISONS[name]

    @settings(max_examples=examples)
    @given(SEEDS)
    def holds(seed):
        program = generate(seed)
        note(program.java)
        note(
            f"To shrink it: python -m tests.properties.hunt --first-seed {seed} --programs 1 {name}"
        )
        check(program)

    holds()
