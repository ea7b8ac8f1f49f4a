"""New objects and arrays."""

from collections.abc import Callable, Sequence

from memsat.frontend.java.code.classes import CONSTRUCTOR, Field, JavaClass
from memsat.frontend.java.code.folding import ONE, ZERO, binary
from memsat.frontend.java.code.locals import Local
from memsat.frontend.java.code.operations import Access, Initialise, LoopBody, Variable
from memsat.frontend.java.code.types import INT, Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering import calls, methods
from memsat.frontend.java.source.lowering.builder import Builder, Operand, lowers
from memsat.frontend.java.source.lowering.conversions import value_as
from memsat.frontend.java.source.lowering.literals import string
from memsat.frontend.java.source.lowering.overloads import (
    allocate,
    choose,
    evaluate_arguments,
    infer,
    passed,
)
from memsat.frontend.java.source.lowering.variables import (
    enclosing_instance,
    initialise,
    read_local,
    write,
)
from memsat.frontend.java.source.semantics.classes import SourceClass
from memsat.frontend.java.source.semantics.declarations import Declaration, Modifiers
from memsat.frontend.java.source.syntax import Node
from memsat.program import Assign, Constant, Expression, Register, SourceError, Span

_HOOKED = ("Thread", "ThreadLocal")
_NOT_CONSTRUCTED = ("Class", "VarHandle")
_IN_ORDER = ("ArrayBlockingQueue", "LinkedBlockingQueue", "LinkedBlockingDeque", "SynchronousQueue")
_Presets = Callable[[Expression], None]


def capture(b: Builder, cls: SourceClass, body: Node) -> None:
    """Give a class that is declared in a method what its body may use of that method."""
    if not b.static:
        cls.outer = cls.hidden_field("this$0", b.owner.raw)
    used: list[Local] = []
    for name in sorted({node.children[0] for node in body.walk() if node.kind == "name"}):
        if isinstance(local := b.scope.variable(name), Local) and not local.constant:
            used.append(local)
        for scope in b.scope.chain():
            if name in scope.types and (local_class := scope.types[name].declaration):
                used += [each for parent in local_class.lineage for each in parent.captures]
    reachable = [each for each in used if each.home is b]  # the rest are reached through `outer`
    cls.captures = {each: cls.hidden_field(f"val${each.name}", each.type) for each in reachable}


def instantiate(
    b: Builder, cls: JavaClass, span: Span, construct: _Presets, outer: Operand | None = None
) -> Register:
    """Allocate an object, set its hidden fields, and let `construct` do the rest."""
    hidden: dict[Field, Expression] = {}
    if isinstance(cls, SourceClass) and cls in b.context.lambdas:
        b.operations += _initialisation(b, cls)
    for each in cls.superclasses():
        hidden |= {field: read_local(b, local, None) for local, field in each.captures.items()}
        if each.outer:
            # A member class finds the outer instance of its superclass from its own.
            member = not isinstance(each, SourceClass) or each.around.owner is not None
            found = _outer_instance(b, each, outer if member else None, span)
            hidden[each.outer], outer = found.value, found if member else None
    instance = allocate(b, cls.raw, ZERO)
    for field, value in hidden.items():
        write(b, Variable(instance, field), value)
    construct(instance)
    for field in hidden:
        b.emit(Access(b.span, "freeze", Variable(instance, field)))
    return instance


def _initialisation(b: Builder, unnamed: SourceClass) -> list[Initialise]:
    """A class with no name and no static state matters only through its supertypes."""
    members = unnamed.members("field", "initialiser")
    has_state = any("static" in Modifiers.of(each.children[0]).words for each in members)
    needed = [unnamed] if has_state else unnamed.initialised_first
    return [Initialise(b.span, cls) for cls in needed if not cls.in_library]


def _outer_instance(b: Builder, cls: JavaClass, start: Operand | None, span: Span) -> Operand:
    assert cls.outer
    wanted, what = cls.outer.type.declaration, f"the inner class `{cls.name}`"
    return enclosing_instance(b, lambda each: wanted in each.lineage, what, span, start)


