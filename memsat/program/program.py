"""The language-neutral program: threads over a finite memory, and the question it asks."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import field, replace
from functools import lru_cache
from typing import Literal, TypeVar

from memsat.program.errors import Span
from memsat.program.expressions import Expression
from memsat.program.grading import TERMINATED, Grading
from memsat.program.instructions import LEFT_OUT, Cutoff, Instruction, Iterate, Refuse, Shown
from memsat.program.locations import Location
from memsat.program.values import HeapObject, Value, java_text, present
from memsat.records import node, record

_I = TypeVar("_I")


@node
class Thread:
    """Control starts at `code[0]`, and the thread has run to its end at `len(code)`.

    It starts when the threads in `after` have ended, by an exception or not. Those come
    earlier in `Program.threads` or later, but never in a cycle. A `spawned` thread starts at
    a `Start` instead, and may never do so.
    """

    name: str
    code: tuple[Instruction, ...]
    after: tuple[str, ...] = ()
    spawned: bool = False


@record
class Clause:
    """One conjunct of a question about the final state."""

    condition: Expression
    text: str
    span: Span


@record
class Proposition:
    """A litmus test's final condition: all of `clauses`, on executions that pass `filter`."""

    quantifier: Literal["exists", "~exists", "forall"]
    clauses: tuple[Clause, ...]
    text: str
    span: Span
    filter: Clause | None = None


@record
class Interleaved:
    """All the final states of a test that cannot hang, and each exception with its thread.

    A program that has these is not the test. Its threads make one run that fails it, if any does.
    """

    states: tuple[tuple[int, ...], ...]
    exceptions: tuple[tuple[str, Span, str], ...]
    has_modes: bool  # or fences


@node
class Program:
    """Initialisation has already run: its effect is each location's initial value.

    `observed` names the parts of an outcome, as expressions over `FinalRegister` and
    `FinalValue`. Without a `question`, the asserts describe the outcome that is asked about.
    `sources` holds the text of every file that a span names. `arrays` maps the observed names
    that an outcome shows together, as in `{1,2}`, to the name of their array.
    """

    name: str
    language: str  # "java", or a litmus dialect as its first line has it, such as "AArch64"
    default_model: str
    span: Span
    locations: tuple[Location, ...]
    threads: tuple[Thread, ...]
    observed: Mapping[str, Shown]
    sources: Mapping[str, str]
    objects: Mapping[int, HeapObject] = field(default_factory=dict)
    question: Proposition | Grading | None = None
    arrays: Mapping[str, str] = field(default_factory=dict)
    has_main: bool = False  # its asserts are invariants, and it must end
    prunes_references: bool = False  # `Settings.thin_air` could change it
    bounds: tuple[str, ...] = ()  # a sentence for each choice that its front end has made one way
    library_models: tuple[str, ...] = ()  # the JDK's classes for which it has our models
    interleaved: Interleaved | None = None  # only for a query that has asked

    @property
    def has_gaps(self) -> bool:
        code = (instruction for thread in self.threads for instruction in thread.code)
        refusals = (each.beyond if isinstance(each, Iterate) else each for each in code)
        return any(isinstance(each, Refuse) and each.gap for each in refusals)

    def with_gap(self, gap: Hashable) -> "Program":
        """Each refusal that is no gap yet becomes this one."""
        return self._with_each(Refuse, lambda r: r if r.gap else replace(r, gap=gap, subject=None))

    def with_gaps_cut(self) -> "Program":
        cut = self._with_each(Refuse, lambda r: Cutoff(r.span, LEFT_OUT) if r.gap else r)
        return cut._with_each(Iterate, lambda loop: replace(loop, beyond=None))

    def _with_each(self, kind: type[_I], changed: Callable[[_I], Instruction]) -> "Program":
        threads = (
            replace(each, code=tuple(changed(i) if isinstance(i, kind) else i for i in each.code))
            for each in self.threads
        )
        return replace(self, threads=tuple(threads))

    def outcome(self, values: Iterable[int]) -> dict[str, Value]:
        """The final state in which the observed expressions have these values."""
        pairs = zip(self.observed.items(), values, strict=True)
        if isinstance(self.question, Grading):
            slots = (java_text(value, shown.type, self.objects) for (_, shown), value in pairs)
            return {"result": TERMINATED if self.question.termination else ", ".join(slots)}
        outcome: dict[str, Value] = {}
        for (name, shown), value in pairs:
            element = present(value, shown.type, self.objects)
            if array := self.arrays.get(name):
                before = f"{str(outcome[array])[:-1]}," if array in outcome else "{"
                name, element = array, f"{before}{element}}}"
            outcome[name] = element
        return outcome

    def text_at(self, span: Span) -> str:
        """The source text of `span` on one line; its whole first line when it has no end."""
        lines = _lines(self.sources.get(span.file, ""))
        chosen = lines[span.line - 1 : max(span.line, span.end_line)]
        if chosen and span.end_line:
            chosen[-1] = chosen[-1][: span.end_column - 1]
            chosen[0] = chosen[0][span.column - 1 :]
        return " ".join(" ".join(chosen).split())


@lru_cache(maxsize=8)
def _lines(text: str) -> list[str]:
    return text.split("\n")
