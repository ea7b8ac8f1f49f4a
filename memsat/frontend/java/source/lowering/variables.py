"""Names, fields and array elements: what they denote, and how they are read and written."""

from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import NamedTuple

from memsat.frontend.java.code.classes import Field, JavaClass
from memsat.frontend.java.code.folding import ZERO, binary
from memsat.frontend.java.code.heap import STATIC
from memsat.frontend.java.code.locals import Local
from memsat.frontend.java.code.operations import Access, Initialise, Variable
from memsat.frontend.java.code.types import INT, Type, is_subtype
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.assigned import Use
from memsat.frontend.java.source.lowering.builder import THIS, Builder, Context, Operand, lowers
from memsat.frontend.java.source.lowering.conversions import checked, value_as
from memsat.frontend.java.source.lowering.unknown import no_such_member, unmodelled_name
from memsat.frontend.java.source.semantics.classes import SourceClass, SourceField
from memsat.frontend.java.source.syntax import Node
from memsat.frontend.nesting import too_deep
from memsat.hints import closest
from memsat.program import NO_TAGS, Constant, Expression, Register, SourceError, Span

VOLATILE = frozenset({"volatile"})
_LONGEST_CLASS_NAME = 16  # in identifiers
_CONSTANT_KINDS = {"literal", "name", "select", "parenthesised", "sign", "binary", "conditional"}
_CONSTANT_KINDS |= {"cast", "primitive"}


class Place(NamedTuple):
    """A field or an element, not yet tested for a null base or an index out of range."""

    variable: Variable
    type: Type
    unchecked: bool = False


def constant_of(context: Context, field: Field) -> Constant | None:
    """The value of a constant variable (JLS 4.12.4), which is never read from memory."""
    if isinstance(field.constant, str):
        return Constant(context.heap.constant("String", field.constant))
    if field.constant is not None:
        return Constant(field.constant)
    if not (isinstance(field, SourceField) and isinstance(owner := field.owner, SourceClass)):
        return None
    if field not in context.constants:
        context.constants[field] = None
        node = field.initialiser
        eligible = field.final and (not field.type.is_reference or field.type.is_class("String"))
        if eligible and node and all(part.kind in _CONSTANT_KINDS for part in node.walk()):
            b = Builder(context, owner, owner.scope, field.span, static=field.static)
            with b.refusing():
                value = value_as(b, node, field.type)
                if isinstance(value, Constant) and (value.value or not field.type.is_reference):
                    context.constants[field] = None if b.operations else value
    return context.constants[field]


def read(b: Builder, variable: Variable) -> Register:
    target = b.temporary()
    b.emit(Access(b.span, "read", variable, target, read_tags=_tags(variable)))
    return Register(target)


def write(b: Builder, variable: Variable, value: Expression) -> None:
    field = variable.part
    if isinstance(field, Field) and field.type.is_reference and field.owner.is_annotated("Result"):
        from memsat.frontend.java.source.lowering.spelling import without_rope

        value = without_rope(b, value)  # an `@Outcome` is matched against its text
    b.emit(Access(b.span, "write", variable, value=value, write_tags=_tags(variable)))


def _tags(variable: Variable) -> frozenset[str]:
    return VOLATILE if isinstance(variable.part, Field) and variable.part.volatile else NO_TAGS


def initialise(b: Builder, cls: JavaClass) -> None:
    if cls is not b.caller or cls.in_jdk:  # whose initialisers wait for their fields' first use
        b.emit(Initialise(b.span, cls))


def length_of(b: Builder, array: Expression) -> Register:
    heap = b.heap
    return b.compute(lambda reference: heap[reference].length, array)


def verified(b: Builder, variable: Variable) -> Variable:
    """The variable, after the tests that Java makes before it is accessed."""
    base, part, _ = variable
    if isinstance(part, Field) and part.static:
        if part.set_by_the_jvm:
            raise Unsupported(f"`{part.owner.name}.{part.name}`, which the JVM sets,")
        initialise(b, part.owner)
        return variable
    base = b.non_null(base)
    if not isinstance(part, Field | str):
        part = b.atom(part)
        inside = binary("&", binary(">=", part, ZERO), binary("<", part, length_of(b, base)))
        b.require(inside, "ArrayIndexOutOfBoundsException")
    return Variable(base, part)


