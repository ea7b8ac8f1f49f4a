"""A formula is refused early only if building it would have been refused too."""

import pytest

import memsat
from benchmarks import families
from benchmarks.algorithms import ALGORITHMS
from memsat.queries.running.run import Asserts, Run
from memsat.relational import Problem, SizeLimit, all_of
from memsat.relational.forecast import Forecast
from memsat.sat import Budget


def four_threads(body):
    threads = (
        f"@thread static void t{n}() {{ int r = x; {body} assert r == 1; }}" for n in range(4)
    )
    return f"class T {{ static volatile int x; {' '.join(threads)} }}"


ACCESSES = "x = 1; r = x; " * 3
TESTS = {
    "passing": families.passing(9),
    "ring": families.thin_air_ring(12),
    "lock": ALGORITHMS["McsLock"].source("Weak", 3),
    "stack": ALGORITHMS["TreiberStack"].source("Volatile", 2),
    "arms": four_threads(f"if (r == 1) {{ {ACCESSES} }} else {{ {ACCESSES} }}"),
    "dead code": four_threads(f"x = 1; if (r != 1 && r != 0) {{ {ACCESSES * 2} }}"),
}


def is_too_large(text, model, times_the_forecast):
    with Run(memsat.parse(text), model, memsat.Options(), Asserts.INVARIANTS) as run:
        legality = run.legality()
    required = all_of(formula for _, formula in legality.required)
    forecast = Forecast(legality.bounds, (), Budget()).size(required)
    with Problem(legality.bounds, max_clauses=max(times_the_forecast * forecast, 1)) as problem:
        problem.foresee = lambda _formula: None
        try:
            problem.require(required)
            _ = problem.clauses
        except SizeLimit:
            return True
    return False


@pytest.mark.parametrize(
    ("name", "model"),
    [
        *((name, model) for name in TESTS for model in ("sc", "tso", "hb")),
        *(("passing", model) for model in ("aarch64", "power", "riscv", "rc11", "causal", "pram")),
    ],
)
def test_a_limit_as_low_as_the_forecast_is_passed_by_the_formula_itself(name, model):
    assert is_too_large(TESTS[name], model, 1)


@pytest.mark.parametrize(("name", "model"), [("passing", "rc11"), ("arms", "hb"), ("arms", "tso")])
def test_the_forecast_is_at_least_a_third_of_a_dense_formula(name, model):
    assert not is_too_large(TESTS[name], model, 3)


def test_the_forecast_refuses_before_a_clause_is_built(monkeypatch):
    monkeypatch.setattr(Problem, "require", lambda *_: pytest.fail("it began to build"))
    with pytest.raises(memsat.SourceError, match="too large"):
        memsat.verify(memsat.parse(families.passing(80)), "tso")
