"""A result together with what was expected of it. Faults are answers too."""

import traceback
from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple

from memsat.program import SourceError
from memsat.queries.results import Result, Verdict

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
    *_, (frame, line) = traceback.walk_tb(error.__traceback__)
    where = f"{frame.f_globals.get('__name__')}, line {line}"
    return SourceError(
        f"internal error in {where}: {type(error).__name__}: {error}",
        hint="this is a fault of memsat; please report it with the test",
    )
