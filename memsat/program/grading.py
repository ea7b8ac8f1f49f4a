"""How a jcstress test grades its results."""

import re
from dataclasses import dataclass

from memsat.program.errors import Span

FORBIDDEN = "FORBIDDEN"


@dataclass(frozen=True, slots=True)
class Case:
    """One id of an `@Outcome`. The default case has none. An id may be a regular expression."""

    id: str | None
    label: str
    description: str
    span: Span


@dataclass(frozen=True, slots=True)
class Grading:
    """The result is the program's observed values, in order, joined by ", "."""

    cases: tuple[Case, ...]

    @property
    def forbids_nothing(self) -> bool:
        labels = {case.label for case in self.cases}
        return FORBIDDEN not in labels and any(case.id in (None, ".*") for case in self.cases)

    def case_of(self, result: str) -> Case | None:
        """The case that grades `result`. A result with none is forbidden."""
        exact = (case for case in self.cases if case.id == result)
        matching = (case for case in self.cases if case.id and _matches(case.id, result))
        default = (case for case in self.cases if case.id is None)
        return next(exact, None) or next(matching, None) or next(default, None)

    def label_of(self, result: str) -> str:
        case = self.case_of(result)
        return case.label if case else FORBIDDEN


def _matches(pattern: str, result: str) -> bool:
    try:
        return re.fullmatch(pattern, result) is not None
    except re.error:  # an id such as "[1, 0" is meant literally
        return False