@lowers("new")
def _new(
    b: Builder, node: Node, _: object, type: Node, arguments: Node, body: Node | None
) -> Operand:
    return _create(b, node, b.scope.resolve(type))


@lowers("qualified_new")
def _qualified_new(b: Builder, node: Node, qualifier: Node, new: Node) -> Operand:
    outer = b.kept(b.value(qualifier), [new])
    outer = outer._replace(value=b.non_null(outer.value))
    with b.block():
        for cls in reversed(outer.type.declaration.lineage if outer.type.declaration else {}):
            b.scope.types |= {name: member.raw for name, member in cls.classes.items()}
        type = b.scope.resolve(new.children[1])
    return _create(b, new, type, outer=outer)


@lowers("enum_constant")
def _enum_constant(b: Builder, node: Node, new: Node, name: str, ordinal: int) -> Operand:
    fields = next(cls for cls in b.owner.lineage if cls.raw.is_class("Enum")).fields

    def presets(instance: Expression) -> None:
        write(b, Variable(instance, fields["name"]), string(b, name).value)
        write(b, Variable(instance, fields["ordinal"]), Constant(ordinal))

    return _create(b, new, b.owner.raw, presets=presets)


def _create(
    b: Builder,
    node: Node,
    type: Type,
    outer: Operand | None = None,
    presets: _Presets | None = None,
) -> Operand:
    _, type_node, argument_list, body = node.children
    cls, expected = type.declaration, b.expected
    if cls is None or type.element or type.variable:
        raise SourceError(f"`{type}` cannot be instantiated", type_node.span)
    require_constructible(type, node.span)
    if not body and not presets and (cls.is_interface or "abstract" in cls.words):
        raise SourceError(
            f"`{cls.name}` is abstract", type_node.span, "name a class that extends it"
        )
    start = len(b.operations)
    if not (body or cls.in_jdk):
        initialise(b, cls)
    parent = next(each for each in cls.superclasses() if not each.is_interface)
    nodes = argument_list.children
    arguments = evaluate_arguments(b, () if _reads_standard_input(cls, nodes) else nodes)
    choice = choose(b, parent.own_methods(CONSTRUCTOR), arguments, node.span)
    if type_node.kind == "generic" and not type.arguments:
        inferred = infer(b, choice, arguments, cls.type_parameters)
        inferred |= _wanted_arguments(cls, expected)
        type = cls.type.substituted(inferred)
    values = passed(b, choice, arguments, type.bindings)
    if _gets_a_new_queue(b, cls, nodes):
        values[4] = calls.invoke_method(b, cls.own_methods("asNew")[0], [values[4]])
    anonymous = _anonymous_class(b, type, body) if body else None
    created = anonymous or cls
    if anonymous:  # its type needed the arguments, but it is initialised before they are evaluated
        b.operations[start:start] = _initialisation(b, anonymous)

    def construct(instance: Expression) -> None:
        if presets:
            presets(instance)
        calls.invoke_method(b, choice.method, [instance, *values])
        if anonymous:
            context = b.context
            calls.invoke(b, lambda _: methods.initialiser_code(context, anonymous), [instance])

    instance = instantiate(b, created, node.span, construct, outer)
    return Operand(instance, created.raw if body else type)


def _reads_standard_input(cls: JavaClass, arguments: Sequence[Node]) -> bool:
    return cls.in_library and [cls.name, *(a.dotted for a in arguments)] == ["Scanner", "System.in"]


def _gets_a_new_queue(b: Builder, cls: JavaClass, arguments: Sequence[Node]) -> bool:
    """Then nothing but the pool can reach it, and the model need only count what is in it."""
    if not (cls.in_library and cls.name == "ThreadPoolExecutor" and len(arguments) > 4):
        return False
    match arguments[4]:
        case Node("new", [_, type, _, None]):
            queue = b.scope.resolve(type).declaration
            return bool(queue and (queue.in_jdk or queue.in_library) and queue.name in _IN_ORDER)
    return False


