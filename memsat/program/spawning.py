"""Which thread starts which, and on which paths."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from memsat.program.errors import SourceError
from memsat.program.expressions import Constant
from memsat.program.flow import Code
from memsat.program.guarded import Action
from memsat.program.instructions import Shown, Start
from memsat.program.paths import Paths
from memsat.program.program import Program, Thread
from memsat.program.terms import NEVER, Guard, Guards, Terms
from memsat.program.values import java_text


@dataclass(slots=True)
class Birth:
    """The `starts` of a thread, joined into one set of `paths`, and when it is a `daemon`."""

    paths: Paths = field(default_factory=lambda: Paths(NEVER))
    starts: list[Action] = field(default_factory=list)
    daemon: Guard = NEVER

    def add(self, start: Action, paths: Paths, daemon: Guard, terms: Terms, guards: Guards) -> None:
        self.daemon = guards.either(self.daemon, guards.both(paths.guard, daemon))
        paths.keep(frozenset())
        if self.starts:
            self.paths.absorb(paths, terms, guards)
        else:
            self.paths = paths
        self.starts.append(start)


def constant_text(parts: Iterable[str | Shown], program: Program, otherwise: str) -> str:
    """The parts as text, with `otherwise` for each that is not constant."""

    def text(part: Shown) -> str:
        return (
            java_text(part.value.value, part.type, program.objects)
            if isinstance(part.value, Constant)
            else otherwise
        )

    return "".join(part if isinstance(part, str) else text(part) for part in parts)


def started_by(code: Code) -> list[int]:
    """The numbers of the threads that this code can start."""
    starts = (each for each in code if isinstance(each, Start))
    return list(dict.fromkeys(number for start in starts for number in start.threads.values()))


def in_order_of_starting(program: Program) -> list[Thread]:
    """Each thread after those that can start it, and those that it is declared to follow."""
    if not any(thread.spawned or thread.after for thread in program.threads):
        return list(program.threads)
    threads = {thread.name: thread for thread in program.threads}
    sorter = TopologicalSorter[str](dict.fromkeys(threads, ()))
    for thread in program.threads:
        sorter.add(thread.name, *thread.after)
        for child in (program.threads[number] for number in started_by(thread.code)):
            if child is not thread:
                sorter.add(child.name, thread.name)
    try:
        return [threads[name] for name in sorter.static_order()]
    except CycleError as error:
        start = next(i for i in threads[error.args[1][0]].code if isinstance(i, Start))
        message = "threads that may each start the other are not supported"
        raise SourceError(message, start.span, "start each thread where it is made") from None
