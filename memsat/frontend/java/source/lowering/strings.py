"""String conversion: constants are joined now, and other values stay parts until they are used."""

from itertools import pairwise

from memsat.frontend.java.code.classes import Method
from memsat.frontend.java.code.folding import ZERO
from memsat.frontend.java.code.heap import Heap, Rope
from memsat.frontend.java.code.operations import Code, Invoke, Satisfies
from memsat.frontend.java.code.types import CHAR, Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Builder, Operand
from memsat.frontend.java.source.lowering.floating import jump_if_known
from memsat.frontend.java.source.lowering.literals import string
from memsat.frontend.java.source.lowering.ropes import (
    Parts,
    built_string,
    known_string,
    print_in_turn,
)
from memsat.program import (
    Assign,
    Constant,
    Expression,
    External,
    Placeholder,
    Register,
    Shown,
    Span,
    ValueType,
    java_text,
)

UNKNOWN_MESSAGE = Placeholder("<message>")


def has_exact_text(heap: Heap, reference: int) -> bool:
    """Whether we print it just as Java does: null, a box, a string, a class or an enum constant."""
    type = heap[reference].type if reference else None
    if type is None or type.is_value_box or type.is_class("String"):
        return True
    if isinstance(denoted := heap[reference].denotes, Type) and type.is_class("Class"):
        return _has_canonical_name(denoted)
    methods = type.declaration.methods("toString") if type.declaration else []
    return any(method.owner.raw.is_class("Enum") for method in methods)


def _has_canonical_name(type: Type) -> bool:
    """A compiler numbers the local and anonymous classes as it likes."""
    if type.element:
        return _has_canonical_name(type.element)
    nest = [cls, *cls.enclosing] if (cls := type.declaration) else []
    members = all(outer.classes.get(inner.name) is inner for inner, outer in pairwise(nest))
    return members and not (cls and cls.missing)


def _is_printable(heap: Heap, reference: int) -> bool:
    """Where Java would print a hash code, we print the object's name."""
    if has_exact_text(heap, reference):
        return True
    lineage = cls.lineage if (cls := heap[reference].type.declaration) else ()
    classes = (each for each in lineage if not (each.is_interface or each.raw.is_class("Object")))
    return not any(c.in_library or c.missing or c.own_methods("toString") for c in classes)


def require_printable(b: Builder, reference: Expression, span: Span) -> None:
    heap = b.heap
    refusal = Unsupported("printing an object by its `toString`", span, "print its fields")
    b.require(Satisfies(reference, lambda it: _is_printable(heap, it)), refusal.refusal(span))


def _to_string(heap: Heap, reference: int) -> Method | None:
    """The method that gives an object's text, unless we print the object as it is."""
    if has_exact_text(heap, reference):
        return None
    type = heap[reference].type
    for cls in type.declaration.superclasses() if type.declaration and not type.element else ():
        for method in () if cls.raw.is_class("Object") else cls.own_methods("toString"):
            if not (method.parameters or method.abstract or "native" in method.words):
                return method
    return None


def _described(b: Builder, reference: Expression) -> Register:
    """What the object's `toString` gives, or else the object."""
    from memsat.frontend.java.source.lowering.methods import method_code

    context, result, done = b.context, b.temporary(), b.label()

    def select(receiver: int) -> Code:
        method = _to_string(context.heap, receiver)
        assert method
        return method_code(context, method)

    b.emit(Assign(b.span, result, reference))
    b.goto(done, Satisfies(Register(result), lambda it: not _to_string(context.heap, it)))
    b.emit(Invoke(b.span, result, (Register(result),), select, True, b.handler))
    b.place(done)
    return Register(result)


def _decimal(b: Builder, value: Expression, type: Type) -> Register:
    result, exact, done = b.temporary(), b.label(), b.label()
    jump_if_known(b, exact, value, type)
    b.emit(Assign(b.span, result, built_string(b, (Placeholder("<double>"),))))
    b.goto(done)
    b.place(exact)
    b.emit(Assign(b.span, result, built_string(b, (Shown(value, type.stored_as),))))
    b.place(done)
    return Register(result)