def check_store(b: Builder, variable: Variable, type: Type, value: Expression) -> None:
    """An array of references takes only what its own element type allows."""
    if type.is_reference and not isinstance(variable.part, Field | str):
        heap = b.heap

        def fits(array: int, stored: int) -> int:
            return int(
                not stored or is_subtype(heap[stored].type, heap[array].type.element or type)
            )

        b.require(b.compute(fits, variable.base, b.atom(value)), "ArrayStoreException")


def enclosing_instance(
    b: Builder,
    wanted: Callable[[JavaClass], bool],
    what: str,
    span: Span,
    start: Operand | None = None,
) -> Operand:
    """The innermost of `start`, or `this`, and the instances around it whose class is `wanted`."""
    cls = start.type.declaration if start else None if b.static else b.owner
    instance = start.value if start else THIS
    while cls and not wanted(cls):
        if cls.outer:
            instance = read(b, Variable(instance, cls.outer))
        cls = cls.outer.type.declaration if cls.outer else None
    if cls is None:
        raise SourceError(
            f"{what} needs an instance, and there is none here", span, "make it `static`"
        )
    return Operand(instance, cls.type)


def read_local(b: Builder, local: Local, span: Span | None) -> Expression:
    """Without a `span`, the variable need not have been assigned."""
    if local.constant:
        return local.constant
    if local.home is b:
        if span:
            b.emit(Use(span, local.name, local.register))
        return Register(local.register)
    what = f"the variable `{local.name}`"
    holder = enclosing_instance(b, lambda cls: local in cls.captures, what, span or b.span)
    assert holder.type.declaration
    return read(b, Variable(holder.value, holder.type.declaration.captures[local]))


def named_type(b: Builder, node: Node) -> Type | None:
    """The class that the qualifier of a member names, or None when it is an expression."""
    if node.height > _LONGEST_CLASS_NAME:
        return None
    dotted = node.dotted
    if dotted is None:
        return b.scope.resolve(node) if node.kind in ("generic", "array_type") else None
    first, *rest = dotted.split(".")
    if b.scope.variable(first):
        return None
    if node.kind == "select" and (outer := named_type(b, node.children[0])):
        cls = outer.declaration
        member = cls.member_class(rest[-1]) if cls and not cls.field(rest[-1]) else None
        return member.raw if member else None
    found = b.scope.find_type(dotted)
    *packages, name = first, *rest
    unknown = not found and name[0].isupper() and all(package.islower() for package in packages)
    if unknown and (packages or _is_class_name(b, name, node.span)):
        return b.scope.unit.missing_class(dotted).raw
    return found


def _is_class_name(b: Builder, name: str, span: Span) -> bool:
    """Whether an unknown qualifier is a class. One in capitals, as `UUID`, may be a constant."""
    unit = b.scope.unit
    if unit.imports(name):
        return not unit.imports(name, static=True) or not name.isupper()
    if not name.isupper():
        return True
    return not (unmodelled_name(b, name, span) or _is_misspelt(b, name))


def _is_misspelt(b: Builder, name: str) -> bool:
    alike = (each for each in b.scope.variable_names() if each.isupper() == name.isupper())
    return bool(closest(name, alike, cutoff=0.75))


def place_of(b: Builder, node: Node, later: Sequence[Node] = ()) -> Place | Local | Operand:
    """What a variable denotes. The length of an array is a mere operand."""
    match node:
        case Node("parenthesised", [inner]):
            return place_of(b, inner, later)
        case Node("name", [name]):
            return _named(b, name, node.span)
        case Node("select", [base, name]):
            return _selected(b, base, name, node.span, later)
        case Node("index", [base, index]):
            array = b.value(base)
            if not array.type.element:
                raise SourceError(f"`{array.type}` is not an array", base.span)
            array = b.kept(checked(b, array, array.type, base.span), [index, *later])
            position = b.kept(Operand(value_as(b, index, INT), INT), later)
            assert array.type.element
            return Place(Variable(array.value, position.value), array.type.element)
    raise SourceError("only a variable can be assigned", node.span, "to compare, use `==`")


