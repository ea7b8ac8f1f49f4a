"""Can an assert fail, or an exception leave a thread?"""

from typing import Any

from memsat.legality.readback import read_witness
from memsat.queries.cutoffs import bounds_that_matter
from memsat.queries.loading import TestLike
from memsat.queries.model_files import ModelLike
from memsat.queries.options import Options
from memsat.queries.question import Failure
from memsat.queries.results import Verdict, VerifyResult
from memsat.queries.run import Run, answer, settle


def verify(
    test: TestLike, model: ModelLike | None = None, options: Options | None = None, **changes: Any
) -> VerifyResult:
    """`violated` with the failing execution, or `holds`: a proof, unless the result is bounded."""
    return answer(VerifyResult, verify_run, test, model, settle(options, changes), "invariants")


def verify_run(run: Run) -> VerifyResult:
    legality = run.legality(narrow=True)
    if Failure(legality).find():
        witness = read_witness(legality)
        return run.result(VerifyResult, Verdict.VIOLATED, witness=witness, unroll=run.unroll)
    bounds = bounds_that_matter(run, legality, lambda weak: not Failure(weak).find())
    return run.result(VerifyResult, Verdict.HOLDS, bounds=bounds, unroll=run.unroll)