def parts_of(b: Builder, operand: Operand, span: Span) -> Parts:
    if operand.parts:
        return operand.parts
    if operand.type.is_floating and not isinstance(operand.value, Constant):
        return (Shown(_decimal(b, b.atom(operand.value), operand.type), ValueType.REFERENCE),)
    value, type = b.as_value(operand, span).value, operand.type
    if isinstance(value, Constant) and not type.is_reference:
        return (chr(value.value) if type == CHAR else java_text(value.value, type.stored_as, {}),)
    if isinstance(value, Constant) and value.value and type.is_class("String"):
        return (b.heap.text(value.value),)
    if type.is_reference:
        plain = (type.is_class("String") or type.is_value_box) and not operand.unchecked
        value = b.atom(value) if plain else _described(b, value)
        require_printable(b, value, span)
    return (Shown(value, type.stored_as),)


def joined(b: Builder, parts: Parts) -> Operand:
    """A string that is no constant expression."""
    return Operand(ZERO, b.universe.library_type("String"), parts=parts or ("",))


def concatenation(b: Builder, left: Parts, right: Parts, span: Span) -> Operand:
    parts = left + right
    if type(left[-1]) is str and type(right[0]) is str:
        parts = (*left[:-1], left[-1] + right[0], *right[1:])
    texts = [part for part in parts if type(part) is str]
    limits = b.context.settings.limits
    if sum(map(len, texts)) > limits.file_size:
        raise limits.exceeded("file_size", "the string is too long", span)
    if len(texts) < len(parts):
        return joined(b, parts)
    return string(b, "".join(texts))


def identity_text(b: Builder, reference: Expression, span: Span) -> Operand:
    """What `Object.toString` gives, where the JDK does not override it."""
    heap = b.heap

    def inherits(it: int) -> bool:
        above = cls.superclasses() if (cls := heap[it].type.declaration) else ()
        plain = all(c.raw.is_class("Object") or not (c.in_library or c.missing) for c in above)
        return plain or has_exact_text(heap, it)

    b.require(Satisfies(reference, inherits), Unsupported("this `toString`").refusal(span))
    return unspecified_text(b, reference)


def unspecified_text(b: Builder, reference: Expression) -> Operand:
    return joined(b, (Placeholder(), Shown(reference, ValueType.REFERENCE)))


def require_known_presence(b: Builder, reference: Expression, span: Span) -> None:
    """The JDK's own exceptions may or may not have a message."""
    heap, unknown = b.heap, Rope((UNKNOWN_MESSAGE,))
    error = Unsupported("testing the message of an exception that the JDK made", span)
    known = Satisfies(reference, lambda it: not it or heap[it].denotes != unknown)
    b.require(known, error.refusal(span))


def class_name(heap: Heap, reference: int, simple: bool) -> int:
    """Null for a class whose name the compiler chooses."""
    type = heap[reference].denotes
    if not (isinstance(type, Type) and _has_canonical_name(type)):
        return 0
    return known_string(heap, type.name if simple else heap.class_name(type))


def print_parts(b: Builder, parts: Parts, ends_line: bool) -> None:
    """One action, unless a part is a rope."""
    references = [p.value for p in parts if isinstance(p, Shown) and p.type is ValueType.REFERENCE]
    piecewise, done = b.label(), b.label()
    for reference in references:
        b.goto(piecewise, Satisfies(reference, b.heap.is_rope))
    b.emit(External(b.span, parts, ends_line))
    if references:
        b.goto(done)
        b.place(piecewise)
        b.emit(External(b.span, ()))
        print_in_turn(b, parts)
        b.emit(External(b.span, (), ends_line, continues=True))
        b.place(done)
