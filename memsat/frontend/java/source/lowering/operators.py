"""Operators, casts and assignments, evaluated from left to right (JLS 15.7)."""

from collections.abc import Callable

from memsat.frontend.java.code.classes import Field
from memsat.frontend.java.code.folding import ONE, ZERO, binary, negation
from memsat.frontend.java.code.heap import may_have_twin
from memsat.frontend.java.code.locals import Local
from memsat.frontend.java.code.operations import Satisfies
from memsat.frontend.java.code.types import BOOLEAN, INT, NULL, VOID, promoted
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering import floating
from memsat.frontend.java.source.lowering.builder import Builder, Operand, lowers
from memsat.frontend.java.source.lowering.chance import coin, die
from memsat.frontend.java.source.lowering.conversions import (
    boxed,
    cast,
    conversion_gap,
    instance_of,
    is_castable,
    narrowed,
    require_known,
    require_testable,
    unboxed,
    value_as,
    width_of,
)
from memsat.frontend.java.source.lowering.literals import literal
from memsat.frontend.java.source.lowering.patterns import match_or_jump
from memsat.frontend.java.source.lowering.strings import (
    concatenation,
    parts_of,
    require_known_presence,
)
from memsat.frontend.java.source.lowering.variables import (
    Place,
    check_store,
    place_of,
    read,
    read_local,
    verified,
    write,
)
from memsat.frontend.java.source.semantics.classes import SourceField
from memsat.frontend.java.source.syntax import Node
from memsat.program import (
    COMPARISONS,
    Assign,
    Constant,
    Expression,
    Register,
    SourceError,
    Span,
    Wrap,
)
from memsat.program.values import BOX_BITS

_SHIFTS = ("<<", ">>", ">>>")
_OF_ALL_NUMBERS = ("+", "-", "*", "/", "%", *COMPARISONS)
_LOGICAL = ("&", "|", "^", "==", "!=")


@lowers("parenthesised")
def _parenthesised(b: Builder, node: Node, inner: Node) -> Operand:
    return b.evaluate(inner, b.expected)


@lowers("sign")
def _sign(b: Builder, node: Node, operator: str, inner: Node) -> Operand:
    if operator == "!":
        return Operand(negation(value_as(b, inner, BOOLEAN)), BOOLEAN)
    if operator == "-" and inner.kind == "literal":
        operand = literal(b, inner, inner.children[0], negated=True)
    else:
        operand = unboxed(b, b.value(inner), inner.span)
    if operand.type.is_floating and operator != "~":
        value = floating.negated(operand.value, operand.type) if operator == "-" else operand.value
        return Operand(value, operand.type)
    if not operand.type.is_integral:
        raise SourceError(f"`{operator}` cannot be applied to `{operand.type}`", node.span)
    type, value = promoted(operand.type), operand.value
    if operator == "-":
        value = binary("-", ZERO, value, width_of(type))
    elif operator == "~":
        value = binary("^", value, Constant(-1), width_of(type))
    return Operand(value, type)


@lowers("cast")
def _cast(b: Builder, node: Node, first: Node, *rest: Node) -> Operand:
    type = b.scope.resolve(first)
    inner = rest[-1]
    if drawn := die(b, type, inner):
        return drawn
    while inner.kind == "parenthesised":
        inner = inner.children[0]
    if rest[:-1] and inner.kind in ("lambda", "method_reference"):
        raise Unsupported("a lambda of several interfaces", node.span, "declare a class")
    # A cast gives no target type to the arms of a choice (JLS 15.25.3, 15.28.1).
    operand = b.value(inner, None if inner.kind in ("conditional", "switch_expression") else type)
    if not is_castable(operand, type):
        raise SourceError(f"`{operand.type}` cannot be cast to `{type}`", node.span)
    for other in rest[:-1]:
        cast(b, operand, b.scope.resolve(other), node.span)
    result = cast(b, operand, type, node.span)
    return _at_run_time(b, result) if type.is_reference and not type.is_class("String") else result


def _at_run_time(b: Builder, operand: Operand) -> Operand:
    """The same value, but as no constant expression (JLS 15.29)."""
    if not isinstance(operand.value, Constant):
        return operand
    register = b.temporary()
    b.emit(Assign(b.span, register, operand.value))
    return operand._replace(value=Register(register))


@lowers("binary")
def _binary(b: Builder, node: Node, operator: str, left: Node, right: Node) -> Operand:
    if operator in ("&&", "||"):
        decided = Node("literal", node.span, "false" if operator == "&&" else "true")
        arms = (right, decided) if operator == "&&" else (decided, right)
        return b.evaluate(Node("conditional", node.span, left, *arms), BOOLEAN)
    if tossed := coin(b, operator, left, right):
        return tossed
    first = b.kept(b.evaluate(left), [right])
    return _operate(b, operator, first, lambda: b.evaluate(right), node.span)


