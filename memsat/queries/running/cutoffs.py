"""Which bounds cut off something that could change an answer."""

from collections.abc import Callable
from contextlib import suppress
from itertools import combinations

from memsat.legality.formula import Legality
from memsat.modelling.model import Values
from memsat.program import Refuse, SourceError, Span
from memsat.program.guarded import Stop, StopKind
from memsat.program.instructions import LEFT_OUT
from memsat.program.overrun import Overrun
from memsat.queries.running.run import Limit, LoopCut, Run
from memsat.relational import Formula, SizeLimit, all_of, any_of

NOTHING_FINISHES = "no execution finishes within the bound; try a larger --unroll"


def bounds_that_matter(
    run: Run,
    solved: Legality,
    settled: Callable[[Legality], bool] | None,
    idle_iterations: int = 1,
) -> tuple[str, ...]:
    """A sentence for each bound that an execution, or a speculation, can reach.

    An execution that has spun through an iteration with no effect has a shorter twin, if the
    model lets reads be taken out. The Java models promise that only of well-formed executions:
    so `settled` must say that those change nothing in the answer. It is None when twins count.
    """
    sentences = []
    if solved.too_shallow:
        sentences.append(f"more speculations than {solved.most_speculations} could change this")
    if gap := _gap_in_thin_air(run):
        sentences.append(f"{gap.span}: code was left out that only thin air could reach")
    if cuts := _every_cut(run):
        run.stage = "checking whether the loop bound matters"
        # Past a limit the verdict stands, with every cut that has not been ruled out.
        with run.until(Limit.TIME), suppress(SizeLimit):
            theory = run.theory.well_formed()
            legality = solved if solved.covers(theory) else run.legality(theory)
            cuts = _cuts(run, legality, None)
            if cuts and settled and theory.promises.removable_reads:
                busy = _cuts(run, legality, idle_iterations)
                # A formula that has needed no speculation has settled it already.
                if len(busy) < len(cuts) and (legality is solved or settled(legality)):
                    cuts = busy
        sentences += (_sentence(run, stop) for stop in cuts)
        if run.limit_reached:
            sentences.append("time ran out before it was known whether these cuts matter")
    return tuple(sentences)


def _gap_in_thin_air(run: Run) -> Refuse | None:
    """With no rule against thin air, code that was never put in could write what leads to it."""
    threads, theory = run.program.threads, run.theory
    if theory.promises.values is not Values.THIN_AIR or len(threads) < 2:
        return None
    code = (each for thread in threads for each in thread.code if isinstance(each, Refuse))
    hiding = (r for r in code if r.ends_the_code or (isinstance(r.gap, tuple) and not r.subject))
    gap = next(hiding, None)
    return gap if gap and theory.may_see_ahead(run.guarded) else None


def _every_cut(run: Run) -> list[Stop]:
    return list({s.span: s for s in run.guarded.stops if s.kind is StopKind.BOUND}.values())


def nothing_finishes(run: Run, legality: Legality) -> bool:
    """Whether a bound cuts off every execution, so that the test says nothing."""
    final = legality.final
    if not any(stop.kind is StopKind.BOUND for stop in run.guarded.stops):
        return False
    ends = ~final.stops(StopKind.BOUND, StopKind.WAITING)
    return not legality.satisfiable([ends], story=False) and legality.satisfiable(
        [final.stops(StopKind.BOUND)], story=False
    )


def undecided(run: Run, legality: Legality, bounds: tuple[str, ...]) -> str | None:
    """Why finding no fault says nothing, if a bound has hidden the rest of the program."""
    for stop in run.guarded.stops if bounds else ():
        if stop.detail == LEFT_OUT and _sentence(run, stop) in bounds:
            return (
                f"the code at {stop.span} is too large to check whole; try a larger --max-actions"
            )
        if stop.long and _sentence(run, stop) in bounds:
            return (
                f"the loop at {stop.span} is too long to check whole, and its first iterations show"
                " no fault; try a smaller count, such as 2"
            )
    if bounds and run.program.has_main and not run.limit_reached:
        with run.until(Limit.TIME):
            return None if _evidently_finishes(legality) else NOTHING_FINISHES
    return None


def _evidently_finishes(legality: Legality) -> bool:
    """To rule out that speculations let a racy count end sooner can take minutes."""
    cut = legality.final.stops(StopKind.BOUND)
    ends = ~legality.final.stops(StopKind.BOUND, StopKind.WAITING)
    ends |= legality.final.stops(StopKind.EXIT)
    return legality.is_evidently_satisfiable([ends]) or not legality.satisfiable([cut], story=False)


def all_cuts(run: Run, legality: Legality) -> tuple[str, ...]:
    return bounds_that_matter(run, legality, None)


def _cuts(run: Run, legality: Legality, idle_iterations: int | None) -> list[Stop]:
    """The cuts that can be reached; given a number, with fewer idle iterations than that."""
    if found := _reachable(legality, idle_iterations):
        return found
    try:
        if idle_iterations is None and run.sees_only_the_past(legality):
            return []
        longer = run.overrun(run.guarded, Overrun.BUSY_CUTS if idle_iterations else Overrun.CUTS)
        return _reachable(longer, idle_iterations) if longer else []
    except (SizeLimit, SourceError):  # too large to tell
        return _every_cut(run)


def _reachable(legality: Legality, idle_iterations: int | None) -> list[Stop]:
    """One stop for each place in the source."""
    found: dict[object, Stop] = {}
    for stop in legality.shape.guarded.stops:
        wanted = stop.kind is StopKind.BOUND and stop.span not in found
        if wanted and legality.problem.solve(assuming=[_reaches(legality, stop, idle_iterations)]):
            found[stop.span] = stop
    return list(found.values())


def _reaches(legality: Legality, stop: Stop, idle_iterations: int | None) -> Formula:
    if idle_iterations is None:
        return legality.final.reaches(stop)
    idle = map(legality.final.values.truth, stop.idle)
    return legality.final.reaches(stop) & ~any_of(map(all_of, combinations(idle, idle_iterations)))


def quoted(run: Run, span: Span) -> str:
    from textwrap import shorten

    return shorten(run.program.text_at(span), 60, placeholder=" ...")


def _sentence(run: Run, stop: Stop) -> str:
    text = quoted(run, stop.span)
    if stop.detail == LEFT_OUT:
        return f"{stop.span}: --max-actions cut off {LEFT_OUT}: {text}"
    if stop.long:
        return f"{stop.span}: a long loop was followed for {run.unroll} iterations: {text}"
    return LoopCut(f"{stop.span}: --unroll {run.unroll} cut off {stop.detail}: {text}")
