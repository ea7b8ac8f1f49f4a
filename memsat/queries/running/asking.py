"""One question, asked once or with ever larger loop bounds."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from memsat.program import SourceError
from memsat.queries.running.loading import TestLike, as_test
from memsat.queries.running.model_files import ModelLike
from memsat.queries.running.options import Options
from memsat.queries.running.run import Asserts, LoopCut, R, Run

AUTO_SECONDS = 30.0  # how long `unroll="auto"` deepens when no time limit is given


def settle(options: Options | None, changes: dict[str, Any]) -> Options:
    return options if options and not changes else replace(options or Options(), **changes)


def answer(
    kind: type[R],
    ask: Callable[[Run], R],
    test: TestLike,
    model: ModelLike | None,
    options: Options,
    asserts: Asserts = Asserts.OUTCOME,
    interleaves: bool = False,
) -> R:
    """Ask once or, with `unroll="auto"`, with ever larger bounds until none matters."""
    test = as_test(test, options)
    run = Run(test, model, options, asserts, interleaves=interleaves)
    result = run.answer(kind, ask)
    deadline = run.deadline or run.started + AUTO_SECONDS
    while options.unroll == "auto" and any(isinstance(each, LoopCut) for each in result.bounds):
        deeper = replace(options, unroll=max(run.unroll + 1, run.unroll * 3 // 2))
        started = run.started
        run = Run(test, model, deeper, asserts, deadline)
        run.started = started
        try:
            attempt = run.answer(kind, ask)
        except SourceError as error:
            return replace(result, message=f"no deeper than this, since {error.message}")
        if run.limit_reached:
            return replace(result, message=result.message or "time ran out before a larger bound")
        result = attempt
    return result
