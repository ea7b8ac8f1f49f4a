"""Names for objects and their cells, as a reader of the test would call them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Set

from memsat.frontend.java.code.classes import JavaClass
from memsat.frontend.java.code.heap import STATIC, Cell, Heap, Rope
from memsat.frontend.java.code.types import BOXES, Type
from memsat.program import HeapObject, ValueType
from memsat.program.values import java_text, unbox

_LONGEST_PATH = 40


class Names:
    """An object that is always found by one path, such as `a[0].next`, is named by that path.

    Any other is named by its class, as in `Node@2`. The fields of `root` need no prefix, and
    `threads` go by their own names, which `labels` gives for the spawned ones.
    """

    def __init__(
        self,
        heap: Heap,
        written: Set[Cell],
        test: JavaClass,
        root: int,
        threads: Mapping[int, str],
        labels: Mapping[str, str],
    ) -> None:
        self._heap = heap
        self._test = test
        self._paths = {STATIC: "", **threads, root: ""}
        parts: dict[int, list[Cell]] = defaultdict(list)
        for cell, value in heap.values.items():
            refers = heap.type_of(cell) is ValueType.REFERENCE and value in heap.objects
            if refers and cell not in written:
                parts[cell.owner].append(cell)
        owners = list(self._paths)
        for owner in owners:
            for cell in parts[owner]:
                value = heap.values[cell]
                if value not in self._paths and len(path := self.of_cell(cell)) <= _LONGEST_PATH:
                    self._paths[value] = path
                    owners.append(value)
        counts: Counter[str] = Counter()
        self.objects: dict[int, HeapObject] = {}
        for number, instance in heap.objects.items():
            name = self._text(number)
            if name is None and not self._paths.get(number):
                counts[instance.type.name] += 1
                name = "this" if number == root else f"{instance.type}@{counts[instance.type.name]}"
                self._paths.setdefault(number, name)
            self.objects[number] = HeapObject(
                self._paths[number] if name is None else name,
                labels.get(instance.thread or "", instance.thread),
                heap.is_rope(number),
                self._class_name(instance.type),
            )

    def _class_name(self, type: Type) -> str:
        cls = type.declaration
        if cls is None or type.element:
            return ""
        if any(each.raw.is_class("Enum") for each in cls.superclasses()):
            return "java.lang.Enum"
        nesting = zip((cls, *cls.enclosing), cls.enclosing, strict=False)
        if any(o.classes.get(c.name) is not c or "private" in c.words for c, o in nesting):
            return ""
        return self._heap.class_name(type) if cls.name.isidentifier() else ""

    def _text(self, number: int) -> str | None:
        """What Java prints for a string, a class or an enum constant."""
        heap, instance = self._heap, self._heap[number]
        if isinstance(instance.denotes, str):
            self._paths[number] = f'"{instance.denotes}"'
            return instance.denotes.encode(errors="replace").decode()
        if isinstance(rope := instance.denotes, Rope):
            text = "".join(piece if isinstance(piece, str) else "<?>" for piece in rope.pieces)
            self._paths[number] = f'"{text}"'
            return text.encode(errors="replace").decode()
        if isinstance(type := instance.denotes, Type) and instance.type.is_class("Class"):
            self._paths[number] = f"{type}.class"
            cls = type.declaration
            kind = "" if cls is None else "interface " if cls.is_interface else "class "
            return kind + heap.class_name(type)
        for cls in instance.type.declaration.lineage if instance.type.declaration else ():
            # One whose constructor we could not run has no name.
            if cls.raw.is_class("Enum") and (
                named := heap.values.get(Cell(number, cls.fields["name"]))
            ):
                name = self._paths[number] = heap.text(named)
                return name
        return None

    def of_cell(self, cell: Cell) -> str:
        prefix, part = _box_name(cell.owner) or self._paths[cell.owner], cell.part
        if word := cell.bytes:
            return f"{prefix}[{word[0].part}..{word[-1].part}]"
        if isinstance(part, int):
            return f"{prefix}[{part}]"
        if isinstance(part, str):
            return prefix or "this"
        if part.static:
            own = part.owner in (self._test, *self._test.enclosing)
            return part.name if own else f"{part.owner.name}.{part.name}"
        # An atomic variable, a lock or an atomic array goes by the name of its object.
        whole = part.owner.in_library and part.name in ("value", "monitor", "array")
        return prefix if whole and prefix else f"{prefix}.{part.name}".lstrip(".")


def _box_name(reference: int) -> str | None:
    if boxed := unbox(reference):
        return f"{BOXES[Type(boxed[1].word)]}({java_text(*boxed, {})})"
    return None
