import pytest
from hypothesis import Phase, given, note, seed, settings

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
    check, generate, quick = COMPARISONS[name]
    examples = max(2, quick // 2)  # for the suite's five minutes; the hunt tries more

    @seed(name)
    @settings(max_examples=examples, phases=[Phase.generate])  # a smaller seed is no simpler
    @given(SEEDS)
    def holds(number):
        program = generate(number)
        note(program.java)
        note(f"Shrink: python -m tests.properties.hunt --first-seed {number} --programs 1 {name}")
        check(program)

    holds()
