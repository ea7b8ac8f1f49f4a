"""The `equals`, `hashCode` and `toString` that Java gives a record, as the JDK makes them."""

from collections.abc import Callable, Sequence
from functools import partial

from memsat.frontend.java.code.classes import Field, JavaClass
from memsat.frontend.java.code.folding import ONE, ZERO, binary
from memsat.frontend.java.code.heap import Instance
from memsat.frontend.java.code.operations import Return, Variable
from memsat.frontend.java.code.types import Type
from memsat.frontend.java.source.lowering.builder import Builder, Operand
from memsat.frontend.java.source.lowering.calls import call_method
from memsat.frontend.java.source.lowering.conversions import instance_of
from memsat.frontend.java.source.lowering.dispatch import for_each_object
from memsat.frontend.java.source.lowering.ropes import Parts
from memsat.frontend.java.source.lowering.strings import joined, parts_of
from memsat.frontend.java.source.lowering.variables import read
from memsat.program import Constant, Expression

_CLASSES = {"int": "Integer", "char": "Character"}  # the others have the name of their primitive


def record_call(b: Builder, name: str, values: Sequence[Expression]) -> Expression:
    return for_each_object(b, f"Record.{name}", values, partial(_lower, name))


def _lower(name: str, b: Builder, record: Instance, *values: Expression) -> Expression:
    cls = record.type.declaration
    assert cls
    components = [field for field in cls.fields.values() if not field.static]
    return _METHODS[name](b, cls, components, *values)


def _static(b: Builder, type: Type, name: str, *values: Expression) -> Expression:
    """A method of the box of a primitive, or of `Objects`."""
    holder = "Objects" if type.is_reference else _CLASSES.get(type.name, type.name.title())
    cls = b.universe.library_type(holder).declaration
    assert cls
    method = next(each for each in cls.own_methods(name) if each.static)
    return call_method(b, method, values, b.span, direct=True)


def _equals(
    b: Builder, cls: JavaClass, components: list[Field], this: Expression, other: Expression
) -> Expression:
    differs = b.label()
    b.goto(differs, instance_of(b, other, cls.raw, null=False), when=False)
    for field in components:
        pair = (read(b, Variable(each, field)) for each in (this, other))
        if field.type.is_reference:
            b.goto(differs, _static(b, field.type, "equals", *pair), when=False)
        else:
            b.goto(differs, binary("!=", _static(b, field.type, "compare", *pair), ZERO))
    b.emit(Return(b.span, ONE))
    b.place(differs)
    return ZERO


def _hash(b: Builder, _: JavaClass, components: list[Field], this: Expression) -> Expression:
    result: Expression = ZERO
    for field in components:
        own = _static(b, field.type, "hashCode", read(b, Variable(this, field)))
        result = b.copy(binary("+", binary("*", result, Constant(31)), own))
    return result


def _text(b: Builder, cls: JavaClass, components: list[Field], this: Expression) -> Expression:
    parts: Parts = (f"{cls.name}[",)
    for index, field in enumerate(components):
        value = Operand(read(b, Variable(this, field)), field.type.erasure)
        parts += (f"{', ' if index else ''}{field.name}=", *parts_of(b, value, b.span))
    return b.as_value(joined(b, (*parts, "]")), b.span).value


_METHODS: dict[str, Callable[..., Expression]] = {
    "ownEquals": _equals,
    "ownHashCode": _hash,
    "ownText": _text,
}
