"""A program on concrete values, with threads that take turns only at a mark.

A turn that would wait for ever is not taken. It may be taken later, when the state has changed.
"""

from collections.abc import Mapping
from typing import NamedTuple

from memsat.program import Expression, Location, Program, Register, SourceError, evaluate
from memsat.program import instructions as i
from memsat.program.flow import live_registers

_MOST_STEPS = 200_000  # of one turn
_MOST_BAD_LUCK = 64  # spurious failures in one turn


class Incomplete(Exception):
    """A bound cut off a turn, so the outcomes are not all known."""


class _Thread(NamedTuple):
    position: int = 0
    registers: frozenset[tuple[str, int]] = frozenset()


class _State(NamedTuple):
    threads: tuple[_Thread, ...]
    written: frozenset[tuple[Location, int]] = frozenset()
    held: frozenset[tuple[Location, tuple[int, int]]] = frozenset()  # by whom, and how often


class End(NamedTuple):
    """What was written, once no thread can take a turn. Some are `stuck` short of their end."""

    written: Mapping[Location, int]
    stuck: bool
    holds_monitor: bool
    loops: bool  # some turn of the program goes round a loop again, with no bad luck


def ends(program: Program, mark: str) -> list[End]:
    """A turn ends with a write to the variable `mark`. A run whose assert fails has no end."""
    threads = program.threads
    live = [live_registers(thread.code, ()) for thread in threads]
    pending = [_State((_Thread(),) * len(threads))]
    seen, found, loops = set(pending), [], False
    for state in pending:
        done = {
            t.name
            for t, at in zip(threads, state.threads, strict=True)
            if at.position == len(t.code)
        }
        moves = False
        for index, thread in enumerate(threads):
            if thread.name in done or not done.issuperset(thread.after):
                continue
            turns = _turns(_Turn(thread.code, index, state), mark)
            moves |= turns is not None
            for turn in turns or ():
                loops |= not turn.bad_luck and len(set(turn.trips)) < len(turn.trips)
                if (after := turn.state(live[index][turn.position])) not in seen:
                    seen.add(after)
                    pending.append(after)
        if not moves:
            found.append((state, len(done) < len(threads)))
    return [End(dict(state.written), stuck, bool(state.held), loops) for state, stuck in found]


def _turns(first: "_Turn", mark: str) -> list["_Turn"] | None:
    """Each way to the mark. None when the turn waits, unless a spurious event ends that."""
    pending, finished = [first], []
    seen: set[_State] = set()
    for turn in pending:
        stop = turn.run(mark, pending, seen)
        if stop is None:
            finished.append(turn)
        elif turn is first and isinstance(stop, i.Cutoff):
            raise Incomplete(f"{stop.span}: even in a call alone, --unroll cut off {stop.what}")
        elif turn is first and not isinstance(stop, i.Assert | i.Throw):
            return None
    return finished


class _Turn:
    def __init__(self, code: tuple[i.Instruction, ...], thread: int, state: _State) -> None:
        self.code = code
        self.thread = thread
        self.others = state.threads
        self.position = state.threads[thread].position
        self.registers = dict(state.threads[thread].registers)
        self.written = dict(state.written)
        self.held = dict(state.held)
        self.bad_luck = 0
        self.trips: list[int] = []  # the position of each iteration

    def state(self, live: frozenset[str] | None = None) -> _State:
        names = self.registers if live is None else live
        own = _Thread(self.position, frozenset((n, self.registers.get(n, 0)) for n in names))
        threads = (*self.others[: self.thread], own, *self.others[self.thread + 1 :])
        return _State(threads, frozenset(self.written.items()), frozenset(self.held.items()))

    def run(self, mark: str, unlucky: list["_Turn"], seen: set[_State]) -> i.Instruction | None:
        """Go on with no spurious failure, to the mark or else to the instruction that stops us."""
        for _ in range(_MOST_STEPS):
            if self.position == len(self.code):
                return None
            instruction = self.code[self.position]
            self.position += 1
            if isinstance(instruction, i.Iterate):
                if (state := self.state()) in seen:
                    return instruction
                seen.add(state)
                self.trips.append(self.position)
            elif isinstance(instruction, i.Choose) and not instruction.bits:
                if self.bad_luck < _MOST_BAD_LUCK:
                    self.registers[instruction.target] = 0
                    unlucky.append(_Turn(self.code, self.thread, self.state()))
                    unlucky[-1].bad_luck = self.bad_luck + 1
                self.registers[instruction.target] = 1
            elif isinstance(instruction, i.Write) and self._at(instruction.address).name == mark:
                return None
            elif not self._step(instruction):
                return instruction
        raise Incomplete(f"{instruction.span}: a call alone takes over {_MOST_STEPS:,} steps")

    def _value(self, expression: Expression) -> int:
        return evaluate(
            expression,
            lambda leaf: self.registers.get(leaf.name, 0) if isinstance(leaf, Register) else 0,
        )

    def _at(self, address: i.Address) -> Location:
        return address.locations[self._value(address.key)]

    def _step(self, instruction: i.Instruction) -> bool:
        """Whether the thread can go on."""
        value, registers = self._value, self.registers
        match instruction:
            case i.Assign(_, target, expression):
                registers[target] = value(expression)
            case i.Read(_, target, address):
                at = self._at(address)
                registers[target] = self.written.get(at, at.initial)
            case i.Write(_, address, expression):
                self.written[self._at(address)] = value(expression)
            case i.Update(_, target, address, expression, condition):
                at = self._at(address)
                registers[target] = self.written.get(at, at.initial)
                if condition is None or value(condition):
                    self.written[at] = value(expression)
            case i.Jump(_, position):
                self.position = position
            case i.Branch(_, condition, position):
                self.position = position if value(condition) else self.position
            case i.Lock() | i.Unlock() | i.Holds():
                return self._monitor(instruction)
            case i.Assert(_, condition):
                return bool(value(condition))
            case i.Block(exits=True):
                raise instruction.refusal.error
            case i.Block() | i.Throw() | i.Cutoff():
                return False
            case i.Refuse(gap=gap, subject=subject) if gap and subject:
                raise instruction.left_out(value(subject))
            case i.Refuse():
                raise instruction.error
            case i.Fence() | i.Freeze() | i.External() | i.Pause():
                pass
            case i.Choose():
                message = "a call that reads a clock or a random number has no one right result"
                raise SourceError(message, instruction.span)
            case _:
                message = "`atomic` cannot check a call that starts or joins a thread"
                raise SourceError(message, instruction.span)
        return True

    def _monitor(self, instruction: i.Lock | i.Unlock | i.Holds) -> bool:
        at = self._at(instruction.address)
        holder, times = self.held.get(at, (self.thread, 0))
        if isinstance(instruction, i.Holds):
            self.registers[instruction.target] = times if holder == self.thread else 0
            return True
        if holder != self.thread:
            return False
        if isinstance(instruction, i.Lock):
            times += self._value(instruction.times) if instruction.times else 1
        else:
            times = 0 if instruction.wholly else times - 1
        self.held[at] = holder, times
        if not times:
            del self.held[at]
        return True
