"""Calls, and the call sites that a bootstrap method links: lambdas and string concatenation."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from memsat.frontend.java.bytecode import classfile
from memsat.frontend.java.bytecode.classes import CompiledClass
from memsat.frontend.java.bytecode.classfile import Damaged, Reference
from memsat.frontend.java.bytecode.frame import Stack, kind_of
from memsat.frontend.java.bytecode.generated import record_method
from memsat.frontend.java.bytecode.idioms import special_call
from memsat.frontend.java.bytecode.members import find_method
from memsat.frontend.java.bytecode.mentions import mentions_of_members
from memsat.frontend.java.bytecode.patterns import SWITCHES, matching_case
from memsat.frontend.java.bytecode.signatures import split_descriptor
from memsat.frontend.java.code.classes import CONSTRUCTOR, JavaClass
from memsat.frontend.java.code.folding import ONE, ZERO
from memsat.frontend.java.code.operations import Access, Code, Initialise, Return, Variable
from memsat.frontend.java.code.types import VOID, Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Builder, Operand
from memsat.frontend.java.source.lowering.calls import call_method
from memsat.frontend.java.source.lowering.conversions import boxed, cast
from memsat.frontend.java.source.lowering.creation import require_constructible
from memsat.frontend.java.source.lowering.handles import invoke_handle
from memsat.frontend.java.source.lowering.literals import string
from memsat.frontend.java.source.lowering.overloads import allocate
from memsat.frontend.java.source.lowering.strings import concatenation, parts_of
from memsat.frontend.java.source.lowering.variables import read, write
from memsat.frontend.java.source.semantics.classes import SourceClass
from memsat.frontend.java.source.semantics.declarations import Declaration
from memsat.program import Expression, Register

_HANDLE_KINDS = {5: "invokevirtual", 6: "invokestatic", 7: "invokespecial", 8: "new"}
_HANDLE_KINDS |= {9: "invokeinterface"}
# What the JDK's initialisers do for the JVM's sake changes no Java state that they rely on.
_FOR_THE_JVM = (
    "registerNatives",
    "initIDs",
    "initializeFromArchive",
    "ensureClassInitialized",
)
# With a seed from here, `Set.of` and `Map.of` have one order. Without, they would ask a clock.
_SALT = "jdk/internal/misc/CDS", "getRandomSeedForDumping"
_ARGUMENT, _CONSTANT = "\1", "\2"


def invoke(b: Builder, cls: CompiledClass, stack: Stack, how: str, index: int) -> None:
    pool = cls.file.pool
    if how == "invokedynamic":
        bootstrap, member = pool.entry(index, classfile.INVOKE_DYNAMIC)
        reference = Reference("", *pool.name_and_type(member))
    else:
        reference = pool.reference(index)
    parameters, result = _types(cls, reference.descriptor)
    if how not in ("invokestatic", "invokedynamic"):
        parameters.insert(0, stack.type_of("a"))
    arguments = [stack.pop_operand(type) for type in reversed(parameters)][::-1]
    if how == "invokedynamic":
        made = _dynamic(b, cls, bootstrap, reference.name, arguments, result)
        stack.parts = made.parts if stack.is_printed else ()
        value = b.as_value(made, b.span).value if made.parts and not stack.parts else made.value
    else:
        value = _call(b, how, reference, arguments, result)
    if result != VOID:
        stack.push(kind_of(result), value)


def _types(cls: CompiledClass, descriptor: str) -> tuple[list[Type], Type]:
    parameters, result = split_descriptor(descriptor)
    *types, last = (cls.signature(each).type() for each in (*parameters, result))
    return types, last


def _call(
    b: Builder, how: str, reference: Reference, arguments: Sequence[Operand], result: Type
) -> Expression:
    if (special := special_call(b, reference, arguments)) is not None:
        return special
    if reference.name == "getJavaUtilCollectionAccess" and b.caller.in_jdk:
        return ZERO
    if reference.owner == "jdk/internal/access/JavaUtilCollectionAccess":  # which only delegates
        reference = reference._replace(owner="java/util/ImmutableCollections")
        how, arguments = "invokestatic", arguments[1:]
    if reference[:2] == _SALT:
        return ONE
    if reference.name in _FOR_THE_JVM and b.caller.package.startswith(("java.", "jdk.", "sun.")):
        return ZERO
    if reference.owner == "java/lang/invoke/VarHandle" and how == "invokevirtual":
        return invoke_handle(
            b, arguments[0], reference.name, list(arguments[1:]), result, b.span
        ).value
    if reference[:2] == ("java/lang/AssertionError", CONSTRUCTOR) and len(arguments) == 2:
        reference = reference._replace(descriptor="(Ljava/lang/Object;)V")
        arguments = [arguments[0], boxed(b, arguments[1], b.span)]
    method = find_method(b.universe, reference)
    if method.static != (how == "invokestatic"):
        raise Damaged(f"`{method}` is not called as it is declared")
    values = [argument.value for argument in arguments]
    if not method.static:
        values[0] = b.non_null(values[0])
    elif not method.owner.in_jdk and method.owner is not b.caller:
        b.emit(Initialise(b.span, method.owner))
    return call_method(b, method, values, b.span, direct=how == "invokespecial")


def _dynamic(
    b: Builder, cls: CompiledClass, index: int, name: str, arguments: list[Operand], result: Type
) -> Operand:
    method, constants = cls.file.bootstrap(index)
    factory = method.owner.rpartition("/")[2]
    if factory == "LambdaMetafactory" and len(constants) >= 3:
        return Operand(_lambda(b, cls, name, constants, arguments, result), result)
    if method.owner == SWITCHES:
        case = matching_case(b, cls, constants, arguments, method.name == "enumSwitch")
        return Operand(case, result)
    if factory == "StringConcatFactory":
        texts = [cls.file.pool.named(each, classfile.STRING) for each in constants]
        recipe, *fixed = texts or [_ARGUMENT * len(arguments)]
        if (recipe.count(_ARGUMENT), recipe.count(_CONSTANT)) != (len(arguments), len(fixed)):
            raise Damaged("a concatenation does not fit its recipe")
        return _joined(b, recipe, {_ARGUMENT: arguments, _CONSTANT: [string(b, t) for t in fixed]})
    if factory == "ObjectMethods":
        return Operand(record_method(b, cls, name, arguments), result)
    raise Unsupported(f"`{name}`, which `{factory}.{method.name}` links,")


def _joined(b: Builder, recipe: str, supplies: dict[str, list[Operand]]) -> Operand:
    whole = string(b, "")
    for piece in filter(None, re.split(f"([{_ARGUMENT}{_CONSTANT}])", recipe)):
        part = supplies[piece].pop(0) if piece in supplies else string(b, piece)
        whole = concatenation(b, parts_of(b, whole, b.span), parts_of(b, part, b.span), b.span)
    return whole


def _lambda(
    b: Builder,
    holder: CompiledClass,
    name: str,
    constants: list[int],
    captured: list[Operand],
    interface: Type,
) -> Expression:
    """An object of a class of its own, as for a lambda in source."""
    pool, context, span = holder.file.pool, b.context, b.span
    kind, member = pool.entry(constants[1], classfile.HANDLE)
    if not interface.declaration or kind not in _HANDLE_KINDS:
        raise Damaged("a lambda is not linked to a method")
    erased, exact = (pool.named(each, classfile.METHOD_TYPE) for each in constants[0:3:2])
    abstract = find_method(b.universe, Reference(interface.declaration.binary_name, name, erased))
    cls = SourceClass(Declaration("class", "lambda", span), b.scope)
    cls.given_supertype, cls.in_library, cls.in_jdk = interface, False, holder.in_jdk
    cls.supertypes += _further_interfaces(holder, constants[3:])
    fields = [cls.hidden_field(f"arg${n}", each.type) for n, each in enumerate(captured, 1)]

    def lower() -> Code:
        from memsat.frontend.java.bytecode.operations import builder_for, finished

        inner, this = builder_for(context, holder, span), Register("this")
        parameters, result = _types(holder, exact)
        inner.parameters = [this.name, *(f"p{n}" for n in range(len(parameters)))]
        given = [Operand(read(inner, Variable(this, field)), field.type) for field in fields]
        for register, type in zip(inner.parameters[1:], parameters, strict=True):
            given.append(Operand(Register(register), type, unchecked=type.is_reference))
        with inner.refusing():
            value = _implementation(
                inner, holder, _HANDLE_KINDS[kind], pool.reference(member), given
            )
            inner.emit(
                Return(span, ZERO if result == VOID else _adapted(inner, value, result).value)
            )
        return finished(inner, holder, "lambda")

    cls.lambda_body = partial(mentions_of_members, b.universe, [pool.reference(member)])
    context.lambdas[cls] = abstract, partial(_in_file, holder, lower)
    for each in cls.initialised_first:
        if not (each.in_library or each.in_jdk):
            b.emit(Initialise(span, each))
    instance = allocate(b, cls.raw, ZERO)
    for field, operand in zip(fields, captured, strict=True):
        write(b, Variable(instance, field), operand.value)
        b.emit(Access(span, "freeze", Variable(instance, field)))
    return instance


def _further_interfaces(holder: CompiledClass, constants: list[int]) -> list[Type]:
    """`altMetafactory` takes flags, and after them the classes that an intersection type adds."""
    if not constants:
        return []
    pool = holder.file.pool
    found = [holder.type_at(each) for each in constants if pool.tag(each) == classfile.CLASS]
    if not all(each.declaration and not each.element for each in found):
        raise Damaged("a lambda implements what is no interface")
    serializable = pool.entry(constants[0], classfile.INTEGER)[0] & 1
    return found + [holder.universe.library_type("Serializable")] * serializable


def _in_file(holder: CompiledClass, lower: Callable[[], Code]) -> Code:
    with classfile.reading(holder.file.origin):
        return lower()


def _implementation(
    b: Builder, holder: CompiledClass, how: str, target: Reference, given: list[Operand]
) -> Operand:
    parameters, result = _types(holder, target.descriptor)
    owner: JavaClass = b.universe.binary_class(target.owner)
    if how not in ("invokestatic", "new"):
        parameters.insert(0, owner.raw)
    if len(parameters) != len(given):
        raise Damaged("a lambda does not fit its method")
    arguments = [_adapted(b, *pair) for pair in zip(given, parameters, strict=True)]
    if how != "new":
        return Operand(_call(b, how, target, arguments, result), result)
    require_constructible(owner.raw, b.span)
    b.emit(Initialise(b.span, owner))
    instance = Operand(allocate(b, owner.raw, ZERO), owner.raw)
    _call(b, "invokespecial", target, [instance, *arguments], VOID)
    return instance


def _adapted(b: Builder, operand: Operand, type: Type) -> Operand:
    return (
        operand
        if operand.type == type and not operand.unchecked
        else cast(b, operand, type, b.span)
    )
