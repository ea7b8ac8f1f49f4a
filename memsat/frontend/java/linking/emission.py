"""The instructions of one thread: its frames inlined, less what the analysis rules out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count

from memsat.frontend.java.code import operations as ops
from memsat.frontend.java.code.classes import Field
from memsat.frontend.java.code.folding import ONE, binary, negation, substituted
from memsat.frontend.java.code.heap import WORD, Cell
from memsat.frontend.java.code.operations import CAUGHT, Condition, Satisfies
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.linking.assembly import Assembly
from memsat.frontend.java.linking.frames import Frame, Outcomes
from memsat.frontend.java.linking.membership import is_among, tell
from memsat.frontend.java.linking.memory import Memory
from memsat.program import (
    Address,
    Assert,
    Assign,
    Block,
    Branch,
    Choose,
    Conditional,
    Constant,
    Cutoff,
    Expression,
    External,
    Fence,
    Freeze,
    Holds,
    Inside,
    Join,
    Jump,
    Lock,
    Pause,
    Read,
    Refuse,
    Register,
    Shown,
    Span,
    Start,
    Throw,
    Unlock,
    Update,
    Wrap,
    Write,
)
from memsat.program.clocks import known_time, later
from memsat.program.values import BOX_BITS, box

_BITS_OF_TIME = 62  # which leaves room for delays


class Inliner:
    """Emits one frame. Its registers have a prefix of their own, unless it is the thread's."""

    def __init__(
        self, out: Assembly, memory: Memory, frame: Frame, caller: "Inliner | None" = None
    ) -> None:
        self.out = out
        self.memory = memory
        self.heap = memory.heap
        self.frame = frame
        self.caller = caller
        self.numbers: count[int] = caller.numbers if caller else count(1)
        name = frame.code.name.rpartition(".")[2].rpartition(" ")[2]
        self.prefix = f"{name}#{next(self.numbers)}." if caller else ""
        self.aliases: dict[str, Expression] = {}
        self.labels = {label: out.label() for label in frame.code.positions}
        self.position = 0
        self.span = frame.span
        self.calls: tuple[Inside, ...] = caller.inside() if caller else ()

    def inside(self) -> tuple[Inside, ...]:
        """The methods of libraries that run here, since the user's code last did."""
        code = self.frame.code
        if not code.in_library:
            return ()
        here = code.inside(self.position)
        return (*self.calls, here) if here else self.calls

    def value(self, expression: Expression) -> Expression:
        return substituted(
            expression, lambda name: self.aliases.get(name) or Register(self.prefix + name)
        )

    def define(self, register: str, value: Expression) -> None:
        """A register that only ever has one constant is replaced by it."""
        if isinstance(value, Constant) and self.frame.code.definitions[register] == 1:
            self.aliases[register] = value
        self.out.add(Assign(self.span, self.prefix + register, value))

    def emit(
        self, arguments: Sequence[Expression], leave: Callable[[Expression, Span], None]
    ) -> None:
        """`leave` emits a return from this frame."""
        frame, code = self.frame, self.frame.code
        for name, argument in zip(code.parameters, arguments, strict=True):
            if code.definitions[name] == 1 and isinstance(argument, Constant | Register):
                self.aliases[name] = argument
            else:
                self.define(name, argument)
        for self.position, op in enumerate(code.operations):
            self.span = frame.span_at(self.position)
            if isinstance(op, ops.Label):
                self.out.place(self.labels[op.number])
            elif self.position in frame.stops:
                stop = frame.blamed(frame.stops[self.position])
                self.out.add(replace(stop, ends_the_code=frame.ends_the_users_code))
            elif self.position not in frame.reached:
                self.out.keep_asserts(op)
            elif isinstance(op, ops.Return):
                leave(self.value(op.value), self.span)
            else:
                self._operation(op)

    def _operation(self, op: ops.Operation) -> None:
        if isinstance(op, ops.Access | Fence) and (inside := self.inside()):
            self.span = replace(self.span, inside=inside)
        out, span, frame, position = self.out, self.span, self.frame, self.position
        match op:
            case Assign():
                self.define(op.target, self.value(op.value))
            case ops.Access():
                self._access(op, frame.cells[position])
            case ops.Goto():
                self._jump(self.labels[op.label], op.condition, op.when)
            case ops.Require() if frame.outcomes[position].can_fail:
                passed = out.label()
                self._jump(passed, op.condition, True)
                if isinstance(op.failure, Refuse):
                    out.add(frame.blamed(frame.code.placed(op.failure, span)))
                else:
                    self._raise(Constant(min(frame.thrown[position])), op.handler)
                out.place(passed)
            case ops.Raise():
                self._raise(self.value(op.exception), op.handler)
            case ops.Invoke():
                self._invoke(op)
            case ops.Compute():
                self._compute(op)
            case ops.Known():
                self._known(op)
            case ops.Allocate():
                self._allocate(op)
            case ops.Box():
                payload = Wrap(op.value, BOX_BITS, signed=False)
                self.define(
                    op.target, self.value(binary("|", Constant(box(0, op.type)), payload, 64))
                )
            case ops.LoopBody() if frame.code.loops[position][1] in frame.reached:
                out.add(self.memory.gaps.iterations(frame.code, position, span))
            case Choose():
                out.add(replace(op, span=span, target=self.prefix + op.target))
            case ops.Ask(fact=ops.Fact.SOME_BITS):
                out.add(
                    Choose(span, self.prefix + op.target, max(len(self.memory.threads.waiters), 1))
                )
            case ops.Ask(fact=ops.Fact.CLOCK | ops.Fact.DELAY):
                self._tick(op)
            case ops.Ask():
                self.define(op.target, Constant(frame.results[position][()]))
            case ops.Spawn() | ops.Await():
                self._start_or_join(op)
            case Block():
                out.add(Block(span, self._parts(op.parts), op.exits))
            case Pause():
                out.add(Pause(span, op.progress))
            case Assert():
                out.add(Assert(span, self.value(op.condition)))
            case Fence() if not (op.optional and self._is_at_an_end_of_the_thread()):
                out.add(Fence(span, op.orders, optional=op.optional))
            case External():
                out.add(replace(op, span=span, parts=self._parts(op.parts)))

    def _tick(self, op: ops.Ask) -> None:
        known, drawn = known_time(op.feature), Register("$time")
        if op.amount is None:
            self.out.add(Choose(self.span, drawn.name, _BITS_OF_TIME))
        now = binary("+", known, self.value(op.amount), 64) if op.amount else later(known, drawn)
        self.out.add(Assign(self.span, known.name, now))
        self.define(op.target, known)

    def _parts(self, parts: Iterable[str | Shown]) -> tuple[str | Shown, ...]:
        return tuple(p if isinstance(p, str) else Shown(self.value(p.value), p.type) for p in parts)

    def _start_or_join(self, op: ops.Spawn | ops.Await) -> None:
        out, span, threads = self.out, self.span, self.memory.threads
        key, known = self.value(op.thread), out.label()
        objects = (each for each in self.frame.threads[self.position] if each in threads.spawned)
        table = {each: threads.number(each) for each in objects}
        if table:
            out.add(Branch(span, is_among(key, table), known))
        if isinstance(op, ops.Spawn):
            out.add(Cutoff(span, "the threads that start threads like themselves"))
            out.place(known)
            out.add(Start(span, key, table, self.value(op.daemon), self._parts(op.name)))
        else:
            out.add(Unsupported("joining a thread that the test did not start").refusal(span))
            out.place(known)
            out.add(Join(span, key, table))

    def _is_at_an_end_of_the_thread(self) -> bool:
        last = len(self.frame.code.operations) - 2  # a return follows
        return self.caller is None and self.position in (0, last)

    def _jump(self, label: int, condition: Condition | None, when: bool) -> None:
        found = self.frame.outcomes[self.position] if condition else Outcomes(not when, when)
        can_jump, can_stay = found[when], found[not when]
        if can_jump and not can_stay:
            self.out.add(Jump(self.span, label))
        elif can_jump and isinstance(condition, Satisfies):
            jumping, staying = (
                (found.holding, found.failing) if when else (found.failing, found.holding)
            )
            self.out.add(
                Branch(self.span, tell(self.value(condition.subject), jumping, staying), label)
            )
        elif can_jump and condition and not isinstance(condition, Satisfies):
            test = self.value(condition)
            self.out.add(Branch(self.span, test if when else negation(test), label))

    def _raise(self, exception: Expression, handler: int | None) -> None:
        catcher = self
        while handler is None and catcher.caller:
            catcher = catcher.caller
            call = catcher.frame.code.operations[catcher.position]
            handler = call.handler if isinstance(call, ops.Invoke) else None
        if handler is not None:
            self.out.add(Assign(self.span, catcher.prefix + CAUGHT, exception))
            self.out.add(Jump(self.span, catcher.labels[handler]))
            return
        thrown = sorted(self.frame.thrown[self.position])
        for number in thrown:
            other, instance = self.out.label(), self.heap[number]
            if number != thrown[-1]:
                self.out.add(Branch(self.span, is_among(exception, [number], "!="), other))
            self.out.add(Throw(instance.span or self.span, instance.type.name))
            self.out.place(other)

    def _invoke(self, op: ops.Invoke) -> None:
        out, targets, end = self.out, self.frame.targets[self.position], self.out.label()
        arguments = [self.value(argument) for argument in op.arguments]

        def leave(result: Expression, span: Span) -> None:
            out.add(Assign(span, self.prefix + op.target, result))
            out.add(Jump(span, end))

        for index, (receivers, callee) in enumerate(targets):
            other = out.label()
            if rest := frozenset().union(*(group for group, _ in targets[index + 1 :])):
                out.add(Branch(self.span, tell(arguments[0], rest, receivers), other))
            if isinstance(callee, Frame):
                Inliner(out, self.memory, callee, self).emit(arguments, leave)
            else:
                out.add(callee)
                if isinstance(callee, Refuse) and callee.gap:
                    for each in op.select(min(receivers)).operations:
                        out.keep_asserts(each)
            out.place(other)
        out.place(end)

    def _select(self, target: str, choices: Sequence[tuple[Expression, Expression]]) -> None:
        """Give `target` the value of the choice whose test holds. Some test does."""
        result = choices[-1][1]
        for index, (test, value) in enumerate(choices[:-1], 1):
            result = Conditional(test, value, result)
            if index % 8 == 0:
                self.out.add(Assign(self.span, "$choice", result))
                result = Register("$choice")
        self.define(target, result)

    def _compute(self, op: ops.Compute) -> None:
        results = self.frame.results[self.position]
        usual = max(results.values())
        choices: list[tuple[Expression, Expression]] = []
        for values, result in results.items() if len(results) > 1 else ():
            test: Expression = ONE
            for argument, value in zip(op.arguments, values, strict=True):
                match = is_among(self.value(argument), [value])
                test = match if test is ONE else binary("&", test, match)
            choices += [(test, Constant(result))] if result != usual else []
        self._select(op.target, [*choices, (ONE, Constant(usual))])

    def _allocate(self, op: ops.Allocate) -> None:
        pools, length = self.frame.pools[self.position], self.value(op.length)
        counter = Register(f"{self.prefix}{op.target}.made")
        repeats = any(self.frame.loops_around(self.position))
        choices = []
        for size, pool in pools.items():
            for index, number in enumerate(pool):
                test = binary("==", counter, Constant(index))
                if len(pools) > 1:
                    test = binary("&", test, binary("==", length, Constant(size)))
                choices.append((test, Constant(number)))
        if op.denotes and len(choices) > 1:
            choices.append((ONE, Constant(0)))
        elif repeats:
            available = self.out.label()
            self.out.add(Branch(self.span, binary("<", counter, Constant(len(pool))), available))
            self.out.add(Cutoff(self.span, f"the allocation of `{op.type}` in a loop"))
            self.out.place(available)
        self._select(op.target, choices)
        if repeats:
            self.out.add(Assign(self.span, counter.name, binary("+", counter, ONE)))

    def _known(self, op: ops.Known) -> None:
        frame, value, served = self.frame, self.value(op.value), self.out.label()
        values = frame.known[self.position]
        if self.position in frame.partly_known:
            if values:
                self.out.add(Branch(self.span, is_among(value, values), served))
            refusal = self.memory.gaps.for_others(frame.code, self.position, op, self.span)
            self.out.add(frame.blamed(replace(refusal, subject=value)))
            self.out.place(served)
        self.define(op.target, value)

    def _keys(
        self, variable: ops.Variable, cells: list[Cell]
    ) -> tuple[Expression, dict[int, Cell]]:
        """The key of an element is its index, plus a multiple of the reference if that can vary."""
        base, part = self.value(variable.base), variable.part
        if isinstance(part, Field | str):
            return base, {cell.owner: cell for cell in cells}
        indices = {cell: cell.part % WORD for cell in cells if isinstance(cell.part, int)}
        if isinstance(base, Constant):
            return self.value(part), {index: cell for cell, index in indices.items()}
        stride = 1 << max(indices.values()).bit_length()
        key = binary("+", binary("*", base, Constant(stride), 64), self.value(part), 64)
        return key, {cell.owner * stride + index: cell for cell, index in indices.items()}

    def _access(self, op: ops.Access, cells: list[Cell]) -> None:
        memory, span, target = self.memory, self.span, self.prefix + op.target
        if op.kind == "freeze":
            if not any(cell in memory.users and cell not in memory.private for cell in cells):
                return
        elif not cells:
            return  # the index is out of range for every array that gets here
        key, table = self._keys(op.variable, cells)
        value, condition = (each and self.value(each) for each in (op.value, op.condition))
        if op.kind != "freeze" and cells[0] in memory.private:
            self._private_access(op.target, key, table, value)
            return
        if op.kind == "read" and not op.read_tags and all(map(memory.is_constant, cells)):
            # The key stays in the result, so that dependencies run through it.
            choices = [
                (is_among(key, [k]), Constant(self.heap.values.get(c, 0))) for k, c in table.items()
            ]
            self._select(
                op.target, choices if isinstance(key, Constant) else [*choices, choices[-1]]
            )
            return
        if isinstance(key, Constant) and len(cells) == 1 and memory.is_preset(cells[0]):
            address = Address.of(memory.location(cells[0]))
        else:
            address = Address(key, {k: memory.location(cell) for k, cell in table.items()})
        match op.kind:
            case "read":
                self.out.add(Read(span, target, address, op.read_tags))
            case "write" if value:
                self.out.add(Write(span, address, value, op.write_tags))
            case "update" if value:
                self.out.add(
                    Update(span, target, address, value, condition, op.read_tags, op.write_tags)
                )
            case "lock":
                self.out.add(Lock(span, address, op.times and self.value(op.times)))
            case "holds":
                self.out.add(Holds(span, target, address))
            case "unlock" | "leave":
                self.out.add(Unlock(span, address, wholly=op.kind == "leave"))
            case "freeze":
                self.out.add(Freeze(span, address))

    def _private_access(
        self, target: str, key: Expression, table: dict[int, Cell], value: Expression | None
    ) -> None:
        choices = [
            (is_among(key, [k]), Register(self.memory.register(c))) for k, c in table.items()
        ]
        if value is None:
            self._select(target, choices)
            return
        for test, register in choices:
            kept = value if len(choices) == 1 else Conditional(test, value, register)
            self.out.add(Assign(self.span, register.name, kept))
