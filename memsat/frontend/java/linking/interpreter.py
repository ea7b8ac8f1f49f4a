"""Runs the code that comes before the threads, on concrete values."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import assert_never

from memsat.frontend.java.code import operations as ops
from memsat.frontend.java.code.classes import Field, JavaClass
from memsat.frontend.java.code.heap import Cell, Instance
from memsat.frontend.java.code.loader import Loader
from memsat.frontend.java.code.operations import CAUGHT, Code, Condition, Satisfies
from memsat.frontend.java.errors import Unsupported, within
from memsat.frontend.java.linking.initialisation import (
    Floating,
    LateInitialisation,
    is_per_thread,
    late_initialisation,
)
from memsat.frontend.java.linking.threads import MAIN, Threads
from memsat.program import (
    Assert,
    Assign,
    Block,
    Choose,
    Constant,
    Expression,
    External,
    Fence,
    Pause,
    Refuse,
    Register,
    Shown,
    SourceError,
    Span,
    evaluate,
)
from memsat.program.values import box

_STEPS_OF_A_LIBRARY = 10  # for each that the test itself may take


class Thrown(Exception):
    def __init__(self, exception: int) -> None:
        self.exception = exception


class Activation:
    def __init__(self, code: Code, arguments: Sequence[int], caller: Span) -> None:
        self.code = code
        self.caller = caller
        self.registers = dict(zip(code.parameters, arguments, strict=True))
        self.skipped: dict[str, Refuse] = {}  # the registers that an initialiser went on without

    def value(self, expression: Expression) -> int:
        return evaluate(expression, self._leaf)

    def _leaf(self, leaf: Expression) -> int:
        name = leaf.name if isinstance(leaf, Register) else ""
        if name in self.skipped and name not in self.registers:
            raise Unsupported.of(self.skipped[name])
        return self.registers.get(name, 0)

    def holds(self, condition: Condition) -> bool:
        if isinstance(condition, Satisfies):
            return condition.holds(self.value(condition.subject))
        return bool(self.value(condition))


class Interpreter:
    """`poisoned` holds the cells whose initial value is beyond us.

    Once `threads_started`, a class that is initialised is one that a thread is first to use.
    """

    def __init__(self, loader: Loader, has_main: bool = False) -> None:
        self.has_main = has_main
        self.threads = Threads(loader.heap)
        self.features: set[str] = set()  # those of which there is a `Uses`
        self.loader = loader
        self.heap = loader.heap
        self.limits = loader.settings.limits
        self.poisoned: dict[Cell, Refuse] = {}
        self.floating = Floating(self.heap)
        self.printed: list[External] = []
        self.threads_started = False
        self.met_chance = False  # a clock or a random number, which has no concrete value
        self.left_to_main: JavaClass | None = None
        self.prelude: Code | None = None  # the static initialiser of that class
        self._initialised: set[JavaClass] = set()
        self._refused: dict[JavaClass, Unsupported] = {}
        self._per_thread: dict[Cell, int] = {}
        self._lost: dict[Field, Refuse] = {}  # to be poisoned once their classes are initialised
        self._locks = 0
        self._steps = 0
        self._depth = 0

    def initialise(self, cls: JavaClass, span: Span, *, perhaps: bool = False) -> None:
        """With `perhaps`, a JVM may do so now, or later, or never."""
        if cls in self._refused:
            raise self._refused[cls]
        if cls in self._initialised:
            if not cls.in_jdk:  # which keeps its own cycles harmless
                self.floating.used_again(cls, span)
            return
        self._initialised.add(cls)
        floats = perhaps or self.threads_started or self.floating.under_way
        try:
            with self.floating.running(cls) if floats else nullcontext():
                for each in cls.initialised_first:
                    self.initialise(each, span)
                if code := self.loader.static_initialiser(cls):
                    self.run(code, [], span)
        except Unsupported as error:
            self._refused[cls] = error
            raise
        for field in [each for each in self._lost if each.owner is cls]:
            self._lose(field, self._lost.pop(field))

    def leave_to_main(self, cls: JavaClass, span: Span) -> None:
        """Initialise the class but for its own initialiser, with which `main` is to begin."""
        self._initialised.add(cls)
        for each in cls.initialised_first:
            self.initialise(each, span)
        self.left_to_main, self.prelude = cls, self.loader.static_initialiser(cls)

    def require_nothing_left_in_thread(self) -> None:
        """`main` goes on in the thread that ran the initialisers, but starts with a clean slate."""
        for cell in (cell for cell, value in self._per_thread.items() if value):
            what = "a static initialiser that leaves something in the thread of `main`"
            raise Unsupported(what, self.heap.written_at[cell], "do that in `main`")

    def run(self, code: Code, arguments: Sequence[int], span: Span) -> int:
        locks = self._locks
        try:
            result = self._call(code, arguments, span)
        except Thrown as thrown:
            exception = self.heap[thrown.exception]
            if self.floating.under_way:
                fault = f"throws `{exception.type}`"
                raise late_initialisation(exception.span or span, fault) from None
            message = f"`{exception.type}` is thrown before the threads start"
            raise SourceError(
                message, exception.span, "initialisation must run to its end"
            ) from None
        if self._locks != locks:
            raise Unsupported("a lock that is still held when the threads start", span)
        return result

    def _call(self, code: Code, arguments: Sequence[int], caller: Span) -> int:
        if self._depth >= self.limits.nesting:
            raise self.limits.exceeded(
                "nesting", f"the recursion of `{code.name}` is too deep", caller
            )
        self._depth += 1
        try:
            return self._execute(Activation(code, arguments, caller))
        except Unsupported as error:
            if not code.compiled:
                raise
            raise Unsupported.of(within(code.name, error.refusal(caller))) from None
        finally:
            self._depth -= 1

    def _execute(self, frame: Activation) -> int:
        code, position = frame.code, 0
        while True:
            op = code.operations[position]
            position += 1
            span = frame.caller if code.in_library else op.span
            self._steps += 1 if code.in_library else _STEPS_OF_A_LIBRARY
            if self._steps > self.limits.instructions * _STEPS_OF_A_LIBRARY:
                raise self.limits.exceeded("actions", "initialisation takes too many steps", span)
            if isinstance(op, ops.Return):
                return frame.value(op.value)
            try:
                if not isinstance(op, ops.Goto):
                    self._step(frame, op, span)
                elif op.condition is None or frame.holds(op.condition) == op.when:
                    position = code.positions[op.label]
            except Unsupported as error:
                error.span = error.span or span
                if not code.initialises:
                    raise
                position = self._go_on_without(frame, position - 1, error, span)
                if position == len(code.operations):
                    return 0
            except Thrown as thrown:
                assert isinstance(op, ops.Require | ops.Invoke | ops.Raise)
                if op.handler is None:
                    raise
                frame.registers[CAUGHT] = thrown.exception
                position = code.positions[op.handler]

    def _go_on_without(self, frame: Activation, failed: int, error: Unsupported, span: Span) -> int:
        """Say where a static initialiser goes on. What it has skipped is refused when used."""
        from memsat.frontend.java.linking.skipping import skipped

        code, refusal = frame.code, error.refusal(span)
        is_late = isinstance(error, LateInitialisation) and not code.compiled
        if is_late or not (
            found := skipped(self.heap, code, frame.registers, failed, self._initialised)
        ):
            raise error
        for register in found.registers:
            frame.registers.pop(register, None)
            frame.skipped[register] = refusal
        self.poisoned |= dict.fromkeys(found.cells, refusal)
        for field in found.fields:
            named = within(f"{field.owner.name}.{field.name}", refusal)
            self._lose(field, named if code.compiled else refusal)
        return found.end

    def _lose(self, field: Field, refusal: Refuse) -> None:
        from memsat.frontend.java.linking.skipping import lost_with

        if field.owner in self._initialised:
            self.poisoned |= dict.fromkeys(lost_with(self.heap, field), refusal)
        else:
            self._lost.setdefault(field, refusal)

    def _step(self, frame: Activation, op: ops.Operation, span: Span) -> None:
        registers, value, heap = frame.registers, frame.value, self.heap
        match op:
            case Assign() | ops.Known():
                registers[op.target] = value(op.value)
            case ops.Access():
                self._access(frame, op, span)
            case ops.Require() if not frame.holds(op.condition):
                if isinstance(op.failure, Refuse):
                    raise Unsupported.of(frame.code.placed(op.failure, span))
                raise Thrown(heap.intern(Instance(op.failure, span, synthetic=True)))
            case ops.Compute():
                registers[op.target] = op.function(*map(value, op.arguments))
            case ops.Invoke():
                arguments = [value(argument) for argument in op.arguments]
                callee = op.select(arguments[0] if op.virtual else 0)
                registers[op.target] = self._call(callee, arguments, span)
            case ops.Allocate():
                registers[op.target] = heap.allocate(
                    Instance(
                        op.type, span, None, value(op.length), op.denotes, frame.code.in_library
                    )
                )
                self.floating.made(registers[op.target])
            case ops.Box():
                registers[op.target] = box(value(op.value), op.type)
            case ops.Ask(fact=ops.Fact.THREAD):
                # Set-up runs in a thread of its own, unless that is `main`.
                if self.floating.under_way:
                    raise late_initialisation(span, "depends on which thread that is")
                registers[op.target] = self.threads.object_of(MAIN if self.has_main else "set-up")
            case ops.Ask(fact=ops.Fact.IS_MAIN | ops.Fact.IS_SET_UP):
                registers[op.target] = 1
            case ops.Ask(fact=ops.Fact.IS_USED):
                registers[op.target] = op.feature in self.features
            case ops.Uses():
                self.features.add(op.feature)
            case ops.Ask(fact=ops.Fact.CLOCK):
                self.met_chance = True
                raise Unsupported("a clock in an initialiser", span, "read it in `main`")
            case ops.Ask(fact=ops.Fact.DELAY):
                pass
            case Block(exits=True):
                raise Unsupported("`System.exit` in an initialiser", span, "call it in `main`")
            case ops.Spawn() | ops.Await() | ops.Ask() | Block() | Pause():
                what = "starting a thread, or waiting, before the threads start"
                raise Unsupported(what, span, "do it in `main`, or in a thread")
            case Choose(bits=bits) if bits:
                self.met_chance = True
                what = "a clock or a random number in an initialiser"
                raise Unsupported(what, span, "read it in `main`, or in a thread")
            case Choose():
                what = "a weak compare-and-set in an initialiser, where it may fail,"
                raise Unsupported(what, span, "use `compareAndSet`")
            case ops.Raise():
                raise Thrown(value(op.exception))
            case ops.Initialise():
                self.initialise(op.cls, span, perhaps=op.perhaps)
            case ops.Poison():
                self.poisoned[op.variable.cell(value)] = op.refusal
            case Assert() if not value(op.condition):
                if self.floating.under_way:
                    raise late_initialisation(span, "fails an `assert`")
                raise SourceError("this `assert` fails before the threads start", span)
            case Refuse():
                raise Unsupported.of(frame.code.placed(op, span))
            case External() | Fence(optional=False) if self.floating.under_way:
                raise late_initialisation(span)
            case External():
                parts = (
                    Shown(Constant(value(p.value)), p.type) if isinstance(p, Shown) else p
                    for p in op.parts
                )
                self.printed.append(replace(op, span=span, parts=tuple(parts)))
            case ops.Label() | ops.LoopBody() | ops.Require() | Assert() | Fence():
                pass
            case ops.Goto() | ops.Return():
                raise AssertionError(op)
            case _:
                assert_never(op)

    def _access(self, frame: Activation, op: ops.Access, span: Span) -> None:
        cell = op.variable.cell(frame.value)
        self._locks += (op.kind == "lock") - (op.kind == "unlock")
        values = self._per_thread if is_per_thread(cell) else self.heap.values
        if op.kind == "holds":
            raise Unsupported("`wait`, `notify` or `holdsLock` before the threads start", span)
        if op.kind == "lock":
            self.floating.lock(cell, span)
        if op.variable.size:
            self.heap.gather(cell)
        if op.kind in ("read", "update"):
            if cell in self.poisoned:
                raise Unsupported.of(self.poisoned[cell])
            self.floating.read(cell, span)
            frame.registers[op.target] = values.get(cell, 0)
        if op.value and (op.condition is None or frame.value(op.condition)):
            self.floating.write(cell, frame.value(op.value), span)
            values[cell] = frame.value(op.value)
            if op.variable.size:
                self.heap.scatter(cell)
            self.heap.written_at[cell] = span
            self.poisoned.pop(cell, None)
