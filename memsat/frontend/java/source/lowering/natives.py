"""The library methods that Java source cannot express."""

from collections.abc import Sequence
from functools import partial

from memsat.frontend.java.code.classes import Field, JavaClass, Method
from memsat.frontend.java.code.folding import ZERO
from memsat.frontend.java.code.heap import Heap, Instance, View
from memsat.frontend.java.code.operations import Satisfies
from memsat.frontend.java.code.types import DOUBLE, INT, VOID, Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering import floating
from memsat.frontend.java.source.lowering.builder import Builder, Operand
from memsat.frontend.java.source.lowering.strings import (
    class_name,
    joined,
    parts_of,
    print_parts,
)
from memsat.frontend.java.source.semantics.declarations import last_name
from memsat.frontend.java.source.syntax import Node
from memsat.program import (
    FULL_FENCE,
    LOAD,
    STORE,
    Assign,
    Expression,
    Fence,
    Register,
    SourceError,
    Span,
)

_FENCES = {
    "VarHandle.fullFence": FULL_FENCE,
    "VarHandle.acquireFence": frozenset({(LOAD, LOAD), (LOAD, STORE)}),
    "VarHandle.releaseFence": frozenset({(LOAD, STORE), (STORE, STORE)}),
    "VarHandle.loadLoadFence": frozenset({(LOAD, LOAD)}),
    "VarHandle.storeStoreFence": frozenset({(STORE, STORE)}),
}
_SIDES = {"LOAD": (LOAD,), "STORE": (STORE,), "ANY": (LOAD, STORE)}


def is_console(b: Builder, node: Node) -> bool:
    """Whether this names `System.out` or `System.err`, perhaps through a static import."""
    name = (node.dotted or "").removeprefix("java.lang.")
    if name in ("out", "err") and not b.scope.variable(name):
        return b.scope.unit.imports_static("java.lang.System", name)
    return name in ("System.out", "System.err")


def special_form(
    b: Builder, base: Node, name: str, arguments: Sequence[Node], span: Span
) -> Operand | None:
    """Lower a call whose arguments are not ordinary values, if this is one."""
    qualifier = (base.dotted or "").removeprefix("java.lang.")
    if b.scope.variable(qualifier.partition(".")[0]):
        return None
    if is_console(b, base):
        _console(b, qualifier, name, arguments, span)
    elif (qualifier, name) == ("String", "format") and _is_library(b, base):
        return _format(b, arguments, span)
    elif name == "formatted" and base.kind == "literal":
        return _format(b, [base, *arguments], span)
    elif (qualifier, name, arguments) == ("Math", "random", ()) and _is_library(b, base):
        return Operand(floating.unknown(b, DOUBLE), DOUBLE)
    elif (last_name(base), name) == ("Fence", "order"):
        sides = [_SIDES.get(last_name(node) or "", ()) for node in arguments]
        if len(sides) != 2 or not all(sides):
            hint = "write `Fence.order(STORE, LOAD)`"
            raise SourceError("a fence has `LOAD`, `STORE` or `ANY` on each side", span, hint)
        b.emit(Fence(b.span, frozenset((x, y) for x in sides[0] for y in sides[1])))
    elif qualifier == "Memory" and b.owner.in_library:
        from memsat.frontend.java.source.lowering.intrinsics import memory_call

        return memory_call(b, name, arguments, span)
    else:
        return None
    return Operand(ZERO, VOID)


def _is_library(b: Builder, name: Node) -> bool:
    type = b.scope.find_type(name.dotted or "")
    return bool(type and type.declaration and type.declaration.in_library)


def _console(b: Builder, stream: str, name: str, arguments: Sequence[Node], span: Span) -> None:
    if name in ("printf", "format"):
        from memsat.frontend.java.source.lowering.formats import formatted

        print_parts(b, formatted(b, arguments, span), ends_line=False)
    elif name in ("print", "println") and len(arguments) <= 1:
        printed = [b.evaluate(node) for node in arguments]
        if any(each.type.element and each.type.element.name == "char" for each in printed):
            raise Unsupported("printing an array of `char`", span)
        print_parts(b, parts_of(b, printed[0], span) if printed else (), name == "println")
    elif name != "flush" or arguments:
        raise Unsupported(f"`{stream}.{name}`", span, "use `println` with one argument")


