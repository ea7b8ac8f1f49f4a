"""Lambdas and method references. Each is an object of a class of its own."""

from collections.abc import Callable, Iterator
from functools import partial

from memsat.frontend.java.code.classes import Method
from memsat.frontend.java.code.folding import ZERO
from memsat.frontend.java.code.operations import Code, Return
from memsat.frontend.java.code.types import NULL, VOID, Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Builder, Context, Operand, lowers
from memsat.frontend.java.source.lowering.conversions import check_parameter
from memsat.frontend.java.source.lowering.creation import capture, instantiate
from memsat.frontend.java.source.lowering.methods import end_of_body
from memsat.frontend.java.source.lowering.natives import is_console
from memsat.frontend.java.source.lowering.overloads import Function, abstract_method
from memsat.frontend.java.source.lowering.statements import STATEMENT_EXPRESSIONS
from memsat.frontend.java.source.lowering.variables import named_type
from memsat.frontend.java.source.semantics.classes import (
    SourceClass,
    parameter_type,
)
from memsat.frontend.java.source.semantics.declarations import Declaration
from memsat.frontend.java.source.semantics.mentions import mentions_of
from memsat.frontend.java.source.syntax import Node
from memsat.program import Assign, SourceError, Span


@lowers("lambda", "method_reference")
def _with_target(b: Builder, node: Node, *_: object) -> Operand:
    target = b.expected
    if target is None:
        raise Unsupported(
            "a lambda in this place", node.span, "assign it to a variable with a type"
        )
    return _function(b, node, node).make(target)


@lowers("function")
def _function(b: Builder, _: Node, node: Node) -> Function:
    if node.kind == "lambda":
        parameters, body = node.children
        return Function(
            len(parameters.children),
            partial(_create, b, node),
            partial(_result, b, node),
            _can_be_void(body),
        )
    base, _, name = node.children
    reference = _reference(b, base, name.children[0], node.span)

    def spelt_out(type: Type) -> Node:
        names = [f"#{index}" for index in range(len(_method_of(type, node.span).parameters))]
        body = reference([Node("name", node.span, name) for name in names])
        parameters = Node("lambda_parameters", node.span, *names)
        return Node("lambda", node.span, parameters, body)

    return Function(
        None,
        lambda type: _create(b, spelt_out(type), type),
        lambda type: _result(b, spelt_out(type), type),
        discards=True,
    )


def _can_be_void(body: Node) -> bool:
    if body.kind == "block":
        return not any(_returned(body))
    return body.kind in STATEMENT_EXPRESSIONS


def _returned(node: Node) -> Iterator[Node | None]:
    """What each `return` of a body has, apart from those of the lambdas and classes in it."""
    if node.kind == "return":
        yield node.children[0]
    elif node.kind not in ("lambda", "new", "class", "enum", "record"):
        for child in node.children:
            yield from _returned(child) if isinstance(child, Node) else ()


def _result(b: Builder, node: Node, type: Type) -> Type:
    """Lower the body on trial. Its errors wait until it is lowered in earnest."""
    body = node.children[1]
    if body.kind == "block" and not all(_returned(body)):
        return VOID
    try:
        inner = _entered(b.context, _class_for(b, node, type), node, type)
        if body.kind != "block":
            return inner.evaluate(body).type
        inner.result = b.universe.library_type("Object")
        inner.lower(body)
    except SourceError:
        return NULL
    if not any(_returned(body)):
        try:
            end_of_body(inner, "this lambda", body)
            inner.finish("lambda")
        except SourceError:
            return VOID
    types = set(inner.returned) - {NULL}
    return types.pop() if len(types) == 1 else NULL


def _reference(b: Builder, base: Node, name: str, span: Span) -> Callable[[list[Node]], Node]:
    """Evaluate the receiver of `base::name`. The result makes the call from its arguments."""
    type = named_type(b, base)
    if type is None and base.kind not in ("this", "super") and not is_console(b, base):
        receiver = b.value(base)
        local = b.declare(f"#{b.temporary()}", receiver.type, span)
        b.emit(Assign(b.span, local.register, b.non_null(receiver.value)))
        base = Node("name", span, local.name)

    def call(arguments: list[Node]) -> Node:
        receiver = base
        if name == "new" and base.kind == "array_type":
            return Node(
                "new_array", span, base.children[0], Node("lengths", span, *arguments), None
            )
        if name == "new":
            return Node("new", span, None, base, Node("arguments", span, *arguments), None)
        methods = type.declaration.methods(name) if type and type.declaration else []
        static = any(
            m.static and (m.variadic or len(m.parameters) == len(arguments)) for m in methods
        )
        if methods and arguments and not static:
            receiver, arguments = Node("cast", span, base, arguments[0]), arguments[1:]
        callee = Node("select", span, receiver, name)
        return Node("call", span, callee, Node("arguments", span, *arguments))

    return call


def _method_of(type: Type, span: Span) -> Method:
    if type.declaration:
        type.declaration.require_modelled(span)
    if type.variable:
        raise Unsupported("inferring the type of this lambda", span, "cast it to its interface")
    method = abstract_method(type)
    if method is None:
        raise SourceError(f"`{type}` is not a functional interface", span)
    return method


def _class_for(b: Builder, node: Node, type: Type) -> SourceClass:
    cls = SourceClass(Declaration("class", "lambda", node.span), b.scope.snapshot())
    cls.given_supertype = type
    cls.lambda_body = partial(mentions_of, cls.around, [node])
    capture(b, cls, node.children[1])
    b.context.lambdas[cls] = _method_of(type, node.span), partial(_code, b.context, cls, node, type)
    return cls


def _entered(context: Context, cls: SourceClass, node: Node, type: Type) -> Builder:
    """A builder for the body, with the parameters declared."""
    method, (parameters, body) = _method_of(type, node.span), node.children
    bindings = type.bindings_for(method.owner)
    # A JVM throws, but the type that it casts to may be wider than the one that we infer.
    misfit = Unsupported("passing this lambda an argument of another type").refusal(node.span)
    inner = Builder(context, cls, cls.around, body.span, static=False)
    inner.result = method.result.substituted(bindings)
    for parameter, declared in zip(parameters.children, method.parameters, strict=True):
        name, given = parameter, declared.substituted(bindings)
        if isinstance(parameter, Node):
            name = parameter.children[3]
            if parameter.children[1].dotted != "var":
                given = parameter_type(cls.around, parameter)
        check_parameter(inner, inner.parameter(name, given, parameters.span), misfit)
    return inner


def _code(context: Context, cls: SourceClass, node: Node, type: Type) -> Code:
    inner, body = _entered(context, cls, node, type), node.children[1]
    if body.kind == "block":
        inner.lower(body)
        end_of_body(inner, "this lambda", body)
    else:
        inner.lower(Node("evaluated" if inner.result == VOID else "return", body.span, body))
        inner.emit(Return(body.span, ZERO))
    return inner.finish("lambda")


def _create(b: Builder, node: Node, type: Type) -> Operand:
    method, parameters = _method_of(type, node.span), node.children[0]
    if len(parameters.children) != len(method.parameters):
        raise SourceError(f"`{method}` has {len(method.parameters)} parameters", parameters.span)
    return Operand(instantiate(b, _class_for(b, node, type), node.span, lambda _: None), type)
