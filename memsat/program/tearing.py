"""Plain accesses to a `long` as two accesses to its halves (JLS 17.7)."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from memsat.program.errors import SourceError
from memsat.program.expressions import Binary, Constant, Register, Wrap, wrap
from memsat.program.instructions import (
    Address,
    Assign,
    Branch,
    Freeze,
    Instruction,
    Jump,
    Read,
    Update,
    Write,
)
from memsat.program.locations import Location
from memsat.program.program import Program, Thread
from memsat.program.values import ValueType

Halves = dict[Location, tuple[Location, Location]]
_THIRTY_TWO = Constant(32)


def tear_longs(program: Program) -> Program:
    """The program in which each `long` with plain accesses alone is two locations."""
    halves = {location: _halves(location) for location in _tearing(program)}
    if not halves:
        return program
    return replace(
        program,
        locations=tuple(part for at in program.locations for part in halves.get(at, (at,))),
        threads=tuple(_tear_thread(thread, halves) for thread in program.threads),
    )


def _tearing(program: Program) -> list[Location]:
    if program.language != "java":
        return []
    plain: dict[Location, Instruction] = {}
    atomic: set[Location] = set()
    for access in (instruction for thread in program.threads for instruction in thread.code):
        if isinstance(access, Read | Write | Update):
            longs = [at for at in access.address.locations.values() if at.type is ValueType.LONG]
            if isinstance(access, Update) or access.tags - {"varhandle"}:
                atomic.update(longs)
            else:
                plain |= dict.fromkeys(longs, access)
    for location in atomic.intersection(plain):
        raise SourceError(
            f"the `long` {location.name} with both plain and atomic accesses is not supported",
            plain[location].span,
            "only the plain ones may tear: make this one opaque, or use an `int`",
        )
    return list(plain)


def _halves(whole: Location) -> tuple[Location, Location]:
    half = replace(whole, type=ValueType.INT, domain=None)
    low = replace(half, name=f"{whole.name}.low", initial=wrap(whole.initial, 32))
    return low, replace(half, name=f"{whole.name}.high", initial=whole.initial >> 32, low_half=low)


def _tear_thread(thread: Thread, halves: Halves) -> Thread:
    pieces = [list(_tear(instruction, halves)) for instruction in thread.code]
    moved = list(accumulate(map(len, pieces), initial=0))
    code = (
        replace(piece, target=moved[piece.target]) if isinstance(piece, Jump | Branch) else piece
        for group in pieces
        for piece in group
    )
    return replace(thread, code=tuple(code))


def _tear(access: Instruction, halves: Halves) -> Iterator[Instruction]:
    if not isinstance(access, Read | Write | Freeze) or not any(
        at in halves for at in access.address.locations.values()
    ):
        yield access
        return
    table = [(key, halves[at]) for key, at in access.address.locations.items() if at in halves]
    low, high = (Address(access.address.key, {key: at[i] for key, at in table}) for i in (0, 1))
    match access:
        case Read(span, target):
            yield replace(access, target="<low>", address=low)
            yield replace(access, target="<high>", address=high)
            shifted = Binary("<<", Register("<high>"), _THIRTY_TWO, 64)
            yield Assign(span, target, Binary("|", shifted, Wrap(Register("<low>"), 32, False), 64))
        case Write(_, _, value):
            yield replace(access, address=low, value=Wrap(value, 32))
            yield replace(access, address=high, value=Binary(">>", value, _THIRTY_TWO, 64))
        case Freeze():
            yield from (replace(access, address=half) for half in (low, high))
