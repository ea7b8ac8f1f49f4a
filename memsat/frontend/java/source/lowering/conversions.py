"""Conversions between types (JLS 5)."""

from memsat.frontend.java.code.classes import JavaClass
from memsat.frontend.java.code.folding import binary
from memsat.frontend.java.code.heap import UNKNOWN_PAYLOAD
from memsat.frontend.java.code.locals import Local
from memsat.frontend.java.code.operations import Access, Allocate, Box, Label, Satisfies, Variable
from memsat.frontend.java.code.types import BOOLEAN, BOXES, INT, LONG, Type, is_subtype, promoted
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering import floating
from memsat.frontend.java.source.lowering.builder import Builder, Operand
from memsat.frontend.java.source.syntax import Node
from memsat.program import (
    Constant,
    Expression,
    Refuse,
    Register,
    SourceError,
    Span,
    Wrap,
    wrap,
)
from memsat.program.values import BOX_BITS

# Whether an object that the JDK makes has one of these types is the JDK's secret.
_UNPROMISED = ("Serializable", "RandomAccess", "Enumeration", "FutureTask")


def width_of(type: Type) -> int:
    return max(32, type.stored_as.bits)


def narrowed(value: Expression, source: Type, target: Type) -> Expression:
    if is_subtype(source, target):
        return value
    bits, signed = target.stored_as.bits, target.stored_as.signed
    if isinstance(value, Constant):
        return Constant(wrap(value.value, bits, signed))
    return Wrap(value, bits, signed)


def instance_of(b: Builder, reference: Expression, type: Type, *, null: bool) -> Satisfies:
    heap = b.heap
    return Satisfies(reference, lambda it: is_subtype(heap[it].type, type) if it else null)


def checked(b: Builder, operand: Operand, type: Type, span: Span) -> Operand:
    """The operand as a `type`, after the test that a cast makes."""
    if is_subtype(operand.type, type) and not operand.unchecked:
        return Operand(operand.value, type)
    value = b.atom(operand.value)
    if not type.is_class("Object"):
        require_testable(type, span)
        require_known(b, value, type, span)
        b.require(instance_of(b, value, type, null=True), "ClassCastException")
    return Operand(value, type)


def require_testable(type: Type, span: Span) -> None:
    """We do not know which classes extend one that we do not model."""
    while type.element:
        type = type.element
    if type.declaration and type.declaration.missing:
        type.declaration.require_modelled(span)


def require_known(b: Builder, reference: Expression, type: Type, span: Span) -> None:
    """Nor do we know which interfaces an object has through one that we do not model."""
    heap = b.heap
    if type.declaration and type.declaration.is_interface:

        def is_known(it: int) -> bool:
            return not (it and _has_missing_supertype(heap[it].type)) or is_subtype(
                heap[it].type, type
            )

        error = Unsupported(f"testing for `{type}` an object whose interfaces are not modelled")
        b.require(Satisfies(reference, is_known), error.refusal(span))
    tested, by_user = type.declaration, not (b.owner.in_library or b.owner.in_jdk)
    if tested and (tested.in_jdk or tested.in_library) and tested.name in _UNPROMISED:
        asks = by_user
    else:
        asks = bool(tested and tested.in_jdk and not tested.is_interface)
    if tested and asks:
        error = Unsupported(f"testing whether an object that the JDK made is a `{type}`")
        is_told = Satisfies(
            reference, lambda it: not (it and _may_stand_for(heap[it].type, tested))
        )
        b.require(is_told, error.refusal(span))


def _may_stand_for(type: Type, real: JavaClass) -> bool:
    """A model's private class stands for one that the JDK chooses, as a pool for `ForkJoinPool`."""
    cls = type.declaration
    if not (cls and cls.in_library and "private" in cls.words):
        return False
    if cls.inherits(real):
        return (cls.name, real.name) == ("ForkedTask", "FutureTask")
    return (real.is_interface and real.name in _UNPROMISED) or any(
        each.name not in ("Object", "Serializable") for each in cls.lineage.keys() & real.lineage
    )


def check_parameter(b: Builder, parameter: Local, failure: str | Refuse) -> None:
    """The cast of a bridge method: through a raw type, a caller can pass any object."""
    heap, type = b.heap, parameter.type.erasure
    if type.is_reference and not type.is_class("Object"):

        def fits(it: int) -> bool:
            given = Operand(Constant(it), heap[it].type if it else type)
            return is_subtype(given.type, type) or _is_vague(given, type)

        b.require(Satisfies(Register(parameter.register), fits), failure)


def boxed(b: Builder, operand: Operand, span: Span) -> Operand:
    if operand.type.is_reference:
        return operand
    value = b.atom(operand.value)
    if operand.type.is_floating:
        return _floating_box(b, value, b.universe.library_type(BOXES[operand.type]))
    if operand.type == LONG:
        above = binary(">", value, Constant(UNKNOWN_PAYLOAD), 64)
        fits = binary("&", above, binary("<", value, Constant(-UNKNOWN_PAYLOAD), 64))
        b.require(fits, Unsupported(f"a `Long` of more than {BOX_BITS} bits").refusal(span))
    target = b.temporary()
    b.emit(Box(b.span, target, value, operand.type.stored_as))
    return Operand(Register(target), b.universe.library_type(BOXES[operand.type]))


