"""What each model asks of the buffer at a fence or a tagged access."""

from enum import StrEnum

from memsat.machine.buffers import BEFORE_LOADS, BEFORE_STORES, RELEASE
from memsat.program import (
    LOAD,
    STORE,
    Fence,
    Freeze,
    Instruction,
    Program,
    Read,
    SourceError,
    Update,
    Write,
    WriteConditional,
)

DRAIN = BEFORE_LOADS | BEFORE_STORES
KNOWN_TAGS = frozenset(
    {"volatile", "acquire", "release", "opaque", "varhandle", "MFENCE", "LFENCE", "SFENCE", "X"}
)


class Model(StrEnum):
    SC = "sc"
    TSO = "tso"
    PSO = "pso"

    def fence_marks(self, fence: Fence | Freeze) -> int:
        """The orders that the fence adds to the model's own: none, one mark, or `DRAIN`."""
        if self is Model.SC or (isinstance(fence, Fence) and fence.optional):
            return 0
        orders = fence.orders if isinstance(fence, Fence) else {(STORE, STORE)}
        loads, stores = (STORE, LOAD) in orders, (STORE, STORE) in orders
        if self is Model.TSO:
            return DRAIN * loads
        return BEFORE_LOADS * loads | BEFORE_STORES * stores

    def buffers(self, write: Write) -> bool:
        """Whether the write enters the buffer. If not, it drains it and goes to memory."""
        return self is not Model.SC and "volatile" not in write.tags

    def write_marks(self, write: Write) -> int:
        return RELEASE if self is Model.PSO and "release" in write.tags else 0

    def refuse_unknown_tags(self, program: Program) -> None:
        if self is Model.SC:
            return
        for instruction in (i for thread in program.threads for i in thread.code):
            if unknown := _tags(instruction) - KNOWN_TAGS:
                raise SourceError(
                    f"the `{self}` machine does not define `{min(unknown)}`",
                    instruction.span,
                    "use `memsat outcomes` with a model of this architecture",
                )


def _tags(instruction: Instruction) -> frozenset[str]:
    match instruction:
        case Read() | Write() | WriteConditional() | Fence():
            return instruction.tags
        case Update():
            return instruction.read_tags.union(
                instruction.write_tags, instruction.failure_tags or ()
            )
        case _:
            return frozenset()
