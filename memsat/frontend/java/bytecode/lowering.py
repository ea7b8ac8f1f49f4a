"""The control flow of a compiled method: its jumps, loops, handlers, monitors and asserts."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate
from typing import Literal, NamedTuple

from memsat.frontend.java.bytecode.classes import CompiledMethod
from memsat.frontend.java.bytecode.classfile import Body, Damaged, Handler, reading
from memsat.frontend.java.bytecode.frame import Stack, kind_described, local, size_of
from memsat.frontend.java.bytecode.idioms import is_print
from memsat.frontend.java.bytecode.instructions import Instruction, decode, find_loops
from memsat.frontend.java.bytecode.mentions import mentions_of
from memsat.frontend.java.bytecode.operations import Operations, builder_for, finished
from memsat.frontend.java.bytecode.outermost import outermost_stores
from memsat.frontend.java.bytecode.patterns import without_restarts
from memsat.frontend.java.code.classes import CONSTRUCTOR, STATIC_INITIALISER, Field, Mentions
from memsat.frontend.java.code.folding import ONE, ZERO, binary
from memsat.frontend.java.code.heap import MONITOR
from memsat.frontend.java.code.operations import (
    CAUGHT,
    Access,
    Code,
    Condition,
    LoopBody,
    Raise,
    Return,
    Variable,
)
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Context
from memsat.frontend.java.source.lowering.conversions import instance_of
from memsat.frontend.java.source.lowering.operators import require_identity
from memsat.program import Assert, Assign, Binary, Constant, Expression, Register, Span

_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "ge": ">=", "gt": ">", "le": "<="}
_HOLDS = "assertion"  # the register that says whether an assert's condition held
_FAILURE = "java/lang/AssertionError"


class _Assertion(NamedTuple):
    onwards: int
    failure: int
    span: Span


def lower_method(context: Context, method: CompiledMethod) -> Code:
    file = method.holder.file
    if (
        method.owner is not method.holder
        and method.owner.is_annotated("Model")
        and not method.static
    ):
        raise Unsupported(f"`{method}`")  # it would look for the JDK's parts in our model
    with reading(file.origin):
        body = file.body(method.member)
        if body is None:
            what = (
                f"`{method}` on this object" if method.abstract else f"the native method `{method}`"
            )
            error = Unsupported(what)
            if not method.holder.is_the_users:
                raise error
            b = builder_for(context, method.holder, method.header)
            b.parameters = [f"p{n}" for n in range(len(method.erased) + (not method.static))]
            b.emit(error.refusal(b.span))
            return Code(str(method), b.parameters, b.emitted, in_library=True)  # it has no line
        return _Lowering(context, method, body).code()


class _Lowering:
    def __init__(self, context: Context, method: CompiledMethod, body: Body) -> None:
        self.method = method
        self.body = body
        self.file = method.holder.file
        self.instructions = without_restarts(self.file, decode(body))
        self.targets = {target for each in self.instructions for target in each.targets}
        self.targets.update(handler.target for handler in body.handlers)
        shown = method.static and method.holder.is_the_users
        self.stores = outermost_stores(method, body, self.instructions) if shown else {}
        self.loops = find_loops(self.instructions)
        self.b = builder_for(context, method.holder, self._span(self.instructions[0]))
        self.stack = Stack(self.b)
        self.operations = Operations(self.b, method.holder, self.stack)
        self.labels: dict[object, int] = defaultdict(self.b.label)
        self.arrivals: dict[int, tuple[str, ...]] = {}  # the kinds on the stack at each target
        self.dispatches: dict[tuple[Handler, ...], int] = {}
        self.live = True
        self.on_exit: list[tuple[Literal["unlock", "freeze"], Variable]] = []
        self.outer_handler: int | None = None
        self.assertion: _Assertion | None = None
        # The operations in front of which the stack is empty, and the first instruction of each.
        self.statements: dict[int, int] = {}

    def code(self) -> Code:
        b, method = self.b, self.method
        kinds = ["a"] * (not method.static) + list(map(kind_described, method.erased))
        slots = accumulate(map(size_of, kinds), initial=0)
        b.parameters = [local(kind, slot).name for kind, slot in zip(kinds, slots, strict=False)]
        if "synchronized" in method.words:
            self._enter_monitor()
        frozen = list(self._assigned_fields()) if method.name == CONSTRUCTOR else []
        if frozen:  # however the constructor ends (JLS 17.5.1)
            self.outer_handler, this = b.label(), local("a", 0)
            self.on_exit = [("freeze", Variable(this, field)) for field in frozen]
        for position, instruction in enumerate(self.instructions):
            b.span = self._span(instruction)
            if instruction.at in self.targets:
                self._arrive(instruction.at)
            if self.live:
                self._step(position, instruction)
            self._close(instruction.at)
        if self.live:
            raise Damaged("the code runs past its end")
        if self.outer_handler:
            b.place(self.outer_handler)
            self._exit()
            b.emit(Raise(b.span, Register(CAUGHT), None))
        code = finished(b, method.holder, str(method))
        code.outermost = list(dict.fromkeys(self.stores.values()))
        if method.name == STATIC_INITIALISER and not method.holder.is_the_users:
            code.initialises, code.statements = method.holder, list(self.statements)
            code.mentions = self._mentions
        return code

    def _mentions(self, start: int, end: int) -> Mentions:
        first = max(each for at, each in self.statements.items() if at <= start)
        part, holder = self.instructions[first : self.statements.get(end)], self.method.holder
        read = [local("a", each.operands[0]).name for each in part if each.name == "aload"]
        return mentions_of(holder.loader, self.file, part)._replace(registers=read)

    def _span(self, instruction: Instruction) -> Span:
        return self.method.holder.span_at(instruction.line)

    def _enter_monitor(self) -> None:
        b = self.b
        if self.method.static:
            owner: Expression = Constant(b.heap.constant("Class", self.method.owner.raw))
        else:
            owner = b.copy(local("a", 0))
        self.on_exit, self.outer_handler = [("unlock", Variable(owner, MONITOR))], b.label()
        b.emit(Access(b.span, "lock", Variable(owner, MONITOR)))

    def _exit(self) -> None:
        for kind, variable in self.on_exit:
            self.b.emit(Access(self.b.span, kind, variable))

    def _arrive(self, at: int) -> None:
        b = self.b
        if self.live:
            self._expect(at, self.stack.spill())
        waiting = [h for h in self.dispatches if min(each.target for each in h) == at]
        if waiting and self.live:
            b.goto(self.labels[at])
        for handlers in waiting:
            self._dispatch(handlers)
        self.live = at in self.arrivals or at in self.loops
        self.stack.restore(self.arrivals.setdefault(at, ()) if self.live else ())
        b.place(self.labels[at])
        if at in self.loops:
            b.place(self.labels["head", at])
            if self.loops[at].tested is None:
                self._begin_iteration(at)

    def _expect(self, at: int, kinds: tuple[str, ...]) -> None:
        if self.arrivals.setdefault(at, kinds) != kinds:
            raise Damaged("two ways to an instruction leave different stacks")

    def _begin_iteration(self, head: int) -> None:
        counters = tuple(local("i", slot).name for slot in self.loops[head].counters)
        self.b.emit(LoopBody(self.b.span, self.labels["head", head], counters))

    def _close(self, at: int) -> None:
        """All jumps back go forward to the end of their loop, so that it has just one."""
        b = self.b
        for head in sorted(self.loops, reverse=True):
            if self.loops[head].tested == at:
                self._begin_iteration(head)
            if self.loops[head].last == at:
                after = b.label()
                if self.live:
                    b.goto(after)
                b.place(self.labels["again", head])
                b.goto(self.labels["head", head])
                b.place(after)

    def _handler(self, at: int) -> int | None:
        """A handler that covers itself, as that of `synchronized` does, cannot throw here."""
        covering = [h for h in self.body.handlers if h.start <= at < h.end]
        if any(handler.target < handler.start for handler in covering):
            raise Unsupported(f"a handler in front of the code that it covers, in `{self.method}`,")
        handlers = tuple(h._replace(start=0, end=0) for h in covering if h.target > at)
        if handlers and handlers not in self.dispatches:
            self.dispatches[handlers] = self.b.label()
        return self.dispatches[handlers] if handlers else self.outer_handler

    def _dispatch(self, handlers: tuple[Handler, ...]) -> None:
        b = self.b
        b.place(self.dispatches[handlers])
        self.stack.entries = [("a", Register(CAUGHT))]
        kinds = self.stack.spill()
        exception = self.stack.pop("a")
        for handler in handlers:
            self._expect(handler.target, kinds)
            caught = handler.caught and b.universe.binary_class(handler.caught).raw
            test = instance_of(b, exception, caught, null=False) if caught else None
            b.goto(self.labels[handler.target], test)
        b.emit(Raise(b.span, exception, self.outer_handler))

    def _step(self, position: int, instruction: Instruction) -> None:
        b, stack, name = self.b, self.stack, instruction.name
        b.handler = self._handler(instruction.at)
        if not stack.entries:
            self.statements.setdefault(len(b.operations), position)
        if self.assertion and instruction.at == self.assertion.failure:
            self._end_assertion(instruction)
        elif self._is_assertion(position):
            self._begin_assertion(position)
        elif name.startswith("if"):
            self._jump(instruction, instruction.targets[0], self._condition(name))
        elif name == "switch":
            key = b.copy(stack.pop("i"))
            for value, target in zip(instruction.operands, instruction.targets, strict=False):
                if target != instruction.targets[-1]:
                    self._jump(instruction, target, binary("==", key, Constant(value)))
            self._jump(instruction, instruction.targets[-1])
        elif name == "goto":
            self._jump(instruction, instruction.targets[0])
        elif name.endswith("return"):
            self._return(ZERO if name == "return" else stack.pop(name[0]))
        elif name == "athrow":
            b.emit(Raise(b.span, b.non_null(stack.pop("a")), b.handler))
            self.live = False
        elif name in ("jsr", "ret"):
            raise Unsupported(f"the subroutines of Java 5 and before, in `{self.method}`,")
        else:
            stack.is_printed = name == "invokedynamic" and self._prints(position + 1)
            self.operations.run(instruction)
            if variable := self.stores.get(instruction.at):
                b.emit(Assign(b.span, variable.register, local(name[0], instruction.operands[0])))

    def _prints(self, position: int) -> bool:
        return any(
            each.name == "invokevirtual"
            and each.at not in self.targets
            and is_print(self.file.pool.reference(each.operands[0]))
            for each in self.instructions[position : position + 1]
        )

    def _condition(self, name: str) -> Condition:
        b, stack = self.b, self.stack
        if name.endswith("null"):
            return binary("!=" if name == "ifnonnull" else "==", stack.pop("a"), ZERO, 64)
        operator = _COMPARISONS[name[-2:]]
        if name.startswith("if_a"):
            right, left = b.atom(stack.pop("a")), b.atom(stack.pop("a"))
            if not self.method.holder.in_jdk:  # which falls back on `equals`, or compares its own
                require_identity(b, left, right, b.span)
            return binary(operator, left, right, 64)
        right = stack.pop("i") if name.startswith("if_i") else ZERO
        left = stack.pop("i")
        if right is ZERO and left in self.operations.comparisons:
            return binary(operator, *self.operations.comparisons[left], 64)
        return binary(operator, left, right)

    def _jump(self, source: Instruction, target: int, condition: Condition | None = None) -> None:
        if self.stack.entries and isinstance(condition, Binary | Register):
            condition = self.b.copy(condition)  # spilling may change what it reads
        kinds = self.stack.spill()
        if self.assertion and target == self.assertion.onwards:
            label = self.labels["asserted", self.assertion.failure]
        else:
            self._expect(target, kinds)
            label = self.labels[("again", target) if target <= source.at else target]
        self.b.goto(label, condition)
        self.live = condition is not None

    def _return(self, value: Expression) -> None:
        b, value = self.b, self.b.copy(value)
        self._exit()
        b.emit(Return(b.span, value))
        self.live = False

    def _assigned_fields(self) -> Iterable[Field]:
        stores = (each for each in self.instructions if each.name == "putfield")
        names = {self.file.pool.reference(store.operands[0]).name for store in stores}
        fields = self.method.owner.fields.values()
        return (field for field in fields if field.name in names and field.final)

    def _is_assertion(self, position: int) -> bool:
        first, *rest = self.instructions[position : position + 2]
        return self._is_assertion_flag(first) and [each.name for each in rest] == ["ifne"]

    def _is_assertion_flag(self, instruction: Instruction) -> bool:
        field = instruction.name == "getstatic" and self.file.pool.reference(*instruction.operands)
        return bool(field and field.name == "$assertionsDisabled")

    def _begin_assertion(self, position: int) -> None:
        """The JDK's own asserts are off, as on a JVM with `-ea`."""
        b, test = self.b, self.instructions[position + 1]
        if self.method.holder.in_jdk or not b.context.settings.asserts:
            self._jump(test, test.targets[0])
            return
        self.stack.push("i", ZERO)
        condition: list[object] = []
        for each in self.instructions[position + 2 :]:
            if each.at == test.targets[0] or self._is_assertion_flag(each):
                return  # as for `assert x || true`, nothing is thrown
            if each.name == "new" and self.file.pool.named(each.operands[0]) == _FAILURE:
                b.emit(Assign(b.span, _HOLDS, ONE))
                self.assertion = _Assertion(test.targets[0], each.at, self._place_of(condition))
                return
            condition.append((each.name, each.operands))

    def _place_of(self, condition: list[object]) -> Span:
        """Asserts on one line get a column each. The copies that javac makes of one share it."""
        span, key = self.b.span, (self.method.holder, self.method.name, *condition)
        on_line = self.b.context.compiled_asserts.setdefault(span, {})
        return Span(span.file, span.line, on_line.setdefault(key, len(on_line) + 1))

    def _end_assertion(self, failure: Instruction) -> None:
        assert self.assertion
        b, (onwards, _, span), self.assertion = self.b, self.assertion, None
        b.emit(Assign(b.span, _HOLDS, ZERO))
        b.place(self.labels["asserted", failure.at])
        b.emit(Assert(span, Register(_HOLDS)))
        self._jump(failure, onwards)
