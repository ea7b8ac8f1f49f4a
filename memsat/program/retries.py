"""Loops that try again, laid out so that one iteration is one attempt, and what it can leave."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import dropwhile
from typing import NamedTuple

from memsat.program.expressions import Constant
from memsat.program.flow import Code, loop_body, successors
from memsat.program.instructions import (
    Assign,
    Block,
    Branch,
    Choose,
    Freeze,
    Instruction,
    Iterate,
    Jump,
    Pause,
    Read,
    Write,
)
from memsat.program.locations import Location
from memsat.program.modes import Mode, modes_by_location
from memsat.program.program import Program


class Retry(NamedTuple):
    """`dead_stores` are plain, and each iteration begins by making them again.

    An iteration `may_race` when it reads a plain variable that another thread writes in answer to
    something that it has seen.
    """

    dead_stores: frozenset[Instruction]
    may_race: bool


class Retries:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._code = {thread.name: thread.code for thread in program.threads}

    def at(self, thread: str, marker: int) -> Retry:
        code = self._code[thread]
        positions = loop_body(code, marker)
        body, last = code[positions.start : positions.stop], positions[-1]
        read = (at for i in body if isinstance(i, Read) for at in i.address.locations.values())
        may_race = any(self._plain_writers.get(at, set()) - {thread} for at in read)
        return Retry(frozenset(self._opening_stores(code[marker + 1 : last])), may_race)

    @cached_property
    def _plain_writers(self) -> dict[Location, set[str]]:
        """For each variable with only plain accesses, the threads that write it once under way."""
        modes = modes_by_location(self._program).items()
        writers = {at: set[str]() for at, used in modes if used == {Mode.PLAIN}}
        for thread in self._program.threads:
            name, code = thread.name, iter(thread.code)
            if not (thread.spawned or thread.after):  # nothing leads to the writes it begins with
                code = dropwhile(lambda each: isinstance(each, Assign | Write | Freeze), code)
            for store in (each for each in code if isinstance(each, Write)):
                for at in writers.keys() & store.address.locations.values():
                    writers[at].add(name)
        return writers

    def _opening_stores(self, body: Code) -> Iterator[Write]:
        read: set[Location] = set()
        for instruction in body:
            match instruction:
                case Read(address=address):
                    read.update(address.locations.values())
                case Write(address=address) if isinstance(address.key, Constant):
                    at = address.locations.get(address.key.value)
                    if at in read or at not in self._plain_writers:
                        return
                    yield instruction
                case Assign() | Choose():
                    pass
                case _:
                    return


def by_attempts(program: Program) -> Program:
    """The same program, but for its control dependencies and for how iterations are counted.

    An innermost loop's `Iterate` comes before its test, so that the first test is in an iteration
    too. What leaves the loop for good comes after it, so that it is unrolled only once.
    """
    threads = (replace(thread, code=_laid_out(thread.code)) for thread in program.threads)
    return replace(program, threads=tuple(threads))


def _laid_out(code: Code) -> tuple[Instruction, ...]:
    order = list(range(len(code)))
    entry = list(range(len(code) + 1))  # where control goes instead
    onward: dict[int, int] = {}
    backward = [(to, pc) for pc in order for to in successors(code, pc) if to <= pc]
    for first, last in backward:
        body = range(first, last + 1)
        markers = [pc for pc in body if isinstance(code[pc], Iterate)]
        simple = not any(first < to <= last or first <= pc < last for to, pc in backward)
        waits = any(isinstance(code[pc], Block | Pause) for pc in body)
        if len(markers) == 1 and simple and not waits:
            stays = {last}
            for pc in reversed(body):
                stays.update([pc] if not stays.isdisjoint(successors(code, pc)) else [])
            (marker,) = markers
            rest = sorted((pc for pc in body if pc != marker), key=lambda pc: pc not in stays)
            order[first : last + 1] = [marker, *rest]
            if marker != first:
                entry[first], entry[marker], onward[marker] = marker, marker + 1, first
    placed: list[Instruction] = []
    position = {}
    for pc, following in zip(order, [*order[1:], len(code)], strict=False):
        position[pc] = len(placed)
        instruction = code[pc]
        falls = not isinstance(instruction, Jump) and successors(code, pc)
        if isinstance(instruction, Branch | Jump):
            instruction = replace(instruction, target=entry[instruction.target])
        if isinstance(instruction, Branch):
            instruction = replace(instruction, controls=False, until=None)
        placed.append(instruction)
        if falls and (target := onward.get(pc, entry[pc + 1])) != following:
            placed.append(Jump(instruction.span, target))
    position[len(code)] = len(placed)
    return tuple(
        replace(each, target=position[each.target]) if isinstance(each, Branch | Jump) else each
        for each in placed
    )
