"""Facts about a thread's control-flow graph: its loops, and its live registers."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from memsat.program.expressions import Expression, Register, leaves
from memsat.program.instructions import (
    Assert,
    Assign,
    Block,
    Branch,
    Choose,
    Cutoff,
    External,
    Fence,
    Freeze,
    Holds,
    Instruction,
    Join,
    Jump,
    Lock,
    Read,
    Refuse,
    Shown,
    Start,
    Throw,
    Unlock,
    Update,
    Write,
    WriteConditional,
)
from memsat.records import record

Code = Sequence[Instruction]

RESERVATION = "<reservation>"  # the register that holds a thread's latest load-exclusive


@record
class Loop:
    """`last` is its backward jump. `exits` maps each branch that can leave it to the way out.

    `inputs` maps such a branch to the registers that its condition is computed from.
    """

    last: int
    exits: dict[int, int]
    inputs: dict[int, list[str]]


def successors(code: Code, pc: int) -> tuple[int, ...]:
    match code[pc]:
        case Jump(_, target):
            return (target,)
        case Branch(_, _, target):
            return target, pc + 1
        case Throw() | Cutoff() | Refuse():
            return ()
        case _:
            return (pc + 1,)


def find_loop(code: Code, marker: int) -> Loop:
    """The loop of the `Iterate` at `marker`. An exception is not a way out."""
    backward = (
        (target, pc)
        for pc in range(marker, len(code))
        for target in successors(code, pc)
        if target <= marker
    )
    first, last = next(backward, (marker, marker))
    edges = {pc: successors(code, pc) for pc in range(first, last + 1)}
    stays = _reaching({last}, edges)
    beyond = {target for targets in edges.values() for target in targets if target not in edges}
    leaving = _reaching(beyond, edges) - stays
    exits = {pc: target for pc in stays for target in edges[pc] if target in leaving}
    body = code[first : last + 1]
    return Loop(last, exits, {pc: _inputs(expressions_of(code[pc]), body) for pc in exits})


def loop_body(code: Code, marker: int) -> range:
    """The positions of the loop of the `Iterate` at `marker`, with its test."""
    last = find_loop(code, marker).last
    return range(min(marker, *successors(code, last)), last + 1)


def _inputs(expressions: list[Expression], body: Code) -> list[str]:
    assigned: dict[str, list[Expression]] = {}
    for instruction in body:
        if isinstance(instruction, Assign):
            assigned.setdefault(instruction.target, []).append(instruction.value)
    names = registers_of(expressions)
    for name in names:
        names += registers_of(assigned.pop(name, ()))
    return list(dict.fromkeys(names))


def _reaching(goals: set[int], edges: dict[int, tuple[int, ...]]) -> set[int]:
    reached = set(goals)
    size = -1
    while size != len(reached):
        size = len(reached)
        for pc in reversed(edges):
            if not reached.isdisjoint(edges[pc]):
                reached.add(pc)
    return reached


def live_registers(code: Code, observed: Collection[str]) -> list[frozenset[str]]:
    """For each position, the registers whose value there can still matter."""
    live = [frozenset[str]()] * len(code) + [frozenset(observed)]
    steps = [
        (pc, successors(code, pc) or (len(code),), defined_by(code[pc]), _used(code[pc]))
        for pc in reversed(range(len(code)))
    ]
    changed = True
    while changed:
        changed = False
        for pc, targets, defined, used in steps:
            after = live[targets[0]] | live[targets[1]] if targets[1:] else live[targets[0]]
            before = after.difference(defined).union(used)
            if before != live[pc]:
                live[pc], changed = before, True
    return live


def registers_of(expressions: Iterable[Expression]) -> list[str]:
    found = (leaf for expression in expressions for leaf in leaves(expression))
    return [leaf.name for leaf in found if isinstance(leaf, Register)]


def expressions_of(instruction: Instruction) -> list[Expression]:
    match instruction:
        case Assign(value=value) | Assert(condition=value) | Branch(condition=value):
            return [value]
        case Lock(_, address, times) if times:
            return [address.key, times]
        case Start(_, key, _, daemon, name):
            return [key, daemon, *(part.value for part in name if isinstance(part, Shown))]
        case Refuse(subject=subject) if subject:
            return [subject]
        case Join(_, key):
            return [key]
        case Read() | Lock() | Unlock() | Holds() | Freeze():
            return [instruction.address.key]
        case Fence(address=address) if address:
            return [address.key]
        case Write() | WriteConditional():
            return [instruction.address.key, instruction.value]
        case Update(_, _, address, value, condition):
            return [address.key, value, condition or value]
        case External(_, parts) | Block(_, parts):
            return [part.value for part in parts if isinstance(part, Shown)]
        case _:
            return []


def _used(instruction: Instruction) -> list[str]:
    names = registers_of(expressions_of(instruction))
    if isinstance(instruction, Update):
        others = [name for name in names if name != instruction.target]
        return others + registers_of([instruction.address.key])
    return [*names, RESERVATION] if isinstance(instruction, WriteConditional) else names


def defined_by(instruction: Instruction) -> tuple[str, ...]:
    match instruction:
        case Read(target=target, reserves=True) | WriteConditional(target=target):
            return target, RESERVATION
        case Assign() | Choose() | Holds() | Read() | Update():
            return (instruction.target,)
        case _:
            return ()


def rewritten(
    code: Code, pieces_of: Callable[[Instruction], Iterable[Instruction]]
) -> tuple[Instruction, ...]:
    """Each instruction replaced by its pieces. A jump to it leads to the first of them."""
    groups = [list(pieces_of(each)) for each in code]
    moved = list(accumulate(map(len, groups), initial=0))
    return tuple(
        replace(piece, target=moved[piece.target]) if isinstance(piece, Jump | Branch) else piece
        for group in groups
        for piece in group
    )