def _floating(b: Builder, operator: str, left: Operand, right: Operand, span: Span) -> Operand:
    type = promoted(left.type, right.type)
    first, second = (cast(b, each, type, span).value for each in (left, right))
    if operator in COMPARISONS:
        return Operand(floating.comparison(b, operator, type, first, second), BOOLEAN)
    return Operand(floating.arithmetic(b, operator, type, first, second), type)


def _operate(
    b: Builder, operator: str, left: Operand, evaluate_right: Callable[[], Operand], span: Span
) -> Operand:
    if operator == "+" and left.type.is_class("String"):
        first = parts_of(b, left, span)
        return concatenation(b, first, parts_of(b, evaluate_right(), span), span)
    gap = conversion_gap(b, left)
    right = evaluate_right()
    if operator == "+" and right.type.is_class("String"):
        return concatenation(b, parts_of(b, left, span), parts_of(b, right, span), span)
    identity = operator in ("==", "!=") and left.type.is_reference and right.type.is_reference
    with b.filling(gap):
        left = left if identity else unboxed(b, left, span)
    left, right = b.as_value(left, span), b.as_value(right, span)
    if identity:
        one, other = b.atom(left.value), b.atom(right.value)
        if NULL not in (left.type, right.type):
            require_identity(b, one, other, span)
        else:
            require_known_presence(b, other if left.type == NULL else one, span)
        return Operand(binary(operator, one, other, 64), BOOLEAN)
    right = unboxed(b, right, span)
    if left.type == right.type == BOOLEAN and operator in _LOGICAL:
        return Operand(binary(operator, left.value, right.value), BOOLEAN)
    numeric = left.type.is_numeric and right.type.is_numeric
    if numeric and promoted(left.type, right.type).is_floating and operator in _OF_ALL_NUMBERS:
        return _floating(b, operator, left, right, span)
    if not (left.type.is_integral and right.type.is_integral):
        raise SourceError(
            f"`{operator}` cannot be applied to `{left.type}` and `{right.type}`",
            span,
            "check the types, and the parentheses",
        )
    type = promoted(left.type) if operator in _SHIFTS else promoted(left.type, right.type)
    width, second = width_of(type), right.value
    if operator in _SHIFTS:
        second = narrowed(second, right.type, INT)
    elif operator in ("/", "%"):
        second = b.atom(second)
        b.require(binary("!=", second, ZERO, width), "ArithmeticException")
    result = binary(operator, left.value, second, width)
    return Operand(result, BOOLEAN if operator in COMPARISONS else type)


def require_identity(b: Builder, first: Expression, second: Expression, span: Span) -> None:
    """A box is its value here, but two boxes of one large value may be two objects (JLS 5.1.7)."""
    require_own_identity(b, first, span)
    done, literal = b.label(), b.label()
    b.goto(literal, Satisfies(first, b.heap.is_built), when=False)
    error = Unsupported("comparing the identity of strings built at run time", span, "use `equals`")
    b.require(binary("!=", first, second, 64), error.refusal(span))
    b.place(literal)
    if not b.owner.in_library and b.caller is b.owner:
        _require_two_throws_apart(b, first, second, span)
    for reference in (first, second):
        b.goto(done, Satisfies(reference, may_have_twin), when=False)
    shifted = binary("+", Wrap(first, BOX_BITS), Constant(128), 64)
    cached = binary("==", binary(">>", shifted, Constant(8), 64), ZERO, 64)
    error = Unsupported("comparing the identity of boxes beyond -128 to 127", span, "use `equals`")
    b.require(binary("|", binary("!=", first, second, 64), cached), error.refusal(span))
    b.place(done)


def _require_two_throws_apart(
    b: Builder, first: Expression, second: Expression, span: Span
) -> None:
    """All exceptions that the JVM throws at one place are one object here."""
    objects, other = b.heap.objects, b.label()

    def is_implicit(it: int) -> bool:
        found = objects.get(it)
        return bool(found and found.synthetic and found.type.name.endswith("Exception"))

    b.goto(other, Satisfies(first, is_implicit), when=False)
    error = Unsupported("comparing the identity of exceptions that the JVM threw at one place")
    b.require(binary("!=", first, second, 64), error.refusal(span))
    b.place(other)


