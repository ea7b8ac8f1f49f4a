"""Which of the constructs that a front end refused, or left out, an execution can reach."""

from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from itertools import islice

from memsat.legality.formula import Legality
from memsat.legality.members import Part
from memsat.program import Constant, SourceError
from memsat.program.guarded import Kind, Stop, StopKind
from memsat.relational import any_of

_MOST_VALUES = 8  # of a subject in one round, and of a write

Values = Mapping[str, Set[int]]


def reached_gaps(
    plain: Legality, overrun: Callable[[Values], Legality | None], justified: bool
) -> set[tuple[Hashable, int]]:
    """Each gap with the value of its subject. Raises the error of any other refusal.

    `overrun` lets a stopped thread write on, in outline. Where values are `justified`, the first
    speculation that stops sees only such later writes as one that did not stop has made.
    """
    if gaps := _gaps(plain):
        return gaps
    longer = overrun({})
    if longer and justified and _reaches(longer, _refusals(longer)):
        longer = overrun(_written(plain, longer))
    return _gaps(longer) if longer else set()


def gaps_under(labelled: Legality, core: Sequence[Part]) -> set[tuple[Hashable, int]]:
    """Those that a well-formed execution reaches when only `core` holds, with one value each."""
    final, problem = labelled.final, labelled.problem
    labels = [part for part in core if part.kind != "assertion"]
    stops = [stop for stop in _refusals(labelled) if stop.gap]
    gaps: dict[Hashable, int] = {}
    while stops and problem.solve(labels, [any_of(map(final.reaches, stops))]):
        reached = (stop for stop in stops if problem.value(final.reaches(stop)))
        gaps |= {stop.gap: problem.value(final.values.number(stop.subject)) for stop in reached}
        stops = [stop for stop in stops if stop.gap not in gaps]
    return set(gaps.items())


def _refusals(legality: Legality) -> list[Stop]:
    return [stop for stop in legality.shape.guarded.stops if stop.kind is StopKind.REFUSAL]


def _reaches(legality: Legality, stops: Sequence[Stop]) -> bool:
    return bool(stops) and legality.satisfiable([any_of(map(legality.final.reaches, stops))])


def _gaps(legality: Legality) -> set[tuple[Hashable, int]]:
    final, problem, stops = legality.final, legality.problem, _refusals(legality)
    errors = [stop for stop in stops if not stop.gap]
    if _reaches(legality, errors):
        first = next(stop for stop in errors if _reaches(legality, [stop]))
        raise SourceError(first.detail, first.span, first.hint)
    gaps: set[tuple[Hashable, int]] = set()
    stops = [stop for stop in stops if stop.gap]
    while _reaches(legality, stops):
        reached = {stop.gap: stop for stop in stops if problem.value(final.reaches(stop))}
        for gap, stop in reached.items():
            values = legality.distinct([final.values.number(stop.subject)], [final.reaches(stop)])
            gaps.update((gap, value) for (value,) in islice(values, _MOST_VALUES))
        stops = [stop for stop in stops if stop.gap not in reached]
    return gaps


def _written(plain: Legality, longer: Legality) -> Values:
    """What executions that do not stop write to the locations that matter, where that is little."""
    final, guarded = plain.final, plain.shape.guarded
    read = {at.name for each in longer.shape.guarded.of_kind(Kind.READ) for at in each.places}
    found: dict[str, set[int]] = {name: set() for name in read}
    for write in guarded.of_kind(Kind.WRITE):
        names = [at.name for at in write.places if at.name in found]
        if not names or write.thread is None:
            continue
        if isinstance(write.value, Constant):
            values = {write.value.value} if plain.satisfiable([final.runs(write)]) else set()
        else:
            each = plain.distinct([final.values.number(write.value)], [final.runs(write)])
            values = {value for (value,) in islice(each, _MOST_VALUES + 1)}
        for name in names:
            found[name] |= values
            if len(values) > _MOST_VALUES:
                del found[name]
    return found
