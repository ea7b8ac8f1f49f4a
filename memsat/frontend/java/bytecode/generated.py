"""The methods of enums and records that the JDK supplies by reflection."""

from collections.abc import Sequence
from functools import partial

from memsat.frontend.java.bytecode.classes import CompiledClass
from memsat.frontend.java.bytecode.classfile import Damaged
from memsat.frontend.java.bytecode.patterns import is_text
from memsat.frontend.java.code.folding import ZERO
from memsat.frontend.java.code.heap import STATIC
from memsat.frontend.java.code.operations import Satisfies, Variable
from memsat.frontend.java.source.lowering.builder import Builder, Operand
from memsat.frontend.java.source.lowering.calls import call_method
from memsat.frontend.java.source.lowering.variables import read, verified
from memsat.program import Assign, Constant, Expression, Register

_RECORD = "java/lang/Record"
_ENUM_CONSTANT = 0x4000


def constant_named(b: Builder, cls: CompiledClass, name: Expression) -> Register:
    """`Enum.valueOf`."""
    result, end, name = b.temporary(), b.label(), b.non_null(name)
    for member in cls.file.fields:
        if member.flags & _ENUM_CONSTANT and cls.fields[member.name].static:
            other, variable = b.label(), Variable(Constant(STATIC), cls.fields[member.name])
            b.goto(other, Satisfies(name, partial(is_text, b.heap, member.name)), when=False)
            b.emit(Assign(b.span, result, read(b, verified(b, variable))))
            b.goto(end)
            b.place(other)
    b.require(ZERO, "IllegalArgumentException")
    b.place(end)
    return Register(result)


def record_method(
    b: Builder, cls: CompiledClass, name: str, given: Sequence[Operand]
) -> Expression:
    methods = (
        cls.superclass.written_methods(name)
        if cls.file.supertypes[0] == _RECORD and cls.superclass
        else ()
    )
    fits = methods and len(given) == 1 + len(methods[0].parameters)
    if not (fits and all(each.type.is_reference for each in given)):
        raise Damaged(f"this `{name}` is no method of a record")
    this, *others = (each.value for each in given)
    return call_method(b, methods[0], [b.non_null(this), *others], b.span, direct=True)
