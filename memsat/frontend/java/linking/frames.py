"""The tree of inlined calls of a thread, and what the analysis finds in each."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from memsat.frontend.java.code.heap import Cell
from memsat.frontend.java.code.operations import Code
from memsat.frontend.java.errors import within
from memsat.frontend.java.linking.sets import NOTHING, State, Values
from memsat.program import Cutoff, Refuse, Span


class Outcomes(NamedTuple):
    """Whether a condition can fail, and hold. For one on objects, those on which it does."""

    can_fail: bool
    can_hold: bool
    failing: frozenset[int] = NOTHING
    holding: frozenset[int] = NOTHING


class Frame:
    """One call of `code`. The tables are keyed by the position of an operation."""

    def __init__(self, code: Code, thread: str, caller: Frame | None, position: int, span: Span):
        self.code = code
        self.thread = thread
        self.caller = caller
        self.position = position  # of the call, in the caller
        self.span = span  # of the call
        self.depth: int = caller.depth + 1 if caller else 0
        self.pools: dict[int, dict[int, list[int]]] = {}  # the objects of a site, by length
        self.pool_sizes: dict[int, int] = {}
        self.callees: dict[tuple[int, Code], Frame] = {}
        self.forget()

    def forget(self) -> None:
        """Drop what has been found, but keep the callees and the objects."""
        self.entries: dict[int, State] = {}  # at the start, and at each label that is reached
        self.round = 0  # of the analysis, when it last went through this frame
        self.returns = False
        self.returned: Values = NOTHING
        self.raised: frozenset[int] = NOTHING
        self.known: dict[int, frozenset[int]] = {}  # the values with which a `Known` goes on
        self.partly_known: set[int] = set()  # those that may have others
        self.threads: dict[int, list[int]] = {}  # the objects that a start or a join can have
        self.reached: set[int] = set()
        self.stops: dict[int, Refuse] = {}
        self.outcomes: dict[int, Outcomes] = {}
        self.cells: dict[int, list[Cell]] = {}
        self.results: dict[int, dict[tuple[int, ...], int]] = {}
        self.thrown: dict[int, frozenset[int]] = {}
        self.trips: dict[int, int] = {}
        self.targets: dict[int, list[tuple[frozenset[int], Frame | Cutoff | Refuse]]] = {}

    def span_at(self, position: int) -> Span:
        return self.span if self.code.in_library else self.code.operations[position].span

    def blamed(self, refusal: Refuse) -> Refuse:
        """A refusal in a library's class file is put down to the call that the user made."""
        inside = list(takewhile(lambda frame: frame.code.in_library, self.callers()))
        compiled = any(frame.code.compiled for frame in inside)
        return within(inside[-1].code.name, refusal) if compiled else refusal

    @property
    def ends_the_users_code(self) -> bool:
        """Whether a refusal here keeps what the user wrote after it out of the program."""
        inside = list(takewhile(lambda frame: frame.code.in_library, self.callers()))
        return not (inside and inside[-1].returns)

    @property
    def path(self) -> tuple[tuple[int, str], ...]:
        above = self.caller
        return (*above.path, (self.position, self.code.name)) if above else ((0, self.thread),)

    def callers(self) -> Iterator[Frame]:
        """This frame and those above it."""
        frame: Frame | None = self
        while frame:
            yield frame
            frame = frame.caller

    def loops_around(self, position: int) -> Iterator[tuple[Frame, int, bool]]:
        """Each loop that repeats an operation: its frame, its body, and if that comes later."""
        for frame in self.callers():
            for body, (head, back) in frame.code.loops.items():
                if head <= position <= back and back in frame.reached:
                    yield frame, body, position < body
            position = frame.position

    @property
    def is_decided(self) -> bool:
        """Whether all that has been seen to run here takes a single path."""
        branches = any(each.can_fail and each.can_hold for each in self.outcomes.values())
        return not branches and all(len(targets) <= 1 for targets in self.targets.values())
