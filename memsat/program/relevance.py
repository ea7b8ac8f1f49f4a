"""Which registers and variables can steer a thread, and so keep a loop from repeating.

A loop may count, print or sleep and still be idle, if nothing that it changes reaches a test.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from memsat.program.flow import Code, expressions_of, loop_body, registers_of
from memsat.program.instructions import (
    Assign,
    Branch,
    Choose,
    Cutoff,
    External,
    Freeze,
    Holds,
    Instruction,
    Iterate,
    Jump,
    Read,
    Update,
    Write,
)
from memsat.program.locations import Location
from memsat.program.program import Program


class Slice:
    """The `registers` on which it depends what a stretch of code does that matters.

    What matters is to leave the stretch, to fail, to synchronise, and to write one of the
    `variables`. That set is shared with other slices, and gains what these registers are read from.
    """

    def __init__(
        self,
        code: Code,
        stretch: range,
        variables: set[Location],
        registers: Collection[str] = (),
    ) -> None:
        self.code = code
        self.stretch = stretch
        self.variables = variables
        self.registers = set(registers)

    def grow(self) -> None:
        """One pass, from the end. A branch matters when something before its arms meet does."""
        code, last = self.code, self.stretch.stop
        meets: dict[int, int] = {}
        next_that_matters = last + 1
        for pc in reversed(self.stretch):
            instruction = code[pc]
            if isinstance(instruction, Branch | Jump):
                target = instruction.target
                leaves = target <= pc or target > last or (target == last < len(code))
                meets[pc] = _meeting(pc, target, meets)
                matters = leaves or (
                    isinstance(instruction, Branch) and next_that_matters < meets[pc]
                )
                self.registers.update(registers_of(expressions_of(instruction)) if matters else ())
            else:
                matters = self._matters(instruction)
            next_that_matters = pc if matters else next_that_matters

    def feeds(self, instruction: Instruction) -> bool:
        """Whether what this reads or chooses is of use."""
        if isinstance(instruction, Update) and self._writes_what_matters(instruction):
            return True
        return (
            isinstance(instruction, Assign | Choose | Holds | Read | Update)
            and instruction.target in self.registers
        )

    def _writes_what_matters(self, store: Write | Update) -> bool:
        return not self.variables.isdisjoint(store.address.locations.values())

    def _matters(self, instruction: Instruction) -> bool:
        used = expressions_of(instruction)
        match instruction:
            case Read() | Update() if self.feeds(instruction):
                self.variables.update(instruction.address.locations.values())
            case Write() if self._writes_what_matters(instruction):
                pass
            case Read(tags=tags) | Write(tags=tags) | Update(read_tags=tags):
                if not tags:
                    return False
                used = [instruction.address.key]  # it orders, whatever its value is
            case Assign() | Choose() | Holds() if not self.feeds(instruction):
                return False
            case Cutoff() | External() | Freeze():
                return False
        self.registers.update(registers_of(used))
        return True


def _meeting(pc: int, target: int, meets: Mapping[int, int]) -> int:
    """Where all ways from the jump at `pc` have come together, given that of each later jump."""
    end, at = max(target, pc + 1), pc + 1
    while at < end:
        at = meets.get(at, at + 1)
        end = max(end, at)
    return end


def _settle(slices: Sequence[Slice], variables: set[Location]) -> None:
    size = -1
    while size != (size := len(variables) + sum(len(each.registers) for each in slices)):
        for each in slices:
            each.grow()


class Relevance:
    """`results` are the registers of each thread that an answer depends on."""

    def __init__(self, program: Program, results: Mapping[str, Collection[str]]) -> None:
        self._program = program
        self._results = results

    @cached_property
    def of_threads(self) -> dict[str, Slice]:
        """What any failure or result depends on."""
        variables: set[Location] = set()
        slices = {
            t.name: Slice(t.code, range(len(t.code)), variables, self._results.get(t.name, ()))
            for t in self._program.threads
        }
        _settle(list(slices.values()), variables)
        return slices

    @cached_property
    def of_loops(self) -> dict[tuple[str, int], Slice]:
        """For each `Iterate`, what decides whether its loop, or any other, goes round again."""
        variables: set[Location] = set()
        slices = {
            (thread.name, pc): Slice(thread.code, loop_body(thread.code, pc), variables)
            for thread in self._program.threads
            for pc, instruction in enumerate(thread.code)
            if isinstance(instruction, Iterate)
        }
        _settle(list(slices.values()), variables)
        return slices
