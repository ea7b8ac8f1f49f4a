"""The state of lowering one method, and the table that says how each kind of node is lowered."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple, TypeVar

from memsat.frontend.java.code.classes import Field, JavaClass, Method
from memsat.frontend.java.code.heap import Heap
from memsat.frontend.java.code.locals import Local
from memsat.frontend.java.code.operations import (
    Access,
    Code,
    Compute,
    Condition,
    Goto,
    Known,
    Label,
    Operation,
    Require,
    Satisfies,
)
from memsat.frontend.java.code.types import VOID, Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.assigned import Use, check_assigned
from memsat.frontend.java.source.semantics.classes import SourceClass
from memsat.frontend.java.source.semantics.scope import Scope
from memsat.frontend.java.source.semantics.universe import Universe
from memsat.frontend.java.source.syntax import Node
from memsat.frontend.settings import Settings
from memsat.program import (
    Assign,
    Constant,
    Expression,
    Refuse,
    Register,
    Shown,
    SourceError,
    Span,
)

THIS = Register("this")
_SEQUENTIAL = ("String", "StringBuilder", "StringBuffer", "Unsafe")  # besides `java.util`
_TALLEST_EXPRESSION = 24  # so that no later pass needs a deep stack


class Operand(NamedTuple):
    """The value of an expression. A `Constant` is a constant expression of the JLS, or null.

    An `unchecked` one has its type from a type argument, and is cast when that type is relied on.
    A concatenation that is not constant has only `parts`, until `as_value` makes an object of it.
    """

    value: Expression
    type: Type
    unchecked: bool = False
    parts: tuple[str | Shown, ...] = ()
    inferred: bool = False  # its type is a type argument of the method that gave it
    promoted: bool = False  # a choice whose arms were given one type for want of a target


class Exit(NamedTuple):
    """A statement that `break`, `continue` or `yield` can leave, by the names in `labels`."""

    labels: frozenset[str]
    after: int
    again: int | None = None
    yields: Callable[[Node], object] | None = None


class Cleanup(NamedTuple):
    """What runs on every way out of a statement, under the `handler` that is outside it."""

    lower: Callable[[], None]
    handler: int | None


class Context:
    """What the lowering of all methods of one test shares."""

    def __init__(self, universe: Universe, settings: Settings) -> None:
        self.universe = universe
        self.settings = settings
        self.heap = Heap(universe)
        self.codes: dict[object, Code] = {}
        self.lambdas: dict[JavaClass, tuple[Method, Callable[[], Code]]] = {}  # a class for each
        self.constants: dict[Field, Constant | None] = {}
        self.spellings: dict[int, str] = {}  # texts, by numbers that are the same in each linking
        self.compiled_asserts: dict[Span, dict[object, int]] = {}  # the columns given on each line

    def code(self, key: object, lower: Callable[[], Code]) -> Code:
        if key not in self.codes:
            self.codes[key] = lower()
        return self.codes[key]


_Rule = TypeVar("_Rule", bound=Callable[..., object])
_RULES: dict[str, Callable[..., object]] = {}


def lowers(*kinds: str) -> Callable[[_Rule], _Rule]:
    """Register a function of the builder, a node of one of these kinds, and its children."""

    def register(rule: _Rule) -> _Rule:
        _RULES.update(dict.fromkeys(kinds, rule))
        return rule

    return register


class Builder:
    def __init__(
        self, context: Context, owner: SourceClass, scope: Scope, span: Span, *, static: bool
    ) -> None:
        self.context = context
        self.universe = context.universe
        self.heap = context.heap
        self.owner = owner
        self.caller: JavaClass = owner  # unless the code is a class file's
        self.static = static
        self.scope = scope.child()
        self.span = span  # of the statement that is being lowered
        self.result = VOID
        self.returned: list[Type] = []  # of each `return`, before it is converted
        self.has_text = True  # whether a fence could be written between its statements
        self.initialising = False  # whether final fields may be assigned
        self.expected: Type | None = None  # the target type of the expression being lowered
        self.operations: list[Operation | Use] = []
        self.parameters: list[str] = [] if static else [THIS.name]
        self.exits: list[Exit | Cleanup] = []
        self.handler: int | None = None
        self.statement_labels: frozenset[str] = frozenset()
        self._registers: set[str] = set()
        self._numbers = count(1)

    def lower(self, node: Node) -> object:
        return _RULES[node.kind](self, node, *node.children)

    def evaluate(self, node: Node, expected: Type | None = None) -> Operand:
        """Lower any expression, even one that is `void` or a concatenation."""
        if node.kind not in _RULES:
            raise SourceError("an expression is expected here", node.span)
        self.expected = expected
        operand = self.lower(node)
        assert isinstance(operand, Operand)
        if node.height % _TALLEST_EXPRESSION == 0:
            return operand._replace(value=self.atom(operand.value))
        return operand

    def value(self, node: Node, expected: Type | None = None) -> Operand:
        return self.as_value(self.evaluate(node, expected), node.span)

    def as_value(self, operand: Operand, span: Span) -> Operand:
        if operand.type == VOID:
            raise SourceError("this call has no value", span, "the method is `void`")
        if operand.parts:
            from memsat.frontend.java.source.lowering.ropes import built_string

            return Operand(built_string(self, operand.parts), operand.type)
        return operand

    def kept(self, operand: Operand, later: Sequence[Node]) -> Operand:
        """The operand's value as it is now, even when the `later` expressions assign to locals."""
        if not any(node.assigns for node in later):
            return operand
        parts = (
            p if isinstance(p, str) else Shown(self.copy(p.value), p.type) for p in operand.parts
        )
        return operand._replace(value=self.copy(operand.value), parts=tuple(parts))

    def emit(self, operation: Operation | Use) -> None:
        self.operations.append(operation)
        limits = self.context.settings.limits
        if len(self.operations) > limits.instructions:
            raise limits.exceeded("actions", "the method is too large", self.span)

    def temporary(self) -> str:
        return f"${next(self._numbers)}"

    def copy(self, value: Expression) -> Expression:
        if isinstance(value, Constant):
            return value
        register = self.temporary()
        self.emit(Assign(self.span, register, value))
        return Register(register)

    def atom(self, value: Expression) -> Expression:
        return value if isinstance(value, Register) else self.copy(value)

    def assign(self, register: str, value: Expression) -> None:
        """A read that is only assigned goes straight to its variable."""
        last = self.operations[-1] if self.operations else None
        read = last if isinstance(last, Access) and last.kind == "read" else None
        temporary = isinstance(value, Register) and value.name not in self._registers
        if read and temporary and isinstance(value, Register) and value.name == read.target:
            self.operations[-1] = read._replace(target=register)
        else:
            self.emit(Assign(self.span, register, value))

    def compute(self, function: Callable[..., int], *arguments: Expression) -> Register:
        register = self.temporary()
        self.emit(Compute(self.span, register, arguments, function))
        return Register(register)

    def fold(self, function: Callable[..., int], *arguments: Expression) -> Expression:
        """A function of floating-point numbers, which must be known when the test is linked."""
        if all(isinstance(each, Constant) for each in arguments):
            return Constant(
                function(*(each.value for each in arguments if isinstance(each, Constant)))
            )
        what = "floating-point arithmetic on values that vary"
        return self.compute(function, *(self.known(each, what) for each in arguments))

    def known(self, number: Expression, what: str, hint: str | None = None) -> Expression:
        """A number that `compute` can take. `what` is refused if it has too many values."""
        if isinstance(number, Constant):
            return number
        register = self.temporary()
        self.emit(Known(self.span, register, number, what, hint))
        return Register(register)

    def label(self) -> int:
        return next(self._numbers)

    def place(self, label: int) -> None:
        self.emit(Label(self.span, label))

    def gap(self) -> Label:
        """A place for operations that are known only after later ones have been lowered."""
        gap = Label(self.span, self.label())
        self.emit(gap)
        return gap

    @contextmanager
    def filling(self, gap: Label | None) -> Iterator[None]:
        """What is emitted meanwhile takes the place of `gap`, if there is one."""
        start = len(self.operations)
        yield
        if gap:
            moved = self.operations[start:]
            del self.operations[start:]
            found = (at for at in reversed(range(start)) if self.operations[at] is gap)
            if (position := next(found, None)) is not None:  # else its statement was refused
                self.operations[position : position + 1] = moved

    def goto(self, label: int, condition: Condition | None = None, when: bool = True) -> None:
        if isinstance(condition, Constant):
            if bool(condition.value) == when:
                self.emit(Goto(self.span, label))
        else:
            self.emit(Goto(self.span, label, condition, when))

    def require(self, condition: Condition, failure: str | Refuse) -> None:
        """Go on only when `condition` holds. `failure` names a class of exception, or refuses."""
        if not (isinstance(condition, Constant) and condition.value):
            thrown = self.universe.library_type(failure) if isinstance(failure, str) else failure
            self.emit(Require(self.span, condition, thrown, self.handler))

    def non_null(self, reference: Expression) -> Expression:
        if reference is not THIS:
            reference = self.atom(reference)
            if not (isinstance(reference, Constant) and reference.value):
                self.require(Satisfies(reference, bool), "NullPointerException")
        return reference

    def declare(self, name: str, type: Type, span: Span) -> Local:
        if type == VOID:
            raise SourceError("a variable cannot be `void`", span)
        name = f"#{self.temporary()}" if name == "_" else name
        other = self.scope.variable(name)
        if isinstance(other, Local) and other.home is self and not other.from_pattern:
            raise SourceError(f"`{name}` is already declared", span, "rename it, or drop the type")
        taken = name in self._registers or name.startswith("$")
        register = f"{name}'{next(self._numbers)}" if taken else name
        self._registers.add(register)
        local = self.scope.locals[name] = Local(name, type, register, self)
        return local

    def parameter(self, name: str, type: Type, span: Span) -> Local:
        local = self.declare(name, type, span)
        self.parameters.append(local.register)
        return local

    @contextmanager
    def block(self) -> Iterator[None]:
        outer, self.scope = self.scope, self.scope.child()
        try:
            yield
        finally:
            self.scope = outer

    @contextmanager
    def at(self, span: Span) -> Iterator[None]:
        outer, self.span = self.span, span
        try:
            yield
        finally:
            self.span = outer

    @contextmanager
    def inside(self, exit: Exit | Cleanup | None, handler: int | None = None) -> Iterator[None]:
        outer = self.exits, self.handler
        self.exits = [*self.exits, exit] if exit else self.exits
        self.handler = handler or self.handler
        try:
            yield
        finally:
            self.exits, self.handler = outer

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Code that turns out to be unsupported becomes a refusal at the place where it does."""
        start = len(self.operations)
        try:
            yield
        except Unsupported as error:
            del self.operations[start:]
            self.emit(error.refusal(self.span))

    @property
    def emitted(self) -> list[Operation]:
        return [op for op in self.operations if not isinstance(op, Use)]

    def finish(self, name: str) -> Code:
        check_assigned(self.operations, self.parameters)
        code = Code(name, self.parameters, self.emitted, self.owner.in_library)
        top = [self.owner, *self.owner.enclosing][-1]
        code.sequential = top.in_library and (top.package == "java.util" or top.name in _SEQUENTIAL)
        if top.in_library and top.is_annotated("Model"):
            code.model = f"{top.package}.{top.name}"
        return code
