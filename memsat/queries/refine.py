"""Does the second program have an outcome that the first lacks?"""

from functools import partial
from typing import Any

from memsat.legality.behaviour import Behaviour, conditions, projection, read_behaviour
from memsat.legality.formula import Legality
from memsat.legality.question import Question
from memsat.legality.readback import read_witness
from memsat.program import Placeholder, SourceError, ValueType
from memsat.program.guarded import Guarded, Kind, StopKind
from memsat.queries.outcomes import exceptions_of
from memsat.queries.running.asking import answer, settle
from memsat.queries.running.cores import explanation_of
from memsat.queries.running.cutoffs import NOTHING_FINISHES, bounds_that_matter, nothing_finishes
from memsat.queries.running.loading import Test, TestLike, as_test
from memsat.queries.running.model_files import ModelLike
from memsat.queries.running.observation import finished
from memsat.queries.running.options import Options
from memsat.queries.running.run import Asserts, Run
from memsat.relational import all_of
from memsat.results.refinement import RefineResult
from memsat.results.verdicts import Verdict
from memsat.results.witness import Outcome

MOST_NEW = 20
MOST_COMPARED = 5_000  # values out of thin air make the outcomes endless


def refine(
    before: TestLike,
    after: TestLike,
    model: ModelLike | None = None,
    options: Options | None = None,
    **changes: Any,
) -> RefineResult:
    """`holds` when each outcome of `after` is one of `before`.

    Outcomes are compared on the names that the two share and on what each thread prints.
    An exception that only `after` can throw is a new outcome too.
    """
    options = settle(options, changes)
    ask = partial(_refine, first=as_test(before, options))
    return answer(RefineResult, ask, after, model, options, asserts=Asserts.IGNORED)


def _has(behaviour: Behaviour, legality: Legality) -> Question:
    final = legality.final
    said = conditions(final, behaviour)
    parts = {legality.parts.of_outcome(text): formula for text, formula in said.items()}
    return Question(legality, parts, finished(legality))


def _require_exact_text(guarded: Guarded, names: list[str]) -> None:
    message, hint = "text that is known only in part cannot be compared", "use integers instead"
    for action in guarded.of_kind(Kind.EXTERNAL):
        if any(isinstance(part, Placeholder) for part in action.parts):
            raise SourceError(message, action.span, hint)
    objects = guarded.program.objects
    for shown in (guarded.observed[name] for name in names):
        if shown.type is ValueType.REFERENCE and any(each.vague for each in objects.values()):
            raise SourceError(message, guarded.program.span, hint)


def _refine(run: Run, first: Test) -> RefineResult:
    original = run.sibling(first)
    names = [name for name in run.program.observed if name in original.program.observed]
    if not names and not any(r.guarded.of_kind(Kind.EXTERNAL) for r in (run, original)):
        raise SourceError(
            "the two programs share no local and print nothing, so there is nothing to compare",
            run.program.span,
            "give the threads, and the locals of their outermost blocks, the same names",
        )
    for each in (original, run):
        _require_exact_text(each.guarded, names)
    result = partial(run.result, RefineResult, before=first.source.path, compared=tuple(names))
    after, before = run.legality(), original.legality()
    if nothing_finishes(run, after) or nothing_finishes(original, before):
        return result(Verdict.UNKNOWN, message=NOTHING_FINISHES)
    thrown = {(ending.thread, ending.detail) for ending in exceptions_of(before)}
    escaping = exceptions_of(after)
    unheard_of = [ending for ending in escaping if (ending.thread, ending.detail) not in thrown]
    old: list[Behaviour] = []
    new: dict[Behaviour, Outcome] = {}
    bounds: tuple[str, ...] = ()
    for _ in after.distinct(list(projection(after.final, names)), [finished(after)]):
        behaviour, outcome = read_behaviour(after, names)
        if len(new) == MOST_NEW or len(old) == MOST_COMPARED:
            bounds = (f"only the first {len(old) + len(new)} outcomes were compared",)
            break
        if _has(behaviour, before).find(story=False):
            old.append(behaviour)
        else:
            new[behaviour] = outcome
    if not new and not unheard_of:

        def settled(weak: Legality) -> bool:
            other = (~all_of(conditions(weak.final, known).values()) for known in old)
            return (
                not weak.satisfiable([finished(weak), *other]) and exceptions_of(weak) == escaping
            )

        return result(Verdict.HOLDS, bounds=bounds + bounds_that_matter(run, after, settled))

    def lacks(weak: Legality) -> bool:
        return not unheard_of and not any(_has(behaviour, weak).find() for behaviour in new)

    bounds += bounds_that_matter(original, before, lacks)
    core, message = None, None
    ordered = sorted(new, key=lambda behaviour: (behaviour.values, behaviour.prints))
    if ordered:
        _has(ordered[0], after).find()
        if run.options.core:
            explanation = explanation_of(original, partial(_has, ordered[0]), narrow=False)
            core, message = explanation.within_reach()
    else:
        stops = (s for s in run.guarded.stops if s.kind is StopKind.EXCEPTION)
        stops = (s for s in stops if (s.thread, s.detail) not in thrown)
        any(after.satisfiable([after.final.reaches(stop)]) for stop in stops)
    outcomes = [new[behaviour] for behaviour in ordered]
    outcomes += ({f"{ending.thread} throws": ending.detail} for ending in unheard_of)
    witness = read_witness(after)
    return result(
        Verdict.VIOLATED,
        new_outcomes=tuple(outcomes),
        witness=witness,
        core=core,
        bounds=bounds,
        message=message,
    )
