"""Our model of the Java library, as Java source that is compiled like a user's.

A `native` method is lowered by `lowering.natives`, and refused when that does not know it.
`Memory.name(variable, ...)` does to a variable what the VarHandle method of that name does, and
`lowering.intrinsics` has the rest of `Memory`. A model calls a method that a subclass can override
only where the JDK does.

`@Model`, first on the line of a class, says that it stands in for Java code of the JDK's, and only
keeps the Javadoc's promises. An answer names each such class whose code the test can reach.
"""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from string import Template

from memsat.program import ValueType

_CLASS = re.compile(
    r"^(?:@?\w+ )*?(?:class|interface|enum) ([\w$]+)(?:[^\n]*\}$|.*?^\})", re.M | re.S
)
_PACKAGE = re.compile(r"^package ([\w.]+);$", re.M)
_RESULT = re.compile(r"([ZBSCIJFDL]+)_Result")
_SLOT_TYPES = dict(
    zip("ZBSCIJFDL", "boolean byte short char int long float double Object".split(), strict=True)  # noqa: SIM905
)
_SUBCLASSES = {
    "Throwable": "Exception Error",
    "Error": "AssertionError",
    "Exception": "BrokenBarrierException RuntimeException InterruptedException "
    "ReflectiveOperationException CloneNotSupportedException",
    "ReflectiveOperationException": "ClassNotFoundException NoSuchFieldException "
    "IllegalAccessException",
    "RuntimeException": "ArithmeticException ArrayStoreException ClassCastException "
    "IllegalArgumentException IllegalMonitorStateException IllegalStateException "
    "IndexOutOfBoundsException NegativeArraySizeException NullPointerException "
    "SecurityException UnsupportedOperationException NoSuchElementException "
    "WrongMethodTypeException",
    "IllegalArgumentException": "IllegalThreadStateException NumberFormatException",
    "IndexOutOfBoundsException": "ArrayIndexOutOfBoundsException StringIndexOutOfBoundsException",
}
_EXCEPTIONS = {name: parent for parent, names in _SUBCLASSES.items() for name in names.split()}
_OF_TASKS = {
    "CancellationException": "IllegalStateException",
    "CompletionException": "RuntimeException",
    "ExecutionException": "Exception",
    "RejectedExecutionException": "RuntimeException",
    "TimeoutException": "Exception",
}
_EXCEPTIONS |= _OF_TASKS | {"ConcurrentModificationException": "RuntimeException"}
_OF_BUFFERS = {
    "BufferOverflowException": "RuntimeException",
    "BufferUnderflowException": "RuntimeException",
    "InvalidMarkException": "IllegalStateException",
    "ReadOnlyBufferException": "UnsupportedOperationException",
}
_EXCEPTIONS |= _OF_BUFFERS
_EXCEPTION_PACKAGES = {
    **dict.fromkeys(_OF_BUFFERS, "java.nio"),
    **dict.fromkeys(_OF_TASKS, "java.util.concurrent"),
    "ConcurrentModificationException": "java.util",
    "NoSuchElementException": "java.util",
    "BrokenBarrierException": "java.util.concurrent",
    "WrongMethodTypeException": "java.lang.invoke",
}
# The primitive of each box, and the parts that it has besides `$Box`.
_BOXES = {
    "Boolean": ("boolean", "$Boolean"),
    "Character": ("char", "$Range $Narrow $Character"),
    "Byte": ("byte", "$Range $Narrow $Numeric"),
    "Short": ("short", "$Range $Narrow $Numeric"),
    "Integer": ("int", "$Range $Wide $Numeric $Integer"),
    "Long": ("long", "$Range $Wide $Numeric $Long"),
}
_FLOATING_BOXES = {"Float": ("int", "Integer", 32), "Double": ("long", "Long", 64)}
# What each atomic class holds, and the parts that it has besides `$Accesses`.
_ATOMICS = {
    "AtomicBoolean": ("boolean", "$Flag"),
    "AtomicInteger": ("int", "$Scalar $Updates $Arithmetic $Number"),
    "AtomicLong": ("long", "$Scalar $Updates $Arithmetic $Number"),
    "AtomicReference": ("V", "$Scalar $Updates"),
    "AtomicIntegerArray": ("int", "$Elements $Updates $Arithmetic"),
    "AtomicLongArray": ("long", "$Elements $Updates $Arithmetic"),
    "AtomicReferenceArray": ("E", "$Elements $Updates"),
}
_UPDATERS = {
    "AtomicIntegerFieldUpdater": "int",
    "AtomicLongFieldUpdater": "long",
    "AtomicReferenceFieldUpdater": "V",
}
_UNSAFE = {"Unsafe": "sun.misc", "jdk.internal.misc.Unsafe": "jdk.internal.misc"}
_SIZES = dict(zip(_SLOT_TYPES.values(), (1, 1, 2, 2, 4, 8, 4, 8, 4), strict=True))
_BUFFERS = {f"{type.title()}Buffer": type for type in _SIZES if type not in ("boolean", "Object")}
_BUILDERS = {"StringBuilder": "", "StringBuffer": "synchronized"}
# The interfaces of each collection, and the parts that it has besides its own.
_COLLECTIONS = {
    "ArrayList": ("List<E>, Cloneable", "$Sequence $List"),
    "LinkedList": ("List<E>, Deque<E>, Cloneable", "$Sequence $List $Deque"),
    "ArrayDeque": ("Deque<E>, Cloneable", "$Sequence $Deque"),
    "ArrayBlockingQueue": ("BlockingQueue<E>", "$Blocking $Bounded"),
    "LinkedBlockingQueue": ("BlockingQueue<E>", "$Blocking $Bounded"),
    "LinkedTransferQueue": ("BlockingQueue<E>", "$Blocking"),
    "SynchronousQueue": ("BlockingQueue<E>", ""),
}
# These are quicker than the JDK's own, which take over when a test needs more than they can do.
STAND_INS = frozenset({*_COLLECTIONS, "Arrays", "List", "IntStream"})


