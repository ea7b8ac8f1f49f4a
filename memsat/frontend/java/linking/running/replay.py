"""One run as threads of straight code, so that the model's own formula can show it as a witness."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from memsat.frontend.java.code.classes import Field
from memsat.frontend.java.code.folding import binary
from memsat.frontend.java.code.heap import Cell, Heap
from memsat.frontend.java.code.operations import Access
from memsat.frontend.java.linking.names import Names
from memsat.frontend.java.linking.program import Entry
from memsat.frontend.java.linking.running.interleaving import Run
from memsat.frontend.java.linking.running.points import Kind, Point
from memsat.frontend.java.linking.running.stepping import Stepper
from memsat.program import (
    Address,
    Branch,
    Constant,
    Cutoff,
    Instruction,
    Location,
    Lock,
    Read,
    Register,
    Role,
    Thread,
    Throw,
    Unlock,
    Update,
    ValueType,
    Write,
)

_SEEN = Register("seen")


class Replay:
    """It keeps the accesses to the cells that one thread writes, and another uses."""

    def __init__(self, stepper: Stepper, run: Run) -> None:
        self._stepper, self._run = stepper, run
        self._users: dict[int, set[int]] = defaultdict(set)
        self._values: dict[int, set[int]] = defaultdict(set)
        self._monitors = {p.sort.cell for p, _ in run.steps if p.sort and p.kind is Kind.LOCK}
        for point, value in run.steps:
            for sort, written in point.next[value].accesses:
                self._users[sort.cell].add(sort.thread)
                self._values[sort.cell] |= {written} if written is not None else set()
        self.written = {stepper.cells[cell] for cell, values in self._values.items() if values}

    def locations(self, names: Names) -> dict[int, Location]:
        taken, found = Counter[str](), {}
        for number, users in self._users.items():
            if len(users) > 1 and self._values[number]:
                name = names.of_cell(self._stepper.cells[number])
                found[number] = self._location(number, name + "'" * taken[name])
                taken[name] += 1
        return found

    def _location(self, number: int, name: str) -> Location:
        heap, cell = self._stepper.heap, self._stepper.cells[number]
        owner, span = cell.owner or None, heap.written_at.get(cell)
        if number in self._monitors:
            return Location(name, ValueType.MONITOR, span=span, owner=owner)
        type, initial = heap.type_of(cell), self._stepper.initial[number]
        domain = frozenset(self._values[number]) if type is ValueType.REFERENCE else None
        return Location(name, type, initial, span, domain, owner, role=_role(heap, cell))

    def threads(self, entries: Sequence[Entry], locations: dict[int, Location]) -> list[Thread]:
        codes: list[list[Instruction]] = [[] for _ in entries]
        for point, value in self._run.steps:
            *shared, (sort, written) = point.next[value].accesses
            code = codes[sort.thread]
            for each, held in shared:
                if each.cell in locations:
                    span = self._stepper.written_at[self._stepper.cells[each.cell], held or 0]
                    code.append(Write(span, Address.of(locations[each.cell]), Constant(held or 0)))
            if sort.cell in locations:
                code += _access(point, Address.of(locations[sort.cell]), value, written, len(code))
        for code, end in zip(codes, self._run.ends, strict=True):
            code += [Throw(end.span, end.detail)] * (end.kind is Kind.THROW)
        return [Thread(e.name, tuple(c), e.after) for e, c in zip(entries, codes, strict=True)]


def _role(heap: Heap, cell: Cell) -> Role:
    return cell.part.role if isinstance(cell.part, Field) else Role.ORDINARY


def _access(
    point: Point, address: Address, value: int, written: int | None, position: int
) -> list[Instruction]:
    span, op = replace(point.span, inside=point.call.inside()), point.call.operation
    assert isinstance(op, Access)
    if point.kind in (Kind.LOCK, Kind.UNLOCK):
        return [Lock(span, address) if point.kind is Kind.LOCK else Unlock(span, address)]
    if point.kind is Kind.WRITE:
        return [Write(span, address, Constant(written or 0), op.write_tags)]
    same, tags = binary("==", _SEEN, Constant(value), 64), (op.read_tags, op.write_tags)
    access: Instruction = Read(span, _SEEN.name, address, op.read_tags)
    if written is not None:
        access = Update(span, _SEEN.name, address, Constant(written), same, *tags)
    return [access, Branch(span, same, position + 3), Cutoff(span, "any other run")]
