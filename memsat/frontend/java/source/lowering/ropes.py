"""Strings that are built at run time, as objects.

When linking finds few values for the operands, the string is one of a few known texts. Otherwise
it is a rope: an object that keeps its operands in hidden final fields, to be printed or
spelt out.
"""

from collections.abc import Callable
from functools import partial
from itertools import groupby

from memsat.frontend.java.code.classes import Field
from memsat.frontend.java.code.folding import ZERO
from memsat.frontend.java.code.heap import ANY_BOXES, Cell, Heap, Instance, Rope
from memsat.frontend.java.code.operations import (
    Access,
    Allocate,
    Code,
    Compute,
    Invoke,
    Return,
    Satisfies,
    Variable,
)
from memsat.frontend.java.code.types import INT, Type
from memsat.frontend.java.source.lowering.builder import THIS, Builder, Context
from memsat.frontend.java.source.lowering.literals import normalised
from memsat.frontend.java.source.semantics.classes import SourceClass
from memsat.program import (
    Binary,
    Expression,
    External,
    Placeholder,
    Register,
    Shown,
    ValueType,
    java_text,
)
from memsat.program.values import unbox

Parts = tuple[str | Shown, ...]

LONGEST_KNOWN_TEXT = 10_000
_LOST = Placeholder("<?>")
_DEEPEST = 16
_MOST_WAYS_DOWN = 100


def built_string(b: Builder, parts: Parts) -> Register:
    operands = tuple(b.atom(part.value) for part in parts if isinstance(part, Shown))
    result, done = Register(b.temporary()), b.label()
    b.emit(Compute(b.span, result.name, operands, partial(_known, b.heap, parts), optional=True))
    b.goto(done, Satisfies(result, bool))
    _new_rope(b, result, parts, operands, done)
    b.place(done)
    return result


def known_string(heap: Heap, text: str) -> int:
    type = heap.universe.library_type("String")
    return heap.intern(Instance(type, denotes=normalised(text), synthetic=True))


def _known(heap: Heap, parts: Parts, *operands: int) -> int:
    """The string that these operands give, or null when we do not know its text."""
    values, text = iter(operands), ""
    for part in parts:
        piece = text_of(heap, next(values), part.type) if isinstance(part, Shown) else part
        if piece is None or isinstance(piece, Placeholder):
            return 0
        text += piece
    return known_string(heap, text) if len(text) <= LONGEST_KNOWN_TEXT else 0


def text_of(heap: Heap, value: int, type: ValueType) -> str | None:
    if type is ValueType.REFERENCE and value:
        if boxed := unbox(value):
            return None if value in ANY_BOXES else text_of(heap, *boxed)
        instance = heap[value]
        for cls in instance.type.declaration.superclasses() if instance.type.declaration else ():
            if cls.raw.is_class("Enum") and not instance.type.element:
                return heap.text(heap.values[Cell(value, cls.fields["name"])])
        return instance.denotes if isinstance(instance.denotes, str) else None
    return chr(value) if type is ValueType.CHAR else java_text(value, type, {})


def _string_class(context: Context) -> SourceClass:
    cls = context.universe.library_type("String").declaration
    assert isinstance(cls, SourceClass)
    return cls


def string_builder(context: Context) -> Builder:
    """For code that runs as if it were a method of `String`."""
    cls = _string_class(context)
    return Builder(context, cls, cls.scope, cls.span, static=False)


def rope_of_array(b: Builder, operands: Expression, count: Expression) -> Register:
    """The first `count` of the operands, which nothing changes any more."""
    cls, result, done = _string_class(b.context), Register(b.temporary()), b.label()
    array = cls.hidden_field("pieces", b.universe.array_of(b.universe.library_type("Object")))
    rope = Rope((array,), size=cls.hidden_field("count", INT))
    _allocate(b, result, rope, (operands, count), done)
    b.place(done)
    return result


