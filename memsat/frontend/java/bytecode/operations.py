"""The instructions that compute, or act on fields and arrays, and go on to the next."""

import struct

from memsat.frontend.java.bytecode import classfile, invocation
from memsat.frontend.java.bytecode.classes import CompiledClass
from memsat.frontend.java.bytecode.classfile import Damaged
from memsat.frontend.java.bytecode.frame import Stack, kind_described, local
from memsat.frontend.java.bytecode.idioms import console
from memsat.frontend.java.bytecode.instructions import Instruction
from memsat.frontend.java.bytecode.members import find_field
from memsat.frontend.java.bytecode.signatures import split_descriptor
from memsat.frontend.java.code.classes import Field
from memsat.frontend.java.code.folding import ONE, ZERO, binary
from memsat.frontend.java.code.heap import LEFT_TO_THE_JVM, MONITOR, STATIC, is_phantom
from memsat.frontend.java.code.operations import Access, Code, Initialise, Satisfies, Uses, Variable
from memsat.frontend.java.code.types import BYTE, CHAR, DOUBLE, FLOAT, INT, LONG, SHORT, Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering import floating
from memsat.frontend.java.source.lowering.builder import Builder, Context, Operand
from memsat.frontend.java.source.lowering.conversions import (
    checked,
    instance_of,
    narrowed,
    require_known,
    require_testable,
    unboxed,
)
from memsat.frontend.java.source.lowering.creation import new_arrays, require_constructible
from memsat.frontend.java.source.lowering.literals import string
from memsat.frontend.java.source.lowering.overloads import allocate
from memsat.frontend.java.source.lowering.variables import (
    check_store,
    constant_of,
    length_of,
    read,
    verified,
    write,
)
from memsat.frontend.java.source.semantics.classes import SourceClass
from memsat.program import Assign, Constant, Expression, Register, Span

_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "rem": "%", "and": "&", "or": "|"}
_OPERATORS |= {"xor": "^", "shl": "<<", "shr": ">>", "ushr": ">>>"}
_NUMBERS = {"i": INT, "l": LONG, "f": FLOAT, "d": DOUBLE}
_NARROW = {"b": BYTE, "c": CHAR, "s": SHORT, "i": INT, "l": LONG}
_NEW_ARRAYS = dict(enumerate("ZCFDBSIJ", 4))
# The words that an instruction copies or drops, and those that the copy goes under.
_SHUFFLES = {"pop": (1, None), "pop2": (2, None), "dup": (1, 0), "dup_x1": (1, 1)}
_SHUFFLES |= {"dup_x2": (1, 2), "dup2": (2, 0), "dup2_x1": (2, 1), "dup2_x2": (2, 2)}
_SEQUENTIAL_PACKAGES = ("java.util", "java.util.stream", "jdk.internal.util")
_CONSTANTS = {
    classfile.INTEGER: "i",
    classfile.LONG: "l",
    classfile.FLOAT: "f",
    classfile.DOUBLE: "d",
}


def builder_for(context: Context, cls: CompiledClass, span: Span) -> Builder:
    """No name is ever looked up in its scope."""
    top = context.universe.library_class("Object")
    assert isinstance(top, SourceClass)
    b = Builder(context, top, top.scope, span, static=True)
    b.caller = cls.owner
    return b


def finished(b: Builder, cls: CompiledClass, name: str) -> Code:
    code = Code(name, b.parameters, b.emitted, not cls.is_the_users)
    code.compiled, code.source_file = code.in_library, cls.source_file if cls.has_lines else None
    code.sequential = cls.in_jdk and cls.package in _SEQUENTIAL_PACKAGES
    return code


