"""A run of the store-buffer machine as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass

from memsat.machine import Failure, Findings, Move
from memsat.program import (
    Assert,
    Choose,
    External,
    Fence,
    Freeze,
    Iterate,
    Location,
    Lock,
    Program,
    Read,
    Span,
    Throw,
    Unlock,
    Update,
    Value,
    Write,
    WriteConditional,
    present,
)
from memsat.queries.results import Ending, Place

_KINDS: dict[type, str] = {
    type(None): "start",
    Read: "read",
    Write: "write",
    WriteConditional: "write",
    Update: "update",
    Fence: "fence",
    Freeze: "freeze",
    Lock: "lock",
    Unlock: "unlock",
    External: "external",
    Choose: "choose",
    Iterate: "loop",
}


@dataclass(frozen=True, slots=True)
class Pending:
    """A write in a buffer."""

    location: str
    value: Value


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """One move of the machine, with each thread's buffer, oldest first, and the memory after it.

    `kind` is read, write, commit (a pending write reaches memory), update, fence, freeze, lock,
    unlock, external, choose, start, or loop (iterations that touch no memory). An update that
    writes nothing is a read. `value` is what was read, written, chosen or printed, and `replaced`
    is what an update read. A `buffered` write entered the buffer; such a read was served from it.
    """

    thread: str
    kind: str
    location: str | None = None
    value: Value = None
    replaced: Value = None
    buffered: bool = False
    place: Place | None = None
    buffers: Mapping[str, tuple[Pending, ...]]
    memory: Mapping[str, Value]


@dataclass(frozen=True, slots=True, kw_only=True)
class Trace:
    """Steps that lead to the failures in `endings`; those of a deadlock are of the kind waiting.

    `initial`, like each step's memory, has the variables that the steps touch.
    """

    threads: tuple[str, ...]
    initial: Mapping[str, Value]
    steps: tuple[Step, ...]
    endings: tuple[Ending, ...]


def trace_of(program: Program, found: Findings) -> Trace:
    def shown(value: int | None, location: Location | None) -> Value:
        if value is None or location is None:
            return value
        return present(value, location.type, program.objects)

    touched = {m.location for m in found.trace if not isinstance(m.instruction, Lock | Unlock)}
    initial = {at.name: shown(at.initial, at) for at in program.locations if at in touched}
    memory = initial
    buffers: dict[str, tuple[Pending, ...]] = {thread.name: () for thread in program.threads}
    steps = []
    for move in found.trace:
        kind, at = _kind(move), move.location
        value = shown(move.read if move.written is None else move.written, at)
        if at and move.written is not None:
            buffer = list(buffers[move.thread])
            if move.buffered:
                buffer.append(Pending(at.name, value))
            else:
                memory = memory | {at.name: value}
            if move.commits:
                buffer.remove(Pending(at.name, value))
            buffers = buffers | {move.thread: tuple(buffer)}
        steps.append(
            Step(
                thread=move.thread,
                kind=kind,
                location=at.name if at and kind != "choose" else None,
                value=value if move.printed is None else move.printed,
                replaced=shown(move.read, at) if kind == "update" else None,
                buffered=move.buffered,
                place=_place(program, move.instruction.span) if move.instruction else None,
                buffers=buffers,
                memory=memory,
            )
        )
    endings = tuple(ending_of(program, failure) for failure in found.failures)
    return Trace(threads=tuple(buffers), initial=initial, steps=tuple(steps), endings=endings)


def ending_of(program: Program, failure: Failure) -> Ending:
    thread, instruction, monitor, holder = failure
    place = _place(program, instruction.span)
    if isinstance(instruction, Assert):
        return Ending(thread, "assertion", "AssertionError", place)
    if isinstance(instruction, Throw):
        return Ending(thread, "exception", instruction.exception, place)
    assert monitor is not None
    return Ending(thread, "waiting", f"waits for {monitor.name}, which {holder} holds", place)


def _kind(move: Move) -> str:
    if move.commits:
        return "commit"
    if move.written is None and isinstance(move.instruction, Update):
        return "read"
    if move.written is None and isinstance(move.instruction, WriteConditional):
        return "choose"
    return _KINDS[type(move.instruction)]


def _place(program: Program, span: Span) -> Place:
    return Place(span.file, span.line, program.text_at(span))
