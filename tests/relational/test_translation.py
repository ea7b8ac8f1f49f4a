"""The translation against the evaluator, which tries every instance."""

import itertools
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memsat import relational as rl
from memsat.relational import closure
from tests.relational.terms import Terms

randoms = st.integers(0, 2**32).map(Random)
solvers = st.sampled_from(rl.SOLVERS)


@settings(max_examples=80)
@given(randoms, solvers)
def test_a_formula_and_its_negation_have_exactly_their_instances(random, solver):
    terms = Terms(random)
    formula = terms.formula(3)
    leaves = list(terms.choices)
    truths = {tuple(i.values.values()): rl.evaluate(formula, i) for i in terms.instances()}
    for wanted, stated in [(True, formula), (False, ~formula)]:
        with rl.Problem(terms.bounds, solver) as problem:
            if random.random() < 0.7:
                problem.require(stated, "label")
                found = list(problem.stream(leaves, ["label"]))
            else:
                found = list(problem.distinct(leaves, assuming=[stated]))
        assert len(found) == len(set(found))
        assert set(found) == {values for values, truth in truths.items() if truth == wanted}


@settings(max_examples=80)
@given(randoms, solvers)
def test_any_term_has_the_evaluators_value_in_a_model(random, solver):
    terms = Terms(random)
    required = terms.formula(3)
    others = [terms.expr(random.randint(1, 3), 3), terms.integer(3), terms.formula(3)]
    with rl.Problem(terms.bounds, solver) as problem:
        problem.require(required, "required")
        for instance in random.sample(list(terms.instances()), 6):
            labels = ["required"] * rl.evaluate(required, instance)
            assert problem.solve(labels, terms.pin(instance))
            problem.require(others[-1], "late")
            assert problem.clauses > 0  # sends the late clauses, which the model predates
            for node in [*others, required, *required.args]:
                if not node.free:
                    assert problem.value(node) == rl.evaluate(node, instance)


@settings(max_examples=60)
@given(randoms, solvers)
def test_a_projection_takes_exactly_its_values(random, solver):
    terms = Terms(random)
    projection = [terms.expr(2, 3), terms.integer(2), terms.formula(2)]
    expected = {tuple(map(rl.Evaluator(i).value, projection)) for i in terms.instances()}
    with rl.Problem(terms.bounds, solver) as problem:
        assert problem.count(projection, method="enumerate") == len(expected)
        assert set(problem.distinct(projection)) == expected
        for tuples, _, _ in expected:
            assert problem.certain(projection[0]) <= tuples <= problem.possible(projection[0])


@settings(max_examples=80)
@given(randoms, solvers)
def test_paths_that_are_put_off_are_exact_in_both_polarities(random, solver):
    size = random.randint(3, 9)
    flags = [rl.BoolVariable(f"p{k}") for k in range(5)]
    pairs = list(itertools.product(range(size), repeat=2))
    rank = random.sample(range(size), size)
    certain = [(i, j) for i, j in pairs if random.random() < (0.25 if rank[i] < rank[j] else 0.01)]
    cells = {pair: random.choice(flags) for pair in random.sample(pairs, random.randint(2, size))}
    paths = (rl.constant(certain, 2) | rl.table(2, cells)).plus
    bounds = rl.Bounds(rl.Universe(map(str, range(size))))
    with patch.object(closure, "FEW_PIVOTS", 0), rl.Problem(bounds, solver) as problem:
        for _ in range(6):
            truths = {flag: random.random() < 0.6 for flag in flags}
            expected = rl.evaluate(paths, rl.Instance(bounds, truths))
            pinned = [flag if truth else ~flag for flag, truth in truths.items()]
            for pair in random.sample(pairs, 4):
                wanted = random.random() < 0.3
                asked = paths.holds(*pair) if wanted else ~paths.holds(*pair)
                assert problem.solve(assuming=[*pinned, asked]) == (wanted == (pair in expected))
            assert problem.solve(assuming=pinned)
            assert problem.value(paths) == expected


