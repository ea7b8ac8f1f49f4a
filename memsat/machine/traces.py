"""A run of the store-buffer machine as plain data."""

from collections import defaultdict
from collections.abc import Sequence

from memsat.machine import Failure, Findings, Move, Stuck
from memsat.program import (
    Assert,
    Block,
    Choose,
    External,
    Fence,
    Freeze,
    Holds,
    Iterate,
    Join,
    Location,
    Lock,
    Program,
    Read,
    Span,
    Start,
    Throw,
    Unlock,
    Update,
    Value,
    Write,
    WriteConditional,
    java_text,
    present,
)
from memsat.results.traces import Pending, Step, Trace
from memsat.results.witness import Ending, Place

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
    Start: "spawn",
    Join: "join",
    Block: "block",
}


def trace_of(program: Program, found: Findings) -> Trace:
    def shown(value: int | None, location: Location | None) -> Value:
        if value is None or location is None:
            return value
        return present(value, location.type, program.objects)

    moves = _worth_showing(program, found.trace)
    touched = {m.location for m in moves if not isinstance(m.instruction, Lock | Unlock)}
    initial = {at.name: shown(at.initial, at) for at in program.locations if at in touched}
    memory = initial
    buffers: dict[str, tuple[Pending, ...]] = {thread.name: () for thread in program.threads}
    steps = []
    for move in moves:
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
                location=at.name if at and kind != "choose" else move.other,
                value=value if move.printed is None else move.printed,
                replaced=shown(move.read, at) if kind == "update" else None,
                buffered=move.buffered,
                tags=_tags(move),
                place=_place(program, move.instruction.span) if move.instruction else None,
                buffers=buffers,
                memory=memory,
            )
        )
    endings = tuple(ending_of(program, failure) for failure in found.failures)
    endings += hang_of(program, found)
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


def hang_of(program: Program, found: Findings) -> tuple[Ending, ...]:
    def assignment(at: Location, value: int) -> str:
        return f"{at.name}={java_text(value, at.type, program.objects)}"

    def ending(stuck: Stuck) -> Ending:
        place = _place(program, stuck.instruction.span)
        if stuck.awaits:
            return Ending(stuck.thread, "deadlock", stuck.awaits, place)
        reads = ", ".join(assignment(*read) for read in stuck.reads)
        detail = f"it keeps reading {reads}" if reads else "nothing can end the loop"
        return Ending(stuck.thread, "spins", detail, place)

    return tuple(map(ending, found.hang))


def _worth_showing(program: Program, moves: Sequence[Move]) -> list[Move]:
    """Where threads are started, the library's variables show only when they order two threads."""
    moves = [move for move in moves if not isinstance(move.instruction, Holds)]
    if not any(thread.spawned for thread in program.threads):
        return list(moves)
    users = defaultdict[Location | None, set[str]](set)
    for move in moves:
        if not isinstance(move.instruction, Read | Write) or move.instruction.tags:
            users[move.location].add(move.thread)
    return [
        move
        for move in moves
        if not (move.location and move.location.role.is_hidden and len(users[move.location]) < 2)
        and not (isinstance(move.instruction, Choose) and not move.instruction.bits and move.read)
    ]


def _kind(move: Move) -> str:
    if move.commits:
        return "commit"
    if move.written is None and isinstance(move.instruction, Update):
        return "read"
    if move.written is None and isinstance(move.instruction, WriteConditional):
        return "choose"
    return _KINDS[type(move.instruction)]


def _tags(move: Move) -> tuple[str, ...]:
    match move.instruction:
        case Read(tags=tags) | Write(tags=tags):
            return tuple(sorted(tags))
        case Update(read_tags=read, write_tags=write):
            return tuple(sorted(read if move.written is None else read | write))
    return ()


def _place(program: Program, span: Span) -> Place:
    return Place(span.file, span.line, program.text_at(span))
