"""Where each cell that a thread can touch is kept: in a location, in a register, or nowhere."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Set

from memsat.frontend.java.code.classes import Field, JavaClass
from memsat.frontend.java.code.heap import ANY_BOXES, MONITOR, STATIC, Cell
from memsat.frontend.java.code.operations import Access
from memsat.frontend.java.code.types import Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.linking.analysis import Analysis
from memsat.frontend.java.linking.frames import Frame
from memsat.frontend.java.linking.initialisation import late_initialisation
from memsat.frontend.java.linking.names import Names
from memsat.program import Field as Declared
from memsat.program import Location, Role, ValueType
from memsat.program.values import unbox

_MOST_PRIVATE_CHOICES = 64


class Memory:
    """A cell is `private`, and so a register, when only the thread that allocates it uses it, and
    only plainly. So are `slots`, the cells of a jcstress result. `users` and `writers` are threads.
    """

    def __init__(self, analysis: Analysis, slots: Set[Cell], test: JavaClass, root: int) -> None:
        self.threads = analysis.threads
        self.gaps = analysis.gaps
        self._analysis = analysis
        self.heap = analysis.heap
        self.is_preset = analysis.is_preset
        self.users: dict[Cell, set[str]] = defaultdict(set)
        self.writers: dict[Cell, set[str]] = defaultdict(set)
        self._monitors: set[Cell] = set()
        self._locations: dict[Cell, Location] = {}
        self._registers: dict[Cell, str] = {}
        self._taken: Counter[str] = Counter()
        accesses = list(self._accesses())
        for frame, op, cells in accesses:
            for cell in cells:
                self.users[cell].add(frame.thread)
                if op.value:
                    self.writers[cell].add(frame.thread)
                if op.kind in ("lock", "holds"):
                    self._monitors.add(cell)
        for cell, span in analysis.interpreter.floating.borrowed.items():
            if cell in self.writers or cell in self._monitors:
                raise late_initialisation(span)
        self.private = self._private(accesses, slots)
        if not slots <= self.private:
            raise Unsupported("a result that is not just read and written plainly", test.span)
        self._guaranteed = self._behind_final_fields()
        self._test, self._root = test, root
        self.name_threads({})

    def name_threads(self, labels: Mapping[str, str]) -> None:
        """Start afresh, with these names for the spawned threads."""
        self._locations, self._registers, self._taken = {}, {}, Counter()
        called = {number: labels.get(name, name) for name, number in self.threads.objects.items()}
        self.names = Names(self.heap, self.writers.keys(), self._test, self._root, called, labels)

    def _accesses(self) -> Iterator[tuple[Frame, Access, list[Cell]]]:
        for frame in self._analysis.frames:
            for position, cells in frame.cells.items():
                op = frame.code.operations[position]
                if isinstance(op, Access) and op.kind != "freeze":
                    yield frame, op, cells

    def _private(
        self, accesses: list[tuple[Frame, Access, list[Cell]]], slots: Set[Cell]
    ) -> set[Cell]:
        private = {
            cell
            for cell, threads in self.users.items()
            if cell.owner != STATIC and threads == {self.heap[cell.owner].thread}
        }.union(slots)
        for _, op, cells in accesses:
            ordered = op.kind not in ("read", "write") or op.read_tags or op.write_tags
            if ordered or len(cells) > _MOST_PRIVATE_CHOICES:
                private.difference_update(cells)
        # One access is to registers or to memory, never to either.
        choices = [cells for _, _, cells in accesses if len(cells) > 1]
        while mixed := [c for c in choices if 0 < len(private.intersection(c)) < len(c)]:
            private.difference_update(*mixed)
        per_thread = (c for c in self.users if isinstance(c.part, Field) and c.part.per_thread)
        return private.union(per_thread)

    def _behind_final_fields(self) -> set[int]:
        """The objects on a path from a frozen field to a cell that a thread writes.

        What the field guarantees runs along the reads of their references (JLS 17.5.1).
        """
        frozen = {
            cell
            for frame in self._analysis.frames
            for position, cells in frame.cells.items()
            if isinstance(op := frame.code.operations[position], Access) and op.kind == "freeze"
            for cell in cells
        }
        targets = {
            cell: self._analysis.content(cell) or frozenset()
            for cell in self.users.keys() - self.private - self._monitors
            if self.heap.type_of(cell) is ValueType.REFERENCE
        }
        edges = [(cell.owner, to) for cell, held in targets.items() for to in held if to]
        roots = {to for cell in frozen for to in targets.get(cell, ()) if to}
        written = {cell.owner for cell in self.writers}
        return _reached(roots, edges) & _reached(written, [(to, owner) for owner, to in edges])

    def is_constant(self, cell: Cell) -> bool:
        """Whether a plain read needs no action. A number is still read, unless it is final or
        a model's own.
        """
        if cell in self.writers or cell in self.private or not self.is_preset(cell):
            return False
        if self.heap.type_of(cell) is ValueType.REFERENCE:
            return self.heap.values.get(cell, 0) not in self._guaranteed
        if not isinstance(field := cell.part, Field):
            return False
        return field.final or (field.owner.in_library and field.owner.is_annotated("Model"))

    def register(self, cell: Cell) -> str:
        """A field may hide another of its name, so each register has a number too."""
        name = f"{self.names.of_cell(cell)}#{len(self._registers)}"
        return self._registers.setdefault(cell, name)

    @property
    def locations(self) -> tuple[Location, ...]:
        """Those that have been asked for, in the order of their declarations."""
        return tuple(self._locations[cell] for cell in sorted(self._locations, key=_order))

    def location(self, cell: Cell) -> Location:
        if cell not in self._locations:
            self._locations[cell] = self._new_location(cell)
        return self._locations[cell]

    def _new_location(self, cell: Cell) -> Location:
        heap, name = self.heap, self.names.of_cell(cell)
        self._taken[name] += 1
        name += "'" * (self._taken[name] - 1)
        owner = cell.owner or None
        span = heap.written_at.get(cell) or (heap[owner].span if owner else None)
        if cell in self._monitors or cell.part == MONITOR:
            return Location(name, ValueType.MONITOR, span=span, owner=owner)
        declared = None
        if isinstance(field := cell.part, Field) and not field.owner.in_library:
            span = heap.written_at.get(cell) or field.span
            if field.type_span and not field.final:
                declared = Declared(field.name, field.type_span, field.volatile)
        type = heap.type_of(cell)
        domain = self._analysis.content(cell) if type is ValueType.REFERENCE else None
        boxes = tuple(
            boxed[1]
            for any_box in sorted(ANY_BOXES & (domain or set()))
            if (boxed := unbox(any_box))
        )
        initial = heap.values.get(cell, 0)
        return Location(
            name,
            type,
            initial,
            span,
            domain and domain - ANY_BOXES,
            owner,
            declared,
            boxes=boxes,
            role=field.role
            if isinstance(field, Field)
            else _role_of_element(heap[cell.owner].type),
        )


def _role_of_element(array: Type) -> Role:
    cls = array.element.declaration if array.element else None
    return Role.HIDDEN if cls and cls.in_library and "private" in cls.words else Role.ORDINARY


def _reached(roots: set[int], edges: list[tuple[int, int]]) -> set[int]:
    reached = set(roots)
    while further := {to for source, to in edges if source in reached} - reached:
        reached |= further
    return reached


def _order(cell: Cell) -> tuple[int, str, int, int]:
    if isinstance(cell.part, Field):
        span = cell.part.span
        return cell.owner, span.file, span.line, span.column
    return cell.owner, "", 0, cell.part if isinstance(cell.part, int) else -1
