"""Runs one thread on concrete values, from each of its accesses to the next.

What a thread does next depends only on where it is and on the value that it gets there. So each
such step is made once, however many interleavings have it.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from memsat.frontend.java.code import operations as ops
from memsat.frontend.java.code.classes import Field
from memsat.frontend.java.code.heap import Cell, Instance
from memsat.frontend.java.code.operations import CAUGHT, Code
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.linking.gaps import AGAIN, VALUE, Path
from memsat.frontend.java.linking.initialisation import is_per_thread
from memsat.frontend.java.linking.interpreter import Interpreter
from memsat.frontend.java.linking.running.belongings import Belongings
from memsat.frontend.java.linking.running.points import Call, Kind, Mode, Point, Sort, Step
from memsat.program import Assert, Assign, Block, Choose, Fence, Refuse, SourceError, Span
from memsat.program.values import box

_BITS_OF_TIME = 62
_WORK_OF_A_POINT = 10  # operations; it is kept for good
_MOST_OBJECTS = 500  # of one thread, from one place
_LONGEST_STEP = 100_000  # operations


_MODES = {
    "volatile": Mode.ORDERED,
    "acquire": Mode.ACQUIRE,
    "release": Mode.RELEASE,
    "opaque": Mode.OPAQUE,
}


class Stale(Exception):
    """A thread uses a feature that the steps so far were made without."""


class Stepper:
    """`calls` has each call that has been made, each repeat of a loop, and each known value."""

    def __init__(self, interpreter: Interpreter, threads: Sequence[str]) -> None:
        interpreter.threads_started = True
        self.interpreter = interpreter
        self.heap = interpreter.heap
        self.calls: set[Path] = set()
        self.cells: list[Cell] = []
        self.initial: list[int] = []  # the value of each
        self.written_at: dict[tuple[Cell, int], Span] = {}  # while it was private
        self.work = 0  # operations
        self.has_words = self.has_modes = self.has_fences = False
        self._threads = threads
        self._numbers: dict[Cell, int] = {}
        self._groups: dict[Hashable, int] = {}
        self._points: dict[Hashable, Point] = {}
        self._callers: dict[Hashable, Call] = {}
        self._objects: dict[Hashable, list[int]] = {}
        self._unused: set[str] = set()

    def first(self, name: str, code: Code, arguments: Sequence[int], span: Span) -> Point:
        return self._run(Call(code, arguments, span, ((0, name),), None), Belongings())

    def after(self, point: Point, value: int) -> Step:
        """What the thread does, if the cell holds `value`, or that is chosen."""
        if value in point.next:
            return point.next[value]
        call, own = point.call.copy(), point.own.copy()
        accesses: list[tuple[Sort, int | None]] = []
        op = call.operation
        assert isinstance(op, ops.Access | ops.Ask | Choose)
        if sort := point.sort:
            assert isinstance(op, ops.Access)
            if point.kind in (Kind.LOCK, Kind.UNLOCK):
                written: int | None = int(point.kind is Kind.LOCK)
                shared = own.share(self.cells[sort.cell].owner)
            else:
                written = _accessed(call, op, value)
                shared = own.share(written or 0)
            accesses = [(self._sort(call, at, Kind.WRITE, Mode.PLAIN), held) for at, held in shared]
            accesses.append((sort._replace(writes=written is not None), written))
        else:
            call.registers[op.target] = value
        point.next[value] = Step(self._run(call, own), accesses)
        return point.next[value]

    def number(self, cell: Cell) -> int:
        if cell not in self._numbers:
            self._numbers[cell] = len(self.cells)
            self.cells.append(cell)
            self.initial.append(self.heap.values.get(cell, 0))
        return self._numbers[cell]

    def _sort(self, call: Call, cell: Cell, kind: Kind, mode: Mode) -> Sort:
        self.has_modes |= mode not in (Mode.PLAIN, Mode.ORDERED)
        owner = self.heap.objects.get(cell.owner)
        site = owner and (owner.type, owner.span), isinstance(cell.part, int) or cell.part
        group = self._groups.setdefault(site, len(self._groups))
        thread, reads = self._threads.index(call.path[0][1]), kind not in (Kind.WRITE, Kind.UNLOCK)
        return Sort(self.number(cell), group, thread, reads, not reads, mode)

    def _run(self, call: Call, own: Belongings) -> Point:
        self._call, self._own = call, own
        try:
            for _ in range(_LONGEST_STEP):
                call = self._call
                op = call.code.operations[call.position]
                call.position += 1
                self.work += 1
                if point := self._step(call, op):
                    return point
            raise Unsupported("a loop that only computes, and for so long,")
        except SourceError as error:
            point = Point(Kind.BEYOND, self._call, own)
            point.detail = error.message
            return point

    def _point(self, kind: Kind, sort: Sort | None = None, bits: int = 0) -> Point:
        if self._own.private:
            self.work += len(self._own.private)
            self._own.collect(self._call.values())
        key = _key(self._call), self._own.key(), kind
        if key not in self._points:
            point = self._points[key] = Point(kind, self._call, self._own)
            point.sort, point.bits = sort, bits
            self.work += _WORK_OF_A_POINT
        return self._points[key]

    def _step(self, call: Call, op: ops.Operation) -> Point | None:
        registers, value, heap = call.registers, call.value, self.heap
        match op:
            case Assign():
                registers[op.target] = value(op.value)
            case ops.Label():
                pass
            case ops.Goto():
                if op.condition is None or call.holds(op.condition) == op.when:
                    if call.code.positions[op.label] < call.position:
                        self.calls.add((*call.path, (call.position - 1, AGAIN)))
                    call.position = call.code.positions[op.label]
            case ops.Access():
                return self._access(call, op)
            case ops.Require():
                if not call.holds(op.condition):
                    if isinstance(op.failure, Refuse):
                        raise Unsupported.of(op.failure)
                    return self._throw(heap.intern(Instance(op.failure, call.span, synthetic=True)))
            case ops.Invoke():
                self._enter(call, op)
            case ops.Return():
                if call.above is None:
                    return self._end(Kind.END, "", call.caller)
                above = self._call = call.above.copy()
                invoke = above.operation
                assert isinstance(invoke, ops.Invoke)
                above.registers[invoke.target] = value(op.value)
            case ops.Initialise():
                self.interpreter.initialise(op.cls, call.span)
                self._require_same_features()
            case ops.Compute():
                registers[op.target] = op.function(*map(value, op.arguments))
                self._own.keep(registers[op.target])
            case ops.Known():
                known = registers[op.target] = value(op.value)
                self.calls.add((*call.path, (call.position - 1, f"{VALUE}{known}")))
            case ops.Allocate():
                registers[op.target] = self._allocate(call, op)
            case ops.Box():
                registers[op.target] = box(value(op.value), op.type)
            case ops.Raise():
                return self._throw(value(op.exception))
            case Choose():
                return self._point(Kind.CHOICE, bits=op.bits)
            case ops.Ask():
                return self._ask(call, op)
            case ops.Uses() if op.feature not in self.interpreter.features:
                self.interpreter.features.add(op.feature)
                self._require_same_features()
            case Fence():
                self.has_fences = True
            case Assert() if not value(op.condition):
                raise Unsupported("a false `assert`")
            case ops.Poison(refusal=refusal) | (Refuse() as refusal):
                raise Unsupported.of(refusal)
            case Block(exits=True):
                raise Unsupported.of(op.refusal)
            case ops.Spawn() | ops.Await():
                raise Unsupported("starting or joining a thread")
        return None

    def _require_same_features(self) -> None:
        if not self._unused.isdisjoint(self.interpreter.features):
            raise Stale

    def _enter(self, call: Call, op: ops.Invoke) -> None:
        given = [call.value(argument) for argument in op.arguments]
        callee = op.select(given[0] if op.virtual else 0)
        self.calls.add(path := (*call.path, (call.position - 1, callee.name)))
        if len(path) > self.interpreter.limits.nesting:
            raise Unsupported("so deep a call")
        above = self._callers.setdefault(_key(call), call)
        self._call = Call(callee, given, call.span, path, above)

    def _throw(self, exception: int) -> Point | None:
        call = thrower = self._call
        while True:
            op = call.operation
            assert isinstance(op, ops.Require | ops.Invoke | ops.Raise)
            if op.handler is not None:
                call = self._call = call.copy()
                call.registers[CAUGHT], call.position = exception, call.code.positions[op.handler]
                return None
            if call.above is None:
                thrown = self.heap[exception]
                return self._end(Kind.THROW, thrown.type.name, thrown.span or thrower.span)
            call = call.above

    def _end(self, kind: Kind, detail: str, span: Span) -> Point:
        key = self._call.path[0], kind, detail, span
        point = self._points.setdefault(key, Point(kind, self._call, Belongings()))
        point.detail, point.span = detail, span
        return point

    def _allocate(self, call: Call, op: ops.Allocate) -> int:
        """The n-th object that a thread makes at one place has the same number in every run."""
        length, own = call.value(op.length), self._own
        place = call.path, call.code, call.position, call.span  # in a path, lambdas look alike
        pool = self._objects.setdefault((place, length), [])
        made = next((each for each in pool if not own.made >> each & 1), 0)
        if not made and len(pool) == _MOST_OBJECTS:
            raise Unsupported("so many objects")
        if not made:
            thread, synthetic = call.path[0][1], call.code.in_library
            instance = Instance(op.type, call.span, thread, length, op.denotes, synthetic)
            pool.append(made := self.heap.allocate(instance))
        own.add(made)
        return made

    def _ask(self, call: Call, op: ops.Ask) -> Point | None:
        interpreter, thread, answer = self.interpreter, call.path[0][1], 0
        match op.fact:
            case ops.Fact.THREAD:
                answer = interpreter.threads.object_of(thread)
            case ops.Fact.BIT:
                answer = interpreter.threads.bit(thread)
            case ops.Fact.SOME_BITS:
                return self._point(Kind.CHOICE, bits=len(self._threads))
            case ops.Fact.CLOCK | ops.Fact.DELAY:
                return self._point(Kind.CHOICE, bits=_BITS_OF_TIME)
            case ops.Fact.IS_USED if op.feature in interpreter.features:
                answer = 1
            case ops.Fact.IS_USED:
                self._unused.add(op.feature)
        call.registers[op.target] = answer
        return None

    def _access(self, call: Call, op: ops.Access) -> Point | None:
        cell = op.variable.cell(call.value)
        if op.kind in ("lock", "unlock", "leave", "holds"):
            return self._monitor(call, op, cell)
        if op.kind == "freeze":
            return None
        if op.kind != "write" and (refusal := self.interpreter.poisoned.get(cell)):
            raise Unsupported.of(refusal)
        if op.variable.size:
            self.heap.gather(cell)
            self.has_words = True
        own = self._own.values if is_per_thread(cell) else self._own.private.get(cell.owner)
        if own is not None:
            if (written := _accessed(call, op, own.get(cell, 0))) is not None:
                own[cell], self.written_at[cell, written] = written, call.span
            return None
        if op.kind == "read" and isinstance(cell.part, Field) and cell.part.final:  # noqa: SIM102
            if not cell.owner or self.heap[cell.owner].thread is None:
                call.registers[op.target] = self.heap.values.get(cell, 0)
                return None
        kind = Kind[op.kind.upper()]
        return self._point(kind, self._sort(call, cell, kind, _mode(op)))

    def _monitor(self, call: Call, op: ops.Access, cell: Cell) -> Point | None:
        if cell.owner not in self.heap.objects or self.heap.is_built(cell.owner):
            raise Unsupported("`synchronized` on a value")
        before = self._own.values.get(cell, 0)
        if op.kind == "holds":
            call.registers[op.target] = before
            return None
        times = call.value(op.times) if op.times else 1
        holds = {"lock": before + times, "unlock": before - 1, "leave": 0}[op.kind]
        self._own.values[cell] = holds
        if bool(before) == bool(holds):
            return None
        kind = Kind.LOCK if holds else Kind.UNLOCK
        return self._point(kind, self._sort(call, cell, kind, Mode.ORDERED))


def _key(call: Call) -> Hashable:
    return call.above or call.path, call.code, call.position, frozenset(call.registers.items())


def _accessed(call: Call, op: ops.Access, value: int) -> int | None:
    """Read `value`, if this reads. The result is what it writes."""
    if op.kind != "write":
        call.registers[op.target] = value
    writes = op.value and (op.condition is None or call.value(op.condition))
    return call.value(op.value) if op.value and writes else None


def _mode(op: ops.Access) -> Mode:
    tags = op.read_tags | op.write_tags
    named = (mode for tag, mode in _MODES.items() if tag in tags)
    return next(named, Mode.OPAQUE if op.kind == "update" else Mode.PLAIN)
