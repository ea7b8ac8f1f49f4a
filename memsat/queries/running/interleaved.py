"""The models under which the interleavings of a large test can settle it."""

from memsat.frontend.settings import Interleaving
from memsat.legality.theory import Theory
from memsat.program.program import Interleaved
from memsat.queries.running.options import Options


def interleaving_for(theory: Theory | None, options: Options) -> Interleaving:
    """Without a theory, it is the default for Java."""
    if options.without or options.speculations:
        return Interleaving.NONE
    if theory is None:
        return Interleaving.WEAK
    if theory.model.name not in ("jmm", "sc"):  # which saves loading them
        return Interleaving.NONE
    from memsat.models.jmm import JMM
    from memsat.models.sc import SC

    kinds = {JMM: Interleaving.WEAK, SC: Interleaving.SEQUENTIAL}
    return kinds.get(type(theory.model), Interleaving.NONE)


def caveat_of(found: Interleaved) -> str | None:
    """That of Java's model."""
    from memsat.models.hb import OUR_READING

    return OUR_READING if found.has_modes else None