def _format(b: Builder, arguments: Sequence[Node], span: Span) -> Operand:
    from memsat.frontend.java.source.lowering.formats import formatted

    result = joined(b, formatted(b, arguments, span))
    # Text alone would pass for a constant expression.
    return result if any(type(p) is not str for p in result.parts) else b.as_value(result, span)


def native_call(
    b: Builder, method: Method, values: Sequence[Expression], span: Span
) -> Expression | None:
    """The result of a native method of the library, or None when this is some other method."""
    heap, name = b.heap, str(method)
    if not method.owner.in_library:
        return None
    if name in _FENCES:
        b.emit(Fence(b.span, _FENCES[name]))
        return ZERO
    match name:
        case "Object.getClass":
            if not b.owner.in_library:
                error = Unsupported("the class of an object that the JDK keeps to itself")
                b.require(
                    Satisfies(values[0], partial(_has_known_class, heap)), error.refusal(span)
                )
            return b.compute(lambda it: _class_of(heap, it, span), *values)
        case "Enum.getDeclaringClass":
            return b.compute(lambda it: _enum_of(heap, it), *values)
        case "MethodHandles.lookup":
            return b.compute(partial(_lookup, heap, b.caller))
        case "MethodHandles.privateLookupIn":
            target, _ = map(b.non_null, values)
            return b.compute(lambda it: _lookup(heap, _denoted_class(heap, it)), target)
        case "Lookup.in":
            return b.compute(lambda *two: _moved(heap, two), *map(b.non_null, values))
        case "Class.name" | "Class.simpleName":
            return b.compute(lambda it: class_name(heap, it, "simple" in name), *values)
        case "Throwable.isMadeByTheJdk":
            return b.compute(lambda it: int(heap[it].synthetic), *values)
        case "Float.floatToRawIntBits" | "Double.doubleToRawLongBits":
            return floating.known(b, _not_constant(b, values[0]), method.parameters[0])
        case "Float.intBitsToFloat" | "Double.longBitsToDouble":
            return _not_constant(b, values[0])
        case "MethodHandles.arrayElementVarHandle":
            return b.compute(lambda it: _element_handle(heap, it, span), b.non_null(values[0]))
        case "MethodHandles.view":
            return b.compute(
                lambda *found: _view_handle(heap, found, span), *map(b.non_null, values)
            )
        case "Lookup.findVarHandle" | "Lookup.findStaticVarHandle":
            static = "Static" in name
            given = map(b.non_null, values)
            return b.compute(lambda *found: _field_handle(heap, found, static, span), *given)
    return _rare_call(b, method, values, span)


def _rare_call(
    b: Builder, method: Method, values: Sequence[Expression], span: Span
) -> Expression | None:
    if method.owner.name == "String" and "native" in method.words:
        from memsat.frontend.java.source.lowering.texts import text_call

        return text_call(b, method, values)
    if method.owner.name == "Record" and "native" in method.words:
        from memsat.frontend.java.source.lowering.records import record_call

        return record_call(b, method.name, values)
    if method.owner.name == "Unsafe":
        from memsat.frontend.java.source.lowering.unsafe import unsafe_call

        return unsafe_call(b, method, values, span)
    if str(method) in ("System.arraycopy", "Array.newInstance"):
        from memsat.frontend.java.source.lowering.arrays import array_copy, new_array

        return array_copy(b, values) if method.name == "arraycopy" else new_array(b, *values)
    if str(method) == "Array.getLength":
        heap, array = b.heap, b.non_null(values[0])
        b.require(
            Satisfies(array, lambda it: bool(heap[it].type.element)), "IllegalArgumentException"
        )
        return b.compute(lambda it: heap[it].length, array)
    if method.owner.name in ("Class", "Field", "System") or method.name == "requireIdentityHash":
        from memsat.frontend.java.source.lowering.reflection import reflective_call

        return reflective_call(b, method, values, span)
    return None


