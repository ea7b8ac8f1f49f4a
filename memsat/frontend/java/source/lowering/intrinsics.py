"""`Memory.name(...)`, with which the library's source says what Java cannot."""

from collections.abc import Sequence
from functools import partial

from memsat.frontend.java.code.folding import ZERO, binary
from memsat.frontend.java.code.heap import Heap
from memsat.frontend.java.code.operations import (
    Access,
    Code,
    Invoke,
    Satisfies,
    Variable,
)
from memsat.frontend.java.code.types import BOOLEAN, INT, VOID, Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.assigned import Use
from memsat.frontend.java.source.lowering.builder import Builder, Context, Operand
from memsat.frontend.java.source.lowering.conversions import value_as, width_of
from memsat.frontend.java.source.lowering.methods import method_code
from memsat.frontend.java.source.lowering.modes import memory_access
from memsat.frontend.java.source.lowering.operators import require_identity, require_own_identity
from memsat.frontend.java.source.lowering.ropes import rope_of_array
from memsat.frontend.java.source.lowering.spelling import length_of_text
from memsat.frontend.java.source.lowering.strings import identity_text, joined, parts_of
from memsat.frontend.java.source.lowering.threading import thread_call
from memsat.frontend.java.source.lowering.variables import VOLATILE, Place, place_of, verified
from memsat.frontend.java.source.syntax import Node
from memsat.program import Assert, Expression, External, Placeholder, Register, Shown, Span

_NOTHING = Operand(ZERO, VOID)


def memory_call(b: Builder, name: str, arguments: Sequence[Node], span: Span) -> Operand:
    if found := thread_call(b, name, arguments):
        return found
    match name, arguments:
        case "same", [first, second]:  # one object, or boxes of one value
            value = b.value(first).value
            require_own_identity(b, value, span)
            return Operand(binary("==", value, b.value(second).value, 64), BOOLEAN)
        case "copy", [subject]:
            from memsat.frontend.java.source.lowering.arrays import clone

            return Operand(clone(b, b.value(subject).value), b.universe.library_type("Object"))
        case "word", [kind, *rest]:
            from memsat.frontend.java.source.lowering.words import buffer_access

            type = b.scope.resolve(kind.children[0])
            return Operand(buffer_access(b, type, *(b.atom(b.value(n).value) for n in rest)), type)
        case "natural", [number]:
            value = value_as(b, number, INT)
            b.require(binary(">=", value, ZERO), "IllegalArgumentException")
            return Operand(value, INT)
        case "placeholder", [text]:
            return joined(b, (Placeholder(*parts_of(b, b.value(text), span)),))
        case "described", [subject]:  # what its `toString` gives, or itself if we can print that
            (part,) = parts_of(b, b.value(subject), span)
            assert isinstance(part, Shown)
            return Operand(part.value, b.universe.library_type("Object"))
        case "length", [described]:
            return Operand(length_of_text(b, b.atom(b.value(described).value)), INT)
        case "joined", [strings, count]:
            rope = rope_of_array(b, b.atom(b.value(strings).value), b.atom(b.value(count).value))
            return Operand(rope, b.universe.library_type("String"))
        case "identityText", [subject]:
            return identity_text(b, b.value(subject).value, span)
        case "isOwn", [subject]:
            return Operand(b.compute(partial(_is_own, b.heap), b.value(subject).value), BOOLEAN)
        case "requireLibraryClass", [subject]:
            _require_library_class(b, b.value(subject).value, span)
            return _NOTHING
    place = place_of(b, arguments[0])
    assert isinstance(place, Place)
    variable = verified(b, place.variable)
    if name in ("lock", "unlock"):
        b.emit(Access(span, "lock" if name == "lock" else "unlock", variable))
        return _NOTHING
    if name == "update":
        return _update(b, variable, place.type, *arguments[1:])
    values = [b.atom(value_as(b, node, place.type)) for node in arguments[1:3]]
    if name == "replace":
        return _replace(b, variable, place.type, values, b.value(arguments[3]).value)
    if name not in ("take", "give"):
        return memory_access(b, name, variable, place.type, values)
    # `take` subtracts unless too little is left, and `give` adds unless that overflows.
    old = Register(b.temporary())
    new = binary("-" if name == "take" else "+", old, values[0])
    done = binary(">=", new, ZERO if name == "take" else old)
    b.emit(Access(span, "update", variable, old.name, new, done, VOLATILE, VOLATILE))
    if name == "give":
        b.require(done, "Error")
    return Operand(done, BOOLEAN)


def _update(
    b: Builder, variable: Variable, type: Type, local: Node, test: Node, new: Node
) -> Operand:
    """In one volatile step: read into `local`, and write `new` if `test` holds. Both are pure."""
    old, start = b.value(local).value, len(b.operations)
    holds, value = value_as(b, test, BOOLEAN), value_as(b, new, type)
    assert isinstance(old, Register)
    assert all(isinstance(op, Use) for op in b.operations[start:])
    b.emit(Access(b.span, "update", variable, old.name, value, holds, VOLATILE, VOLATILE))
    return Operand(holds, BOOLEAN)


def _is_own(heap: Heap, reference: int) -> int:
    """Whether the object's class is one of the program's."""
    cls = heap[reference].type.declaration if reference else None
    return int(bool(cls and not (cls.in_library or cls.in_jdk)))


def _require_library_class(b: Builder, subject: Expression, span: Span) -> None:
    """For a model that does not call its own methods where the JDK does."""
    heap = b.heap

    def is_ours(reference: int) -> bool:
        cls = heap[reference].type.declaration
        return bool(cls and cls.in_library)

    error = Unsupported(f"a subclass of `{b.owner.name}`")
    b.require(Satisfies(subject, is_ours), error.refusal(span))


def _replace(
    b: Builder, variable: Variable, type: Type, values: list[Expression], function: Expression
) -> Operand:
    """The compare-and-set of `updateAndGet` and its kin, which try again when it fails.

    On a JVM another box of the same value makes it fail. Only the effects of `function` show that.
    """
    (expected, new), old = values, Register(b.temporary())
    found = binary("==", old, expected, width_of(type))
    b.emit(Access(b.span, "update", variable, old.name, new, found, VOLATILE, VOLATILE))
    if type.is_reference:
        context, done = b.context, b.label()
        b.goto(done, Satisfies(function, lambda it: _is_repeatable(context, it)))
        require_identity(b, old, expected, b.span)
        b.place(done)
    return Operand(found, BOOLEAN)


def _is_repeatable(context: Context, function: int) -> bool:
    cls = context.heap[function].type.declaration if function else None
    if cls in context.lambdas:
        return _only_reads(context.code(cls, context.lambdas[cls][1]), set())
    methods = cls.methods("apply") if cls else []
    return all(_only_reads(method_code(context, method), set()) for method in methods)


def _only_reads(code: Code, seen: set[Code]) -> bool:
    seen.add(code)
    for op in code.operations:
        if isinstance(op, Invoke):
            callee = None if op.virtual else op.select(0)
            if not (callee and (callee in seen or _only_reads(callee, seen))):
                return False
        elif isinstance(op, Assert | External) or (isinstance(op, Access) and op.kind != "read"):
            return False
    return True
