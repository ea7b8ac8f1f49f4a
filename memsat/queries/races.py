"""Is there a data race?"""

from functools import partial
from typing import Any

from memsat.legality.data_races import (
    Interleavings,
    WeakExecutions,
    has_weak_modes,
    possible_races,
)
from memsat.legality.formula import Legality
from memsat.legality.readback import read_execution
from memsat.program import SourceError
from memsat.queries.running.asking import answer, settle
from memsat.queries.running.cutoffs import bounds_that_matter, undecided
from memsat.queries.running.loading import TestLike
from memsat.queries.running.model_files import ModelLike, as_model, name_of
from memsat.queries.running.options import Options
from memsat.queries.running.run import Asserts, Run
from memsat.relational import Formula, any_of
from memsat.results.races import Race, RacesResult
from memsat.results.verdicts import Verdict

_SHARE_THE_DEFINITION = ("jmm", "jmm-original", "hb", "sc")
_STILL_WEAK = "modes weaker than volatile can still give results that no interleaving gives"

Lines = tuple[tuple[str, int], ...]


def races(
    test: TestLike, model: ModelLike | None = None, options: Options | None = None, **changes: Any
) -> RacesResult:
    """Each pair of source lines that race in some sequentially consistent execution.

    In a program with modes weaker than volatile, every execution that `jmm` allows counts.
    """
    options = settle(options, changes)
    if as_model(model or "jmm", options).name not in _SHARE_THE_DEFINITION:
        raise SourceError(
            f"races are defined by the Java memory model, not by `{name_of(model or '')}`",
            hint="leave --model out",
        )
    interleavings = Interleavings()
    interleavings.name = name_of(model or "jmm")
    return answer(RacesResult, _races, test, interleavings, options, Asserts.UNASKED)


def _races(run: Run) -> RacesResult:
    weak = has_weak_modes(run.program)
    asked = run.sibling(run.test, WeakExecutions()) if weak else run
    try:
        legality = asked.legality(narrow=True)
    except SourceError as error:
        if "--model" in (error.hint or ""):  # no other model would be taken
            error.hint = "`races` knows only what Java defines; try `memsat outcomes`"
        raise
    found: dict[Lines, Race] = {}
    for lines, pairs in _candidates(legality).items():
        if legality.satisfiable([any_of(pairs.values())], story=False):
            pair = next(pair for pair, holds in pairs.items() if legality.problem.value(holds))
            witness = read_execution(legality)
            first, second = (event for event in witness.events if event.id in pair)
            location = str(first.location)
            found[lines] = Race(location=location, first=first, second=second, witness=witness)

    def settled(well_formed: Legality) -> bool:
        others = (pairs for lines, pairs in _candidates(well_formed).items() if lines not in found)
        return not well_formed.satisfiable([any_of(f for pairs in others for f in pairs.values())])

    # One idle iteration may hold the racing read, so only a second one can be left out.
    bounds = bounds_that_matter(asked, legality, settled, idle_iterations=2)
    result = partial(run.result, RacesResult, bounds=bounds)
    if found:
        return result(Verdict.VIOLATED, races=tuple(found.values()))
    if message := undecided(asked, legality, bounds):
        return result(Verdict.UNKNOWN, message=message)
    return result(Verdict.HOLDS, message=_STILL_WEAK if weak else None)


def _candidates(legality: Legality) -> dict[Lines, dict[tuple[int, ...], Formula]]:
    """For each two lines, in order, the pairs of their actions that might race."""
    by_lines: dict[Lines, dict[tuple[int, ...], Formula]] = {}
    for pair, holds in possible_races(legality):
        spans = filter(None, (action.span for action in pair))
        lines = tuple(sorted((span.file, span.line) for span in spans))
        by_lines.setdefault(lines, {})[tuple(action.index for action in pair)] = holds
    return dict(sorted(by_lines.items()))
