"""A program with no assert cannot fail by a wrong result. What would its author want to hear of?"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from memsat.legality.data_races import Interleavings, has_weak_modes, possible_races
from memsat.legality.formula import Legality
from memsat.legality.theory import Theory
from memsat.program import Binary, Role
from memsat.program.guarded import Action, Guarded, Kind
from memsat.program.terms import bottom_up
from memsat.queries.running.run import Run
from memsat.relational import FALSE, EffortLimit, Formula, SizeLimit, TimeLimit, any_of, compare

EFFORT = 2_000  # conflicts for each question
MOST_ACTIONS = 250
_CUMULATIVE = ("+", "-", "*", "/", "^", "<<", ">>", ">>>")

Pairs = dict[tuple[Action, Action], Formula]


def suspect(run: Run) -> str | None:
    """A lost update or a data race of some interleaving, if a little effort finds one."""
    if len(run.guarded.actions) > MOST_ACTIONS or not _shares_a_variable(run.guarded):
        return None
    with suppress(EffortLimit, SizeLimit, TimeLimit):
        legality = run.formula(run.guarded, Theory(Interleavings()))
        if lost := _found(legality, dict(_lost_updates(legality))):
            return f"an update of {lost} can be lost"
        if not has_weak_modes(run.program) and (
            race := _found(legality, dict(possible_races(legality)))
        ):
            return f"there is a data race on {race}"
    return None


def _shares_a_variable(guarded: Guarded) -> bool:
    accesses = [each for each in guarded.actions if each.thread and _is_of_data(each)]
    users = Counter(at for at, _ in {(at, a.thread) for a in accesses for at in a.places})
    return any(users[at] > 1 for a in accesses if a.kind is Kind.WRITE for at in a.places)


def _is_of_data(action: Action) -> bool:
    return action.is_access and all(
        at.role not in (Role.CLOCK, Role.WAIT_SET) for at in action.places
    )


def _is_alike(one: Action, other: Action) -> bool:
    return one.key is other.key and one.places.keys() == other.places.keys()


def _lost_updates(legality: Legality) -> Iterator[tuple[tuple[Action, Action], Formula]]:
    """Two threads compute a variable's new value from one and the same write to it.

    Neither looks again before it writes, and one write cannot stand for both, as of `x |= 1`.
    """
    e, actions = legality.final, legality.shape.guarded.actions
    truth, number = e.values.truth, e.values.number
    reads = {each.value: each for each in actions if each.kind is Kind.READ and not each.updates}
    updates = [
        (read, write)
        for write in actions
        if write.kind is Kind.WRITE and not write.updates and _is_of_data(write)
        for read in filter(None, map(reads.get, bottom_up([write.value])))
        if _is_alike(read, write)
    ]
    same_source = e.rf.inverse @ e.rf

    def is_blind(read: Action, write: Action) -> Formula:
        between = actions[read.index + 1 : write.index]
        looks = (each for each in between if each.kind is Kind.READ and _is_alike(each, read))
        return truth(write.guard) & ~any_of(truth(each.guard) for each in looks)

    def accumulates(read: Action, write: Action) -> Formula:
        terms = (each for each in bottom_up([write.value]) if isinstance(each, Binary))
        if any(t.operator in _CUMULATIVE and read.value in (t.left, t.right) for t in terms):
            return compare("!=", number(read.value), number(write.value))
        return FALSE

    blind = {update: is_blind(*update) for update in updates}
    adds = {update: accumulates(*update) for update in updates}
    for (first, one), (second, other) in combinations(updates, 2):
        if one.thread != other.thread and not one.places.keys().isdisjoint(other.places):
            both = blind[first, one] & blind[second, other]
            differs = compare("!=", number(one.value), number(other.value))
            shows = differs | adds[first, one] | adds[second, other]
            yield (one, other), both & shows & same_source.holds(first.index, second.index)


def _found(legality: Legality, pairs: Pairs) -> str | None:
    """The variable and the lines of a pair that can be."""
    problem, truth = legality.problem, legality.final.values.truth
    if not pairs or not problem.solve(assuming=[any_of(pairs.values())], conflicts=EFFORT):
        return None
    pair = next(pair for pair, holds in pairs.items() if problem.value(holds))
    variable = next(at for at, here in pair[0].places.items() if problem.value(truth(here)))
    home = legality.shape.guarded.program.span.file
    spans = sorted({(each.span.file, each.span.line) for each in pair if each.span})
    lines = (f"line {line}" if file == home else f"{file}:{line}" for file, line in spans)
    return f"`{variable.name}` ({' and '.join(lines)})"
