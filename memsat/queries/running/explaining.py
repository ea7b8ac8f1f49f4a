"""The cause of a failure. It is looked for once the verdict stands, and no limit undoes that."""

from collections.abc import Sequence

from memsat.legality.formula import Legality
from memsat.legality.question import Failure, Question
from memsat.legality.sketch import cast_as_written
from memsat.program.guarded import Guarded
from memsat.program.schedules import taking_turns
from memsat.queries.running.run import Limit, Run
from memsat.results.witness import Witness

FEW_ACTIONS = 120
MOST_ACTIONS = 500  # beyond which no other execution is looked for


def explained(run: Run, question: Question, story: bool, is_found: bool = True) -> Witness | None:
    """The plainest answer to a question that has one, if it comes within the limits."""
    from memsat.explanation.plainest import plainest

    run.stage = "looking for the plainest failure"
    with run.until(Limit.TIME, Limit.SIZE):
        return plainest(question, story, is_found)
    return None


def explained_sketch(run: Run, only: Legality, aside: Sequence[str]) -> Witness | None:
    """`only` holds one failing execution, in which the threads `aside` overlap with no other.

    In a large program a plainer one is looked for only if this has several reads out of order.
    """
    guarded = only.shape.guarded
    if len(guarded.actions) <= FEW_ACTIONS:
        return _plainer(run, guarded, ()) or explained(run, Failure(only), story=False)
    found = explained(run, Failure(only), story=False)
    if found and _out_of_order(found) > 1 and len(guarded.actions) <= MOST_ACTIONS:
        return min(found, _plainer(run, guarded, aside) or found, key=_out_of_order)
    return found


def _plainer(run: Run, guarded: Guarded, aside: Sequence[str]) -> Witness | None:
    with run.until(Limit.TIME, Limit.SIZE):
        turns = taking_turns(guarded, run.theory.assumptions, aside) if aside else None
        every = run.formula(guarded, run.theory, narrow=not turns, analysis=turns)
        every.require(cast_as_written(every.final))
        return explained(run, Failure(every), story=False, is_found=False)
    return None


def _out_of_order(witness: Witness) -> int:
    early = witness.cause.early if witness.cause else ()
    return len(early) + sum(event.stale for event in witness.events)
