"""The last steps from the methods that are threads to a `Program`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from memsat.frontend.java.code.classes import JavaClass
from memsat.frontend.java.code.heap import LEFT_TO_THE_JVM, STATIC, Cell
from memsat.frontend.java.code.operations import Code
from memsat.frontend.java.linking.analysis import Analysis
from memsat.frontend.java.linking.assembly import Assembly
from memsat.frontend.java.linking.emission import Inliner
from memsat.frontend.java.linking.gaps import Calls, Rehearsed
from memsat.frontend.java.linking.interpreter import Interpreter
from memsat.frontend.java.linking.memory import Memory
from memsat.frontend.java.linking.names import Names
from memsat.frontend.java.linking.threads import MAIN
from memsat.program import (
    Assign,
    Constant,
    Grading,
    Jump,
    Location,
    Program,
    Shown,
    Span,
    Thread,
)
from memsat.program.clocks import share_clocks

_SMALL_SIZE = 400  # operations


class Entry(NamedTuple):
    """A thread: the code that it runs, on objects that are there from the start."""

    name: str
    code: Code
    span: Span
    arguments: Sequence[int] = ()
    after: tuple[str, ...] = ()


class Linker:
    """The threads of the class `test`. The fields of `state` go by their bare names.

    Unless they are small, `settle` runs them, and may raise what makes it needless to link them.
    """

    def __init__(
        self,
        interpreter: Interpreter,
        test: JavaClass,
        entries: Sequence[Entry],
        slots: Iterable[Cell] = (),
        state: int = STATIC,
        settle: Callable[[], None] | None = None,
    ) -> None:
        self._test, slots = test, list(slots)
        self.analysis = analysis = Analysis(interpreter)
        whole = interpreter.has_main or analysis.settings.optional_fences  # `fix` needs every site
        may_run = not whole and analysis.gaps.rehearsed is None
        if may_run:
            analysis.when_large = partial(self._rehearse, entries, settle)
        self._frames = analysis.threads.frames
        self._frames |= {
            e.name: analysis.new_frame(e.code, e.name, None, 0, e.span) for e in entries
        }
        analysis.solve([(self._frames[entry.name], list(entry.arguments)) for entry in entries])
        if may_run and settle and analysis.size > _SMALL_SIZE and self._is_worth_running():
            settle()
            raise Rehearsed(Calls())
        self.memory = Memory(analysis, set(slots), test, state)
        self._labels: dict[str, str] = {}
        while any(analysis.allocating_loops()) and analysis.lengthen(self._exhausted(entries)):
            self.memory = Memory(analysis, set(slots), test, state)
        if analysis.threads.spawned:
            from memsat.frontend.java.linking.labels import thread_labels

            objects = interpreter.heap.objects.items()
            strings = {n: each.denotes for n, each in objects if isinstance(each.denotes, str)}
            draft = self.program([self.thread(entry, ()) for entry in entries], {})
            self._labels = thread_labels(draft, strings, analysis.settings)
            self.memory.name_threads(self._labels)

    def _is_worth_running(self) -> bool:
        """Only a test that calls into other files is: its own code is mostly there to be run."""
        analysis, own = self.analysis, self._test.span.file
        spans = (f.code.operations[0].span for f in analysis.frames if not f.code.in_library)
        return not analysis.threads.spawned and any(span.file != own for span in spans)

    def _rehearse(self, entries: Sequence[Entry], settle: Callable[[], None] | None) -> None:
        if self._is_worth_running():
            from memsat.frontend.java.linking.running.rehearsal import rehearse

            if settle:
                settle()
            raise Rehearsed(rehearse(self.analysis.interpreter, entries))
        self.analysis.when_large = None

    def _exhausted(self, entries: Sequence[Entry]) -> set[Span]:
        from memsat.frontend.java.linking.labels import exhausted_allocations

        draft = self.program([self.thread(entry, ()) for entry in entries], {})
        return exhausted_allocations(draft, self.analysis.settings)

    def thread(
        self, entry: Entry, observed: Iterable[str], prologue: Iterable[Assign] = ()
    ) -> Thread:
        out = Assembly()
        end = out.label()
        for assignment in prologue:
            out.add(assignment)
        if self.analysis.interpreter.has_main and entry.name == MAIN:  # it ran the initialisers
            for external in self.analysis.interpreter.printed:
                out.add(external)
        inliner = Inliner(out, self.memory, self._frames[entry.name])
        inliner.emit(
            [Constant(n) for n in entry.arguments], lambda _, span: out.add(Jump(span, end))
        )
        out.place(end)
        return Thread(entry.name, out.finish(observed), entry.after)

    def _spawned(self) -> Iterator[Thread]:
        for number, name in self.analysis.threads.spawned.items():
            frame = self._frames[name]
            code = self.thread(Entry(name, frame.code, frame.span, [number]), ()).code
            yield Thread(self._labels.get(name, name), code, spawned=True)

    def program(
        self,
        threads: Sequence[Thread],
        observed: Mapping[str, Shown],
        question: Grading | None = None,
    ) -> Program:
        """`threads` are those of the entries, in their order."""
        threads, memory = [*threads, *self._spawned()], self.memory
        interpreter, locations = self.analysis.interpreter, memory.locations
        program = program_of(
            interpreter, self._test, locations, threads, observed, memory.names, question
        )
        return share_clocks(replace(program, prunes_references=self.analysis.reads_references))


def program_of(
    interpreter: Interpreter,
    test: JavaClass,
    locations: Sequence[Location],
    threads: Sequence[Thread],
    observed: Mapping[str, Shown],
    names: Names,
    question: Grading | None,
) -> Program:
    codes = interpreter.loader.codes.values()
    return Program(
        name=test.nested_name,
        language="java",
        default_model="jmm",
        span=test.span,
        locations=tuple(locations),
        threads=tuple(threads),
        observed=observed,
        sources=test.universe.sources,
        objects=names.objects,
        question=question,
        bounds=tuple(sorted(interpreter.features.intersection(LEFT_TO_THE_JVM.values()))),
        library_models=tuple(sorted({code.model for code in codes if code.model})),
    )
