"""`switch`, as a statement and as an expression."""

from memsat.frontend.java.code.folding import binary
from memsat.frontend.java.code.locals import Local
from memsat.frontend.java.code.operations import Satisfies
from memsat.frontend.java.code.types import INT, Type, is_subtype
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Builder, Exit, Operand, lowers
from memsat.frontend.java.source.lowering.conditions import Merge, branch
from memsat.frontend.java.source.lowering.conversions import checked, unboxed, value_as
from memsat.frontend.java.source.lowering.exits import UNLABELLED
from memsat.frontend.java.source.lowering.patterns import match_or_jump
from memsat.frontend.java.source.lowering.spelling import interned
from memsat.frontend.java.source.lowering.statements import statement, statements
from memsat.frontend.java.source.syntax import Node
from memsat.program import Constant, Expression, SourceError, Span


@lowers("switch_statement")
def _switch_statement(b: Builder, node: Node, switch: Node) -> None:
    _switch(b, switch, Exit(frozenset({UNLABELLED}), b.label()))


@lowers("switch_expression")
def _switch_expression(b: Builder, node: Node, switch: Node) -> Operand:
    merge = Merge(b, b.expected)
    _switch(b, switch, Exit(frozenset(), b.label(), yields=merge.add))
    return merge.finish_for_target(INT)


def _switch(b: Builder, node: Node, exit: Exit) -> None:
    subject, *cases = node.children
    starts = [b.label() for _ in cases]
    with b.at(subject.span):
        bound = _dispatch(b, subject, dict(zip(starts, cases, strict=True)), exit)
    with b.block(), b.inside(exit):
        for start, case in zip(starts, cases, strict=True):
            b.place(start)
            b.scope.locals |= bound.get(start, {})
            _case(b, case, exit)
            for name in bound.get(start, {}):
                del b.scope.locals[name]
    if exit.yields:
        b.emit(Unsupported("a `switch` that gives no value", node.span).refusal(node.span))
    b.place(exit.after)


def _case(b: Builder, case: Node, exit: Exit) -> None:
    body = case.children[1:]
    if case.kind == "group":
        statements(b, body)
        return
    kind = "yield" if exit.yields else "expression_statement"
    whole = body[0].kind in ("block", "throw")
    statement(b, body[0] if whole else Node(kind, body[0].span, body[0]))
    if not exit.yields:
        b.goto(exit.after)


def _dispatch(
    b: Builder, subject: Node, cases: dict[int, Node], exit: Exit
) -> dict[int, dict[str, Local]]:
    """Jump to the case that applies. The result has the variables of each case's patterns."""
    labels = [(start, each) for start, case in cases.items() for each in case.children[0].children]
    null = next((start for start, label in labels if _is_null(label)), None)
    operand = b.value(subject)
    operand = operand._replace(value=b.copy(operand.value))
    plain = operand.type.unboxed
    exhaustive = null is not None or not (
        is_subtype(plain, INT) or plain.is_class("String") or _is_enum(plain)
    )
    if plain.declaration and not any(label.kind == "guarded" for _, label in labels):
        plain.declaration.require_modelled(subject.span)
    if exhaustive and not operand.type.is_reference:
        raise SourceError(f"`switch` cannot take `{plain}`", subject.span)
    if null is not None:
        b.goto(null, Satisfies(operand.value, bool), when=False)
    elif operand.type.is_reference:
        b.non_null(operand.value)
    default = next((start for start, case in cases.items() if not case.children[0].children), None)
    bound, key = {}, None
    for start, label in labels:
        if label.kind == "guarded":
            bound[start], exhaustive = _try_patterns(b, operand, label, start), True
        elif label.kind == "default":
            default = start
        elif not _is_null(label):
            key = key or _key(b, operand, subject.span)
            width = 64 if plain.is_reference else 32
            b.goto(start, binary("==", key, _label(b, label, plain), width))
    if default is None and (exit.yields or exhaustive):
        what = "gives no value" if exit.yields else "has no `case` for its value"
        b.emit(Unsupported(f"a `switch` that {what}", subject.span).refusal(subject.span))
    else:
        b.goto(default or exit.after)
    return bound


def _is_null(label: Node) -> bool:
    return label.kind == "literal" and label.children[0] == "null"


def _key(b: Builder, operand: Operand, span: Span) -> Expression:
    """What the constants of the cases are compared with."""
    if operand.type.is_class("String"):
        return interned(b, checked(b, operand, operand.type, span).value)
    return b.atom(unboxed(b, operand, span).value)


def _try_patterns(b: Builder, operand: Operand, label: Node, start: int) -> dict[str, Local]:
    patterns, guard = label.children
    matched, refused = b.label(), b.label()
    with b.block(), b.at(label.span):
        for pattern in patterns.children:
            other = b.label()
            match_or_jump(b, operand, pattern, other)
            b.goto(matched)
            b.place(other)
        b.goto(refused)
        b.place(matched)
        if guard:
            branch(b, guard, refused, when=False)
        b.goto(start)
        b.place(refused)
        return dict(b.scope.locals)


def _is_enum(type: Type) -> bool:
    return type.declaration is not None and type.declaration.is_enum


def _label(b: Builder, label: Node, type: Type) -> Expression:
    if _is_enum(type) and label.kind == "name":
        with b.block():
            b.scope.types["#enum"] = type
            enum = Node("name", label.span, "#enum")
            return b.value(Node("select", label.span, enum, *label.children)).value
    if type.is_reference and not type.is_class("String"):
        constant = b.value(label)
        if not _is_enum(constant.type):
            raise SourceError("the label of this `case` must be an enum constant", label.span)
        return constant.value
    value = value_as(b, label, type)
    if not isinstance(value, Constant):
        raise SourceError("the label of a `case` must be a constant", label.span)
    return value
