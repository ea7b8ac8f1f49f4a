"""memsat's answers about a test program, in the terms of the oracles."""

from random import Random

import memsat
from memsat import Verdict


def parsed(program):
    return memsat.parse(program.java, f"{program.name}.java")


def as_set(result):
    return {frozenset(outcome.items()) for outcome in result.outcomes}


def verdict(program, model, **options):
    return memsat.check(parsed(program), model, core=False, **options).verdict


def allows(program, model, outcome):
    return verdict(program.asking(dict(outcome)), model) is Verdict.ALLOWED


def some(items, number, program):
    """A few of the outcomes `items`, the same on every run."""
    return Random(program.java).sample(sorted(items, key=sorted), min(number, len(items)))


def values_in(witness):
    """Every value that an execution or one of its speculations reads."""
    executions = (witness, *witness.speculations)
    return {event.value for e in executions for event in e.events if event.kind == "read"}
