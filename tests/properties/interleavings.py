"""The two searches over a test's interleavings hold the model's answers between them.

They are compared one by one, so a fault in one shows also where the other would not agree.
"""

from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import memsat
from memsat.frontend.java.linking import analysis
from memsat.frontend.java.linking.program import Linker
from memsat.frontend.java.linking.running.interleaving import _Search
from tests.frontend.java.interleaved_tests import (
    behaviours,
    by_running,
    by_solving,
    saved,
    saved_program,
)
from tests.support.random_actors import FIELDS, Actors

_ENDINGS = _Search._endings


def by_running_at_once(question, test, model=None):
    """As for a very large test: no analysis has initialised its classes or found its features."""
    with (
        patch.object(analysis, "_MODEST_SIZE", 0),
        patch.object(Linker, "_is_worth_running", return_value=True),
    ):
        return by_running(question, test, model)


def _only_the_first(search, enough):
    return enough or _ENDINGS(search, None)


def _only_the_second(search, enough):
    found = _ENDINGS(search, None)
    for old, new in zip(enough or (), found, strict=False):
        old.clear()
        old.update(new)
    return found


def _saved(folder, program, accepted=".*"):
    if isinstance(program, Actors):
        *actors, arbiter = program.bodies
        return saved(folder, FIELDS, actors, arbiter, accepted)
    return saved_program(folder, program, accepted)


def _searched(test, model, search):
    with patch.object(_Search, "_endings", search):
        found = by_running_at_once(memsat.outcomes, test, model)
    return found and behaviours(found)


def searches_enclose_the_model(program, model):
    with TemporaryDirectory() as scratch:
        test = _saved(folder := Path(scratch), program)
        most = _searched(test, model, _only_the_first)
        least = most and _searched(test, model, _only_the_second)
        if least is None:
            return "left to the solver"
        solved = by_solving(memsat.outcomes, test, model)
        if solved.verdict == "unknown":
            return "unsolved"
        assert behaviours(solved) <= most
        assert solved.bounded or least <= behaviours(solved)
        if least != most:
            return "enclosed"
        if results := sorted(each for each in most if isinstance(each, str)):
            # Each run that settles a test must replay under the model's own formula.
            del results[len(program.java) % len(results)]
            test = _saved(folder, program, "|".join(results) or "none")
            assert by_running_at_once(memsat.check, test, model).verdict == "allowed"
        return "settled"
