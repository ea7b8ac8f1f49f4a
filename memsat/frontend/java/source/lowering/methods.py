"""The code of methods, constructors and initialisers."""

from memsat.frontend.java.code.classes import CONSTRUCTOR, Field, JavaClass, Mentions, Method
from memsat.frontend.java.code.folding import ZERO
from memsat.frontend.java.code.heap import STATIC
from memsat.frontend.java.code.operations import Access, Code, Poison, Return, Variable
from memsat.frontend.java.code.types import VOID
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering import calls, natives, statements
from memsat.frontend.java.source.lowering.assigned import RESULT, Use
from memsat.frontend.java.source.lowering.builder import THIS, Builder, Context
from memsat.frontend.java.source.lowering.conversions import check_parameter, value_as
from memsat.frontend.java.source.lowering.exits import locked, protected
from memsat.frontend.java.source.lowering.overloads import choose, evaluate_arguments, passed
from memsat.frontend.java.source.lowering.variables import constant_of, write
from memsat.frontend.java.source.semantics.classes import SourceClass, SourceField, SourceMethod
from memsat.frontend.java.source.semantics.declarations import Modifiers, last_name
from memsat.frontend.java.source.semantics.mentions import mentions_of
from memsat.frontend.java.source.semantics.scope import Scope
from memsat.frontend.java.source.syntax import Node
from memsat.program import Constant, Register, Span


def method_code(context: Context, method: Method) -> Code:
    if not isinstance(method, SourceMethod):
        return context.code(method, lambda: method.lower(context))
    return context.code(method, lambda: _lower_method(context, method))


def _lower_method(context: Context, method: SourceMethod) -> Code:
    b = Builder(context, method.owner, method.scope, method.header, static=method.static)
    b.result = method.result
    for node, type in zip(method.parameter_nodes, method.parameters, strict=True):
        parameter = b.parameter(node.children[3], type, node.span)
        if not (method.static or method.name == CONSTRUCTOR):
            check_parameter(b, parameter, "ClassCastException")
    body = method.body
    if body is None:
        with b.refusing():  # a virtual call can find a native method
            given = [Register(name) for name in b.parameters]
            if (result := natives.native_call(b, method, given, b.span)) is not None:
                b.emit(Return(b.span, result))
        b.emit(Unsupported(f"`{method}`, which has no body,").refusal(method.header))
        return b.finish(str(method))
    # The members that Java adds to enums and records have no text to put a fence in.
    b.has_text = method.node.span != body.span
    with b.block():
        outermost = b.scope.locals
        inside = Node("body_statements", body.span, *body.children)
        if method.name == CONSTRUCTOR:
            _constructor(b, inside)
        elif "synchronized" in method.modifiers.words:
            monitor = Constant(b.heap.constant("Class", b.owner.raw)) if method.static else THIS
            locked(b, monitor, method.header, inside)
        else:
            b.lower(inside)
    end_of_body(b, f"`{method.name}`", body)
    code = b.finish(str(method))
    code.outermost = [each for each in outermost.values() if not each.hidden]
    return code


def end_of_body(b: Builder, what: str, body: Node) -> None:
    if b.result != VOID:
        b.emit(Use(body.closing, what, RESULT))
    b.emit(Return(body.closing, ZERO))


def _constructor(b: Builder, body: Node) -> None:
    b.initialising = True
    nodes, explicit, arguments = body.children, None, ()
    match nodes:
        case [Node("expression_statement", [Node("call", [callee, given])]), *rest]:
            if callee.kind in ("this", "super"):
                nodes, explicit, arguments = tuple(rest), callee, given.children
    delegates = explicit is not None and explicit.kind == "this"
    span = body.children[0].span if explicit else b.span
    with b.at(span), b.refusing():
        if explicit and explicit.children[0]:
            raise Unsupported("a qualified `super(...)`", span)
        _chain(b, b.owner if delegates else b.owner.superclass, arguments, span)
    remainder = Node("body_statements", body.span, *nodes)
    if delegates:
        b.lower(remainder)
        return

    def run() -> None:
        _initialisers(b)
        b.lower(remainder)

    protected(b, run, lambda: _freeze(b, body.closing))


def _chain(b: Builder, cls: JavaClass | None, nodes: tuple[Node, ...], span: Span) -> None:
    if cls is None or cls.raw.is_class("Object"):
        return
    if not cls.own_methods(CONSTRUCTOR):
        cls.require_modelled(span)
    arguments = evaluate_arguments(b, nodes)
    choice = choose(b, cls.own_methods(CONSTRUCTOR), arguments, span)
    values = passed(b, choice, arguments, b.owner.type.bindings_for(cls))
    calls.invoke_method(b, choice.method, [THIS, *values])


