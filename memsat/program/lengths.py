"""When counting loops make so many actions that the longest has to be cut."""

from memsat.program.errors import Span, TooLarge
from memsat.program.instructions import Iterate
from memsat.program.program import Program

CHEAPER = 4  # by so much are the actions of a `main` that has started no thread yet


class Lengths:
    def __init__(self, program: Program, most_actions: int | None) -> None:
        self.counts: dict[Span, int] = {}  # of the counting loops that have passed the bound
        self._most = most_actions
        self._sets_up = program.has_main and len(program.threads) > 1
        self._uncounted = len(program.locations) if self._sets_up else 0

    @property
    def longest(self) -> Span:
        return max(self.counts, key=self.counts.__getitem__)

    def note_start(self, actions: int) -> None:
        """To cut a loop of the set-up would hide all the threads."""
        if self._sets_up:
            self._sets_up, self._uncounted, self.counts = False, actions, {}

    def count(self, loop: Iterate, count: int, actions: int) -> None:
        self.counts[loop.span] = max(count, self.counts.get(loop.span, 0))
        cost = (actions - self._uncounted) // (CHEAPER if self._sets_up else 1)
        if self._most and count > loop.short and cost > self._most:
            raise TooLarge("the loops are too long")