def _floating_box(b: Builder, value: Expression, type: Type) -> Operand:
    box = Register(b.temporary())
    b.emit(Allocate(b.span, box.name, type, Constant(0)))
    b.emit(Access(b.span, "write", _content(box, type), value=value))
    b.emit(Access(b.span, "freeze", _content(box, type)))
    return Operand(box, type)


def _content(box: Expression, type: Type) -> Variable:
    assert type.declaration
    return Variable(box, type.declaration.fields["value"])


def unboxed(b: Builder, operand: Operand, span: Span) -> Operand:
    """The primitive in a box. Any other operand is left as it is."""
    primitive = operand.type.unboxed
    if primitive == operand.type:
        if operand.type.variable and operand.unchecked:
            raise Unsupported("inferring this type", span, "assign it to a variable with a type")
        return operand
    reference = b.non_null(checked(b, operand, operand.type, span).value)
    if primitive.is_floating:
        b.emit(Access(b.span, "read", _content(reference, operand.type), target := b.temporary()))
        return Operand(Register(target), primitive)
    stored = primitive.stored_as
    return Operand(Wrap(reference, min(stored.bits, BOX_BITS), stored.signed), primitive)


def conversion_gap(b: Builder, operand: Operand) -> Label | None:
    """Unboxing and casting can throw, and do so before the next operand is evaluated (JLS 15.7)."""
    return b.gap() if operand.unchecked or operand.type.unboxed != operand.type else None


def is_assignable(b: Builder, source: Operand, target: Type, *, boxing: bool) -> bool:
    """Whether a method with a parameter of type `target` can be given `source`."""
    type = source.type
    if type.is_reference == target.is_reference:
        return is_subtype(type, target) or (type.is_reference and _is_vague(source, target))
    if not boxing:
        return False
    if type.is_reference:
        return is_subtype(type.unboxed, target) or (type.variable and source.unchecked)
    return is_subtype(b.universe.library_type(BOXES[type]), target)


def _is_vague(source: Operand, target: Type) -> bool:
    """Whether we know too little of the two types to call the one no subtype of the other."""
    type = source.type
    while type.element and target.element:
        type, target = type.element, target.element
    if _has_missing_supertype(type) or (target.declaration and target.declaration.missing):
        return True
    if target.element and not (type.variable or is_subtype(target, type)):
        return False
    return source.unchecked and type.is_reference


def _has_missing_supertype(type: Type) -> bool:
    return type.declaration is not None and any(cls.missing for cls in type.declaration.lineage)


def is_castable(source: Operand, target: Type) -> bool:
    """False only for two classes that no object can both belong to."""
    types = [source.type, target]
    if source.unchecked or any(map(_has_missing_supertype, types)) or not source.type.declaration:
        return True
    if not target.is_reference:
        return source.type.unboxed != source.type or not _is_final(source.type)
    open_ended = any(t.element or (t.declaration and t.declaration.is_interface) for t in types)
    return open_ended or is_subtype(*types) or is_subtype(target, source.type)


def _is_final(type: Type) -> bool:
    return type.declaration is not None and "final" in type.declaration.words


def converted(b: Builder, operand: Operand, target: Type, span: Span) -> Operand:
    """Assignment conversion, which narrows an `int` constant that fits."""
    if operand.promoted and target.is_reference:
        what = "passing as an object a `switch` or `?:` whose results have different types"
        raise Unsupported(what, span, "assign it to a variable first")
    value, small = operand.value, target.unboxed
    if isinstance(value, Constant) and is_subtype(operand.type, INT) and is_subtype(small, INT):
        fits = small.stored_as.low <= value.value <= small.stored_as.high
        if fits and (small != INT or small == target):
            operand = Operand(value, small)
    if not is_assignable(b, operand, target, boxing=True):
        castable = operand.type.is_numeric and target.is_numeric
        hint = f"cast it with `({target})`" if castable else "convert it, or change the type"
        if target == BOOLEAN and operand.type.is_integral:
            hint = "compare it with something, by `==` or `!=`"
        raise SourceError(f"expected `{target}`, but this is `{operand.type}`", span, hint)
    if target.is_reference and not operand.unchecked:
        if not is_subtype(operand.type, target) and not _has_missing_supertype(operand.type):
            require_testable(target, span)
        return Operand(boxed(b, operand, span).value, target)
    return cast(b, operand, target, span)


def cast(b: Builder, operand: Operand, target: Type, span: Span) -> Operand:
    source = operand.type
    if target.is_reference:
        result = checked(b, boxed(b, operand, span), target, span)
        return result._replace(unchecked=target.variable)
    if source.is_reference and source.unboxed == source and target in BOXES:
        operand = checked(b, operand, b.universe.library_type(BOXES[target]), span)
    operand = unboxed(b, operand, span)
    if operand.type != target and not (operand.type.is_numeric and target.is_numeric):
        hint = "use `? 1 : 0` or `!= 0`" if BOOLEAN in (source, target) else None
        raise SourceError(f"`{source}` cannot be cast to `{target}`", span, hint)
    value, source = operand.value, operand.type
    if source != target and (source.is_floating or target.is_floating):
        value, source = floating.conversion(b, value, source, promoted(target)), promoted(target)
    return Operand(narrowed(value, source, target), target)


def value_as(b: Builder, node: Node, type: Type) -> Expression:
    return converted(b, b.value(node, type), type, node.span).value