@settings(max_examples=80)
@given(randoms, solvers)
def test_cycles_and_paths_in_larger_graphs(random, solver):
    size = random.randint(3, 8)
    flags = [rl.BoolVariable(f"p{k}") for k in range(6)]
    pairs = list(itertools.permutations(range(size), 2))
    rank = random.sample(range(size), size)
    certain = [(i, j) for i, j in pairs if rank[i] < rank[j] and random.random() < 0.15]
    cells = {}
    for i, j in random.sample(pairs, random.randint(2, 2 * size)):
        cells[i, j] = random.choice(flags) & random.choice([rl.TRUE, ~random.choice(flags)])
        if random.random() < 0.3:
            cells[j, i] = ~cells[i, j]
    graph = rl.constant(certain, 2) | rl.table(2, cells)
    acyclic, paths = rl.acyclic(graph), graph.plus
    bounds = rl.Bounds(rl.Universe(map(str, range(size))))
    with rl.Problem(bounds, solver) as problem:
        for truths in itertools.product([False, True], repeat=len(flags)):
            expected = rl.Evaluator(rl.Instance(bounds, dict(zip(flags, truths, strict=True))))
            pinned = [flag if truth else ~flag for flag, truth in zip(flags, truths, strict=True)]
            for formula in (acyclic, ~acyclic):
                assert problem.solve(assuming=[*pinned, formula]) == expected.value(formula)
            assert problem.solve(assuming=pinned)
            assert problem.value(paths) == expected.value(paths)


@pytest.mark.parametrize(("atoms", "orders"), [(1, 1), (3, 6), (5, 120)])
def test_acyclic_orientations_of_a_clique_are_its_permutations(atoms, orders):
    order = rl.orientation("order", rl.product(rl.univ, rl.univ))
    with rl.Problem(rl.Bounds(rl.Universe("abcde"[:atoms]))) as problem:
        problem.require(rl.acyclic(order))
        assert problem.count([order]) == orders


def test_subsets_and_orientations_follow_their_arguments():
    chosen = rl.subset_of("chosen", rl.univ)
    order = rl.orientation("order", rl.product(chosen, chosen))
    part = rl.subset_of("part", order)
    with rl.Problem(rl.Bounds(rl.Universe("abc"))) as problem:
        problem.require(rl.acyclic(order))
        found = 0
        for _ in problem.stream([chosen, order, part]):
            assert all(map(rl.Evaluator(problem.instance()).admits, [chosen, order, part]))
            found += 1
    assert found == 1 + 3 + 3 * 2 * 2 + 6 * 8


def test_the_evaluator_rejects_a_leaf_that_does_not_fit():
    pairs = rl.constant([(0, 1), (1, 0)], 2)
    order, part = rl.orientation("order", pairs), rl.subset_of("part", pairs)
    bounds = rl.Bounds(rl.Universe("abc"))
    for leaf, tuples in [(order, []), (order, [(0, 1), (1, 0)]), (part, [(0, 2)])]:
        assert not rl.Evaluator(rl.Instance(bounds, {leaf: frozenset(tuples)})).admits(leaf)


def test_leaves_that_the_solver_never_met_have_one_default():
    bounds = rl.Bounds(rl.Universe("abc"))
    with rl.Problem(bounds) as problem:
        assert problem.solve()
        late = rl.Relation("late", 1)
        bounds.bound(late, [(0,)], [(0,), (1,)])
        evaluator = rl.Evaluator(problem.instance())
        order = rl.orientation("order", rl.product(rl.univ, rl.univ))
        numbers = [rl.IntVariable("n", 3, 9), rl.IntVariable("m", -9, -3)]
        for leaf in [late, order, rl.subset_of("s", late), rl.BoolVariable("p"), *numbers]:
            assert problem.value(leaf) == evaluator.value(leaf)
        assert [problem.value(number) for number in numbers] == [3, -3]


def test_deep_chains_do_not_exhaust_the_stack():
    step = rl.IntVariable("step", 0, 1)
    total, guard = rl.integer(0), rl.BoolVariable("start")
    for k in range(2000):
        guard = guard & (rl.BoolVariable(f"p{k}") | guard)
        total = rl.if_else(guard, rl.arithmetic("^", total, step, 32), step)
    claim = guard & rl.IntFunction("V", {0: total})[0].equals(rl.integer(1))
    with rl.Problem(rl.Bounds(rl.Universe("a"))) as problem:
        problem.require(claim | ~guard)
        assert problem.solve()
        assert problem.value(total) == rl.evaluate(total, problem.instance())
        assert problem.value(claim) == rl.evaluate(claim, problem.instance())
    assert "…" in rl.render(total)