def _wanted_arguments(cls: JavaClass, expected: Type | None) -> dict[str, Type]:
    """What the target type of `new C<>()` says about the type parameters of `C`."""
    for ancestor in cls.type.ancestors():
        if expected and ancestor.declaration is expected.declaration:
            pairs = zip(ancestor.arguments, expected.arguments, strict=False)
            return {variable.name: type for variable, type in pairs if variable.variable}
    return {}


def _anonymous_class(b: Builder, supertype: Type, body: Node) -> SourceClass:
    declaration = Declaration("class", supertype.name, body.span, members=body.children)
    cls = SourceClass(declaration, b.scope.snapshot())
    cls.given_supertype = supertype
    capture(b, cls, body)
    return cls


@lowers("class", "enum", "record")
def _local_class(b: Builder, node: Node, *_: object) -> None:
    around = b.scope.snapshot().child()
    cls = SourceClass.declared(node, around)
    if cls.can_be_inner:
        capture(b, cls, node)
    around.types[cls.name] = b.scope.types[cls.name] = cls.raw


@lowers("filled_array")
def _filled_array(b: Builder, node: Node, type: Node, initialiser: Node) -> Operand:
    return b.evaluate(initialiser, b.scope.resolve(type))


@lowers("array_initialiser")
def _array_initialiser(b: Builder, node: Node, *elements: Node) -> Operand:
    type = b.expected
    if not (type and type.element):
        raise SourceError("only an array can be given its elements in braces", node.span)
    _require_elements(type, node.span)
    array = allocate(b, type, Constant(len(elements)))
    for index, element in enumerate(elements):
        write(b, Variable(array, Constant(index)), value_as(b, element, type.element))
    return Operand(array, type)


@lowers("new_array")
def _new_array(b: Builder, node: Node, element: Node, lengths: Node, rest: Node | None) -> Operand:
    type = b.scope.resolve(element, rest)
    sizes = []
    for length in lengths.children:
        type = b.universe.array_of(type)
        sizes.append(b.copy(value_as(b, length, INT)))
    _require_elements(type, node.span)
    return Operand(new_arrays(b, type, sizes), type)


def new_arrays(b: Builder, type: Type, sizes: Sequence[Expression]) -> Register:
    for size in sizes:
        b.require(binary(">=", size, ZERO), "NegativeArraySizeException")
    return _nested_arrays(b, type, sizes)


def _require_elements(type: Type, span: Span) -> None:
    while type.element:
        type = type.element
    if type.name == "void":
        raise SourceError("an array cannot hold `void`", span)


def _nested_arrays(b: Builder, type: Type, sizes: Sequence[Expression]) -> Register:
    array = allocate(b, type, sizes[0])
    if len(sizes) > 1 and type.element:
        element = type.element
        count_up(
            b,
            sizes[0],
            lambda i: write(b, Variable(array, i), _nested_arrays(b, element, sizes[1:])),
        )
    return array


def count_up(
    b: Builder, limit: Expression, body: Callable[[Register], None], first: Expression = ZERO
) -> None:
    """A loop over the numbers from `first` to just below `limit`."""
    index, head, end = Register(b.temporary()), b.label(), b.label()
    b.emit(Assign(b.span, index.name, first))
    b.place(head)
    b.goto(end, binary("<", index, limit), when=False)
    b.emit(LoopBody(b.span, head, (index.name,)))
    body(index)
    b.emit(Assign(b.span, index.name, binary("+", index, ONE)))
    b.goto(head)
    b.place(end)


def require_constructible(type: Type, span: Span) -> None:
    cls = type.declaration
    assert cls
    for each in cls.superclasses():
        closed = each.in_library and each.name in _NOT_CONSTRUCTED
        unknown = each.missing and not each.own_methods(CONSTRUCTOR)
        # The JDK's subclasses hook into its own code, which a model does not run.
        hooked = (
            cls.in_jdk and each.in_library and (each.is_annotated("Model") or each.name in _HOOKED)
        )
        if hooked:
            raise Unsupported(f"`new {cls.name}`", span)
        if closed or unknown or type.is_value_box:
            through = "" if each is cls else f", which `new {cls.name}` needs,"
            raise Unsupported(f"`new {each.name}`{through}", span, each.missing)
