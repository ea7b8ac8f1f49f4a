"""One thread with its store buffer. Each of its moves is a function of one cell of memory."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from memsat.machine.buffers import BEFORE_LOADS, Buffer, Buffers, Entry
from memsat.machine.control import Control, Registers
from memsat.machine.future import RESERVED
from memsat.machine.ordering import DRAIN
from memsat.program import (
    Choose,
    External,
    Fence,
    Freeze,
    Iterate,
    Location,
    Lock,
    Read,
    Span,
    Unlock,
    Update,
    Write,
    WriteConditional,
)

NOWHERE = -1  # the location of a move that needs no memory; its cell always holds 0


class Core(NamedTuple):
    """A thread's share of a state."""

    thread: int
    pc: int
    values: tuple[int, ...]
    buffer: Buffer


class Effect(NamedTuple):
    """What a move leaves of the core and the cell, and the values that it read and wrote."""

    core: Core
    cell: int
    read: int | None = None
    written: int | None = None


@dataclass(frozen=True, slots=True)
class Cells:
    """How a cell is coded.

    A variable's value stands above `reservers` bits, one for each thread that has it reserved.
    A monitor holds its depth times the number of threads, plus its owner.
    """

    numbers: Mapping[Location, int]
    threads: int
    reservers: int

    def owner(self, monitor: int) -> int | None:
        return monitor % self.threads if monitor else None


class Processor:
    def __init__(self, thread: int, control: Control, buffers: Buffers, cells: Cells) -> None:
        self.thread = thread
        self.control = control
        self.buffers = buffers
        self.cells = cells
        self.filled: set[Span] = set()  # the writes that have found the buffer full
        self._reservation = 1 << thread if cells.reservers else 0

    def resume(self, pc: int, registers: Registers, buffer: Buffer) -> Core:
        return Core(self.thread, *self.control.run(pc, registers), buffer)

    def location(self, core: Core) -> int | None:
        """Where the next instruction acts, or None when its address is no location."""
        instruction = self.control.instruction(core.pc)
        if not isinstance(instruction, Read | Write | WriteConditional | Update | Lock | Unlock):
            return NOWHERE
        address = instruction.address
        key = self.control.value(address.key, self.control.registers(core.pc, core.values))
        return self.cells.numbers[address.locations[key]] if key in address.locations else None

    def commit(self, core: Core, location: int, cell: int) -> Iterator[Effect]:
        """The ways in which a pending write to `location` reaches memory."""
        for entry, rest in self.buffers.commits(core.buffer):
            if entry.location == location:
                after = Core(core.thread, core.pc, core.values, rest)
                yield Effect(after, self._stored(cell, entry.value), written=entry.value)

    def execute(self, core: Core, location: int, cell: int) -> Iterator[Effect]:
        """The ways in which the next instruction runs. There are none while it has to wait."""
        instruction = self.control.instruction(core.pc)
        registers = self.control.registers(core.pc, core.values)
        following, buffer = core.pc + 1, core.buffer
        match instruction:
            case Read():
                yield from self._read(instruction, core, registers, location, cell)
            case Write():
                yield from self._write(instruction, core, registers, location, cell)
            case WriteConditional():
                yield from self._write_conditional(instruction, core, registers, location, cell)
            case Update() if not buffer:
                yield self._update(instruction, core, registers, cell)
            case Lock() if not buffer and self.cells.owner(cell) in (None, self.thread):
                deeper = (cell or self.thread) + self.cells.threads
                yield Effect(self.resume(following, registers, ()), deeper)
            case Unlock() if not buffer:
                left = cell - self.cells.threads
                yield Effect(self.resume(following, registers, ()), left * (left != self.thread))
            case Fence() | Freeze():
                marks = self.control.model.fence_marks(instruction)
                if marks != DRAIN or not buffer:
                    marked = self.buffers.fence(buffer, marks)
                    yield Effect(self.resume(following, registers, marked), cell)
            case Choose(_, target):
                for bit in (0, 1):
                    chosen = registers | {("", target): bit}
                    yield Effect(self.resume(following, chosen, buffer), cell, read=bit)
            case External() | Iterate():
                yield Effect(self.resume(following, registers, buffer), cell)

    def _read(
        self, read: Read, core: Core, registers: Registers, location: int, cell: int
    ) -> Iterator[Effect]:
        if any(entry.marks & BEFORE_LOADS for entry in core.buffer):
            return
        values = self.buffers.forwarded(core.buffer, location) or [cell >> self.cells.reservers]
        if read.reserves:
            # A pair that succeeds is a full fence, so its read found the buffer empty.
            registers[RESERVED] = 0 if core.buffer else location + 1
            cell |= self._reservation
        for value in values:
            loaded = registers | {("", read.target): value}
            yield Effect(self.resume(core.pc + 1, loaded, core.buffer), cell, read=value)

    def _write(
        self, write: Write, core: Core, registers: Registers, location: int, cell: int
    ) -> Iterator[Effect]:
        model, value = self.control.model, self.control.value(write.value, registers)
        if model.buffers(write):
            longer = self.buffers.push(
                core.buffer, Entry(location, value, model.write_marks(write))
            )
            if longer is None:
                self.filled.add(write.span)
            else:
                yield Effect(self.resume(core.pc + 1, registers, longer), cell, written=value)
        elif not core.buffer:
            after = self.resume(core.pc + 1, registers, ())
            yield Effect(after, self._stored(cell, value), written=value)

    def _write_conditional(
        self, write: WriteConditional, core: Core, registers: Registers, location: int, cell: int
    ) -> Iterator[Effect]:
        reserved = registers.pop(RESERVED) == location + 1 and cell & self._reservation
        cell &= ~self._reservation
        failed = registers | {("", write.target): 0}
        yield Effect(self.resume(core.pc + 1, failed, core.buffer), cell)
        if reserved and not core.buffer:
            value = self.control.value(write.value, registers)
            after = self.resume(core.pc + 1, registers | {("", write.target): 1}, ())
            yield Effect(after, self._stored(cell, value), written=value)

    def _update(self, update: Update, core: Core, registers: Registers, cell: int) -> Effect:
        read = registers["", update.target] = cell >> self.cells.reservers
        written = None
        if update.condition is None or self.control.value(update.condition, registers):
            written = self.control.value(update.value, registers)
            cell = self._stored(cell, written)
        return Effect(self.resume(core.pc + 1, registers, ()), cell, read, written)

    def _stored(self, cell: int, value: int) -> int:
        """A store ends the reservations of the other threads."""
        return value << self.cells.reservers | cell & self._reservation
