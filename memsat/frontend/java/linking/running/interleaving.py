"""The final states of a test, from running its threads in every interleaving.

Without a data race those are all its executions under Java's model (JLS 17.4.5). With one, a first
search lets reads see more than the model does, and a second less, and the two must agree. No loop
needs a bound. docs/proofs.md has the argument.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random
from typing import NamedTuple

from memsat.frontend.java.code.heap import Cell
from memsat.frontend.java.linking.interpreter import Interpreter
from memsat.frontend.java.linking.program import Entry
from memsat.frontend.java.linking.running.points import ENDINGS, Kind, Mode, Point, Sort
from memsat.frontend.java.linking.running.sharing import Sharing, Undecided
from memsat.frontend.java.linking.running.stepping import Stale, Stepper
from memsat.frontend.java.linking.running.visibility import Frozen, Past, Sight, at_first, sights
from memsat.frontend.settings import Interleaving
from memsat.program import Span, ValueType

_WORK = (
    2_000  # for each of `--max-actions`. An access costs 1, an operation 3 and a move 10 or more.
)
_MOST_BITS = 4  # of a choice
_MOST_VALUES = 1000  # of a cell
_LONGEST_MOVE = 200  # accesses; the thread may be spinning
_FEW_STATES = 500
_PATIENCE = 8  # random runs in a row that learn nothing
_LONGEST_WALK = 300  # moves


Steps = list[tuple[Point, int]]  # each access, and the value that it finds
_Trail = tuple[Steps, "_Trail"] | None  # the latest move first


class Run(NamedTuple):
    steps: Steps
    ends: tuple[Point, ...]


class Endings(NamedTuple):
    """What the observed cells can hold at last, and the exceptions that can leave each thread."""

    states: dict[tuple[int, ...], Run]
    exceptions: dict[tuple[str, Span, str], Run]

    def match(self, other: "Endings") -> bool:
        same_states = self.states.keys() == other.states.keys()
        return same_states and self.exceptions.keys() == other.exceptions.keys()


class _State(NamedTuple):
    points: tuple[Point, ...]
    contents: int  # a bit for each cell of `memory` with its value, unless that is the initial one
    past: Frozen
    memory: dict[int, int]
    trail: _Trail

    def run(self) -> Run:
        moves, trail = [], self.trail
        while trail:
            move, trail = trail
            moves.append(move)
        return Run([step for move in reversed(moves) for step in move], self.points)


def interleave(
    interpreter: Interpreter, entries: Sequence[Entry], observed: Sequence[Cell]
) -> tuple[Stepper, Endings]:
    """It leaves objects behind, so a test that is `Undecided` must be linked afresh."""
    work = 0
    while True:
        stepper = Stepper(interpreter, [entry.name for entry in entries])
        search = _Search(stepper, entries, observed, work)
        with suppress(Stale):
            return stepper, search.settle()
        work = search.work


class _Search:
    """A move is a choice or an access to a contended cell, and all up to the next of those."""

    def __init__(
        self, stepper: Stepper, entries: Sequence[Entry], observed: Sequence[Cell], work: int
    ) -> None:
        self.stepper = stepper
        self.entries = entries
        self.observed = [stepper.number(cell) for cell in observed]
        numbers = {entry.name: number for number, entry in enumerate(entries)}
        self.after = [[numbers[name] for name in entry.after] for entry in entries]
        self.settings = stepper.interpreter.loader.settings
        self.sharing = Sharing(self.after, self.settings.interleaving is Interleaving.WEAK)
        self._work = work
        self._chance = Random(0)
        self._bits: dict[tuple[int, int], int] = {}
        self._values = Counter[int]()  # how many each cell has had

    @property
    def work(self) -> int:
        return self._work + 3 * self.stepper.work

    def settle(self) -> Endings:
        most = self._endings(None)
        self._require_what_is_modelled()
        if not self.sharing.loose:
            return most
        self.sharing.become_cautious(self._exactly_known())
        if not (least := self._endings(most)).match(most):
            raise Undecided("a data race may give results that are not surely legal")
        return least

    def _exactly_known(self) -> set[int]:
        """The loose groups for which nothing but happens-before says what a read can see."""
        loose = self.sharing.loose
        sorts = [sort for sort in self.sharing.masks if sort.group in loose]
        if self.stepper.has_fences or any(map(self._holds_references, sorts)):  # or final fields
            return set()
        return loose - {sort.group for sort in sorts if sort.mode is not Mode.PLAIN}

    def _holds_references(self, sort: Sort) -> bool:
        return self.stepper.heap.type_of(self.stepper.cells[sort.cell]) is ValueType.REFERENCE

    def _endings(self, enough: Endings | None) -> Endings:
        """A search counts only if it has learnt nothing new about how the cells are shared."""
        size = _FEW_STATES
        while True:
            self.sharing.begin()
            endings = Endings({}, {})
            for number, state in enumerate(self._states()):
                if all(point.kind in ENDINGS for point in state.points):
                    self._end(state, endings)
                    if enough and endings.match(enough):
                        return endings
                if self.sharing.learnt and number > size:
                    size += size // 2
                    break
            if not self.sharing.learnt:
                return endings
            self._wander()

    def _wander(self) -> None:
        """A few random runs learn much that a search in depth would learn late."""
        fruitless = 0
        while fruitless < _PATIENCE:
            self.sharing.begin()
            states = [self._start()]
            for _ in range(_LONGEST_WALK):
                moves = self._moves(self._chance.choice(states))
                if not (states := [each for move in moves for each, _ in move if each]):
                    break
            fruitless = 0 if self.sharing.learnt else fruitless + 1

    def _start(self) -> _State:
        first = (self.stepper.first(e.name, e.code, e.arguments, e.span) for e in self.entries)
        return _State(tuple(first), 0, at_first(len(self.entries)), {}, None)

    def _states(self) -> Iterator[_State]:
        start = self._start()
        numbers, pending, progress = {start[:3]: 0}, [(0, start)], _Progress()
        while pending:
            number, state = pending.pop()
            yield state
            progress.reaches(number, state)
            for successors in self._moves(state):
                lasting = set()
                for each, lasts in successors:
                    if each is None:
                        continue
                    known = len(numbers)
                    if (reached := numbers.setdefault(each[:3], known)) == known:
                        pending.append((known, each))
                    if lasts:
                        lasting.add(reached)
                progress.moves(number, lasting)
        if not (self.sharing.learnt or self.sharing.is_cautious) and progress.may_hang():
            raise Undecided("a thread may never end")

    def _end(self, state: _State, endings: Endings) -> None:
        for entry, point in zip(self.entries, state.points, strict=True):
            exception = entry.name, point.span, point.detail
            if point.kind is Kind.THROW and exception not in endings.exceptions:
                endings.exceptions[exception] = state.run()
        values = tuple(state.memory.get(at, self.stepper.initial[at]) for at in self.observed)
        if values not in endings.states and all(point.kind is Kind.END for point in state.points):
            endings.states[values] = state.run()

    def _moves(self, state: _State) -> Iterator[list[tuple[_State | None, bool]]]:
        """For each thread, where it may go, and whether a fair run may go there every time."""
        if self.work > _WORK * self.settings.limits.actions or not self.settings.has_time():
            raise Undecided("there are too many interleavings")
        points = state.points
        for thread, point in enumerate(points):
            kind, sort = point.kind, point.sort
            if kind is Kind.BEYOND:
                raise Undecided(point.detail)
            if kind in ENDINGS or any(points[n].kind not in ENDINGS for n in self.after[thread]):
                continue
            if sort is None:
                if point.bits > _MOST_BITS:
                    raise Undecided("a choice among many numbers")
                chosen = [Sight(n, None, n + point.bits > 0) for n in range(1 << (point.bits or 1))]
                yield [(self._move(state, thread, each), each.lasting) for each in chosen]
            elif sort.group in self.sharing.loose and sort.reads:
                seen = sights(self.sharing, state.past, sort, self.stepper.initial[sort.cell])
                yield [(self._move(state, thread, each), each.lasting) for each in seen]
            elif kind is not Kind.LOCK or not state.memory.get(sort.cell):
                yield [(self._move(state, thread, None), True)]

    def _move(self, state: _State, thread: int, sight: Sight | None) -> _State | None:
        stepper, sharing, initial = self.stepper, self.sharing, self.stepper.initial
        point, contents, memory = state.points[thread], state.contents, state.memory.copy()
        past, contended = Past(sharing, state.past), sharing.contended
        if sight and point.kind is Kind.CHOICE:
            point = stepper.after(point, sight.value).to
        steps: Steps = []
        while len(steps) < _LONGEST_MOVE:
            sort, kind, is_first = (
                point.sort,
                point.kind,
                not steps and point is state.points[thread],
            )
            if sort is None or (
                sort.group in contended and not is_first and self._waits(kind, sort)
            ):
                break
            value = memory.get(sort.cell, initial[sort.cell]) if sort.reads else 0
            if kind is Kind.LOCK and value:
                sharing.contend(sort.group)
                break
            if sight and sort.reads and sort.group in sharing.loose:
                value = sight.value
                past.read(sort, sight)
            steps.append((point, value))
            point, accesses = point.next.get(value) or stepper.after(point, value)
            for sort, written in accesses:
                past.access(sort)
                cell = sort.cell
                if written is None:
                    continue
                if sort.group in sharing.loose:
                    past.write(sort, written, initial[cell])
                else:
                    old, memory[cell] = memory.get(cell, initial[cell]), written
                    contents ^= self._bit(cell, old) ^ self._bit(cell, written)
        self._work += (
            len(steps) + 10 + len(past.writes) + (len(memory) + len(self._bits) // 16) // 64
        )
        points = (*state.points[:thread], point, *state.points[thread + 1 :])
        frozen = past.frozen([n for n, each in enumerate(points) if each.kind not in ENDINGS])
        return frozen and _State(points, contents, frozen, memory, (steps, state.trail))

    def _waits(self, kind: Kind, sort: Sort) -> bool:
        """Whether other threads get a turn first. To be early takes nothing from these writes."""
        if sort.group in self.sharing.loose:
            return sort.reads
        return kind is not Kind.UNLOCK and self.sharing.synchronises(sort.group, sort.mode)

    def _bit(self, cell: int, value: int) -> int:
        if value == self.stepper.initial[cell]:
            return 0
        if (cell, value) not in self._bits:
            self._values[cell] += 1
            if self._values[cell] > _MOST_VALUES:
                raise Undecided("a counter may have no end")
        return 1 << self._bits.setdefault((cell, value), len(self._bits))

    def _require_what_is_modelled(self) -> None:
        stepper, loose = self.stepper, self.sharing.loose
        if stepper.has_words:
            raise Undecided("accesses of several sizes may overlap")
        for sort in self.sharing.masks:
            cell = stepper.cells[sort.cell]
            if sort.writes and cell in stepper.interpreter.floating.borrowed:
                raise Undecided("it matters when a class is initialised")
            if sort.reads and cell in stepper.interpreter.poisoned:  # since the read was made
                raise Undecided("what an initialiser has skipped may write a variable")
            if sort.group in loose:
                self._require_simple_race(sort)

    def _require_simple_race(self, sort: Sort) -> None:
        heap = self.stepper.heap
        type = heap.type_of(self.stepper.cells[sort.cell])
        if sort.cell in self.observed:
            raise Undecided("a data race on a result")
        if type in (ValueType.LONG, ValueType.DOUBLE) and sort.mode is Mode.PLAIN:
            raise Undecided("a value may tear")
        early = (
            self.sharing.early_values(sort) if type is ValueType.REFERENCE and sort.reads else []
        )
        if any(value and heap[value].thread for value in early):
            raise Undecided("an object that a race publishes was never private")


class _Progress:
    """From which states the threads can be sure to come to an end."""

    def __init__(self) -> None:
        self._ending: list[int] = []
        self._doubtful: set[int] = set()
        self._moves: dict[int, list[tuple[int, set[int]]]] = defaultdict(list)

    def reaches(self, number: int, state: _State) -> None:
        if all(point.kind in ENDINGS for point in state.points):
            self._ending.append(number)
        elif not state.past.debts:
            self._doubtful.add(number)

    def moves(self, number: int, to_any_of: set[int]) -> None:
        for each in to_any_of:
            self._moves[each].append((number, to_any_of))

    def may_hang(self) -> bool:
        for number in self._ending:
            for source, open_ends in self._moves[number]:
                open_ends.discard(number)
                if not open_ends and source in self._doubtful:
                    self._doubtful.remove(source)
                    self._ending.append(source)
        return bool(self._doubtful)