def _freeze(b: Builder, span: Span) -> None:
    for field in b.owner.fields.values():
        if field.final and not field.static:
            b.emit(Access(span, "freeze", Variable(THIS, field)))


def initialiser_code(context: Context, cls: SourceClass, *, static: bool = False) -> Code:
    """The static initialisers of a class, or the others of an anonymous one."""

    def lower() -> Code:
        b = Builder(context, cls, cls.scope, cls.span, static=static)
        b.initialising = True
        steps = _initialisers(b)
        if not static:
            _freeze(b, Node("body", cls.span).closing)
        b.emit(Return(cls.span, ZERO))
        code = b.finish(f"the initialisers of {cls.name}")
        if static and not cls.in_library:
            starts = {code.positions[label]: step for label, step in steps.items()}
            code.initialises, code.statements = cls, [0, *starts]
            code.mentions = lambda start, _: _at_stake(cls, starts.get(start))
        return code

    return context.code((cls, static), lower)


def _is_skippable(cls: SourceClass, step: SourceField | Node) -> bool:
    """In the test's own file we go on only without what surely touches nothing else."""
    unit = cls.scope.unit
    if unit is not unit.universe.main:
        return True
    value = None if isinstance(step, Node) else step.initialiser
    return bool(value and _is_inert(cls.scope, value))


def _at_stake(cls: SourceClass, step: SourceField | Node | None) -> Mentions | None:
    if step is None or not _is_skippable(cls, step):
        return None
    if isinstance(step, Node):
        return mentions_of(cls.scope, [step])
    assert step.initialiser
    found = mentions_of(cls.scope, [step.initialiser])
    return found._replace(names={*found.names, step.name})


def _initialisers(b: Builder) -> dict[int, SourceField | Node]:
    """The initialisers of fields, and the blocks among them, which see no parameter.

    The result has the label in front of each static one.
    """
    cls, outer = b.owner, b.scope
    b.scope = cls.scope.child()
    steps: list[SourceField | Node] = []
    for node in cls.members("field", "initialiser"):
        if node.kind == "field":
            steps += [cls.fields[each.children[0]] for each in node.children[2].children]
        elif ("static" in Modifiers.of(node.children[0]).words) == b.static:
            steps.append(node.children[1])
    steps = [s for s in steps if isinstance(s, Node) or (s.initialiser and s.static == b.static)]
    labelled = {b.label(): step for step in steps}
    for label, step in labelled.items():
        if b.static:
            b.place(label)
        if isinstance(step, Node):
            statements.statement(b, step)
        elif step.initialiser:
            with b.at(step.span):
                _initialise_field(b, step, step.initialiser)
    b.scope = outer
    return labelled


def _initialise_field(b: Builder, field: Field, value: Node) -> None:
    variable = Variable(Constant(STATIC) if field.static else THIS, field)
    start = len(b.operations)
    try:
        write(b, variable, constant_of(b.context, field) or value_as(b, value, field.type))
    except Unsupported as error:
        del b.operations[start:]
        refusal = error.refusal(field.span)
        b.emit(Poison(field.span, variable, refusal) if _is_inert(b.scope, value) else refusal)


def _is_inert(scope: Scope, value: Node, through: tuple[Field, ...] = ()) -> bool:
    """Whether an expression that we cannot run surely changes nothing that we model."""
    for node in value.walk():
        if node.assigns or node.kind in ("lambda", "method_reference", "this", "super", "body"):
            return False
        if node.kind == "call" and node.children[0].kind == "name":
            return False
        name = node.dotted
        if name and not _is_harmless(scope, name, through) and not _is_type_argument(value, node):
            return False
    return True


def _is_harmless(scope: Scope, name: str, through: tuple[Field, ...]) -> bool:
    """Whether nothing that we model can be reached through a variable or class of this name."""
    variable = scope.variable(name)
    if variable is None:
        type = scope.find_type(name)
        cls = type.declaration if type else None
        return cls.in_library or cls.in_jdk if cls else name not in scope.unit.universe.unread
    cls = variable.type.declaration
    if cls is None:
        return True
    if not (cls.missing and isinstance(variable, SourceField)) or variable in through:
        return False
    # A variable of a class that we do not model may still hold an object of the test's.
    owner, value = variable.owner, variable.initialiser
    assert isinstance(owner, SourceClass)
    nodes = (node for member in owner.declaration.members for node in member.walk())
    targets = (last_name(node.children[0]) for node in nodes if node.kind == "assignment")
    if value is None or (not variable.final and name in targets):
        return False
    return _is_inert(owner.scope, value, (*through, variable))


def _is_type_argument(value: Node, name: Node) -> bool:
    lists = (node for node in value.walk() if node.kind == "type_arguments")
    return any(each is name for node in lists for each in node.walk())
