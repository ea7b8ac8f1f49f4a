"""What is lost when a statement of a static initialiser cannot be run to its end.

The lost variables are refused when they are used, and the initialiser goes on without them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import NamedTuple

from memsat.frontend.java.code import operations as ops
from memsat.frontend.java.code.classes import (
    CONSTRUCTOR,
    STATIC_INITIALISER,
    Field,
    JavaClass,
    Mentions,
)
from memsat.frontend.java.code.heap import STATIC, Cell, Heap
from memsat.frontend.java.code.operations import Code
from memsat.program import Assign, ValueType


class Skipped(NamedTuple):
    """Where to go on, and the `registers` and static `fields` that are left undone."""

    end: int
    registers: list[str]
    fields: list[Field]
    cells: list[Cell]  # those of objects that it could reach from a local variable


def skipped(
    heap: Heap, code: Code, registers: Mapping[str, int], failed: int, ready: Set[JavaClass]
) -> Skipped | None:
    """None if the statement is one that we cannot do without. `ready` classes are initialised."""
    assert code.initialises
    start, end = _extent(code, failed)
    if (mentions := code.mentions(start, end)) is None:
        return None
    operations, reach = code.operations[start:end], _Reach(heap, code.initialises, ready)
    locals_ = [registers.get(name, 0) for name in mentions.registers]
    if code.compiled and end == len(code.operations):  # a local may stand for any of its fields
        mentions = mentions._replace(names={*mentions.names, *code.initialises.fields})
    reach.follow(mentions, locals_)
    undone = [op.target for op in operations if isinstance(op, Assign)]
    return Skipped(end, undone, list(reach.fields), list(changeable(heap, locals_)))


def _extent(code: Code, failed: int) -> tuple[int, int]:
    """A test takes its branches along. Bytecode shows less of its statements than source does.

    So there only one that gives a variable its value, outside loops, is left out alone.
    """
    assert code.initialises
    start, length = max(each for each in code.statements if each <= failed), len(code.operations)
    end, targets = failed, [failed]
    while max(targets) >= end and end < length:
        end = min((each for each in code.statements if each > max(targets)), default=length)
        jumps = (op for op in code.operations[start:end] if isinstance(op, ops.Goto))
        targets = [failed, *(code.positions[op.label] for op in jumps if code.compiled)]
    if not code.compiled:
        return start, end
    part = [op for op in code.operations[start:end] if not isinstance(op, ops.Label)]
    written = {op.variable.part for op in part if isinstance(op, ops.Access) and op.value}
    assigns = isinstance(part[-1], Assign) or written & {*code.initialises.fields.values()}
    caught = any(isinstance(op, ops.Invoke) and op.handler is not None for op in part)
    again = (op for op in code.operations[end:] if isinstance(op, ops.Goto))
    first = min(start, *targets, *(code.positions[op.label] for op in again))
    alone = assigns and first == start and (code.initialises.in_jdk or not caught)
    return (start, end) if alone else (first, length)


class _Reach:
    """The static fields that some code can name, through all that it may call.

    It may call any method of a name that it uses, in a class that it names or has an object of.
    The JDK is taken to change no static field but through a method of such an object.
    """

    def __init__(self, heap: Heap, initialised: JavaClass, ready: Set[JavaClass]) -> None:
        self._ready = ready
        self._heap = heap
        self.fields: dict[Field, None] = {}
        # Each with the classes whose initialisers use it, and None if other code does.
        self._names: dict[str, set[JavaClass | None]] = {}
        self._classes: dict[JavaClass, None] = {initialised: None}
        self._with_objects: dict[JavaClass, set[str]] = {}  # and what the JDK can call on those
        self._called: set[tuple[JavaClass, str]] = set()
        self._made: dict[JavaClass, None] = {}

    def follow(self, mentions: Mentions, objects: Sequence[int]) -> None:
        pending: list[tuple[JavaClass | None, Mentions]] = [(None, mentions)]
        size = -1
        while pending or size != len(self.fields):
            size = len(self.fields)
            for user, each in pending:
                for name in each.names:
                    self._names.setdefault(name, set()).add(user)
                self._add(each.classes)
                self._add_objects(each.made)
                self._made |= {c: None for cls in each.made for c in _ours(cls.superclasses())}
            static = (f for cls in self._classes for f in cls.fields.values() if f.static)
            self.fields |= {field: None for field in static if self._is_named(field)}
            held = (
                self._heap.values.get(Cell(STATIC, f), 0)
                for f in self.fields
                if f.type.is_reference
            )
            types = (self._heap[each].type for each in _reached(self._heap, [*objects, *held]))
            self._add_objects(type.declaration for type in types if type.declaration)
            calls = [call for call in dict.fromkeys(self._calls()) if call not in self._called]
            self._called.update(calls)
            pending = [(c if n == STATIC_INITIALISER else None, c.mentions(n)) for c, n in calls]

    def _is_named(self, field: Field) -> bool:
        """What an initialiser does to its own fields, it still does when it runs later."""
        return bool(self._names.get(field.name, set()) - {field.owner})

    def _add(self, classes: Iterable[JavaClass]) -> None:
        self._classes |= {each: None for cls in _ours(classes) for each in _ours(cls.lineage)}

    def _add_objects(self, classes: Iterable[JavaClass]) -> None:
        for cls in _ours(classes):
            self._add([cls])
            foreign = [each for each in cls.lineage if not _ours([each])]
            known = {name for each in foreign for name in each.method_names}
            for each in _ours(cls.lineage):
                any_name = any(c.missing or (c.in_library and c.name != "Object") for c in foreign)
                names = {*each.method_names} if any_name else known
                self._with_objects.setdefault(each, set()).update(names)

    def _calls(self) -> Iterator[tuple[JavaClass, str]]:
        for cls in _ours(self._classes):
            callbacks = self._with_objects.get(cls, set())
            names = (n for n in cls.method_names if n in self._names or n in callbacks)
            yield from ((cls, name) for name in names if not name.startswith("<"))
            if cls.lambda_body:
                yield cls, ""
            elif cls not in self._ready:
                yield cls, STATIC_INITIALISER
        yield from ((cls, CONSTRUCTOR) for cls in self._made)


def _ours(classes: Iterable[JavaClass]) -> list[JavaClass]:
    return [cls for cls in classes if not (cls.in_jdk or cls.in_library or cls.missing)]


def lost_with(heap: Heap, field: Field) -> list[Cell]:
    """A final field that has its value keeps it, unless the object that it holds may change."""
    value = heap.values.get(Cell(STATIC, field))
    inside = list(changeable(heap, [value])) if value and field.type.is_reference else []
    return [Cell(STATIC, field), *inside] if inside or value is None or not field.final else []


def changeable(heap: Heap, references: Iterable[int]) -> Iterator[Cell]:
    """The variables of these objects, and of all that they lead to."""
    cells = (cell for each in _reached(heap, references) for cell in _cells(heap, each))
    return (cell for cell in cells if not (isinstance(cell.part, Field) and cell.part.final))


def _reached(heap: Heap, references: Iterable[int]) -> list[int]:
    found = list(dict.fromkeys(each for each in references if each in heap.objects))
    seen = set(found)
    for each in found:
        cells = (cell for cell in _cells(heap, each) if heap.type_of(cell) is ValueType.REFERENCE)
        further = {heap.values.get(cell, 0) for cell in cells} - seen - {0}
        seen |= further
        found += sorted(each for each in further if each in heap.objects)
    return found


def _cells(heap: Heap, reference: int) -> Iterator[Cell]:
    type = heap[reference].type
    if type.element or not type.declaration:
        return (Cell(reference, index) for index in range(heap[reference].length))
    classes = list(type.declaration.superclasses())[:-1]
    hidden = (field for cls in classes for field in cls.hidden_fields)
    fields = (field for cls in classes for field in cls.fields.values() if not field.static)
    return (Cell(reference, field) for field in (*fields, *hidden))
