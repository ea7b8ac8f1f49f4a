"""A result with what was expected of it, and a run's tally of these. Faults are answers too."""

from collections import Counter
from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple

from memsat.program import SourceError
from memsat.results.verdicts import Result, Verdict

UNDECIDED = (Verdict.UNKNOWN, Verdict.ERROR)


class Answer(NamedTuple):
    """`met` is None when nothing was expected or nothing decided.

    `failure` says why the answer fails a gate. `sources` has the text that `error` points into.
    """

    result: Result
    expected: str | None = None
    met: bool | None = None
    failure: str | None = None
    error: SourceError | None = None
    sources: Mapping[str, str] | None = None
    line: int | None = None  # of the `expect:` comment


def error_answer(
    error: SourceError,
    file: str,
    test: str | None = None,
    model: str = "",
    sources: Mapping[str, str] | None = None,
) -> Answer:
    """Where a file's tests are not known, its name stands for them."""
    result = Result(
        file=file,
        test=test or PurePath(file).stem,
        model=model,
        verdict=Verdict.ERROR,
        message=f"{error}; {error.hint}" if error.hint else str(error),
    )
    return Answer(result, error=error, sources=sources)


def as_source_error(error: BaseException) -> SourceError:
    """Any exception as something to tell a user."""
    if isinstance(error, SourceError):
        return error
    if isinstance(error, MemoryError):
        return SourceError("out of memory", hint="make the test or --unroll smaller")
    if isinstance(error, RecursionError):
        return SourceError("the test is nested too deeply", hint="split its longest expression")
    import traceback

    *_, (frame, line) = traceback.walk_tb(error.__traceback__)
    where = f"{frame.f_globals.get('__name__')}, line {line}"
    return SourceError(
        f"internal error in {where}: {type(error).__name__}: {error}",
        hint="this is a fault of memsat; please report it with the test",
    )


class Tally:
    """What a run came to. `answers` counts them by `category`, and `skipped` files by reason."""

    def __init__(self) -> None:
        self.answers = Counter[str]()
        self.skipped = Counter[str]()
        self.tests = self.bounded = self.updated = 0
        self.interrupted = False


def needs_attention(answer: Answer) -> bool:
    return bool(answer.failure) or answer.result.verdict in (*UNDECIDED, Verdict.VIOLATED)


def category(answer: Answer, gated: bool) -> str:
    verdict = answer.result.verdict
    if verdict in UNDECIDED:
        return "unknown" if verdict is Verdict.UNKNOWN else "with an error"
    if answer.failure or verdict is Verdict.VIOLATED:
        return "failed" if answer.failure else "violated"
    if answer.met is not None:
        return "as expected" if answer.met else "changed"
    return "with no expectation" if gated else "answered"
