"""Every witness satisfies the formula under the evaluator, and every core is minimal."""

import re

import pytest

import memsat
from benchmarks.families import passing
from memsat.legality.question import question_of
from memsat.queries.running.cores import explanation_of
from memsat.queries.running.run import Run
from memsat.relational import Evaluator
from tests.support.snippets import LITERATURE, example, java


def assert_instance_satisfies(question, parts):
    legality = question.legality
    evaluator = Evaluator(legality.problem.instance())
    finishes = [speculation.finishes for speculation in legality.speculations[-1:]]
    required = [formula for part, formula in legality.required if part is None or part in parts]
    assert all(evaluator.value(formula) for formula in [*required, *question.always, *finishes])


@pytest.mark.parametrize("path", LITERATURE, ids=lambda path: path.stem)
def test_example_has_a_valid_witness_or_a_minimal_core(path):
    (test,) = memsat.load(path)
    for model, verdict in re.findall(r"([\w-]+)=(allowed|forbidden)", test.source.text):
        with Run(test, model, memsat.Options()) as run:
            if verdict == "allowed":
                question = question_of(run.legality(narrow=True))
                assert question.find(), model
                assert_instance_satisfies(question, ())
                continue
            core = explanation_of(run).minimal_core()
            # A second formula, with values at their full width, judges the core.
            judge = explanation_of(run, narrow=False).question
            assert not judge.find(core), model
            for member in core:
                rest = [part for part in core if part != member]
                assert judge.find(rest), (model, member.id)


def test_the_core_of_load_buffering_is_that_of_the_slides():
    core = memsat.check(example("LoadBuffering"), "sc").core
    assert [(member.kind, member.text) for member in core if member.kind != "axiom"] == [
        ("program", "initially x = 0"),
        ("program", "initially y = 0"),
        ("assertion", "assert r1 == 1;"),
        ("assertion", "assert r2 == 1;"),
    ]
    axioms = {member.id: member.formula for member in core if member.kind == "axiom"}
    assert list(axioms) == ["totality", "transitivity", "program_order", "no_read_from_the_future"]
    assert axioms["totality"] == "∀ i, j: A | i ≠ j ⇒ ord[i, j] ∨ ord[j, i]"


def test_thin_air_is_explained_by_causality_rules_at_a_complete_depth():
    result = memsat.check(example("Causality04"), "jmm")
    assert not result.bounded
    assert {"committed_values_stay", "uncommitted_reads_see_the_past"} <= {
        member.id for member in result.core
    }


def test_too_few_speculations_are_reported():
    result = memsat.check(example("LoadBuffering"), "jmm", speculations=1)
    assert (result.verdict, result.bounded) == ("forbidden", True)
    assert "speculations" in result.bounds[0]


def test_few_speculations_suffice_when_happens_before_forbids():
    result = memsat.check(example("StoreBufferingVolatile"), "jmm", speculations=1)
    assert (result.verdict, result.bounded) == ("forbidden", False)


def test_load_buffering_commits_its_writes_and_then_its_reads():
    first, second = memsat.check(example("LoadBuffering"), "jmm").witness.speculations
    for speculation, kind in ((first, "write"), (second, "read")):
        assert [e.kind for e in speculation.events if e.id in speculation.commits] == [kind] * 2


def test_a_dropped_write_frees_its_value():
    test = java("static int x;", "x = 1;", "int r = x; assert r == 2;")
    core = memsat.check(test, "sc").core
    assert [member.id for member in core] == ["init:x", "write:4", "assert:5"]


@pytest.mark.parametrize("solver", ["glucose", "minisat", "cadical"])
def test_each_solver_gives_the_verdicts_of_jsr_133(solver):
    assert memsat.check(example("Causality17"), "jmm", solver=solver).verdict == "allowed"
    assert memsat.check(example("Causality05"), "jmm", solver=solver).core


def test_a_core_that_could_not_be_minimised_says_so(monkeypatch):
    test = memsat.parse(passing(9))
    monkeypatch.setattr("memsat.explanation.cores.EFFORT", 0)
    monkeypatch.setattr("memsat.explanation.cores.LEAST_CONFLICTS", 20)
    result = memsat.check(test, "tso")
    assert result.verdict == "forbidden"
    assert "may not be minimal" in result.message
    with Run(test, "tso", memsat.Options()) as run:
        explanation = explanation_of(run)
        names = {member.id for member in result.core}
        assert explanation.conflict([part for part in explanation.parts if part.id in names])
