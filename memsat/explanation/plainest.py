"""Among the executions that fail, the one that is closest to an interleaving, and the shortest."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from memsat.explanation.causes import with_cause
from memsat.legality.candidate import Candidate
from memsat.legality.hangs import repeated
from memsat.legality.question import Question
from memsat.legality.readback import read_execution, read_witness
from memsat.modelling.locking import lock_order, locks_properly
from memsat.program import Role
from memsat.program.guarded import Kind, StopKind
from memsat.relational import (
    FALSE,
    BoolVariable,
    EffortLimit,
    Expr,
    Formula,
    acyclic,
    all_of,
    constant,
    lone,
    no,
    orientation,
    product,
    subset_of,
    table,
)
from memsat.results.witness import Witness

EFFORT = 1_000  # conflicts for each wish
MOST_WISHES = 40  # that are put to the solver for the sake of a shorter execution
MOST_GIVEN_UP = 3


class _Order(NamedTuple):
    """If `holds`, any sorting of `edges` is an interleaving that explains each read but the
    `excused`. Of those, only the `early` come before the write that they see.
    """

    holds: Formula
    edges: Expr
    writes: Expr
    excused: Expr
    early: Expr
    forever: Expr  # the reads that a hang repeats, which come after every write


def plainest(question: Question, story: bool, is_found: bool = True) -> Witness | None:
    """An answer to the question, with its cause. None when a little effort finds none.

    With `is_found` the formula holds an answer, which is kept if only speculations justify any.
    """
    legality = question.legality
    e, value = legality.final, legality.problem.value
    found = _same(question) if is_found else FALSE
    order, search = _order(e), _Search(question)
    search.kept.append(_selected(question, order.holds))
    if legality.theory.rules:
        evident = legality.theory.evidently_legal(e)
        if evident is None or not search.wish(_selected(question, evident)):
            search.kept.append(found)
            story = story or bool(legality.speculations)
    if not search.settle():
        return None
    _fewest_excuses(search, order)
    for wish in _tidy(e):
        if search.asked < MOST_WISHES and search.given_up < MOST_GIVEN_UP:
            search.wish(wish)
    if legality.coherence is not None:
        search.wish(no(order.writes & legality.coherence.inverse))
    if not search.settle():
        return None
    edges = sorted((first, second) for first, second in value(order.edges))
    forever = {read for (read,) in value(order.forever)}
    witness = read_execution(legality)
    if story and legality.theory.rules:
        same = [*search.kept, _same(question), order.edges.equals(constant(edges, 2))]
        witness = read_witness(legality) if question.find(assuming=same) else witness
    return with_cause(witness, e.shape.guarded.program, edges, forever)


class _Search:
    """Wishes are granted in the order in which they are made, and then kept."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.kept: list[Formula] = []
        self.asked = self.given_up = 0
        self._is_current = False  # the problem holds an execution that meets `kept`

    def wish(self, formula: Formula) -> bool:
        if formula is FALSE:
            return False
        granted = self._is_current and self.question.legality.problem.value(formula)
        if granted or self._finds([formula]):
            self.kept.append(formula)
            return True
        return False

    def settle(self) -> bool:
        return self._is_current or self._finds([])

    def _finds(self, more: Sequence[Formula]) -> bool:
        legality = self.question.legality
        self.asked += 1
        legality.effort = EFFORT if more else 10 * EFFORT
        try:
            self._is_current = self.question.find(assuming=[*self.kept, *more], story=False)
        except EffortLimit:
            self.given_up += 1
            self._is_current = False
        finally:
            legality.effort = None
        return self._is_current


def _fewest_excuses(search: _Search, order: _Order) -> None:
    """None, one, or else a set from which no read can be spared."""
    if search.wish(no(order.excused)):
        return
    search.wish(no(order.early))
    if search.wish(lone(order.excused)) or not search.settle():
        return
    excused = search.question.legality.problem.value(order.excused)
    search.kept.append(order.excused.within(constant(excused, 1)))
    for (read,) in sorted(excused):
        search.wish(~order.excused.holds(read))


def _tidy(e: Candidate) -> Iterator[Formula]:
    """No thread stops short without need, no update fails, and no statement runs once more."""
    yield ~e.stops(StopKind.BOUND)
    yield ~e.stops(StopKind.WAITING)
    yield (e.updates & e.reads).within(e.rmw.domain)
    seen = set()
    for action in e.shape.actions:
        statement = action.thread, action.span, action.kind
        if action.thread is not None and statement in seen:
            yield ~e.runs(action)
        seen.add(statement)


def _order(e: Candidate) -> _Order:
    known = len(e.plumbing)
    reads = e.executed(
        read
        for read in e.shape.of_kind(Kind.READ)
        if all(at.role is not Role.CLOCK for at in read.places)
    )
    excused = subset_of("excused", reads)
    early = subset_of("early", excused)
    later = e.writes - e.initial_writes
    writes = orientation("interleaved_writes", e.same_location.restrict(later, later))
    writes |= e.same_location.restrict(e.initial_writes, later)
    missed = e.W.restrict(reads - excused, None) @ writes
    edges = e.text_order | writes | missed | e.rf.restrict(None, reads - early) | lock_order(e)
    if "sw" in e.by_name:
        edges |= e.by_name["sw"]
    forever = table(1, {})
    if e.hang is not None:
        stops = e.shape.guarded.stops
        hangs = table(1, {(action.index,): e.standstill for action in e.shape.actions})
        forever = hangs & repeated(e, stops, lambda each: each.watching)
        once = e.writes - repeated(e, stops, lambda each: each.actions)
        edges |= e.same_location & product(once, forever)
    atomic = no(e.rmw & ((missed - e.same_thread) @ writes))
    holds = all_of((acyclic(edges), locks_properly(e, lock_order(e)), atomic, *e.plumbing[known:]))
    return _Order(holds, edges, writes, excused, early, forever)


def _selected(question: Question, formula: Formula) -> Formula:
    """A switch for a large formula, which then needs clauses for one direction only."""
    switch = BoolVariable("wanted")
    question.legality.require(switch.implies(formula))
    return switch


def _same(question: Question) -> Formula:
    """The actions of the execution last found run, and its reads see the same writes."""
    e, value = question.legality.final, question.legality.problem.value
    return e.A.equals(constant(value(e.A), 1)) & constant(value(e.W), 2).within(e.W)
