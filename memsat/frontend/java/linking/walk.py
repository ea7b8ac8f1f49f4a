"""What each operation of a frame does to the sets of values that the analysis keeps."""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import filterfalse, product
from math import prod
from typing import TYPE_CHECKING

from memsat.frontend.java.code import operations as ops
from memsat.frontend.java.code.classes import Field
from memsat.frontend.java.code.heap import (
    ANY_BOXES,
    UNKNOWN_PAYLOAD,
    WORD,
    Cell,
    Instance,
    is_phantom,
    may_have_twin,
)
from memsat.frontend.java.code.operations import CAUGHT, Code, Condition, Satisfies
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.linking.frames import Frame, Outcomes
from memsat.frontend.java.linking.gaps import AGAIN
from memsat.frontend.java.linking.sets import (
    DEFAULT,
    MOST_NUMBERS,
    NOTHING,
    TRUTH_VALUES,
    State,
    Values,
    absorb,
    split,
    union,
    values_of,
)
from memsat.frontend.java.linking.thin_air import with_phantoms
from memsat.frontend.java.linking.threads import MAIN
from memsat.program import Assign, Choose, Cutoff, Expression, Refuse, Span, ValueType
from memsat.program.values import box

if TYPE_CHECKING:
    from memsat.frontend.java.linking.analysis import Analysis


