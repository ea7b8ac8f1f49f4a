"""Small litmus tests are answered in this process, where a lone worker would only add its cost.

A worker guards against a crash, an overrun and a lack of memory. So it takes over at the first job
that could meet one of these, and starts that job afresh.
"""

from collections.abc import Callable, Iterator
from itertools import chain

from memsat.frontend import Source
from memsat.suite.jobs import Event, Job, Progress, run_job
from memsat.suite.planning import Request

_SMALL = 10_000  # characters


class _TakesLong(BaseException):
    """Not an `Exception`, which would become the test's answer."""


def run_small_jobs(
    request: Request, jobs: Iterator[Job], deliver: Callable[[Job, Event], None]
) -> Iterator[Job] | None:
    """Deliver the events of the first jobs. Gives the jobs that are left, if any are."""
    built_in = all(isinstance(model, str) for model in request.models)
    if request.streams or request.options.timeout or not built_in:
        return jobs
    for job in jobs:
        events = _events_if_quick(request, job) if _is_small(job) else None
        if events is None:
            return chain([job], jobs)
        for event in events:
            deliver(job, event)
    return None


def _is_small(job: Job) -> bool:
    is_litmus = job.path.lower().endswith(".litmus")
    return is_litmus and isinstance(job.source, Source) and len(job.source.text) < _SMALL


def _events_if_quick(request: Request, job: Job) -> list[Event] | None:
    events: list[Event] = []

    def keep(event: Event) -> None:
        if isinstance(event, Progress):  # only long work reports any
            raise _TakesLong
        events.append(event)

    try:
        run_job(request, job, keep)
    except _TakesLong:
        return None
    return events
