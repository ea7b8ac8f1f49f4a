"""Which calls the threads of a large test make, found by running them in random interleavings.

This is only a guess at what is worth inlining. Each other call becomes a gap, and the solver says
whether an execution reaches it.
"""

from collections.abc import Sequence
from contextlib import suppress
from random import Random

from memsat.frontend.java.linking.gaps import Calls
from memsat.frontend.java.linking.interpreter import Interpreter
from memsat.frontend.java.linking.program import Entry
from memsat.frontend.java.linking.running.points import ENDINGS, Kind, Mode
from memsat.frontend.java.linking.running.stepping import Stale, Stepper

_STEPS = 400_000  # of the stepper's work, in all
_STEPS_OF_A_RUN = 40_000
_PATIENCE = 60  # runs in a row that find no new call


def rehearse(interpreter: Interpreter, entries: Sequence[Entry]) -> Calls:
    """It leaves objects behind, so the test must then be linked afresh."""
    while True:
        stepper, chance, fruitless = (
            Stepper(interpreter, [entry.name for entry in entries]),
            Random(0),
            0,
        )
        with suppress(Stale):
            while stepper.work < _STEPS and fruitless < _PATIENCE:
                known = len(stepper.calls)
                _run(stepper, entries, chance)
                fruitless = fruitless + 1 if len(stepper.calls) == known else 0
            return Calls(stepper.calls)


def _run(stepper: Stepper, entries: Sequence[Entry], chance: Random) -> None:
    left = {e.name: stepper.first(e.name, e.code, e.arguments, e.span) for e in entries}
    after = {entry.name: entry.after for entry in entries}
    restlessness, name = chance.choice((0.03, 0.1, 0.3, 0.6)), ""
    memory: dict[int, int] = {}
    limit = min(stepper.work + _STEPS_OF_A_RUN, _STEPS)
    while left and stepper.work < limit:
        sort = left[name].sort if name in left else None
        if name not in left or (
            sort and sort.mode != Mode.PLAIN and chance.random() < restlessness
        ):
            name = chance.choice([each for each in left if left.keys().isdisjoint(after[each])])
        point = left[name]
        stepper.work += 1
        if point.kind in ENDINGS:
            del left[name]
        elif not point.sort:
            left[name] = stepper.after(point, chance.getrandbits(min(point.bits, 16) or 1)).to
        elif point.kind is not Kind.LOCK or not memory.get(point.sort.cell):
            value = memory.get(point.sort.cell, stepper.initial[point.sort.cell])
            left[name], accesses = stepper.after(point, value)
            memory |= {sort.cell: written for sort, written in accesses if written is not None}
