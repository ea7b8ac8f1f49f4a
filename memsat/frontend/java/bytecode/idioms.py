"""Calls that source has as a form of its own, or that only a compiler writes."""

from collections.abc import Sequence

from memsat.frontend.java.bytecode.classes import CompiledClass
from memsat.frontend.java.bytecode.classfile import Damaged, Reference
from memsat.frontend.java.bytecode.generated import constant_named
from memsat.frontend.java.code.classes import CONSTRUCTOR
from memsat.frontend.java.code.folding import ZERO, binary
from memsat.frontend.java.code.heap import Instance
from memsat.frontend.java.code.operations import Satisfies, Variable
from memsat.frontend.java.code.types import CHAR
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Builder, Operand
from memsat.frontend.java.source.lowering.formats import formatted_values
from memsat.frontend.java.source.lowering.reflection import enum_constants
from memsat.frontend.java.source.lowering.strings import joined, parts_of, print_parts
from memsat.frontend.java.source.lowering.variables import write
from memsat.program import Constant, Expression

_STREAM = "java/io/PrintStream"
_ENUM_UNIVERSES = (("java/util/EnumSet", "getUniverse"), ("java/util/EnumMap", "getKeyUniverse"))
_IN_PARALLEL = ("valuateParallel", "valuateParallelLazy")
_KOTLIN_NULL_CHECKS = ("checkNotNull", "checkNotNullParameter", "checkNotNullExpressionValue")


def console(b: Builder, field: Reference) -> Constant | None:
    """`System.out` or `System.err`. It can be passed around, but only printed to."""
    if field.owner != "java/lang/System" or field.name not in ("out", "err") or b.caller.in_jdk:
        return None
    stream = b.universe.main.missing_class(_STREAM.replace("/", ".")).raw
    return Constant(b.heap.intern(Instance(stream, denotes=stream, length=field.name == "err")))


def is_print(method: Reference) -> bool:
    one_string = method.descriptor == "(Ljava/lang/String;)V"
    return method.owner == _STREAM and method.name in ("print", "println") and one_string


def special_call(b: Builder, method: Reference, arguments: Sequence[Operand]) -> Expression | None:
    """The result, or None when this is an ordinary call."""
    owner, name = method.owner, method.name
    if (owner, name) == ("java/lang/Object", CONSTRUCTOR):
        return ZERO
    if (owner, name) == ("java/lang/Enum", CONSTRUCTOR):
        if method.descriptor != "(Ljava/lang/String;I)V" or len(arguments) != 3:
            raise Damaged("an enum constant is not given its name and ordinal")
        fields = b.universe.binary_class(owner).fields
        for field, given in zip(("name", "ordinal"), arguments[1:], strict=True):
            write(b, Variable(b.non_null(arguments[0].value), fields[field]), given.value)
        return ZERO
    if (owner, name) == ("java/lang/Enum", "valueOf") and len(arguments) == 2:
        caller, named = b.caller, arguments[0].value
        own = isinstance(named, Constant) and named.value == b.heap.constant("Class", caller.raw)
        if own and isinstance(caller, CompiledClass):
            return constant_named(b, caller, arguments[1].value)
    if (owner, name) in _ENUM_UNIVERSES and len(arguments) == 1:
        return enum_constants(b, arguments[0].value)
    if owner == "kotlin/jvm/internal/Intrinsics" and name in _KOTLIN_NULL_CHECKS and arguments:
        b.non_null(arguments[0].value)
        return ZERO
    if owner == _STREAM and name != CONSTRUCTOR and arguments:
        return _print(b, name, arguments[0], arguments[1:])
    if owner == "java/lang/String" and name in ("format", "formatted") and len(arguments) == 2:
        pattern = arguments[0]._replace(type=b.universe.library_type("String"))
        parts = formatted_values(b, [pattern, arguments[1]], b.span)
        return b.as_value(joined(b, parts), b.span).value
    if (owner, name) == ("java/lang/String", "format"):
        raise Unsupported("a format with a `Locale` in a class file", None, "check the source")
    if (owner, name) == ("jdk/internal/util/ArraysSupport", "vectorizedMismatch"):
        return b.copy(binary("^", arguments[4].value, Constant(-1)))  # all is left to the caller
    if owner.startswith("java/util/stream/") and name.endswith(_IN_PARALLEL):
        raise Unsupported("a parallel stream", None, "use threads, or an executor")
    if (owner.rpartition("/")[2], name) == ("Fence", "order"):
        hint = "check the source, or use the fences of `VarHandle`"
        raise Unsupported("`Fence.order` in a class file", None, hint)
    return None


def _print(b: Builder, name: str, stream: Operand, given: Sequence[Operand]) -> Expression:
    heap, receiver = b.heap, b.non_null(stream.value)
    other = Unsupported("printing to a stream other than `System.out` and `System.err`")
    b.require(Satisfies(receiver, lambda it: bool(heap[it].denotes)), other.refusal(b.span))
    if name in ("printf", "format"):
        print_parts(b, formatted_values(b, given, b.span), ends_line=False)
    elif name in ("print", "println") and not any(each.type.element == CHAR for each in given):
        print_parts(b, parts_of(b, given[0], b.span) if given else (), name == "println")
    elif name != "flush":
        raise Unsupported(f"this `PrintStream.{name}`", None, "use `println` with one argument")
    return receiver
