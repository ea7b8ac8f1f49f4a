"""How a jcstress test grades its results."""

from collections.abc import Mapping
from dataclasses import field

from memsat.program.errors import Span
from memsat.records import record

FORBIDDEN = "FORBIDDEN"
UNKNOWN = "UNKNOWN"
TERMINATED, STALE, ERROR = "TERMINATED", "STALE", "ERROR"


@record
class Case:
    """One id of an `@Outcome`, which is a Java regular expression. A default case has none."""

    id: str | None
    label: str
    description: str
    span: Span

    @property
    def fails(self) -> bool:
        return self.label in (FORBIDDEN, UNKNOWN)


@record
class Grading:
    """The result is the program's observed values, in order, joined by ", ".

    `references` has what each slot of a reference type can hold; a box stands for all of its type.
    A `termination` test has no slots: its result is `TERMINATED`, `STALE` or `ERROR`.
    """

    cases: tuple[Case, ...]
    references: Mapping[str, frozenset[int]] = field(default_factory=dict, compare=False)
    termination: bool = False

    @property
    def default(self) -> Case | None:
        return next((case for case in reversed(self.cases) if case.id is None), None)

    @property
    def ungraded(self) -> Case | None:
        """An `UNKNOWN` case with an id. jcstress fails the test whether it is reached or not."""
        return next((case for case in self.cases if case.id and case.label == UNKNOWN), None)

    def case_of(self, result: str) -> Case | None:
        """The case that grades `result`. A result with none is forbidden."""
        from memsat.program.patterns.syntax import read_pattern

        exact = (case for case in self.cases if case.id and case.id == result)
        matching = (c for c in self.cases if c.id and read_pattern(c.id).matches(result))
        return next(exact, None) or next(matching, None) or self.default

    def fails(self, result: str) -> bool:
        case = self.case_of(result)
        return case is None or case.fails

    def fails_by(self, ending: str) -> bool:
        """Whether a hang, which is `STALE`, or an exception, which is `ERROR`, fails the test."""
        return not self.termination or self.fails(ending)