class Walk:
    """One pass over a frame, until what it knows at each label is stable."""

    def __init__(self, analysis: Analysis, frame: Frame) -> None:
        self.analysis = analysis
        self.heap = analysis.heap
        self.frame = frame
        self.pending = sorted(frame.entries)
        self.position = 0
        self.state: State = {}

    def run(self) -> None:
        frame, operations = self.frame, self.frame.code.operations
        while self.pending:
            start = heappop(self.pending)
            self.state = dict(frame.entries[start])
            for self.position in range(start, len(operations)):
                op = operations[self.position]
                if isinstance(op, ops.Label) and self.position != start:
                    self._flow(op.number, {})
                    break
                frame.reached.add(self.position)
                try:
                    if not self._step(op):
                        break
                except Unsupported as error:
                    frame.stops[self.position] = error.refusal(self._span)
                    break

    @property
    def _span(self) -> Span:
        return self.frame.span_at(self.position)

    def _flow(self, label: int, learnt: State) -> None:
        position, entries = self.frame.code.positions[label], self.frame.entries
        arriving = self.state | learnt
        if position not in entries:
            entries[position] = arriving
        elif not absorb(entries[position], arriving):
            return
        if position not in self.pending:
            heappush(self.pending, position)

    def _throw(self, exceptions: frozenset[int], handler: int | None) -> None:
        if handler is None:
            self.frame.raised |= exceptions
        elif exceptions:
            self._flow(handler, {CAUGHT: exceptions})

    def _split(self, condition: Condition) -> tuple[State | None, State | None]:
        failed, held = split(condition, self.state)
        if self.analysis.phantoms:
            failed, held = (
                with_phantoms(condition, self.state, failed),
                with_phantoms(condition, self.state, held),
            )
        outcomes = Outcomes(failed is not None, held is not None)
        if isinstance(condition, Satisfies):
            values = values_of(condition.subject, self.state) or NOTHING
            holding = frozenset(filter(condition.holds, values))
            outcomes = outcomes._replace(failing=values - holding, holding=holding)
        self.frame.outcomes[self.position] = outcomes
        return failed, held

    def _continue_with(self, learnt: State | None) -> bool:
        self.state |= learnt or {}
        return learnt is not None

    def _step(self, op: ops.Operation) -> bool:
        """Apply an operation to the state, and say whether control can go on to the next."""
        frame, state = self.frame, self.state
        match op:
            case ops.Compute(optional=True) if self._are_too_many(op.arguments):
                frame.results[self.position], state[op.target] = {(): 0}, DEFAULT
            case ops.Compute() if self.analysis.phantoms and self._has_phantom(op.arguments):
                self._compute_with_phantoms(op)
            case Assign():
                state[op.target] = values_of(op.value, state)
            case ops.Access():
                self._access(op)
            case ops.Goto(_, label, None):
                back = frame.code.positions[label] < self.position
                gaps = self.analysis.gaps
                if back and (gap := gaps.unrehearsed(frame, self.position, AGAIN, self._span)):
                    frame.stops[self.position] = gap
                    return False
                self._flow(label, {})
                return False
            case ops.Goto(_, label, condition, when) if condition:
                sides = self._split(condition)
                if (taken := sides[when]) is not None:
                    self._flow(label, taken)
                return self._continue_with(sides[not when])
            case ops.Require():
                failed, held = self._split(op.condition)
                if failed is not None and not isinstance(op.failure, Refuse):
                    exception = self.heap.intern(Instance(op.failure, self._span, synthetic=True))
                    frame.thrown[self.position] = frozenset({exception})
                    self._throw(frame.thrown[self.position], op.handler)
                return self._continue_with(held)
            case ops.Invoke():
                return self._invoke(op)
            case ops.Return():
                frame.returns, frame.returned = (
                    True,
                    union(frame.returned, values_of(op.value, state)),
                )
                return False
            case ops.Raise():
                frame.thrown[self.position] = values_of(op.exception, state) or NOTHING
                self._throw(frame.thrown[self.position], op.handler)
                return False
            case ops.Compute():
                choices = product(*(sorted(values_of(each, state) or ()) for each in op.arguments))
                frame.results[self.position] = results = {c: op.function(*c) for c in choices}
                state[op.target] = frozenset(results.values())
            case ops.Known():
                possible, earlier = values_of(op.value, state), frame.known.get(self.position)
                possible = possible and frozenset(filterfalse(is_phantom, possible))
                served = self.analysis.gaps.values(frame.code, self.position, possible, earlier)
                frame.known[self.position] = state[op.target] = served
                if possible is None or not possible <= served:
                    frame.partly_known.add(self.position)
                return bool(served)
            case ops.Allocate():
                self._allocate(op)
            case ops.Box():
                values = values_of(op.value, state)
                if op.type is ValueType.BOOLEAN:
                    values = values or TRUTH_VALUES
                elif values is None or len(values) > 1:
                    values = frozenset({UNKNOWN_PAYLOAD})
                state[op.target] = frozenset(box(value, op.type) for value in values)
            case Choose(bits=bits):
                state[op.target] = frozenset(range(2 ** max(bits, 1))) if bits < 4 else None
            case ops.Ask():
                state[op.target] = self._fact(op)
            case ops.Uses():
                self.analysis.interpreter.features.add(op.feature)
            case ops.Spawn():
                if any(each.code is self.analysis.interpreter.prelude for each in frame.callers()):
                    raise Unsupported("starting a thread in a static initialiser", self._span)
                objects = filterfalse(is_phantom, sorted(values_of(op.thread, state) or ()))
                foreign = {
                    *self.analysis.threads.objects.values()
                } - self.analysis.threads.spawned.keys()
                frame.threads[self.position] = [
                    each
                    for each in objects
                    if each not in foreign
                    and self.analysis.spawn(each, op, frame.thread, self._span)
                ]
            case ops.Await():
                frame.threads[self.position] = sorted(values_of(op.thread, state) or ())
            case ops.LoopBody():
                if gap := self.analysis.gaps.in_loop(frame.code, self.position, self._span):
                    frame.stops[self.position] = gap
                    return False
                sizes = (len(state.get(counter) or ()) for counter in op.counters)
                loop = self.analysis.gaps.iterations(frame.code, self.position, self._span)
                frame.trips[self.position] = max((loop.least, *sizes))
            case ops.Initialise():
                self.analysis.interpreter.initialise(op.cls, self._span)
            case ops.Poison(refusal=refusal) | (Refuse() as refusal):
                frame.stops[self.position] = frame.code.placed(refusal, self._span)
                return False
        return True

    def _fact(self, op: ops.Ask) -> Values:
        interpreter, thread = self.analysis.interpreter, self.frame.thread
        match op.fact:
            case ops.Fact.THREAD:
                known = interpreter.threads.object_of(thread)
            case ops.Fact.IS_MAIN:
                known = int(interpreter.has_main and thread == MAIN)
            case ops.Fact.IS_SET_UP:
                known = 0
            case ops.Fact.IS_USED:
                known = int(op.feature in interpreter.features)
            case ops.Fact.BIT:
                known = interpreter.threads.bit(thread)
                if known >> 62:
                    raise Unsupported("more than 62 threads that wait", self._span)
            case ops.Fact.SOME_BITS | ops.Fact.CLOCK | ops.Fact.DELAY:
                return None
        self.frame.results[self.position] = {(): known}
        return frozenset({known})

    def _are_too_many(self, arguments: tuple[Expression, ...]) -> bool:
        sets = [values_of(each, self.state) for each in arguments]
        return None in sets or prod(len(each or ()) for each in sets) > MOST_NUMBERS

    def _has_phantom(self, arguments: tuple[Expression, ...]) -> bool:
        return any(is_phantom(max(values_of(each, self.state) or {0})) for each in arguments)

    def _compute_with_phantoms(self, op: ops.Compute) -> None:
        """The phantoms stay in the result, since it could be anything."""
        sets = [values_of(each, self.state) or NOTHING for each in op.arguments]
        real = product(*(sorted(filterfalse(is_phantom, values)) for values in sets))
        phantoms = {value for values in sets for value in values if is_phantom(value)}
        self.state[op.target] = frozenset({*phantoms, *(op.function(*c) for c in real)})

    def _allocate(self, op: ops.Allocate) -> None:
        frame, lengths = self.frame, values_of(op.length, self.state) or NOTHING
        pools = frame.pools.setdefault(self.position, {})
        for length in sorted({*lengths, *pools}):
            pool = pools.setdefault(length, [])
            while len(pool) < frame.pool_sizes.get(self.position, 1):
                made = Instance(
                    op.type, self._span, frame.thread, length, op.denotes, frame.code.in_library
                )
                pool.append(self.heap.allocate(made))
        objects = frozenset(each for pool in pools.values() for each in pool)
        self.state[op.target] = objects | DEFAULT if op.denotes and len(objects) > 1 else objects

    def _access(self, op: ops.Access) -> None:
        analysis, cells = self.analysis, self._cells(op.variable)
        self.frame.cells[self.position] = cells
        if op.kind in ("read", "update"):
            content: Values = NOTHING
            for cell in cells:
                if refusal := analysis.interpreter.poisoned.get(cell):
                    raise Unsupported.of(refusal)
                content = union(content, analysis.seen(cell, op.read_tags))
            self.state[op.target] = content
        for cell in cells if op.value else ():
            if op.value and self.heap.type_of(cell) is ValueType.REFERENCE:
                analysis.store(cell, values_of(op.value, self.state) or NOTHING)
            elif op.value and analysis.follows_numbers(cell):
                analysis.store_number(cell, values_of(op.value, self.state))
        if op.kind == "holds":
            self.state[op.target] = None

    def _cells(self, variable: ops.Variable) -> list[Cell]:
        owners, part = sorted(values_of(variable.base, self.state) or ()), variable.part
        if isinstance(part, str) and any(it in ANY_BOXES or may_have_twin(it) for it in owners):
            hint = "a box is replaced when its value changes: lock a final `new Object()`"
            raise Unsupported(
                "`synchronized` on a boxed number that varies or is large", self._span, hint
            )
        if isinstance(part, str) and any(map(self.heap.is_built, owners)):
            what = "`synchronized` on a string that was built at run time"
            raise Unsupported(what, self._span, "lock a `new Object()`")
        if isinstance(part, Field | str):
            return [Cell(owner, part) for owner in owners]
        indices, limits = values_of(part, self.state), self.analysis.settings.limits
        cells = []
        for owner in owners:
            step = variable.size or 1
            valid = range(0, self.heap[owner].length - step + 1, step)
            if indices is None and len(valid) > limits.actions:
                what = f"this index may select any of {len(valid)} elements"
                raise limits.exceeded("actions", what, self._span)
            chosen = valid if indices is None else sorted(i for i in indices if i in valid)
            cells += [Cell(owner, index + variable.size * WORD) for index in chosen]
        for word in cells if variable.size else ():
            self.heap.gather(word)
            self.analysis.has_words = True
        return cells

    def _invoke(self, op: ops.Invoke) -> bool:
        arguments = [values_of(argument, self.state) for argument in op.arguments]
        receivers: dict[Code, frozenset[int]] = {}
        for receiver in sorted(arguments[0] or ()) if op.virtual else [0]:
            if is_phantom(receiver) and not op.declared:
                continue
            code = op.declared() if op.declared and is_phantom(receiver) else op.select(receiver)
            receivers[code] = receivers.get(code, NOTHING) | {receiver}
        targets = self.frame.targets[self.position] = []
        returns = False
        returned: Values = NOTHING
        for code, group in receivers.items():
            given = [group, *arguments[1:]] if op.virtual else arguments
            callee = self._callee(code, given, alone=len(receivers) == 1)
            targets.append((group, callee))
            if isinstance(callee, Frame):
                self.analysis.enter(callee, given)
                self._throw(callee.raised, op.handler)
                returns, returned = returns or callee.returns, union(returned, callee.returned)
        self.state[op.target] = returned
        return returns

    def _callee(self, code: Code, arguments: list[Values], alone: bool) -> Frame | Cutoff | Refuse:
        """Recursion is bounded like a loop, unless constants decide how deep it goes."""
        frame, settings, span = self.frame, self.analysis.settings, self._span
        if callee := frame.callees.get((self.position, code)):
            return callee
        if gap := self.analysis.gaps.in_call(frame, self.position, code, span):
            return gap
        callers = list(frame.callers())
        active = [each for each in callers if each.code is code]
        if len(active) > settings.unroll:
            if not (
                alone and all(each.is_decided for each in callers[: callers.index(active[0]) + 1])
            ):
                return Cutoff(span, f"the recursion of `{code.name}`")
            repeats = [active[0].entries[0][name] for name in code.parameters] == arguments
            if repeats or not any(
                each.outcomes for each in callers[: callers.index(active[0]) + 1]
            ):
                return Refuse(
                    span, f"the recursion of `{code.name}` never ends", "give it a base case"
                )
        if frame.depth >= settings.limits.nesting:
            error = settings.limits.exceeded("nesting", f"the calls of `{code.name}` go too deep")
            return Refuse(span, error.message, error.hint)
        callee = self.analysis.new_frame(code, frame.thread, frame, self.position, span)
        frame.callees[self.position, code] = callee
        return callee
