"""Data races as the Java Language Specification defines them (17.4.5)."""

from collections.abc import Collection, Iterator

from memsat.legality.formula import Legality
from memsat.modelling.access_modes import fence_order, has_modes
from memsat.modelling.execution import MODES, Execution
from memsat.modelling.model import Model, axiom
from memsat.models.hb import hb, so
from memsat.models.jmm import JMM
from memsat.models.sc import STRONG, interleaves
from memsat.program import Program, Role
from memsat.program.guarded import Action
from memsat.program.modes import Mode, modes_by_location
from memsat.relational import Expr, Formula, all_of, product, union


class Interleavings(Model):
    """The sequentially consistent executions, each with its synchronisation order."""

    defines = JMM.defines
    promises = STRONG

    @axiom
    def interleaving(self, e: Execution) -> Formula:
        """One order of all actions explains every read, and the synchronisation order."""
        if not has_modes(e):
            return interleaves(e, so(e))
        java = JMM()
        synchronises = (java.release_acquire, java.fences_synchronise, java.full_fences_synchronise)
        return interleaves(e, so(e) | fence_order(e)) & all_of(each(e) for each in synchronises)

    def caveat(self, e: Execution, axioms: Collection[str] | None) -> str | None:
        return JMM().caveat(e, axioms)


class WeakExecutions(JMM):
    """Weak modes let a program with no race leave sequential consistency, and race only then."""

    tears_longs = False
    promises = JMM.promises


def has_weak_modes(program: Program) -> bool:
    return any(Mode.WEAK in modes for modes in modes_by_location(program).values())


def racing(e: Execution) -> Expr:
    """The conflicting accesses, at least one of them plain, that happens-before does not order."""
    accesses = e.accesses - e.initial_writes
    plain = accesses - union(*map(e.tagged, MODES), e.updates)
    pairs = e.same_location.restrict(plain, accesses) | e.same_location.restrict(accesses, plain)
    return pairs - product(e.reads, e.reads) - e.same_thread - hb(e) - hb(e).inverse


def possible_races(legality: Legality) -> Iterator[tuple[tuple[Action, Action], Formula]]:
    """Each two actions that might race, in order, with the condition that they do."""
    race, actions = racing(legality.final), legality.shape.guarded.actions
    for first, second in sorted(legality.problem.possible(race)):
        if first < second and all(at.role is not Role.CLOCK for at in actions[first].places):
            yield (actions[first], actions[second]), race.holds(first, second)
