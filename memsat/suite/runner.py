"""Asking one question of many files, and coming to an exit status."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, redirect_stdout
from functools import partial
from typing import NamedTuple, Protocol

from memsat import Limits, Options, SourceError, Verdict
from memsat.frontend import Source, read_source
from memsat.queries.running.loading import NO_THREADS_HINT
from memsat.results.answers import UNDECIDED, Answer, Tally, as_source_error, category, error_answer
from memsat.results.verdicts import Result
from memsat.results.witness import Witness
from memsat.suite.discovery import Found, find_files, is_plain_file
from memsat.suite.jobs import Event, Execution, Job, Progress, run_job
from memsat.suite.planning import Plan, Request
from memsat.suite.shortcut import run_small_jobs
from memsat.suite.status import Status, worst

_STATUSES = {
    Verdict.ERROR: Status.BAD_INPUT,
    Verdict.VIOLATED: Status.FAILED,
    Verdict.UNKNOWN: Status.UNKNOWN,
}


class Batch(NamedTuple):
    """The files of a command, and where they run."""

    paths: tuple[str, ...]
    jobs: int | None = None
    shard: tuple[int, int] | None = None
    scheduler: str | None = None
    verbose: bool | None = None
    allow_empty: bool = False
    page: "Product | None" = None

    @property
    def is_one_file(self) -> bool:
        return len(self.paths) == 1 and is_plain_file(self.paths[0])

    def files(self, limits: Limits) -> list[Found]:
        files = find_files(self.paths, limits)
        return files[self.shard[0] - 1 :: self.shard[1]] if self.shard else files


class Listener(Protocol):
    """It hears the answers in their order, and `end_test` after the last one of each test."""

    def answer(self, answer: Answer) -> None: ...
    def problem(self, answer: Answer) -> None: ...
    def execution(self, names: Result, number: int, witness: Witness) -> None: ...
    def end_test(self, baseline: Result | None = None) -> None: ...
    def note(self, text: str) -> None: ...
    def progress(self, text: str, fraction: float | None = None) -> None: ...
    def clear_progress(self) -> None: ...
    def close(self, tally: Tally | None = None) -> None: ...


class Product(Protocol):
    """A file that is made from the answers, once they are all in. `write` says what it did."""

    def watch(self, answer: Answer, source: Source | SourceError, /) -> None: ...
    def write(self) -> str | None: ...


def run_files(
    batch: Batch,
    files: Sequence[Found],
    request: Request,
    writer: Listener,
    product: Product | None = None,
) -> Status:
    products = [each for each in (product, batch.page) if each]
    run = _Run(request, writer, len(files), products)
    try:
        with redirect_stdout(sys.stderr):  # a user's model may print
            _dispatch(batch, request, files, run.deliver)
    except KeyboardInterrupt:
        run.tally.interrupted = True
        run.statuses.add(Status.INTERRUPTED)
    finally:
        writer.clear_progress()
    run.end_test()
    if not (run.statuses or batch.shard or batch.allow_empty):
        run.report(error_answer(_no_test(batch, run.tally), batch.paths[0]))
    for each in () if run.tally.interrupted else products:
        try:
            if note := each.write():
                writer.note(note)
        except SourceError as error:
            run.report(error_answer(error, batch.paths[0]))
    writer.close(run.tally)
    return worst(run.statuses)


def _no_test(batch: Batch, tally: Tally) -> SourceError:
    reasons = " or ".join(tally.skipped)
    if batch.is_one_file:
        message = f"{batch.paths[0]} has {reasons}"
    else:
        message = f"there is no test in {', '.join(batch.paths)}: each file has {reasons}"
    hint = NO_THREADS_HINT if "no threads" in tally.skipped else None
    return SourceError(message, hint=hint)


def _dispatch(
    batch: Batch, request: Request, files: Sequence[Found], deliver: Callable[[Job, Event], None]
) -> None:
    jobs = _jobs(files, request.options, batch.allow_empty)
    if batch.scheduler is not None:
        from memsat.suite.cluster import run_on_cluster

        run_on_cluster(batch.scheduler, request, jobs, deliver)
    elif batch.is_one_file:
        for job in jobs:
            run_job(request, job, partial(deliver, job), alarms=True)
    else:
        size = 1 if request.streams else batch.jobs or cores()  # a stream cannot wait its turn
        if left := run_small_jobs(request, jobs, deliver) if size == 1 else jobs:
            from memsat.suite.pool import Pool

            with closing(Pool(min(size, len(files)))) as pool:
                pool.run(request, left, deliver)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _jobs(files: Sequence[Found], options: Options, unchosen: bool) -> Iterator[Job]:
    """A hook passes files that nobody has chosen as tests, which count as those of a folder."""
    for path, root, error in files:
        source: Source | SourceError
        try:
            source = error or read_source(path, options.limits, root, options.paths)
        except Exception as fault:
            source = as_source_error(fault)
        yield Job(path, source, root is not None, unchosen=unchosen or root is not None)


class _Run:
    """Turns the events of one job after another into output, files and statuses."""

    def __init__(
        self, request: Request, writer: Listener, files: int, products: Sequence[Product]
    ) -> None:
        self.request = request
        self.writer = writer
        self.products = products
        self.tally = Tally()
        self.statuses: set[Status] = set()
        self._files = files
        self._files_done = 0
        self._plan = Plan(())
        self._answers: list[Answer] = []
        self._executions = 0
        self._in_test = False

    def deliver(self, job: Job, event: Event) -> None:
        if isinstance(event, Plan):
            self.end_test()
            self._plan, self._answers = event, []
            if event.skipped:
                self.tally.skipped[event.skipped] += 1
                self._files_done += 1
        elif isinstance(event, Execution):
            item = self._plan.items[len(self._answers)]
            names = Result(file=job.path, test=item.test, model=item.model, verdict=Verdict.LISTED)
            self._executions += 1
            self.writer.execution(names, self._executions, event.witness)
            return
        elif isinstance(event, Answer):
            self._answered(job, event)
        self._show_progress(f"{job.path}: {event.text}" if isinstance(event, Progress) else None)

    def end_test(self, baseline: Result | None = None) -> None:
        if self._in_test:
            self._in_test = False
            self.tally.tests += 1
            self.writer.end_test(baseline)

    def report(self, answer: Answer) -> None:
        self.statuses.add(Status.BAD_INPUT)
        self.writer.problem(answer)

    def _answered(self, job: Job, answer: Answer) -> None:
        item, *following = self._plan.items[len(self._answers) :][:2]
        self._answers.append(answer)
        self._executions = 0
        if not item.is_baseline:
            self._count(answer)
            self.writer.answer(answer)
            self._in_test = True
            for product in self.products:
                product.watch(answer, job.source)
        if not following or following[0].test != item.test:
            self.end_test(answer.result if item.is_baseline else None)
        if not following:
            self._files_done += 1
            self._update(job)

    def _count(self, answer: Answer) -> None:
        otherwise = Status.FAILED if answer.failure else Status.OK
        self.statuses.add(_STATUSES.get(answer.result.verdict, otherwise))
        self.tally.answers[category(answer, self.request.gate is not None)] += 1
        self.tally.bounded += answer.result.bounded

    def _update(self, job: Job) -> None:
        request, source = self.request, job.source
        if not (request.gate and request.gate.update and isinstance(source, Source)):
            return
        results = (answer.result for answer in self._answers if not answer.met)
        new = [(r.test, r.model, r.verdict) for r in results if r.verdict not in UNDECIDED]
        if not new:
            return
        from memsat.suite.updating import update_file

        try:
            update_file(source, self._plan.tests, request.models, new, request.options.limits)
        except SourceError as error:
            self.report(error_answer(error, job.path))
        else:
            self.tally.updated += 1
            if self._files == 1:
                self.writer.note(f"updated {job.path}")

    def _show_progress(self, detail: str | None) -> None:
        if self._files > 1:
            text = f"{self._files_done}/{self._files} files  {detail or ''}"
            self.writer.progress(text, self._files_done / self._files)
        elif detail:
            self.writer.progress(detail)
