"""Method calls (JLS 15.12)."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile

from memsat.frontend.java.code.classes import Field, JavaClass, Method
from memsat.frontend.java.code.folding import ZERO
from memsat.frontend.java.code.operations import (
    Ask,
    Code,
    Fact,
    Initialise,
    Invoke,
    Operation,
    Return,
)
from memsat.frontend.java.code.types import INT, Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.library.unmodelled import is_unmodelled
from memsat.frontend.java.source.lowering import methods, natives
from memsat.frontend.java.source.lowering.builder import Builder, Operand, lowers
from memsat.frontend.java.source.lowering.conversions import checked
from memsat.frontend.java.source.lowering.overloads import (
    Argument,
    Choice,
    Function,
    choose,
    evaluate_arguments,
    infer,
    is_exact,
    passed,
    unify,
)
from memsat.frontend.java.source.lowering.unknown import no_such_member, unmodelled_name
from memsat.frontend.java.source.lowering.variables import (
    enclosing_instance,
    initialise,
    is_generic,
    named_type,
)
from memsat.frontend.java.source.syntax import Node
from memsat.hints import closest
from memsat.program import Expression, Register, SourceError, Span

_ALIKE_IN_TASKS = ("getName", "interrupt", "isInterrupted", "isDaemon", "isVirtual")


def invoke(
    b: Builder,
    select: Callable[[int], Code],
    arguments: Sequence[Expression],
    *,
    virtual: bool = False,
    declared: Callable[[], Code] | None = None,
) -> Register:
    target = b.temporary()
    b.emit(Invoke(b.span, target, tuple(arguments), select, virtual, b.handler, declared))
    return Register(target)


def invoke_method(
    b: Builder, method: Method, arguments: Sequence[Expression], *, virtual: bool = False
) -> Register:
    context = b.context

    def select(receiver: int) -> Code:
        cls = context.heap[receiver].type.declaration if virtual else None
        function = context.lambdas.get(cls) if cls else None
        if function and method.abstract and function[0].name == method.name:
            return context.code(cls, function[1])
        return methods.method_code(context, cls.implementation(method) if cls else method)

    declared = (
        None
        if method.owner.in_library or method.owner.in_jdk
        else partial(methods.method_code, context, method)
    )
    return invoke(b, select, arguments, virtual=virtual, declared=declared)


@lowers("call")
def _call(b: Builder, node: Node, callee: Node, arguments: Node) -> Operand:
    nodes, span = arguments.children, node.span
    if callee.kind == "name":
        name = callee.children[0]
        cls = _class_with_method(b, name, callee.span)
        _announce(b, cls, name, callee.span)
        return _call_member(b, cls, None, name, nodes, span, qualified=False)
    if callee.kind not in ("select", "generic_select"):
        hint = "`this(...)` and `super(...)` come first in a constructor"
        if callee.kind not in ("this", "super"):
            hint = "is a `;` or an operator missing before the `(`?"
        raise SourceError("this is not a method", callee.span, hint)
    base, name = callee.children[0], callee.children[-1]
    if special := natives.special_form(b, base, name, nodes, span):
        return special
    if (base.dotted, name, nodes) == ("System.in", "read", ()):
        scanner = b.universe.library_type("Scanner").declaration
        assert scanner
        return Operand(invoke_method(b, scanner.own_methods("read")[0], []), INT)
    expected = b.expected
    type = named_type(b, base)
    receiver = Operand(ZERO, type) if type else b.kept(_receiver(b, base, name), nodes)
    b.expected = expected
    cls_of = receiver.type.declaration
    _announce(b, cls_of, name, callee.span)
    if receiver.type.is_class("VarHandle") and not type:
        from memsat.frontend.java.source.lowering.handles import handle_call

        return handle_call(b, receiver, name, nodes, span)
    if cls_of and not cls_of.methods(name):
        cls_of.borrow()
    if not (cls_of and cls_of.methods(name)) or (type and cls_of.missing):
        raise no_such_member(receiver, name, callee.span, lambda each: each.method_names)
    if receiver.unchecked and not (receiver.type.variable or cls_of.missing):
        receiver = checked(b, receiver, receiver.type, span)
    return _call_member(
        b, cls_of, None if type else receiver, name, nodes, span, direct=base.kind == "super"
    )


def _receiver(b: Builder, base: Node, method: str) -> Operand:
    """`Thread.currentThread()` is refused in some tasks, but not for what is the same in each."""
    if base.kind == "call" and method in _ALIKE_IN_TASKS:
        callee = base.children[0]
        if callee.kind == "select" and callee.children[-1] == "currentThread":
            type = named_type(b, callee.children[0])
            if type and type.is_class("Thread"):
                b.emit(Ask(b.span, target := b.temporary(), Fact.THREAD))
                return Operand(Register(target), type)
    return b.value(base)


def _announce(b: Builder, cls: JavaClass | None, name: str, span: Span) -> None:
    if cls and (listener := b.context.settings.on_library_call):
        owner, *others = {method.owner for method in cls.methods(name)} or {cls}
        if owner.in_library and not others:
            listener(span, owner.name, name)


def _class_with_method(b: Builder, name: str, span: Span) -> JavaClass:
    classes = [cls for cls in b.scope.classes() if cls not in b.context.lambdas]
    for cls in [*classes, *b.scope.unit.static_imports(name)]:
        if cls.methods(name):
            _require_not_inherited(classes, cls, name, span)
            return cls
    for cls in [*classes, *b.scope.unit.static_imports(name)]:
        if cls.borrow() and cls.methods(name):
            return cls
    if refusal := unmodelled_name(b, name, span):
        raise refusal
    known = (name for cls in classes for each in cls.lineage for name in each.method_names)
    raise SourceError(
        f"there is no method `{name}`", span, closest(name, known, cutoff=0.5) or "declare it"
    )


def _require_not_inherited(
    around: list[JavaClass], found: JavaClass, name: str, span: Span
) -> None:
    """A method that an inner class inherits hides those of its name further out."""
    for cls in takewhile(lambda each: each is not found, around):
        for each in cls.lineage:
            if each.in_library and is_unmodelled(each.name, name):
                raise Unsupported(f"`{each.name}.{name}`", span)
        if above := cls.missing_superclass:
            what = f"`{name}`, which `{cls.name}` may inherit from `{above.name}`,"
            raise Unsupported(what, span, f"if it does not, write `{found.name}` in front")


def _require_no_better_overload(
    cls: JavaClass, choice: Choice, arguments: list[Argument], span: Span
) -> None:
    """Only a method that takes exactly these arguments beats all that a superclass may have."""
    if above := cls.missing_superclass:
        method = choice.method
        if not is_exact(choice, arguments, cls.type.bindings_for(method.owner)):
            what = f"`{method}`, which `{above.name}` may overload,"
            raise Unsupported(what, span, "cast the arguments to the types that it takes")


def _perhaps_initialise(b: Builder, handle: Expression) -> None:
    """Some JVMs initialise a class when a handle on its field is made, and some at its use."""
    context, span = b.context, b.span

    def select(reference: int) -> Code:
        field = context.heap[reference].denotes
        assert isinstance(field, Field)
        steps: list[Operation] = [Initialise(span, field.owner, perhaps=True), Return(span, ZERO)]
        return context.code((select, field), lambda: Code("lookup", ["handle"], steps, True))

    invoke(b, select, [handle], virtual=True)


def _wanted(method: Method, target: Type) -> dict[str, Type]:
    """What the target of a call says about the type parameters of its method."""
    found: dict[str, Type] = {}
    for ancestor in method.result.ancestors():
        if ancestor.arguments and ancestor.declaration is target.declaration:
            unify(ancestor, target, found)
    known = {name: type for name, type in found.items() if not type.variable}
    known = {name: type for name, type in known.items() if not type.is_class("Object")}
    return {name: type for name, type in known.items() if name in method.type_parameters}


def _call_member(
    b: Builder,
    cls: JavaClass,
    receiver: Operand | None,
    name: str,
    nodes: Sequence[Node],
    span: Span,
    *,
    qualified: bool = True,
    direct: bool = False,
) -> Operand:
    expected = b.expected
    fitting = [m.parameters for m in cls.methods(name) if len(m.parameters) == len(nodes)]
    arguments = evaluate_arguments(b, nodes, fitting[0] if len(fitting) == 1 else ())
    try:
        choice = choose(b, cls.methods(name), arguments, span)
    except SourceError:
        if not cls.borrow():
            raise
        choice = choose(b, cls.methods(name), arguments, span)
    method = choice.method
    _require_no_better_overload(cls, choice, arguments, span)
    if direct and cls.missing_superclass:
        cls.implementation(method)  # refuses one that the missing class may override
    if receiver is None and not method.static:
        if qualified:
            raise SourceError(f"`{method}` is not static", span, "call it on an object")
        receiver = enclosing_instance(b, lambda each: each is cls, f"`{name}`", span)
    bindings = receiver.type.bindings_for(method.owner) if receiver else {}
    bindings = {name: type for name, type in bindings.items() if name not in method.type_parameters}
    inferred_types = infer(b, choice, arguments, method.type_parameters, bindings)
    if expected and any(isinstance(each.value, Function) for each in arguments):
        inferred_types |= _wanted(method, expected)
    bindings |= inferred_types
    values = passed(b, choice, arguments, bindings)
    if receiver and not method.static:
        values.insert(0, b.non_null(checked(b, receiver, method.owner.raw, span).value))
    elif not method.owner.in_jdk:  # the JDK's initialisers run when a field needs them
        initialise(b, method.owner)
    result = call_method(b, method, values, span, direct=direct)
    inferred = method.result.variable and method.result.name in method.type_parameters
    type = method.result.substituted(bindings)
    if receiver and receiver.type.element and name == "clone":
        type = receiver.type
    return Operand(result, type, is_generic(method.result), inferred=inferred)


def call_method(
    b: Builder, method: Method, values: Sequence[Expression], span: Span, *, direct: bool
) -> Expression:
    """The receiver, if there is one, comes first and is not null."""
    result: Expression | None = natives.native_call(b, method, values, span)
    if result is None:
        virtual = not (method.static or direct or "private" in method.words)
        result = invoke_method(b, method, values, virtual=virtual)
    if method.owner.in_library and method.name == "findStaticVarHandle":
        _perhaps_initialise(b, result)
    return result
