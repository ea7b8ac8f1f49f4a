"""What the models of processors have in common."""

from memsat.models.coherence import Coherence
from memsat.models.execution import Execution, derived
from memsat.models.model import axiom
from memsat.relational import Expr, Formula, no


@derived
def local_order(e: Execution) -> Expr:
    """Program order between accesses to one location."""
    return e.po & e.same_location


@derived
def joined(e: Execution) -> Expr:
    """From the actions of a thread to those of the threads that wait for its end."""
    return e.to.restrict(e.A - e.initial_writes)


class HardwareModel(Coherence):
    """Coherent memory with atomic pairs of a read and a write."""

    name = ""

    @axiom
    def atomicity(self, e: Execution) -> Formula:
        """No other thread writes between the read and the write of an atomic pair."""
        return no(e.rmw & e.fre @ e.coe)
