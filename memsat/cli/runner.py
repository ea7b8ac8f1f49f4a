"""Asking one question of many files, and coming to an exit status."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, redirect_stdout
from functools import partial
from typing import Protocol

from memsat import Limits, SourceError, Verdict
from memsat.cli.formats import Tally, Writer, writer_for
from memsat.cli.jobs import Event, Execution, Job, Plan, Progress, Request, run_job
from memsat.cli.options import Batch
from memsat.cli.screen import Screen
from memsat.cli.status import Status, worst
from memsat.cli.text import BriefText, FullText, category
from memsat.queries.answers import Answer, as_source_error, error_answer
from memsat.queries.discovery import Found, find_files, is_plain_file
from memsat.queries.files import Source, read_source
from memsat.queries.loading import NO_THREADS_HINT
from memsat.queries.results import Result

_WIDEST_NAME = 60
_STATUSES = {
    Verdict.ERROR: Status.BAD_INPUT,
    Verdict.VIOLATED: Status.FAILED,
    Verdict.UNKNOWN: Status.UNKNOWN,
}


class Product(Protocol):
    """A file that is made from the answers, once they are all in."""

    def watch(self, answer: Answer, job: Job, /) -> None: ...
    def write(self) -> None: ...


def shows_all(batch: Batch) -> bool:
    """Whether every answer is shown in full, and not only those that need attention."""
    return _one_file(batch) if batch.verbose is None else batch.verbose


def run_batch(
    batch: Batch,
    request: Request,
    form: str,
    text: type[FullText] | None = None,
    product: Product | None = None,
) -> Status:
    """`text` is the command's own way of writing text."""
    screen, limits = Screen(), request.options.limits
    files = find_files(batch.paths, limits)
    if batch.shard:
        files = files[batch.shard[0] - 1 :: batch.shard[1]]
    gated = request.gate is not None
    writer = writer_for(form, screen)
    if writer is None and batch.verbose is not False and (text or shows_all(batch)):
        writer = (text or FullText)(screen, gated, summary=not _one_file(batch))
    elif writer is None:
        width = max((len(file.path) for file in files), default=0)
        writer = BriefText(screen, gated, min(width, _WIDEST_NAME))
    run = _Run(request, writer, len(files), product)
    try:
        with redirect_stdout(sys.stderr):  # a user's model may print
            _dispatch(batch, request, files, run.deliver)
    except KeyboardInterrupt:
        run.tally.interrupted = True
        run.statuses.add(Status.INTERRUPTED)
    finally:
        screen.clear_progress()
    run.end_test()
    if not (run.statuses or batch.shard or batch.allow_empty):
        run.report(error_answer(_no_test(batch, run.tally), batch.paths[0]))
    if product and not run.tally.interrupted:
        try:
            product.write()
        except SourceError as error:
            run.report(error_answer(error, batch.paths[0]))
    writer.close(run.tally)
    return worst(run.statuses)


def _one_file(batch: Batch) -> bool:
    return len(batch.paths) == 1 and is_plain_file(batch.paths[0])


def _no_test(batch: Batch, tally: Tally) -> SourceError:
    reasons = " or ".join(tally.skipped)
    if _one_file(batch):
        message = f"{batch.paths[0]} has {reasons}"
    else:
        message = f"there is no test in {', '.join(batch.paths)}: each file has {reasons}"
    hint = NO_THREADS_HINT if "no threads" in tally.skipped else None
    return SourceError(message, hint=hint)


def _dispatch(
    batch: Batch, request: Request, files: Sequence[Found], deliver: Callable[[Job, Event], None]
) -> None:
    jobs = _jobs(files, request.options.limits)
    if batch.scheduler is not None:
        from memsat.cli.cluster import run_on_cluster

        run_on_cluster(batch.scheduler, request, jobs, deliver)
    elif _one_file(batch):
        for job in jobs:
            run_job(request, job, partial(deliver, job), alarms=True)
    else:
        from memsat.cli.pool import Pool

        size = 1 if request.streams else batch.jobs or _cores()  # a stream cannot wait its turn
        with closing(Pool(min(size, len(files)))) as pool:
            pool.run(request, jobs, deliver)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _jobs(files: Sequence[Found], limits: Limits) -> Iterator[Job]:
    for path, root, error in files:
        source: Source | SourceError
        try:
            source = error or read_source(path, limits, root)
        except Exception as fault:
            source = as_source_error(fault)
        yield Job(path, source, root is not None)


class _Run:
    """Turns the events of one job after another into output, files and statuses."""

    def __init__(
        self, request: Request, writer: Writer, files: int, product: Product | None
    ) -> None:
        self.request = request
        self.writer = writer
        self.product = product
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
            if self.product:
                self.product.watch(answer, job)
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
        new = [(r.test, r.model, r.verdict) for r in results if r.verdict in request.gate.verdicts]
        if not new:
            return
        from memsat.queries.updating import update_file

        try:
            update_file(source, self._plan.tests, request.models, new, request.options.limits)
        except SourceError as error:
            self.report(error_answer(error, job.path))
        else:
            self.tally.updated += 1
            if self._files == 1:
                self.writer.screen.note(f"updated {job.path}")

    def _show_progress(self, detail: str | None) -> None:
        screen = self.writer.screen
        if self._files > 1:
            text = f"{self._files_done}/{self._files} files  {detail or ''}"
            screen.progress(text, self._files_done / self._files)
        elif detail:
            screen.progress(detail)