def require_own_identity(b: Builder, reference: Expression, span: Span) -> None:
    """Equal handles, and equal lookups, are one object here, where a JVM may make several."""
    heap, shared = b.heap, ("VarHandle", "Lookup")
    own = Satisfies(reference, lambda it: not (it and any(map(heap[it].type.is_class, shared))))
    error = Unsupported("comparing the identity of a `VarHandle` or a `Lookup`")
    b.require(own, error.refusal(span))


def instance_test(b: Builder, node: Node, label: int, when: bool) -> None:
    """Jump to `label` when an `instanceof` has the truth value `when`."""
    subject, type_node, name = node.children
    if type_node.kind == "record_pattern":
        for each in type_node.walk():
            if each.kind == "type_pattern":
                _require_no_field(b, each.children[2], each.span)
        otherwise = b.label() if when else label
        match_or_jump(b, b.value(subject), type_node, otherwise)
        if when:
            b.goto(label)
            b.place(otherwise)
        return
    operand, type = b.value(subject), b.scope.resolve(type_node)
    if not (operand.type.is_reference and type.is_reference):
        raise SourceError("`instanceof` tests only references", node.span)
    require_testable(type, type_node.span)
    reference = b.atom(operand.value)
    require_known(b, reference, type, node.span)
    if name:
        _require_no_field(b, name, node.span)
        local = b.declare(name, type, node.span)
        local.from_pattern = True
        b.emit(Assign(b.span, local.register, reference))
        reference = Register(local.register)
    b.goto(label, instance_of(b, reference, type, null=False), when)


def _require_no_field(b: Builder, name: str, span: Span) -> None:
    """The variable of an `instanceof` stays in scope to the end of its block here."""
    if isinstance(b.scope.variable(name), Field):
        raise Unsupported("a pattern variable that hides a field", span, "rename it")


def _assignable(b: Builder, node: Node, later: list[Node]) -> Place | Local:
    place = place_of(b, node, later)
    if isinstance(place, Operand):
        raise SourceError("the length of an array cannot be assigned", node.span)
    if isinstance(place, Local):
        if place.final or place.home is not b:
            why = "final" if place.final else "captured"
            raise SourceError(f"`{place.name}` is {why}, so it cannot be assigned", node.span)
    elif isinstance(field := place.variable.part, Field) and field.final:
        allowed = b.initialising and field.owner is b.owner and field.static == b.static
        if not allowed or (isinstance(field, SourceField) and field.initialiser):
            hint = "remove `final` from its declaration"
            raise SourceError(f"`{field.name}` is final, so it cannot be assigned", node.span, hint)
    return place


@lowers("assignment")
def _assignment(b: Builder, node: Node, target: Node, source: Node) -> Operand:
    used = b.expected != VOID
    place = _assignable(b, target, [source])
    value = value_as(b, source, place.type)
    if isinstance(place, Local):
        b.assign(place.register, value)
        return Operand(Register(place.register), place.type)
    variable = verified(b, place.variable)
    check_store(b, variable, place.type, value)
    write(b, variable, value)
    result = Operand(value, place.type)
    return _at_run_time(b, result) if used else result


def _modify(
    b: Builder, target: Node, operator: str, amount: Callable[[], Operand], later: list[Node]
) -> tuple[Operand, Operand]:
    """Read a variable, and write what the operator makes of it: the old and the new value."""
    place = _assignable(b, target, later)
    if isinstance(place, Local):
        old = Operand(b.copy(read_local(b, place, target.span)), place.type)
    else:
        variable = verified(b, place.variable)
        old = Operand(read(b, variable), place.type, place.unchecked)
    result = b.as_value(_operate(b, operator, old, amount, target.span), target.span)
    new = cast(b, result, place.type.unboxed, target.span)
    if place.type.is_reference:
        new = boxed(b, new, target.span)
    if isinstance(place, Local):
        b.emit(Assign(b.span, place.register, new.value))
        return old, Operand(Register(place.register), place.type)
    write(b, variable, new.value)
    return old, new


@lowers("compound_assignment")
def _compound_assignment(b: Builder, node: Node, target: Node, sign: str, source: Node) -> Operand:
    return _modify(b, target, sign[:-1], lambda: b.evaluate(source), [source])[1]


@lowers("prefix_step")
def _prefix_step(b: Builder, node: Node, step: str, target: Node) -> Operand:
    return _modify(b, target, step[0], lambda: Operand(ONE, INT), [])[1]


@lowers("postfix_step")
def _postfix_step(b: Builder, node: Node, target: Node, step: str) -> Operand:
    return _modify(b, target, step[0], lambda: Operand(ONE, INT), [])[0]