def _named(b: Builder, name: str, span: Span) -> Place | Local:
    found = b.scope.variable(name)
    if isinstance(found, Local):
        return found
    if found is None:
        refusal = unmodelled_name(b, name, span)
        if refusal and (b.scope.unit.imports(name) or not _is_misspelt(b, name)):
            raise refusal
        hint = closest(name, b.scope.variable_names(), cutoff=0.5) or "declare it before this use"
        raise SourceError(f"`{name}` is not declared", span, hint)
    if name == "modCount":  # the one field that a skeleton of `java.util` hands down
        for cls in takewhile(lambda each: not each.field(name), b.scope.classes()):
            cls.require_modelled(span)
    if found.static or constant_of(b.context, found):
        return field_place(Operand(THIS, found.owner.raw), found)
    holder = enclosing_instance(b, lambda cls: cls.field(name) is found, f"`{name}`", span)
    return field_place(holder, found)


def _selected(
    b: Builder, base: Node, name: str, span: Span, later: Sequence[Node]
) -> Place | Operand:
    type = named_type(b, base)
    holder = Operand(ZERO, type) if type else b.kept(b.value(base), later)
    if holder.type.element and name == "length":
        array = checked(b, holder, holder.type, span)
        return Operand(length_of(b, b.non_null(array.value)), INT)
    cls = holder.type.declaration
    field = cls and (cls.field(name) or (cls.borrow() and cls.field(name)))
    if not field:
        raise no_such_member(holder, name, span, lambda each: list(each.fields))
    if type and not field.static:
        raise SourceError(f"`{name}` is not static", span, "name an object in front of it")
    if not field.static:
        holder = holder._replace(value=checked(b, holder, field.owner.raw, span).value)
    return field_place(holder, field)


def field_place(holder: Operand, field: Field) -> Place:
    if field.static:
        return Place(Variable(Constant(STATIC), field), field.type)
    type = field.type.substituted(holder.type.bindings_for(field.owner))
    return Place(Variable(holder.value, field), type, is_generic(field.type))


def is_generic(type: Type) -> bool:
    return is_generic(type.element) if type.element else type.variable


@lowers("name", "select", "index")
def _variable(b: Builder, node: Node, *_: object) -> Operand:
    place = place_of(b, node)
    if isinstance(place, Operand):
        return place
    if isinstance(place, Local):
        return Operand(read_local(b, place, node.span), place.type, place.unchecked)
    field = place.variable.part
    if isinstance(field, Field) and (constant := constant_of(b.context, field)):
        if not field.static:
            b.non_null(place.variable.base)
        return Operand(constant, place.type)
    return Operand(read(b, verified(b, place.variable)), place.type, place.unchecked)


@lowers("too_deep")
def _too_deep(b: Builder, node: Node) -> Operand:
    raise too_deep(b.context.settings.limits, node.span)


@lowers("this")
def this(b: Builder, node: Node, qualifier: Node | None) -> Operand:
    named = qualifier and b.scope.resolve(qualifier).declaration
    return enclosing_instance(
        b, lambda cls: cls is named if named else cls not in b.context.lambdas, "`this`", node.span
    )


@lowers("super")
def _super(b: Builder, node: Node, qualifier: Node | None) -> Operand:
    named = qualifier and b.scope.resolve(qualifier).declaration
    interface = named if named and named.is_interface else None
    instance = this(b, node, None if interface else qualifier)
    cls = instance.type.declaration
    assert cls
    parent = next((t for t in cls.supertypes if t.declaration is interface), cls.supertypes[0])
    return Operand(instance.value, parent)
