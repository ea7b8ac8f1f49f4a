"""Each property, with the programs to try it on.

`test_properties.py` tries each on a few programs, and `hunt.py` on as many as one likes.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple

from tests.oracles import serialisations
from tests.oracles.models import MODELS as WITH_ORACLE
from tests.oracles.threads import volatile_locations
from tests.properties import modes, proofs, termination
from tests.properties import properties as p
from tests.properties.frontier import hardened
from tests.properties.interleavings import searches_enclose_the_model
from tests.support.mutants import mutant
from tests.support.programs import DoWhile, Synchronized, Update, While, walk
from tests.support.random_actors import random_actors
from tests.support.random_mains import random_main
from tests.support.random_modes import Modes
from tests.support.random_programs import Features

PLAIN = Features(loops=True, arrays=True, joins=True, prints=True)
JAVA = replace(PLAIN, volatiles=True, monitors=True, atomics=True)
MACHINE = replace(JAVA, fences=True, arithmetic=True, max_threads=4, max_accesses=8)
RACY = Features(load_buffering=0.9, prints=True, joins=True)  # where the causality rules decide
ARITHMETIC = replace(RACY, arithmetic=True, max_accesses=6)
THIN_AIR = replace(RACY, max_accesses=6, arrays=True, asserts=True)
STRAIGHT = Features(dependencies=False, branches=False, fences=True, max_accesses=9)
MODES = Modes()
FEW_MODES = Modes(max_accesses=6)
STRONG_MODES = Modes(modes=("plain", "volatile"), max_accesses=7, guards=0.6)
HANDING_OVER = Modes(guards=0.9, openings=("WW", "RW"), max_threads=3)  # or nearly all would race

PROCESSORS = ("tso", "aarch64", "riscv", "power")
STORES = ("sc", "tso", "pso")
SKETCHED = ("sc", "jmm")
CAUSALITY = ("jmm", "jmm-original")
JAVA_MODELS = ("jmm-original", "jmm", "hb")  # each allows more than the one before
ALL = (*WITH_ORACLE, "tso", "pso")


def widest(model):
    """All that the model defines."""
    if model in ("sc", "tso", "pso"):
        return MACHINE
    return PLAIN if model in serialisations.MODELS else JAVA


def searchable(program):
    """Whether there are few enough synchronisation orders, and values, to try them all."""
    ordered = volatile_locations(program)
    weights = {Synchronized: 2, Update: 3}
    return (
        sum(
            weights.get(type(s), getattr(s, "variable", None) in ordered)
            for s in program.statements
        )
        <= 8
    )


def small(model, **switches):
    if model == "sc":
        return replace(MACHINE, **switches)
    return such_that(replace(widest(model), max_accesses=6, **switches), searchable)


def asserting(model):
    return small(model, asserts=True)


def such_that(generate_any, wanted):
    """Only the programs that are `wanted`, for a property that says nothing of the rest."""

    def generate(seed):
        seeds = Random(seed)
        for _ in range(1000):
            if wanted(program := generate_any(seeds.getrandbits(48))):
                return program
        raise LookupError("no program is as wanted")

    return generate


def synchronised(_):
    return such_that(replace(RACY, volatiles=True, monitors=True, max_accesses=6), searchable)


def loops(program):
    return any(isinstance(statement, While | DoWhile) for statement in program.statements)


def looping(model):
    return such_that(asserting(model), loops)


def cannot_deadlock(program):
    locked = [s.body for s in program.statements if isinstance(s, Synchronized)]
    return not any(isinstance(inner, Synchronized) for body in locked for inner in walk(body))


def at_the_frontier(model):
    loose = Modes(modes=("plain", "opaque", "ordered"), fencing=(0, 0.2))
    if model == "tso":
        loose = replace(loose, openings=("WR",), load_buffering=0)
    return hardened(such_that(loose, cannot_deadlock), model)


def for_the_jvm(seed):
    """Every other program has a weak result that x86 can give."""
    return (at_the_frontier("tso") if seed % 2 else such_that(MODES, cannot_deadlock))(seed)


LOOPING_MODES = such_that(replace(FEW_MODES, loops=True, asserts=True), loops)


def in_need_of_a_fix(model):
    openings = {"tso": ("WR WR",), "pso": ("WR WR", "WW RR", "WW WR"), "jmm": ()}[model]
    features = Features(openings=openings, loops=True, monitors=model != "tso", arrays=True)
    features = replace(features, fences=model != "jmm", volatiles=model == "pso")
    return such_that(features, partial(p.weak_outcomes, model=model))


class Comparison(NamedTuple):
    check: Callable
    generate: Callable  # from a seed to a program
    examples: int  # how many programs take a second or two


def _each(name, check, models, generate_for, examples):
    return {
        f"{name}-{model}": Comparison(partial(check, model=model), generate_for(model), examples)
        for model in models
    }


def _chain(*models, features):
    return {"-in-".join(models): Comparison(partial(p.outcomes_grow, models=models), features, 8)}


COMPARISONS = {
    **_each("outcomes", p.outcomes_match_the_oracle, WITH_ORACLE, small, 12),
    **_each("racy", p.outcomes_match_the_oracle, CAUSALITY, lambda _: RACY, 25),
    **_each("mutants", p.outcomes_match_the_oracle, CAUSALITY, lambda _: mutant, 12),
    **_each("synchronised", p.outcomes_match_the_oracle, CAUSALITY, synchronised, 8),
    **_each("arithmetic", p.outcomes_match_the_oracle, CAUSALITY, lambda _: ARITHMETIC, 10),
    **_each("check", p.check_matches_the_oracle, WITH_ORACLE, asserting, 6),
    **_each("thin-air", p.check_matches_the_oracle, ("hb", "pram"), lambda _: THIN_AIR, 8),
    **_each("verify", p.verify_matches_the_oracle, ("sc",), asserting, 25),
    **_each("verify", p.verify_matches_the_oracle, ("pc", *CAUSALITY), asserting, 4),
    **_each("check-and-outcomes", p.check_matches_outcomes, ALL, widest, 2),
    **_each("core", p.core_leaves_the_verdict, ALL, small, 2),
    **_each("bounded", p.bounds_are_reported, ("sc", "tso", "pc", "jmm"), looping, 5),
    **_each("fix", p.no_smaller_fix_exists, ("tso", "pso", "jmm"), in_need_of_a_fix, 2),
    **_chain("sc", "tso", "pso", features=MACHINE),
    **_chain("sc", "tso", "pso", "generic", features=replace(PLAIN, fences=True)),
    **_chain("sc", "causal", "pram", features=PLAIN),
    **_chain("sc", "pc", "pram", features=PLAIN),
    **_chain("sc", "jmm", "hb", features=JAVA),
    **_chain("sc", "jmm-original", "jmm", features=JAVA),
    "count-sc": Comparison(p.count_matches_the_interpreter, MACHINE, 12),
    "count-generic": Comparison(p.generic_counts_every_choice, STRAIGHT, 10),
    "counts-grow": Comparison(p.counts_grow, MACHINE, 8),
    "races": Comparison(p.races_match_vector_clocks, replace(JAVA, arithmetic=True), 30),
    "race-free": Comparison(p.race_free_is_sequential, replace(JAVA, arrays=False), 12),
    **_each("modes-within-jmm", modes.jmm_allows_as_much, ("sc", *PROCESSORS), lambda _: MODES, 3),
    **_each("modes-frontier", modes.jmm_allows_as_much, PROCESSORS, at_the_frontier, 2),
    **_each("modes-race-free", modes.race_free_is_sequential, CAUSALITY, lambda _: STRONG_MODES, 3),
    **_each("modes-axioms", modes.axioms_agree, ("hb", *CAUSALITY), lambda _: FEW_MODES, 3),
    **_each("modes-check", p.check_matches_outcomes, ("jmm",), lambda _: FEW_MODES, 2),
    **_each("modes-core", p.core_leaves_the_verdict, ("hb", "jmm"), lambda _: FEW_MODES, 2),
    **_each("modes-bounded", p.bounds_are_reported, ("sc", "jmm"), lambda _: LOOPING_MODES, 2),
    **_each("sketches", proofs.sketches_match_the_model, SKETCHED, looping, 4),
    **_each(
        "sketches-modes", proofs.sketches_match_the_model, SKETCHED, lambda _: LOOPING_MODES, 4
    ),
    **_each("sketches-main", proofs.sketches_match_the_model, ("jmm",), lambda _: random_main, 3),
    **_each(
        "algorithms",
        proofs.sketches_match_the_model,
        SKETCHED,
        lambda _: proofs.faulty_algorithm,
        3,
    ),
    **_each("running", searches_enclose_the_model, SKETCHED, lambda _: random_actors, 4),
    **_each("running-racy", searches_enclose_the_model, ("jmm",), synchronised, 2),
    **_each("running-modes", searches_enclose_the_model, ("jmm",), lambda _: HANDING_OVER, 2),
    "symmetry": Comparison(proofs.lemmas_change_nothing, proofs.faulty_algorithm, 6),
    "counters": Comparison(proofs.lemmas_change_nothing, proofs.counter, 6),
    "main-verify": Comparison(termination.verify_matches_the_interpreter, random_main, 12),
    "main-explore": Comparison(termination.explore_matches_the_interpreter, random_main, 6),
    "main-jmm": Comparison(termination.jmm_keeps_what_sc_finds, random_main, 4),
    **_each("main-both", termination.verify_matches_explore, STORES[:2], lambda _: random_main, 3),
    **_each("main-por", termination.reduction_keeps_the_ending, STORES, lambda _: random_main, 2),
    "modes-grow": Comparison(partial(p.outcomes_grow, models=JAVA_MODELS), FEW_MODES, 4),
    "modes-sc": Comparison(partial(p.outcomes_match_the_oracle, model="sc"), MODES, 8),
    "modes-races": Comparison(modes.races_match_vector_clocks, HANDING_OVER, 20),
}
