"""The work on one file, which is the same in this process, in a worker and on a cluster."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple

from memsat import SourceError, Verdict
from memsat.frontend import Source
from memsat.frontend.sourcepath import Companion
from memsat.queries.running.loading import Test
from memsat.queries.running.model_files import ModelFile, name_of
from memsat.queries.running.run import on_progress
from memsat.results.answers import Answer, as_source_error, error_answer
from memsat.results.verdicts import Result
from memsat.results.witness import Witness
from memsat.suite.kinds import as_verdict
from memsat.suite.planning import Item, Plan, Request, plan_file

GRACE_SECONDS = 1.0  # for a query to keep its own time limit
PLANNING_SECONDS = 10.0  # the first file may have to build a parser
_SECONDS_BETWEEN_PROGRESS = 0.2
_LONG_SECONDS = 1.0


class Job(NamedTuple):
    """A file with its text, or why it could not be read. Items before `start` are done."""

    path: str
    source: Source | SourceError
    in_folder: bool = False
    start: int = 0
    unchosen: bool = False  # nobody named it as a test


class Progress(NamedTuple):
    text: str


class Execution(NamedTuple):
    witness: Witness


Event = Plan | Answer | Progress | Execution
Emit = Callable[[Event], None]


class OutOfTime(BaseException):
    """Not an `Exception`, so that nothing on the way takes it for a fault."""


def run_job(request: Request, job: Job, emit: Emit, alarms: bool = False) -> None:
    """Whatever goes wrong with a test is its answer. Only a failure to `emit` is raised.

    `alarms` back the time limit in a process that no other watches.
    """
    timeout = request.options.timeout if alarms else None
    try:
        with _alarm(timeout and timeout + PLANNING_SECONDS):
            if isinstance(job.source, SourceError):
                raise job.source
            plan = plan_file(request, job.source, job.in_folder, job.unchosen)
    except (Exception, OutOfTime) as error:
        for event in failed_file(request, job, error):
            emit(event)
        return
    emit(plan)
    for item in plan.items[job.start :]:
        try:
            with _alarm(timeout and timeout + GRACE_SECONDS):
                answer = _answer(request, Test(job.source, item.test), item, emit)
        except OSError as error:
            if request.streams or isinstance(error, BrokenPipeError):
                raise
            answer = failed_item(request, job, item, error)
        except (Exception, OutOfTime) as error:
            answer = failed_item(request, job, item, error)
        emit(answer._replace(line=item.line))


def failed_file(request: Request, job: Job, error: BaseException) -> list[Event]:
    """The events of a job whose tests are not known."""
    models = [name_of(model) for model in request.models] or [""]
    items = tuple(Item(PurePath(job.path).stem, model) for model in models)
    return [Plan(items), *(failed_item(request, job, item, error) for item in items)]


def failed_item(request: Request, job: Job, item: Item, cause: BaseException) -> Answer:
    if isinstance(cause, OutOfTime):
        result = Result(
            file=job.path,
            test=item.test,
            model=item.model,
            verdict=Verdict.UNKNOWN,
            message="the time limit ran out",
        )
        return Answer(result, item.expected)
    error = as_source_error(cause)
    files: list[Source | Companion | ModelFile]
    files = [model for model in request.models if isinstance(model, ModelFile)]
    if isinstance(job.source, Source):
        files += (job.source, *job.source.sources.found.values())
    sources = {
        file.path: file.text for file in files if error.span and error.span.file == file.path
    }
    # A copy has no traceback, which would keep the whole formula alive.
    error = SourceError(error.message, error.span, error.hint)
    return error_answer(error, job.path, item.test, item.model, sources)


def _answer(request: Request, test: Test, item: Item, emit: Emit) -> Answer:
    gate, options, expected = request.gate, request.options, item.expected
    given = (model for model in request.models if name_of(model) == item.model)
    model = next(given, item.model or None)
    kind = gate.kinds.get(item.test) if gate and gate.kinds and not gate.expect else None
    if kind:
        expected = as_verdict(kind, test, options.limits)
    said = None if kind else item.kernel_result
    reachable = said.outcome in ("Sometimes", "Always") if said else expected is Verdict.ALLOWED
    if request.explains_mismatches and reachable:
        options = replace(options, core=True)
    if item.is_baseline:
        options = replace(options, without=())
    hooks: dict[str, Any] = {"openings": True} if request.opens_mismatches and reachable else {}
    ticker = _Ticker(emit)
    if request.progress:
        hooks["progress"] = partial(ticker, request.progress)
    if request.streams:
        hooks["each"] = lambda witness: emit(Execution(witness))
    listening = on_progress.set(None if request.streams else ticker.stage)
    try:
        result = request.ask(test, model, options, **hooks)
    finally:
        on_progress.reset(listening)
    if gate and said:
        return gate.judge_kernel(result, said)
    if gate and kind and not expected:
        return gate.judge_kind(result, kind, test, model, options)
    return gate.judge(result, expected) if gate else Answer(result)


class _Ticker:
    def __init__(self, emit: Emit) -> None:
        self._emit = emit
        self._last = time.monotonic()
        self._counting = False  # a count says more than a stage

    def __call__(self, what: str, count: int, *_details: int) -> None:
        if self._is_due():
            self._counting = True
            self._emit(Progress(f"{count:,} {what}"))

    def stage(self, doing: str, seconds: float) -> None:
        if seconds >= _LONG_SECONDS and not self._counting and self._is_due():
            self._emit(Progress(f"{doing} ({seconds:.0f} s)"))

    def _is_due(self) -> bool:
        due = time.monotonic() - self._last > _SECONDS_BETWEEN_PROGRESS
        if due:
            self._last = time.monotonic()
        return due


@contextmanager
def _alarm(seconds: float | None) -> Iterator[None]:
    """Raise `OutOfTime` in Python code that does not watch the clock, where signals can."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not (seconds and on_main_thread and hasattr(signal, "setitimer")):
        yield
        return

    def ring(*_: object) -> None:
        raise OutOfTime

    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds, GRACE_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