@cache
def _templates() -> dict[str, tuple[str, str]]:
    """The package and the text of each class and each `$Part`."""
    found: dict[str, tuple[str, str]] = {}
    for path in sorted(Path(__file__).parent.glob("*.template")):
        _, *sections = _PACKAGE.split(path.read_text(encoding="utf-8"))
        for package, text in zip(sections[::2], sections[1::2], strict=True):
            found |= {match[1]: (package, match[0]) for match in _CLASS.finditer(text)}
    return found


def library_source(name: str) -> str | None:
    """A file that declares the library's class of this name, if there is one.

    Where two have one name, the rarer goes by its full name.
    """
    if name in _UPDATERS:
        return _updater(name)
    if name in _UNSAFE:
        return _unsafe(_UNSAFE[name])
    if name in _BUFFERS:
        return _buffer(name)
    if name == "Field":
        package, text = _templates()[name]
        return f"package {package}; {text[:-1]} {_for_types('$FieldAccess', _SIZES, '')} }}"
    if name in _EXCEPTIONS:
        package, text = _templates()["$Exception"]
        text = Template(text).substitute(Exception=name, Parent=_EXCEPTIONS[name])
        return f"package {_EXCEPTION_PACKAGES.get(name, package)}; {text}"
    if name in _BOXES:
        return _box(name)
    if name in _FLOATING_BOXES:
        return _floating_box(name)
    if name in _ATOMICS:
        return _atomic(name)
    if name in _BUILDERS:
        header = f"@Model final class {name} implements CharSequence, Comparable<{name}>"
        return _assembled(f"{header}, Serializable", "$Builder", Builder=name, lock=_BUILDERS[name])
    if name in _COLLECTIONS:
        interfaces, parts = _COLLECTIONS[name]
        header = f"@Model class {name}<E> implements {interfaces}, Serializable"
        return _assembled(header, f"{parts} ${name}", Collection=name)
    if match := _RESULT.fullmatch(name):
        slots = (f"{_SLOT_TYPES[letter]} r{n};" for n, letter in enumerate(match[1], 1))
        return f"@Result class {name} {{ {' '.join(slots)} }}"
    if name in _templates() and "$" not in name:
        return "package {}; {}".format(*_templates()[name])
    return None


def common_names() -> list[str]:
    """The classes that a misspelt name most likely stands for."""
    whole = (name for name in _templates() if "$" not in name)
    return [*whole, *_BOXES, *_ATOMICS, *_COLLECTIONS, *_BUILDERS]


def modelled_names() -> list[str]:
    """Every top-level class of the JDK that has a model."""
    return [*common_names(), *_EXCEPTIONS, *_FLOATING_BOXES, *_UPDATERS, *_BUFFERS, "Unsafe"]