class Operations:
    """`comparisons` has the operands of each result of `lcmp`, which a branch tests directly."""

    def __init__(self, b: Builder, cls: CompiledClass, stack: Stack) -> None:
        self.b = b
        self.cls = cls
        self.pool = cls.file.pool
        self.stack = stack
        self.comparisons: dict[Expression, tuple[Expression, Expression]] = {}

    def run(self, instruction: Instruction) -> None:
        """What we cannot model is refused only if it is reached, and leaves a stack to go on."""
        start, before = len(self.b.operations), list(self.stack.entries)
        try:
            self._run(instruction.name, *instruction.operands)
        except Unsupported as error:
            del self.b.operations[start:]
            self.b.emit(error.refusal(self.b.span))
            self.stack.entries = before
            self._pretend(instruction)

    def _pretend(self, instruction: Instruction) -> None:
        name, pool = instruction.name, self.pool
        taken, given = int(name in ("checkcast", "instanceof", "anewarray")), "a"
        if name.startswith("invoke"):
            index = instruction.operands[0]
            if name == "invokedynamic":
                _, descriptor = pool.name_and_type(pool.entry(index, classfile.INVOKE_DYNAMIC)[1])
            else:
                descriptor = pool.reference(index).descriptor
            parameters, result = split_descriptor(descriptor)
            taken = len(parameters) + (name not in ("invokestatic", "invokedynamic"))
            given = "" if result == "V" else kind_described(result)
        elif name.startswith(("get", "put")):
            kind = kind_described(pool.reference(instruction.operands[0]).descriptor or "V")
            taken, given = name.endswith("field") + (name[0] == "p"), kind * (name[0] == "g")
        elif name in ("instanceof", "multianewarray"):
            taken, given = (1, "i") if name == "instanceof" else (instruction.operands[1], "a")
        del self.stack.entries[len(self.stack.entries) - taken :]
        self.stack.entries += [(given, ZERO)] * bool(given)

    def _run(self, name: str, first: int = 0, second: int = 0) -> None:
        b, stack, kind, rest = self.b, self.stack, name[0], name[1:]
        if name in _SHUFFLES:
            size, under = _SHUFFLES[name]
            top = stack.words(size)
            if under is not None:
                below = stack.words(under)
                stack.entries += [*top, *below, *top]
        elif name == "swap":
            stack.entries += [*stack.words(1), *stack.words(1)]
        elif rest == "load":
            stack.push(kind, local(kind, first))
        elif rest == "store":
            stack.assign(local(kind, first), stack.pop(kind))
        elif name == "iinc":
            stack.assign(local("i", first), binary("+", local("i", first), Constant(second)))
        elif rest in ("const", "const_null"):
            stack.push(kind, Constant(_bits(kind, first)))
        elif name == "ldc":
            self._constant(first)
        elif rest in ("aload", "astore"):
            self._element(kind, stores=rest == "astore")
        elif name.startswith(("get", "put")):
            self._field(name, first)
        elif name.startswith("invoke"):
            invocation.invoke(b, self.cls, stack, name, first)
        elif name.startswith("monitor"):
            monitor = Variable(b.non_null(stack.pop("a")), MONITOR)
            b.emit(Access(b.span, "lock" if name == "monitorenter" else "unlock", monitor))
        elif name == "arraylength":
            stack.push("i", length_of(b, b.non_null(stack.pop("a"))))
        elif "new" in name or name in ("checkcast", "instanceof"):
            self._with_type(name, first, second)
        elif name != "nop":
            self._arithmetic(kind, rest)

    def _constant(self, index: int) -> None:
        b, tag = self.b, self.pool.tag(index)
        if tag in _CONSTANTS:
            self.stack.push(_CONSTANTS[tag], Constant(self.pool.entry(index, tag)[0]))
        elif tag == classfile.STRING:
            self.stack.push("a", string(b, self.pool.named(index, tag)).value)
        elif tag == classfile.CLASS:
            self.stack.push("a", Constant(b.heap.constant("Class", self.cls.type_at(index))))
        else:
            self.pool.entry(index, classfile.HANDLE, classfile.METHOD_TYPE, classfile.DYNAMIC)
            raise Unsupported("a method handle, or a constant that one computes,")

    def _element(self, letter: str, stores: bool) -> None:
        b, stack, kind = self.b, self.stack, letter if letter in "lfda" else "i"
        value = stack.pop(kind) if stores else None
        index, array = stack.pop("i"), stack.pop("a")
        variable = verified(b, Variable(array, index))
        if value is None:
            stack.push(kind, read(b, variable))
        else:
            check_store(b, variable, stack.type_of(kind), value)
            write(b, variable, _truncated(value, letter))

    def _field(self, name: str, index: int) -> None:
        b, stack, reference = self.b, self.stack, self.pool.reference(index)
        kind, static = kind_described(reference.descriptor or "V"), name.endswith("static")
        value = stack.pop(kind) if name.startswith("put") else None
        base = Constant(STATIC) if static else stack.pop("a")
        if name == "getstatic" and (stream := console(b, reference)):
            stack.push(kind, stream)
            return
        owner = b.universe.binary_class(reference.owner).raw
        if owner.is_value_box and reference.name == "value":  # a box is its value
            stack.push(kind, unboxed(b, Operand(base, owner), b.span).value)
            return
        field = find_field(b.universe, reference, static)
        choice = LEFT_TO_THE_JVM.get(reference[:2])
        if choice and value is None and not (static and b.caller is field.owner):
            b.emit(Uses(b.span, choice))
        if not static:
            base = _having(b, base, field)
        if value is None and (constant := static and constant_of(b.context, field)):
            stack.push(kind, constant)
        elif value is None:
            stack.push(kind, read(b, verified(b, Variable(base, field))))
        elif not (static and field.owner.in_library):  # a model initialises its own
            write(b, verified(b, Variable(base, field)), _truncated(value, reference.descriptor))

    def _with_type(self, name: str, index: int, dimensions: int) -> None:
        b, stack = self.b, self.stack
        if name == "newarray" and index not in _NEW_ARRAYS:
            raise Damaged(f"{index} is no type of array")
        type = (
            self.cls.signature(_NEW_ARRAYS[index]).type()
            if name == "newarray"
            else self.cls.type_at(index)
        )
        if name == "checkcast":
            stack.push("a", checked(b, stack.pop_operand(stack.type_of("a")), type, b.span).value)
        elif name == "instanceof":
            require_testable(type, b.span)
            subject = b.atom(stack.pop("a"))
            if not b.owner.in_jdk:  # whose code asks only so as to take a faster way
                require_known(b, subject, type, b.span)
            test = instance_of(b, subject, type, null=False)
            stack.push("i", _truth(b, test))
        elif name == "new":
            assert type.declaration
            require_constructible(type, b.span)
            if not type.declaration.in_jdk:  # the JDK's initialisers run when a field needs them
                b.emit(Initialise(b.span, type.declaration))
            stack.push("a", allocate(b, type, ZERO))
        else:
            many = name == "multianewarray"
            sizes = [b.copy(stack.pop("i")) for _ in range(max(dimensions, 1) if many else 1)]
            stack.push("a", new_arrays(b, type if many else b.universe.array_of(type), sizes[::-1]))

    def _arithmetic(self, kind: str, operation: str) -> None:
        b, stack, width = self.b, self.stack, 64 if kind == "l" else 32
        unary = operation == "neg" or operation.startswith("2")
        right = None if unary else stack.pop("i" if "sh" in operation else kind)
        left = stack.pop(kind)
        result = operation[1] if operation[0] == "2" else "i" if "cmp" in operation else kind
        if kind in "fd" or result in "fd":
            value = _floating(b, _NUMBERS[kind], operation, left, right)
        elif right is None and operation == "neg":
            value = binary("-", ZERO, left, width)
        elif right is None:
            value = narrowed(left, _NARROW[kind], _NARROW[result])
        elif operation == "cmp":
            left, right = b.atom(left), b.atom(right)
            value = binary("-", binary(">", left, right, 64), binary("<", left, right, 64))
            self.comparisons[value] = left, right
        else:
            if operation in ("div", "rem"):
                right = b.atom(right)
                b.require(binary("!=", right, ZERO, width), "ArithmeticException")
            value = binary(_OPERATORS[operation], left, right, width)
        stack.push(result if result in "lfd" else "i", value)


