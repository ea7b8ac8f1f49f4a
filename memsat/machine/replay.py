"""From a path of states to the moves that were made along it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from memsat.machine.machine import Machine, State
from memsat.machine.processor import NOWHERE, Effect
from memsat.program import (
    External,
    Instruction,
    Location,
    Read,
    Shown,
    java_text,
)


class Move(NamedTuple):
    """One step of a thread. With no `instruction` it starts; a commit has that of its write.

    `buffered` says that a write went into the buffer, or that a read was served from it.
    """

    thread: str
    instruction: Instruction | None
    commits: bool = False
    location: Location | None = None
    read: int | None = None
    written: int | None = None
    buffered: bool = False
    printed: str | None = None


def replay(machine: Machine, path: Sequence[State]) -> Iterator[Move]:
    """The machine's buffers must be exact."""
    pending: dict[tuple[str, Location | None], list[Instruction | None]] = {}
    for state, following in pairwise(path):
        move = next(move for move, after in _moves(machine, state) if after == following)
        queue = pending.setdefault((move.thread, move.location), [])
        if move.commits:
            move = move._replace(instruction=queue.pop(0))
        elif move.buffered and move.written is not None:
            queue.append(move.instruction)
        yield move


def _moves(machine: Machine, state: State) -> Iterator[tuple[Move, State]]:
    cells = machine.memories.items[state[-1]]
    for thread, name in enumerate(machine.threads):
        plan = machine.plan(state[thread])
        if plan.starts:
            yield from ((Move(name, None), after) for after in machine.started(state, thread))
        for commits, location, cell, _ in plan.actions:
            for effect in machine.effects(
                machine.core(state, thread), commits, location, cells[cell]
            ):
                after = list(state)
                after[thread] = machine.cores.number(effect.core)
                after[-1] = machine.stored(state[-1], cell, effect.cell)
                yield _move(machine, state, commits, location, effect), tuple(after)


def _move(machine: Machine, state: State, commits: bool, location: int, effect: Effect) -> Move:
    program, core = machine.program, machine.core(state, effect.core.thread)
    instruction = None if commits else machine.instruction(core)
    buffered = len(effect.core.buffer) > len(core.buffer) or (
        isinstance(instruction, Read) and any(e.location == location for e in core.buffer)
    )
    printed = None
    if isinstance(instruction, External):
        control = machine.processors[core.thread].control
        registers = control.registers(core.pc, core.values)
        printed = "".join(
            java_text(control.value(part.value, registers), part.type, program.objects)
            if isinstance(part, Shown)
            else part
            for part in instruction.parts
        )
    return Move(
        program.threads[core.thread].name,
        instruction,
        commits,
        None if location == NOWHERE else program.locations[location],
        effect.read,
        effect.written,
        buffered,
        printed,
    )
