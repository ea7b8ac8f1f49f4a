"""String conversion: constants are joined now, and other values only by printing them."""

from memsat.frontend.java.code import Satisfies
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.heap import Heap
from memsat.frontend.java.lowering.builder import ZERO, Builder, Operand
from memsat.frontend.java.lowering.literals import string
from memsat.frontend.java.semantics.types import CHAR
from memsat.program import Constant, Expression, Shown, Span, java_text


def is_printable(heap: Heap, reference: int) -> bool:
    """Whether we know the text of an object: it has no `toString` of the user's."""
    cls = heap[reference].type.declaration if reference else None
    if cls and cls.in_library:
        return not any(name in cls.fields for name in ("value", "array"))
    return cls is None or all(m.owner.name == "Enum" for m in cls.methods("toString"))


def require_printable(b: Builder, reference: Expression, span: Span) -> None:
    heap = b.heap
    refusal = Unsupported("printing an object by its `toString`", span, "print its fields")
    b.require(Satisfies(reference, lambda it: is_printable(heap, it)), refusal.refusal(span))


def parts_of(b: Builder, operand: Operand, span: Span) -> tuple[str | Shown, ...]:
    if operand.parts:
        return operand.parts
    value, type = b.as_value(operand, span).value, operand.type
    if isinstance(value, Constant) and not type.is_reference:
        return (chr(value.value) if type == CHAR else java_text(value.value, type.stored_as, {}),)
    if isinstance(value, Constant) and value.value and type.is_class("String"):
        return (b.heap.text(value.value),)
    if type.is_reference:
        value = b.atom(value)
        require_printable(b, value, span)
    return (Shown(value, type.stored_as),)


def concatenation(b: Builder, left: Operand, right: Operand, span: Span) -> Operand:
    parts = parts_of(b, left, span) + parts_of(b, right, span)
    texts = [part for part in parts if isinstance(part, str)]
    if len(texts) < len(parts):
        return Operand(ZERO, b.universe.library_type("String"), parts=parts)
    limits = b.context.settings.limits
    if sum(map(len, texts)) > limits.file_size:
        raise limits.exceeded("file_size", "the string is too long", span)
    return string(b, "".join(texts))
