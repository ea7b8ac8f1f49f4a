"""Can an assert fail, or an exception leave a thread? Can the program hang?"""

from dataclasses import replace
from functools import partial
from typing import Any

from memsat.legality.formula import Legality
from memsat.legality.hangs import deadlock_among_some, may_hang
from memsat.legality.question import Failure, Question, hang_of
from memsat.legality.readback import read_witness
from memsat.program import Assert, Iterate, Program
from memsat.program.guarded import Guarded, StopKind
from memsat.queries.running.asking import answer, settle
from memsat.queries.running.cutoffs import bounds_that_matter, undecided
from memsat.queries.running.explaining import explained, explained_sketch
from memsat.queries.running.loading import TestLike
from memsat.queries.running.model_files import ModelLike
from memsat.queries.running.options import Options
from memsat.queries.running.proving import Prover, can_sketch
from memsat.queries.running.run import Asserts, Run
from memsat.relational import Formula
from memsat.results.verdicts import Verdict, VerifyResult
from memsat.results.witness import Witness

FEW_ACTIONS = 24


def verify(
    test: TestLike, model: ModelLike | None = None, options: Options | None = None, **changes: Any
) -> VerifyResult:
    """`violated` with the failing execution, or `holds`: a proof, unless the result is bounded.

    With `termination=True` a hang fails too, as it does anyway for a `main` or a jcstress test.
    """
    return answer(
        VerifyResult,
        _verify,
        test,
        model,
        settle(options, changes),
        Asserts.INVARIANTS,
        interleaves=True,
    )


def _verify(run: Run) -> VerifyResult:
    if (found := run.program.interleaved) and not found.exceptions:
        remark = "this test asks about final states too, which `memsat outcomes` lists"
        return run.result(
            VerifyResult, Verdict.HOLDS, unroll=run.unroll, message=remark, termination=True
        )
    result = verify_run(run, explain=True)
    if found and result.verdict is Verdict.HOLDS:
        raise AssertionError("the model forbids the run that fails the test")
    return result


def verify_run(run: Run, explain: bool = False) -> VerifyResult:
    """With `explain`, a witness is the plainest one, and has its cause."""
    result = _as_written(run, explain)
    if result.verdict is Verdict.UNKNOWN and not run.limit_reached:
        from memsat.queries.running.long_loops import bounds_without_long_loops

        run.stage = "trying a proof for any number of iterations"
        bounds = bounds_without_long_loops(run, _is_proved)
        result = result if bounds is None else _holds(run, run.guarded, bounds)
    if explain and not result.witness and run.program.has_main and not _has_asserts(run.program):
        return _with_suspect(run, result)
    return result


def _is_proved(run: Run) -> bool:
    result = _as_written(run)
    return result.verdict is Verdict.HOLDS and not result.bounds


def _with_suspect(run: Run, result: VerifyResult) -> VerifyResult:
    from memsat.queries.running.suspects import suspect

    run.stage = "looking for a lost update or a race"
    found = None if run.limit_reached else suspect(run)
    return replace(result, suspect=found)


def _as_written(run: Run, explain: bool = False) -> VerifyResult:
    if not can_sketch(run) or _is_litmus_test(run):
        return verify_by_the_model(run, explain)
    finding = Prover(run).decide()
    if finding is None or (finding.failing and _has_short_story(run, finding.guarded)):
        return verify_by_the_model(run, explain)
    if finding.failing:
        witness = read_witness(finding.failing)
        if explain:
            witness = explained_sketch(run, finding.failing, finding.aside) or witness
        return run.result(VerifyResult, Verdict.VIOLATED, unroll=run.unroll, witness=witness)
    return _holds(run, finding.guarded, ())


def verify_by_the_model(run: Run, explain: bool = False) -> VerifyResult:
    run.stage = "looking for a failure"
    result = partial(run.result, VerifyResult, unroll=run.unroll)
    legality = run.legality(narrow=True)
    # A failure seldom needs a speculation, and a story for each of many actions is slow.
    story = _has_short_story(run, run.guarded)
    if Failure(legality, run.termination).find(story=story and not explain):
        witness, failure = _best_witness(legality, story and not explain)
        if explain:
            witness = explained(run, Question(legality, {}, failure), story) or witness
        return result(Verdict.VIOLATED, witness=witness)
    bounds = bounds_that_matter(
        run, legality, lambda weak: not Failure(weak, run.termination).find()
    )
    if message := undecided(run, legality, bounds):
        if run.program.has_main and not _has_asserts(run.program):
            message += "; `memsat races` needs only the first iterations"
        return result(Verdict.UNKNOWN, bounds=bounds, message=message)
    return _holds(run, run.guarded, bounds)


def _best_witness(legality: Legality, story: bool) -> tuple[Witness, Formula]:
    """The execution just found, and what holds of all that fail in its way.

    Many demos repeat for ever so as to meet their deadlock, which is then the one to show.
    """
    found, e = read_witness(legality), legality.final
    fails = e.stops(StopKind.ASSERTION, StopKind.EXCEPTION)
    if legality.problem.value(fails):
        return found, fails
    deadlock = (hang_of(legality) & ~e.stops(StopKind.BOUND)) | deadlock_among_some(e)
    if legality.problem.value(deadlock) or legality.satisfiable([deadlock], story=story):
        return read_witness(legality), deadlock
    legality.satisfiable([hang_of(legality)], story=story)
    return found, hang_of(legality)


def _is_litmus_test(run: Run) -> bool:
    """One that is so small, and has no loop, gains nothing from a sketch."""
    code = [instruction for thread in run.program.threads for instruction in thread.code]
    return len(code) <= FEW_ACTIONS and not any(isinstance(each, Iterate) for each in code)


def _has_short_story(run: Run, guarded: Guarded) -> bool:
    actions = sum(action.thread is not None for action in guarded.actions)
    return not run.program.has_main and actions <= FEW_ACTIONS


def _holds(run: Run, guarded: Guarded, bounds: tuple[str, ...]) -> VerifyResult:
    remarks = [remark_without_asserts(run.program, "`memsat outcomes`")]
    if not run.termination and may_hang(guarded):
        remarks.append("hangs were not looked for; --termination does that")
    return run.result(
        VerifyResult,
        Verdict.HOLDS,
        unroll=run.unroll,
        bounds=bounds,
        message="; ".join(filter(None, remarks)) or None,
        termination=run.termination,
    )


def remark_without_asserts(program: Program, lister: str) -> str | None:
    """`holds` says nothing of a litmus test's condition, a jcstress test's labels, or a print."""
    if _has_asserts(program):
        return None
    if program.has_main:
        return (
            "this program has no assert, so its results are not judged: `memsat races` finds data"
            f" races, and {lister} lists what it can print"
        )
    asks = f"this test has no assert: it asks about final states, which {lister} lists"
    return asks if program.question else None


def _has_asserts(program: Program) -> bool:
    return any(isinstance(each, Assert) for thread in program.threads for each in thread.code)
