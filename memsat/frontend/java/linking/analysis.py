"""Which objects each reference can be, and which code each thread can reach.

Each call is analysed apart. Registers follow the flow of control, but the heap does not: a read
may see any write of any thread, as weak models allow, and a number that is read may be anything.
"""

from collections.abc import Callable, Iterator, Set
from math import prod

from memsat.frontend.java.code import operations as ops
from memsat.frontend.java.code.classes import Field
from memsat.frontend.java.code.heap import OVERLAPS, Cell, is_phantom
from memsat.frontend.java.code.operations import Code
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.linking.frames import Frame
from memsat.frontend.java.linking.gaps import Gaps
from memsat.frontend.java.linking.interpreter import Interpreter
from memsat.frontend.java.linking.overlaps import overlap
from memsat.frontend.java.linking.sets import (
    MOST_NUMBERS,
    NOTHING,
    Values,
    absorb,
    union,
)
from memsat.frontend.java.linking.thin_air import Phantoms, fitting, without_phantoms
from memsat.frontend.java.linking.walk import Walk
from memsat.frontend.settings import ThinAir
from memsat.program import Span, ValueType

_MOST_TRIPS = 16  # as many as a collection has elements
_MOST_IN_A_VARIABLE = 4  # numbers; a counter would take a round for each
_MODEST_SIZE = 1500  # operations