def _assembled(header: str, parts: str, **values: object) -> str:
    packages, texts = zip(*(_templates()[part] for part in parts.split()), strict=True)
    members = "".join(text.partition("{")[2].removesuffix("}") for text in texts)
    return f"package {packages[0]}; {header} {{ {Template(members).substitute(values)} }}"


def _for_types(part: str, types: Iterable[str], object_name: str = "Object") -> str:
    """The members of a part, once for each type."""
    members = Template(_templates()[part][1].partition("{")[2].removesuffix("}"))
    return "".join(
        members.substitute(
            T=type,
            Name=object_name if type == "Object" else type.title(),
            NAME=type.upper(),
            size=_SIZES[type],
            primitive=str(type != "Object").lower(),
        )
        for type in types
    )


def _unsafe(package: str) -> str:
    public = package == "sun.misc"
    text = _assembled("final class Unsafe", f"$Unsafe ${'Public' if public else 'Internal'}Unsafe")
    members = _for_types("$UnsafeLayout", _SIZES)
    if public:
        members += _for_types("$UnsafeAccess", _SIZES)
        members += _for_types("$UnsafeUpdate", ("int", "long", "Object"))
        members += _for_types("$UnsafeAddition", ("int", "long"))
    return f"package {package}; {text.partition(';')[2][:-1]} {members} }}"


def _buffer(name: str) -> str:
    type = _BUFFERS[name]
    text = " CharSequence," * (type == "char")
    header = f"@Model abstract class {name} extends Buffer implements{text} Comparable<{name}>"
    parts = "$Buffer $ByteBuffer" if type == "byte" else "$Buffer $View"
    wider = [each for each in _BUFFERS.values() if type == "byte" != each]
    source = _assembled(header, parts, Buffer=name, T=type, size=_SIZES[type])
    return f"{source[:-1]} {_for_types('$BufferAccess', wider)} }}"


def _updater(name: str) -> str:
    type = _UPDATERS[name]
    number = type.islower()
    parameters, prefix, arguments = ("<T>", type.title(), "") if number else ("<T, V>", "", "<V>")
    adds = f"{type} getAndAdd(T t, {type} x) {{ return ({type}) field.getAndAdd(on(t), x); }}"
    return _assembled(
        f"abstract class {name}{parameters}",
        f"$Updater ${'Number' if number else 'Reference'}Updater",
        Updater=name,
        V=type,
        parameters=parameters,
        primitive=str(number).lower(),
        Mismatch="IllegalArgumentException" if number else "ClassCastException",
        adds=adds if number else "",
        Unary=f"{prefix}UnaryOperator{arguments}",
        Binary=f"{prefix}BinaryOperator{arguments}",
        apply=f"applyAs{prefix}" if number else "apply",
    )


def _box(name: str) -> str:
    type, parts = _BOXES[name]
    parent = "extends Number implements" if "$Numeric" in parts else "implements Serializable,"
    stored, suffix = ValueType[type.upper()], "L" if type == "long" else ""
    return _assembled(
        f"final class {name} {parent} Comparable<{name}>",
        f"$Box {parts}",
        Box=name,
        T=type,
        least=f"{stored.low}{suffix}",
        greatest=f"{stored.high}{suffix}",
        bits=stored.bits,
    )


def _floating_box(name: str) -> str:
    whole, ordered, bits = _FLOATING_BOXES[name]
    return _assembled(
        f"final class {name} extends Number implements Comparable<{name}>",
        f"$FloatingBox ${name}",
        Box=name,
        T=name.lower(),
        Whole=whole,
        Bits=whole.title(),
        Ordered=ordered,
        bits=bits,
    )


def _atomic(name: str) -> str:
    type, parts = _ATOMICS[name]
    array, generic = "$Elements" in parts, type.isupper()
    arguments, prefix = (f"<{type}>", "") if generic else ("", type.title())
    parent = "extends Number" if "$Number" in parts else "implements Serializable"
    return _assembled(
        f"class {name}{arguments} {parent}",
        f"{parts} $Accesses",
        Atomic=name,
        T=type,
        Stored="Object" if generic else type,
        variable="array[i]" if array else "value",
        index="int i" if array else "",
        index_="int i, " if array else "",
        i="i" if array else "",
        Unary=f"{prefix}UnaryOperator{arguments}",
        Binary=f"{prefix}BinaryOperator{arguments}",
        apply="apply" if generic else f"applyAs{prefix}",
    )