def _truncated(value: Expression, letter: str) -> Expression:
    """A store keeps the bits that fit. Optimisers count on that, and leave out the `i2b`."""
    if letter.lower() not in ("b", "c", "s"):
        return value
    return narrowed(value, INT, _NARROW[letter.lower()])


def _floating(
    b: Builder, type: Type, operation: str, left: Expression, right: Expression | None
) -> Expression:
    if operation == "neg":
        return floating.negated(left, type)
    if right is None:
        return floating.conversion(b, left, type, _NUMBERS[operation[1]])
    if operation in _OPERATORS:
        return floating.arithmetic(b, _OPERATORS[operation], type, left, right)
    return floating.three_way(b, type, left, right, nan_is_greater=operation == "cmpg")


def _having(b: Builder, reference: Expression, field: Field) -> Expression:
    """A model of ours lacks the fields of the JDK's classes above the one that it stands for."""
    owner, heap = field.owner, b.heap
    if not (owner.in_jdk and "abstract" in owner.words):
        return reference

    def has_it(value: int) -> bool:
        cls = heap[value].type.declaration if value and not is_phantom(value) else None
        return cls is None or owner in cls.lineage

    reference = b.atom(reference)
    b.require(
        Satisfies(reference, has_it), Unsupported(f"`{owner.name}.{field.name}`").refusal(b.span)
    )
    return reference


def _truth(b: Builder, test: Satisfies) -> Register:
    result, end = b.temporary(), b.label()
    b.emit(Assign(b.span, result, ONE))
    b.goto(end, test)
    b.emit(Assign(b.span, result, ZERO))
    b.place(end)
    return Register(result)


def _bits(kind: str, number: int) -> int:
    if kind not in "fd":
        return number
    return int.from_bytes(struct.pack(f">{kind}", number))
