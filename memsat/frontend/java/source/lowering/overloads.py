"""Arguments, the choice among overloads (JLS 15.12.2), and a plain inference of type arguments."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from memsat.frontend.java.code.classes import CONSTRUCTOR, Method
from memsat.frontend.java.code.heap import Rope
from memsat.frontend.java.code.operations import Allocate, Label, Satisfies, Variable
from memsat.frontend.java.code.types import BOXES, NULL, VOID, Type, common_supertype, is_subtype
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Builder, Operand
from memsat.frontend.java.source.lowering.conversions import (
    conversion_gap,
    converted,
    is_assignable,
)
from memsat.frontend.java.source.lowering.variables import write
from memsat.frontend.java.source.syntax import Node
from memsat.program import Constant, Expression, Register, SourceError, Span

_FUNCTIONS = ("lambda", "method_reference")
_OBJECT_METHODS = ("equals", "hashCode", "toString")


class Function(NamedTuple):
    """A lambda or a method reference, which becomes an object once its target type is known.

    `gives` says what it returns with a target: `VOID` when it cannot return a value, and `NULL`
    when nothing tells the type. `discards` says whether it can stand for a `void` method.
    """

    arity: int | None
    make: Callable[[Type], Operand]
    gives: Callable[[Type], Type]
    discards: bool


class Argument(NamedTuple):
    value: Operand | Function
    span: Span
    gap: Label | None = None  # where its conversion goes


class Choice(NamedTuple):
    """A method, with the type of the parameter that each argument goes to."""

    method: Method
    parameters: list[Type]
    spread: bool


def abstract_method(interface: Type) -> Method | None:
    """The one method that a functional interface leaves open."""
    cls = interface.declaration
    if not (cls and cls.is_interface):
        return None
    names = {name for each in cls.lineage for name in each.method_names}.difference(_OBJECT_METHODS)
    found = [method for name in names for method in cls.methods(name) if method.abstract]
    return found[0] if len(found) == 1 else None


def evaluate_arguments(
    b: Builder, nodes: Sequence[Node], targets: Sequence[Type] = ()
) -> list[Argument]:
    """`targets` type the lambdas in an argument such as `List.of(() -> 1)`."""
    arguments = []
    for index, node in enumerate(nodes):
        if node.kind in _FUNCTIONS:
            value = b.lower(Node("function", node.span, node))
            assert isinstance(value, Function)
            arguments.append(Argument(value, node.span))
        else:
            inner = node.children[1].children if targets and node.kind == "call" else ()
            target = targets[index] if any(each.kind in _FUNCTIONS for each in inner) else None
            operand = b.kept(b.evaluate(node, target), nodes[index + 1 :])
            arguments.append(Argument(operand, node.span, conversion_gap(b, operand)))
    return arguments


def choose(b: Builder, methods: Sequence[Method], arguments: list[Argument], span: Span) -> Choice:
    if not methods:  # a class file need not have a constructor
        raise SourceError("this class has no constructor", span)
    count = len(arguments)
    fixed = [Choice(m, m.parameters, False) for m in methods if len(m.parameters) == count]
    spread = [
        Choice(m, m.parameters[:-1] + [element] * (count - len(m.parameters) + 1), True)
        for m in methods
        if m.variadic and count >= len(m.parameters) - 1 and (element := m.parameters[-1].element)
    ]
    phases = [
        [
            choice
            for choice in choices
            if all(
                _fits(b, a, p, boxing) for a, p in zip(arguments, choice.parameters, strict=True)
            )
        ]
        for choices, boxing in ((fixed, False), (fixed, True), (spread, True))
    ]
    if found := next(filter(None, phases), None):
        found = _by_results(found, arguments)
        best = [c for c in found if is_exact(c, arguments, {})]
        best = best or [c for c in found if all(_is_as_specific(c, other) for other in found)]
        alone = len({choice.method for phase in phases for choice in phase}) == 1
        if best and (alone or not any(map(_is_a_guess, arguments, best[0].parameters))):
            return best[0]
        hint = "cast the arguments to the types of one of them"
        raise Unsupported(f"choosing among these overloads of `{methods[0]}`", span, hint)
    given = ", ".join(
        str(a.value.type) if isinstance(a.value, Operand) else "lambda" for a in arguments
    )
    if methods[0].owner.in_library:
        raise Unsupported(f"`{methods[0]}({given})`", span)
    if methods[0].name != CONSTRUCTOR and not methods[0].static:
        methods[0].owner.require_modelled(span)
    declared = " or ".join(f"({', '.join(map(str, m.parameters))})" for m in methods)
    raise SourceError(f"`{methods[0]}` cannot take ({given})", span, f"it takes {declared}")


def _by_results(choices: list[Choice], arguments: list[Argument]) -> list[Choice]:
    """A lambda that gives a value prefers an interface that wants one (JLS 15.12.2.5)."""
    for index, (function, *_) in enumerate(arguments):
        methods = [abstract_method(choice.parameters[index]) for choice in choices]
        wanting = [c for c, m in zip(choices, methods, strict=True) if m and m.result != VOID]
        if isinstance(function, Function) and all(methods) and 0 < len(wanting) < len(choices):
            gives = not function.discards or function.gives(wanting[0].parameters[index]) != VOID
            choices = [choice for choice in choices if (choice in wanting) == gives]
    return choices


def is_exact(choice: Choice, arguments: list[Argument], bindings: Mapping[str, Type]) -> bool:
    """Whether each argument has the very type of its parameter, so that no overload is better."""
    return not choice.spread and all(
        isinstance(value, Operand)
        and not (value.unchecked and value.type.variable)
        and value.type.erasure == parameter.substituted(bindings).erasure
        for (value, *_), parameter in zip(arguments, choice.parameters, strict=True)
    )


def _is_a_guess(argument: Argument, parameter: Type) -> bool:
    """Whether it fits only if a class that we do not model has the right supertypes."""
    value = argument.value
    if not isinstance(value, Operand) or is_subtype(value.type, parameter):
        return False
    return _has_missing_class(parameter) or _has_missing_class(value.type)


def _has_missing_class(type: Type) -> bool:
    if type.element:
        return _has_missing_class(type.element)
    return bool(type.declaration and any(cls.missing for cls in type.declaration.lineage))


def _cannot_be(type: Type, wanted: Type) -> bool:
    """Whether `wanted` is not modelled, and we know all the supertypes of `type`."""
    while type.element and wanted.element:
        type, wanted = type.element, wanted.element
    if not (wanted.declaration and wanted.declaration.missing and type.declaration):
        return False
    others = (cls for cls in type.declaration.lineage if cls.missing or cls.in_library)
    return bool(type.element) or all(cls.raw.is_class("Object") for cls in others)


def _fits(b: Builder, argument: Argument, parameter: Type, boxing: bool) -> bool:
    value = argument.value
    if isinstance(value, Operand):
        value = value if value.parts else b.as_value(value, argument.span)
        if not value.unchecked and _cannot_be(value.type, parameter):
            return False
        return is_assignable(b, value, parameter, boxing=boxing)
    if method := abstract_method(parameter):
        return value.arity in (None, len(method.parameters))
    return parameter.variable or bool(parameter.declaration and parameter.declaration.missing)


def _is_as_specific(choice: Choice, other: Choice) -> bool:
    return all(map(is_subtype, choice.parameters, other.parameters))


def infer(
    b: Builder,
    choice: Choice,
    arguments: list[Argument],
    names: Sequence[str],
    known: Mapping[str, Type] | None = None,
) -> dict[str, Type]:
    """What the arguments say about the type variables in `names`, given the `known` others."""

    def boxed(type: Type) -> Type:
        return b.universe.library_type(BOXES[type]) if type in BOXES else type

    found: dict[str, Type] = {}
    for argument, parameter in zip(arguments, choice.parameters, strict=True):
        if isinstance(argument.value, Operand):
            unify(parameter, boxed(argument.value.type), found)
    for (function, *_), parameter in zip(arguments, choice.parameters, strict=True):
        if isinstance(function, Function) and (method := abstract_method(parameter)):
            result = method.result.substituted(parameter.bindings_for(method.owner))
            if result.variable and result.name in names and result.name not in found:
                target = parameter.substituted({**(known or {}), **found})
                unify(result, boxed(function.gives(target)), found)
    return {name: type for name, type in found.items() if name in names}


def unify(pattern: Type, actual: Type, found: dict[str, Type]) -> None:
    if pattern.variable and actual.declaration:
        found[pattern.name] = common_supertype(found.get(pattern.name, NULL), actual)
    elif pattern.element and actual.element:
        unify(pattern.element, actual.element, found)
    elif pattern.arguments:
        for ancestor in actual.ancestors():
            if ancestor.declaration is pattern.declaration:
                for pair in zip(pattern.arguments, ancestor.arguments, strict=False):
                    unify(*pair, found)


def passed(
    b: Builder, choice: Choice, arguments: list[Argument], bindings: Mapping[str, Type]
) -> list[Expression]:
    """The values that the parameters get."""
    values = []
    method = choice.method
    for (value, span, gap), parameter in zip(arguments, choice.parameters, strict=True):
        if isinstance(value, Function):
            operand = value.make(parameter.substituted(bindings))
        else:
            operand = b.as_value(value, span)
        with b.filling(gap):
            values.append(converted(b, operand, parameter, span).value)
    if choice.spread:
        fixed = len(method.parameters) - 1
        values[fixed:] = [filled_array(b, method.parameters[-1], values[fixed:])]
    return values


def allocate(b: Builder, type: Type, length: Expression) -> Register:
    length = b.known(length, "an array of unknown length", "give it a constant length")
    target = b.temporary()
    if type.is_class("String") and type.declaration:
        rope = Rope((type.declaration.fields["original"],), constructed=True)
        b.emit(Allocate(b.span, target, type.erasure, length, rope))
        used_up = Unsupported("`new String` in a long loop", None, "try a larger --unroll")
        b.require(Satisfies(Register(target), bool), used_up.refusal(b.span))
    else:
        b.emit(Allocate(b.span, target, type.erasure, length))
    return Register(target)


def filled_array(b: Builder, type: Type, values: list[Expression]) -> Register:
    array = allocate(b, type, Constant(len(values)))
    for index, value in enumerate(values):
        write(b, Variable(array, Constant(index)), value)
    return array