def _not_constant(b: Builder, value: Expression) -> Register:
    """A call is no constant expression (JLS 15.29)."""
    b.emit(Assign(b.span, result := b.temporary(), value))
    return Register(result)


def _has_known_class(heap: Heap, reference: int) -> bool:
    cls = heap[reference].type.declaration
    return not (cls and cls.in_library and "private" in cls.words)


def _class_of(heap: Heap, reference: int, span: Span) -> int:
    type = heap[reference].type
    if type.is_class("VarHandle"):
        raise Unsupported("the class of a `VarHandle`", span)
    return heap.constant("Class", type)


def _enum_of(heap: Heap, constant: int) -> int:
    cls = heap[constant].type.declaration
    assert cls
    return heap.constant("Class", next(each.raw for each in cls.superclasses() if each.is_enum))


def _lookup(heap: Heap, cls: JavaClass) -> int:
    """A lookup denotes the top-level class whose private fields it reaches, if there is one."""
    handles = heap.universe.library_type("MethodHandles").declaration
    assert handles
    return heap.intern(Instance(handles.classes["Lookup"].raw, denotes=nest_of(cls)))


def nest_of(cls: JavaClass) -> Type:
    top = cls.binary_name.partition("$")[0]
    return (
        [cls, *cls.enclosing][-1].raw
        if cls.enclosing or top == cls.binary_name
        else cls.universe.binary_class(top).raw
    )


def _denoted_class(heap: Heap, reference: int) -> JavaClass:
    type = heap[reference].denotes
    cls = type.declaration if isinstance(type, Type) and not type.element else None
    if cls is None or cls.in_library or cls.missing:
        raise Unsupported(f"a lookup in `{type}`", None, "name a class of the test")
    return cls


def _moved(heap: Heap, arguments: tuple[int, ...]) -> int:
    lookup, target = arguments
    stays = heap[lookup].denotes == nest_of(_denoted_class(heap, target))
    return lookup if stays else heap.intern(Instance(heap[lookup].type))


def handle_on(heap: Heap, reached: Field | Type | View, *coordinates: Type) -> int:
    """It denotes a field, an element's type or a view. Its type arguments are its coordinates."""
    type = heap.universe.library_type("VarHandle")._replace(arguments=coordinates)
    return heap.intern(Instance(type, denotes=reached))


def _element_handle(heap: Heap, array_class: int, span: Span) -> int:
    type = heap[array_class].denotes
    if not (isinstance(type, Type) and type.element):
        raise SourceError("`arrayElementVarHandle` takes the class of an array", span)
    return handle_on(heap, type.element, type, INT)


def _view_handle(heap: Heap, arguments: tuple[int, ...], span: Span) -> int:
    holder, array, order = (heap[each].denotes for each in arguments)
    type = array.element if isinstance(array, Type) else None
    if not (type and type.is_numeric and type.name != "byte" and isinstance(holder, Type)):
        raise Unsupported(f"a view of bytes as `{array}`", span, "name an array of wider numbers")
    return handle_on(heap, View(type, order == "big"), holder, INT)


def _field_handle(heap: Heap, arguments: tuple[int, ...], static: bool, span: Span) -> int:
    nest, owner, name, type = (heap[each].denotes for each in arguments)
    cls = _denoted_class(heap, arguments[1])
    field = cls.field(str(name))
    if not field or field.type.erasure != type or field.static != static:
        kind = "static" if static else "instance"
        message = f"`{owner}` has no {kind} field `{name}` of type `{type}`"
        raise SourceError(message, span, "the name and the erased type must both match")
    if field.private and nest != nest_of(field.owner):
        message = f"this lookup cannot reach the private field `{name}`"
        raise SourceError(message, span, "use `MethodHandles.privateLookupIn`")
    return handle_on(heap, field) if static else handle_on(heap, field, cls.raw)
