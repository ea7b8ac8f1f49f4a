"""The objects of a test, and what their variables hold before the threads start."""

from __future__ import annotations

from typing import NamedTuple

from memsat.frontend.java.code.classes import Classes, Field
from memsat.frontend.java.code.types import BOXES, Type, descriptor_of
from memsat.frontend.java.errors import Unsupported
from memsat.program import Span, ValueType, wrap
from memsat.program.values import BOX_BITS, BOXED_TYPES, box, unbox

# In a set of references, one of these stands for every box of its type. None is a real box.
UNKNOWN_PAYLOAD = -(1 << BOX_BITS - 1)
ANY_BOXES = frozenset(box(UNKNOWN_PAYLOAD, each) for each in BOXED_TYPES)

FIRST_PHANTOM = 1 << 64  # above every number

STATIC = 0
MONITOR = "monitor"
WORD = 1 << 32  # the part of a word of a `byte[]` is its first index, plus its size times this
OVERLAPS = "overlapping words"  # a feature of a test, which linking finds
_ONE_ORDER = "`Set.of` and `Map.of` were iterated in only one of the orders that a JVM can pick"
# To read one of these fields is to rely on a choice of the JVM's. Each sentence is a feature too.
LEFT_TO_THE_JVM = {
    ("java/util/ImmutableCollections", "SALT32L"): _ONE_ORDER,
    ("java/util/ImmutableCollections", "REVERSE"): _ONE_ORDER,
    (
        "java/lang/ref/Reference",
        "referent",
    ): "no garbage collector cleared a weak or soft reference",
}
_WORD_TYPES = {2: ValueType.SHORT, 4: ValueType.INT, 8: ValueType.LONG}


def is_phantom(reference: int) -> bool:
    """Whether this stands for any object at all, in the search for references out of thin air."""
    return reference >= FIRST_PHANTOM


def may_have_twin(reference: int) -> bool:
    """Whether this is a box of whose value there may be others (JLS 5.1.7)."""
    found = unbox(reference)
    always_shared = (ValueType.BOOLEAN, ValueType.BYTE)
    return found is not None and found[1] not in always_shared and not -128 <= found[0] < 128


class Cell(NamedTuple):
    """A field, an element or the `MONITOR` of an object, or a field of `STATIC`."""

    owner: int
    part: Field | int | str

    @property
    def bytes(self) -> list[Cell]:
        """Those of a word, the least significant first. Any other cell has none."""
        size, first = divmod(self.part, WORD) if isinstance(self.part, int) else (0, 0)
        return [Cell(self.owner, first + at) for at in range(size)]


class View(NamedTuple):
    """How a VarHandle sees bytes."""

    type: Type
    big_endian: bool


class Rope(NamedTuple):
    """The text of a string that linking cannot work out. Its hidden fields hold the operands."""

    pieces: tuple[str | Field, ...]
    constructed: bool = False  # by `new String`, and so with an identity of its own
    size: Field | None = None  # with this, the one piece is an array that holds so many operands


class Instance(NamedTuple):
    """`thread` allocates it, at `span`; without one it is there from the start.

    It `denotes` the text of a string, the type of a class object, or what a VarHandle reaches.
    A `synthetic` one is made by no `new` or literal of the user's. All synthetic strings of one
    text are one object here.
    """

    type: Type
    span: Span | None = None
    thread: str | None = None
    length: int = 0
    denotes: str | Rope | Type | Field | View | None = None
    synthetic: bool = False


class Heap:
    """Objects are numbered from 1, in the order in which they are first needed."""

    def __init__(self, universe: Classes) -> None:
        self.universe = universe
        self.objects: dict[int, Instance] = {}
        self.values: dict[Cell, int] = {}
        self.written_at: dict[Cell, Span] = {}
        self.offsets: dict[Field, int] = {}  # as `Unsafe` gives them
        self._interned: dict[Instance, int] = {}

    def __getitem__(self, reference: int) -> Instance:
        if boxed := unbox(reference):
            return Instance(self.universe.library_type(BOXES[Type(boxed[1].word)]))
        if is_phantom(reference):
            return Instance(self.universe.library_type("Object"))
        return self.objects[reference]

    def allocate(self, instance: Instance) -> int:
        self.objects[len(self.objects) + 1] = instance
        return len(self.objects)

    def intern(self, instance: Instance) -> int:
        if instance not in self._interned:
            self._interned[instance] = self.allocate(instance)
        return self._interned[instance]

    def constant(self, class_name: str, denotes: str | Type | Field) -> int:
        return self.intern(Instance(self.universe.library_type(class_name), denotes=denotes))

    def text(self, string: int) -> str:
        if self.is_rope(string):
            what = "looking into a string whose text is not one of a few known ones"
            raise Unsupported(what, None, "compare the values that it was built from")
        return str(self[string].denotes)

    def is_rope(self, reference: int) -> bool:
        return bool(reference) and isinstance(self[reference].denotes, Rope)

    def is_built(self, reference: int) -> bool:
        """Whether this is a string that was made at run time, whose identity we do not keep."""
        found = self.objects.get(reference)
        if found and isinstance(found.denotes, Rope):
            return not found.denotes.constructed
        return bool(found and found.synthetic and isinstance(found.denotes, str))

    def type_of(self, cell: Cell) -> ValueType:
        if isinstance(cell.part, Field):
            return cell.part.type.stored_as
        if isinstance(cell.part, int) and cell.part >= WORD:
            return _WORD_TYPES[cell.part // WORD]
        element = self[cell.owner].type.element
        return element.stored_as if element and cell.part != MONITOR else ValueType.MONITOR

    def gather(self, word: Cell) -> None:
        """Give a word the value that its bytes have. Set-up keeps the truth in those."""
        data = bytes(self.values.get(byte, 0) & 255 for byte in word.bytes)
        self.values[word] = int.from_bytes(data, "little", signed=True)

    def scatter(self, word: Cell) -> None:
        for at, byte in enumerate(word.bytes):
            self.values[byte] = wrap(self.values[word] >> 8 * at, 8)

    def class_name(self, type: Type) -> str:
        """What `Class.getName` gives."""
        if type.element:
            return descriptor_of(type).replace("/", ".")
        return type.declaration.binary_name.replace("/", ".") if type.declaration else type.name