class Analysis:
    """`stored` holds the references that threads can write to each cell."""

    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter = interpreter
        self.heap = interpreter.heap
        self.settings = interpreter.loader.settings
        self.threads = interpreter.threads
        self.gaps = Gaps(self.settings.filled)
        self.numbers: dict[Cell, Values] = {}  # that threads write, where we follow them
        self.frames: list[Frame] = []
        self.stored: dict[Cell, frozenset[int]] = {}
        self.round = 0
        self.has_words = False
        self.changed = True
        self.phantoms: Phantoms | None = None  # during the pass that uses them
        self.reads_references = False  # such as could come out of thin air
        self._copied_in_cycles: set[Cell] = set()
        self.when_large: Callable[[], None] | None = None
        self.size = 0
        self._entries: list[tuple[Frame, list[int]]] = []
        self._least_trips: dict[tuple[Frame, int], int] = {}  # of loops that only running counts

    def new_frame(
        self, code: Code, thread: str, caller: Frame | None, at: int, span: Span
    ) -> Frame:
        self.charge(len(code.operations), span)
        self.frames.append(Frame(code, thread, caller, at, span))
        return self.frames[-1]

    def charge(self, size: int, span: Span) -> None:
        self.size += size
        if self.size > _MODEST_SIZE and self.when_large:
            self.when_large()
        if self.size > self.settings.limits.instructions:
            what = "the threads are too large once their calls are inlined"
            raise self.settings.limits.exceeded("actions", what, span)

    def solve(self, threads: list[tuple[Frame, list[int]]]) -> None:
        self.interpreter.threads_started = True
        self._entries = threads
        features = self.interpreter.features
        if self.settings.thin_air is not ThinAir.NONE:
            self.phantoms = Phantoms()
            self._settle(threads)
            self._copied_in_cycles = self.phantoms.returning(self.stored)
            self.stored, self.phantoms = without_phantoms(self.stored), None
        known = -1
        while known != len(features):  # what was found without a feature does not hold with it
            known = len(features)
            for frame in self.frames if self.round else ():
                frame.forget()
            self._settle(threads)
            if overlapping := self.has_words and overlap(self.frames):
                features.add(OVERLAPS)
        if overlapping:
            what = "an ordered access to bytes that others of another size overlap"
            raise Unsupported(what, overlapping, "use one size for each offset")

    def allocating_loops(self) -> Iterator[tuple[Span, Frame, int]]:
        """Each `new` with each loop around it that a call ends, as `hasNext` or `size` does."""
        for frame in self.frames:
            for position in frame.pools:
                for around, body, _ in frame.loops_around(position):
                    test = around.code.operations[around.code.loops[body][0] : body]
                    if any(isinstance(op, ops.Invoke) for op in test):
                        yield frame.span_at(position), around, body

    def lengthen(self, exhausted: Set[Span]) -> bool:
        """Give the allocations at these places objects for one more iteration, if that can help."""
        loops = {(frame, body) for at, frame, body in self.allocating_loops() if at in exhausted}
        longer = {loop: trips + 1 for loop in loops if (trips := self._trips(*loop)) < _MOST_TRIPS}
        self._least_trips |= longer
        if longer:
            self._settle(self._entries)
        return bool(longer)

    def _trips(self, frame: Frame, body: int) -> int:
        least = self._least_trips.get((frame, body), self.settings.unroll)
        return max(frame.trips.get(body, 0), least)

    def _settle(self, threads: list[tuple[Frame, list[int]]]) -> None:
        self.changed = True
        while self.changed:
            self.changed = False
            self.round += 1
            for frame, arguments in threads:
                self.enter(frame, [frozenset({argument}) for argument in arguments])
            for thread, name in list(self.threads.spawned.items()):
                self.enter(self.threads.frames[name], [frozenset({thread})])
            self._size_pools()
            for cell in self._copied_in_cycles:
                self.store(cell, fitting(self.heap, cell, self.stored))

    def store(self, cell: Cell, references: frozenset[int]) -> None:
        old = self.stored.get(cell, NOTHING)
        if not references <= old:
            self.stored[cell], self.changed = old | references, True

    def store_number(self, cell: Cell, values: Values) -> None:
        old = self.numbers.get(cell, NOTHING)
        new = union(old, values)
        fixed = isinstance(cell.part, Field) and cell.part.final
        if new and len(new) > (MOST_NUMBERS if fixed else _MOST_IN_A_VARIABLE):
            new = None
        if new != old:
            self.numbers[cell], self.changed = new, True

    def spawn(self, thread: int, op: ops.Spawn, starter: str, span: Span) -> bool:
        """False when threads of this kind have started each other too often."""
        threads = self.threads
        if thread not in threads.spawned:
            if threads.generations(thread, starter) >= self.settings.unroll:
                return False
            name = threads.add_spawned(thread, starter)
            threads.frames[name] = self.new_frame(op.code(), name, None, 0, span)
            self.changed = True
        return True

    def seen(self, cell: Cell, tags: frozenset[str]) -> Values:
        """What a read with these tags can give."""
        content = self.content(cell)
        if content is None or self.heap.type_of(cell) is not ValueType.REFERENCE:
            return content
        ordered = "volatile" in tags and self.settings.thin_air is not ThinAir.ALL
        final = isinstance(cell.part, Field) and cell.part.final and self.is_preset(cell)
        if (ordered or final) and not is_phantom(cell.owner):
            return content
        self.reads_references = True
        return content | {self.phantoms.of(cell)} if self.phantoms else content

    def enter(self, frame: Frame, arguments: list[Values]) -> None:
        given = dict(zip(frame.code.parameters, arguments, strict=True))
        widened = absorb(frame.entries.setdefault(0, {}), given)
        if widened or frame.round != self.round:
            frame.round = self.round
            Walk(self, frame).run()

    def _size_pools(self) -> None:
        """A site in a loop gets an object for each time that it can run within the bounds."""
        for frame in self.frames:
            for position in frame.pools:
                loops = frame.loops_around(position)
                size = prod(self._trips(around, body) + in_test for around, body, in_test in loops)
                if size > frame.pool_sizes.get(position, 1):
                    self.charge(size * 50, frame.span_at(position))
                    frame.pool_sizes[position], self.changed = size, True

    def is_preset(self, cell: Cell) -> bool:
        """Whether the cell is there before the threads start."""
        if not cell.owner and isinstance(cell.part, Field):
            return cell.part.owner is not self.interpreter.left_to_main
        return not cell.owner or self.heap[cell.owner].thread is None

    def content(self, cell: Cell) -> Values:
        initial = frozenset({self.heap.values.get(cell, 0)})
        if self.heap.type_of(cell) is ValueType.REFERENCE:
            return initial | self.stored.get(cell, NOTHING)
        final = isinstance(cell.part, Field) and cell.part.final
        if final and self.is_preset(cell):
            return initial
        if self.follows_numbers(cell):
            return union(initial, self.numbers.get(cell, NOTHING))
        return None

    def follows_numbers(self, cell: Cell) -> bool:
        """Elsewhere a number is left open, so that a core can drop the statement that writes it."""
        compiled = isinstance(cell.part, Field) and cell.part.compiled
        return (self.interpreter.has_main or compiled) and self.settings.thin_air is ThinAir.NONE
