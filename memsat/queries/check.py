"""Is the outcome that a test asks about allowed?"""

from functools import partial
from typing import Any

from memsat.legality.question import EndlessResults, forbids_nothing, hang_of, question_of
from memsat.legality.readback import read_witness
from memsat.program import Grading, Program, Proposition
from memsat.queries.running.asking import answer, settle
from memsat.queries.running.cores import explanation_of
from memsat.queries.running.cutoffs import (
    NOTHING_FINISHES,
    all_cuts,
    bounds_that_matter,
    nothing_finishes,
)
from memsat.queries.running.explaining import explained
from memsat.queries.running.loading import TestLike, as_test, has_main
from memsat.queries.running.model_files import ModelLike
from memsat.queries.running.observation import kernel_survey
from memsat.queries.running.options import Options
from memsat.queries.running.run import Limit, Run
from memsat.results.verdicts import CheckResult, Verdict
from memsat.results.witness import Place, Witness


def check(
    test: TestLike,
    model: ModelLike | None = None,
    options: Options | None = None,
    *,
    openings: bool = False,
    **changes: Any,
) -> CheckResult:
    """`allowed` with a witness, or `forbidden` with a minimal core.

    For a program with a `main` it answers as `verify` does. With `openings`, a core comes with the
    execution that each of its members rules out, as far as those are quickly found.

    Keyword arguments change single options: `check("Test.java", "jmm", unroll=3)`.
    Raises `SourceError` for a test or a model that cannot be answered for.
    """
    options = settle(options, changes)
    test = as_test(test, options)
    if has_main(test.source, options):
        from memsat.queries.verify import verify

        return verify(test, model, options)
    ask = partial(_check, openings=openings)
    return answer(CheckResult, ask, test, model, options, interleaves=True)


def _check(run: Run, openings: bool) -> CheckResult:
    if run.program.interleaved and not run.program.threads:
        message = "no interleaving fails; `memsat core` looks for a core" * run.options.core
        forbidden = Verdict.FORBIDDEN
        return run.result(CheckResult, forbidden, expected=forbidden, message=message or None)
    result = check_run(run, explain=True, openings=openings)
    if run.program.interleaved and result.verdict is Verdict.FORBIDDEN:
        raise AssertionError("the model forbids the run that fails the test")
    return result


def check_run(run: Run, explain: bool = False, openings: bool = False) -> CheckResult:
    """With `explain`, a jcstress test's witness is the plainest one, and has its cause."""
    asked = run.program.question
    graded = isinstance(asked, Grading)

    survey: dict[str, Any] = {}

    def result(
        verdict: Verdict, kind: type[CheckResult] = CheckResult, **fields: Any
    ) -> CheckResult:
        expected = Verdict.FORBIDDEN if graded else None
        return run.result(kind, verdict, expected=expected, **survey, **fields)

    legality = run.legality(narrow=run.may_narrow)
    if nothing_finishes(run, legality) and not (
        graded and legality.satisfiable([hang_of(legality)], story=False)
    ):
        return result(Verdict.UNKNOWN, message=NOTHING_FINISHES, bounds=all_cuts(run, legality))
    if run.program.default_model == "lkmm":
        survey = kernel_survey(legality)
    try:
        question, explain = question_of(legality), explain and graded
        if question.find(story=not explain):
            message = None
            if not (graded or isinstance(asked, Proposition) or run.guarded.asserts):
                message = "the test has no assert, so any execution that finishes is a witness"
            elif isinstance(asked, Grading) and asked.ungraded:
                line = asked.ungraded.span.line
                message = f"jcstress fails every run, since the case on line {line} is UNKNOWN"
            witness = read_witness(legality)
            if explain:
                witness = explained(run, question, story=True) or witness
            # That no execution says otherwise is a claim about all of them.
            bounds = all_cuts(run, legality) if survey.get("observation") == "Always" else ()
            at = _forbidden_at(run.program, asked, witness) if isinstance(asked, Grading) else None
            return result(
                Verdict.ALLOWED, witness=witness, message=message, bounds=bounds, forbidden_at=at
            )
        bounds = bounds_that_matter(run, legality, lambda weak: not question_of(weak).find())
    except EndlessResults:
        return result(Verdict.UNKNOWN, message="the test has endlessly many acceptable results")
    if forbids_nothing(run.program):
        return result(Verdict.FORBIDDEN, bounds=bounds, core=(), message="the test forbids nothing")
    if not run.options.core:
        return result(Verdict.FORBIDDEN, bounds=bounds)
    with run.until(Limit.TIME, Limit.SIZE):
        explanation = explanation_of(run)
        core, caveat = explanation.within_reach()
    if run.limit_reached:
        message = f"no core was found within {run.limit_reached.value}"
        return result(Verdict.FORBIDDEN, bounds=bounds, message=message)
    vacuous = all(member.kind != "assertion" for member in core)
    message = "no execution runs every thread to its end" if vacuous else None
    message = "; ".join(filter(None, (message, caveat))) or None
    if openings:
        from memsat.explanation.inspection import Inspection
        from memsat.results.cores import OpenedResult

        with run.until(Limit.TIME, Limit.SIZE):
            opened = Inspection(explanation, ()).quick_openings(core)
            return result(
                Verdict.FORBIDDEN,
                OpenedResult,
                bounds=bounds,
                core=core,
                message=message,
                openings=opened,
            )
    return result(Verdict.FORBIDDEN, bounds=bounds, core=core, message=message)


def _forbidden_at(program: Program, grading: Grading, witness: Witness) -> Place:
    result = witness.outcome.get("result")
    case = grading.ungraded or (None if result is None else grading.case_of(str(result)))
    span = case.span if case and case.fails else program.span
    return Place(span.file, span.line, program.text_at(span))