def each_operand(b: Builder, rope: Rope, use: Callable[[str | Shown], None]) -> None:
    """In a method of this rope: emit what `use` does, for each piece in turn."""

    def loaded(variable: Variable) -> Register:
        b.emit(Access(b.span, "read", variable, target := b.temporary()))
        return Register(target)

    if rope.size and isinstance(field := rope.pieces[0], Field):
        from memsat.frontend.java.source.lowering.creation import count_up

        array, count = (loaded(Variable(THIS, each)) for each in (field, rope.size))
        b.goto(done := b.label(), Satisfies(array, bool), when=False)
        first = b.copy(Binary("-", count, count, 32))  # so that linking does not count along
        count_up(
            b, count, lambda at: use(Shown(loaded(Variable(array, at)), ValueType.REFERENCE)), first
        )
        b.place(done)
        return
    for piece in rope.pieces:
        if isinstance(piece, str):
            use(piece)
        else:
            use(Shown(loaded(Variable(THIS, piece)), piece.type.stored_as))


def _new_rope(
    b: Builder, rope: Register, parts: Parts, operands: tuple[Expression, ...], done: int
) -> None:
    cls = _string_class(b.context)

    def field(number: int, part: Shown) -> Field:
        refers = part.type is ValueType.REFERENCE
        type = b.universe.library_type("Object") if refers else Type(part.type.word)
        return cls.hidden_field(f"part{number}", type)

    pieces = tuple(field(n, p) if isinstance(p, Shown) else p for n, p in enumerate(parts))
    _allocate(b, rope, Rope(pieces), operands, done)


def _allocate(
    b: Builder, rope: Register, kind: Rope, operands: tuple[Expression, ...], done: int
) -> None:
    """When a loop has used up its ropes, the operands are lost: no verdict should wait on text."""
    cls, heap, used_up = _string_class(b.context), b.heap, b.label()
    b.emit(Allocate(b.span, rope.name, cls.raw, ZERO, kind))
    b.goto(used_up, Satisfies(rope, bool), when=False)
    variables = [Variable(rope, p) for p in (*kind.pieces, kind.size) if isinstance(p, Field)]
    for variable, value in zip(variables, operands, strict=True):
        b.emit(Access(b.span, "write", variable, value=value))
    for variable in variables:
        b.emit(Access(b.span, "freeze", variable))
    b.goto(done)
    b.place(used_up)
    vague = Rope(tuple(_LOST if isinstance(piece, Field) else piece for piece in kind.pieces))
    b.emit(Compute(b.span, rope.name, (), lambda: heap.intern(Instance(cls.raw, denotes=vague))))


def print_in_turn(b: Builder, parts: Parts, around: tuple[Rope, ...] = ()) -> None:
    """Continue a print with these parts, of which any reference may be a rope."""
    for refers, run in groupby(
        parts, lambda p: isinstance(p, Shown) and p.type.word == "reference"
    ):
        if not refers:
            b.emit(External(b.span, tuple(run), continues=True))
            continue
        for part in run:
            assert isinstance(part, Shown)
            select = partial(_printer, b.context, around)
            b.emit(Invoke(b.span, b.temporary(), (part.value,), select, True, None))


def is_too_deep(ropes: tuple[Rope, ...]) -> bool:
    """Ropes that may hold ropes of their own kind, as after `s += x`, nest without end."""
    kinds = set(ropes)
    if len(kinds) == len(ropes):
        return False
    fields = [piece for rope in kinds for piece in rope.pieces if isinstance(piece, Field)]
    ways: int = sum(field.type.is_reference for field in fields) ** len(ropes)
    return len(ropes) > _DEEPEST or ways > _MOST_WAYS_DOWN


def _printer(context: Context, around: tuple[Rope, ...], reference: int) -> Code:
    rope = context.heap[reference].denotes if context.heap.is_rope(reference) else None

    def lower() -> Code:
        b = string_builder(context)
        if isinstance(rope, Rope) and is_too_deep((*around, rope)):
            print_in_turn(b, (_LOST,))
        elif isinstance(rope, Rope):
            each_operand(b, rope, lambda part: print_in_turn(b, (part,), (*around, rope)))
        else:
            b.emit(External(b.span, (Shown(THIS, ValueType.REFERENCE),), continues=True))
        b.emit(Return(b.span, ZERO))
        return b.finish("+")

    return context.code((_printer, around, rope), lower)
