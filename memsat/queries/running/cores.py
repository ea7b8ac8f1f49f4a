"""The program in which a core is looked for. To drop a member lets a test do more than before."""

from collections.abc import Callable, Collection
from contextlib import suppress

from memsat.explanation.cores import Explanation
from memsat.frontend.settings import ThinAir
from memsat.legality.formula import Legality
from memsat.legality.question import Question, question_of
from memsat.program import SourceError
from memsat.queries.running.run import Run

_MOST_FILLINGS = 3


def explanation_of(
    run: Run,
    ask: Callable[[Legality], Question] = question_of,
    narrow: bool = True,
    drop: Collection[str] = (),
) -> Explanation:
    """It has the references out of thin air, so that none hides an axiom.

    It also has the gaps that the first core alone would not keep a thread from, as far as they fit.
    """
    run.stage, narrow = "looking for a core", narrow and run.may_narrow
    if run.program.prunes_references and run.thin_air is ThinAir.NONE:
        wider = run.sibling(run.test)
        wider.thin_air = ThinAir.UNLESS_VOLATILE
        with suppress(SourceError):  # only a cycle reaches what is refused
            run = wider if wider.guarded else run
    found = Explanation(ask(run.legality(labelled=True, narrow=narrow)))
    for _round in range(_MOST_FILLINGS if run.program.has_gaps else 0):
        from memsat.queries.running.refusals import gaps_under

        kept = [part for part in found.parts if part.id not in drop]
        core, _ = found.quick_core(kept)
        gaps = core is not None and gaps_under(found.legality, core)
        if not (larger := gaps and run.with_gaps_filled(gaps)):
            break
        run, found = larger, Explanation(ask(larger.legality(labelled=True, narrow=narrow)))
    return found
