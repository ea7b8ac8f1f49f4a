"""The classes and members that class files declare. Each part is read when it is first needed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from os.path import abspath
from pathlib import PurePath
from typing import Any

from memsat.frontend.classpath import ClassBytes
from memsat.frontend.java.bytecode import classfile
from memsat.frontend.java.bytecode.classfile import Annotation, ClassFile, Member, Reader, reading
from memsat.frontend.java.bytecode.signatures import Signature, split_descriptor
from memsat.frontend.java.code.classes import Field, JavaClass, Mentions, Method
from memsat.frontend.java.code.types import Type
from memsat.frontend.java.source.companions import find_quoted
from memsat.frontend.java.source.semantics.universe import Universe
from memsat.program import Role, SourceError, Span

# Their static fields get values while a JVM starts, which no initialiser shows.
_STARTED_BY_THE_JVM = (
    "java/lang/System",
    "java/lang/Class",
    "java/lang/Thread",
    "java/lang/Module",
    "jdk/internal/access/",
    "jdk/internal/misc/",
    "jdk/internal/vm/",
)
_ANY = {0x1: "public", 0x2: "private", 0x4: "protected", 0x8: "static", 0x10: "final"}
_OF_FIELDS = {**_ANY, 0x40: "volatile", 0x80: "transient", 0x1000: "synthetic"}
_OF_METHODS = {**_ANY, 0x20: "synchronized", 0x40: "bridge", 0x80: "variadic", 0x100: "native"}
_OF_METHODS |= {0x400: "abstract", 0x1000: "synthetic"}
_OF_CLASSES = {**_ANY, 0x200: "interface", 0x400: "abstract", 0x4000: "enum"}
_NEVER_SELECTED = ("abstract", "private", "static")


def _words(flags: int, meanings: Mapping[int, str]) -> frozenset[str]:
    return frozenset(word for bit, word in meanings.items() if flags & bit)


class CompiledField(Field):
    def __init__(self, holder: CompiledClass, member: Member) -> None:
        file, words = holder.file, _words(member.flags, _OF_FIELDS)
        signature = file.text_of(member.attributes, "Signature") or member.descriptor
        super().__init__(
            holder, member.name, holder.signature(signature).type(), words, holder.span
        )
        self.compiled = not holder.is_the_users
        self.set_by_the_jvm = holder.in_jdk and holder.binary_name.startswith(_STARTED_BY_THE_JVM)
        self.role = Role.HIDDEN if self.final and "synthetic" in words else self.role
        if self.static and self.final and "ConstantValue" in member.attributes:
            index = Reader(member.attributes["ConstantValue"]).number()
            numbers = (classfile.INTEGER, classfile.LONG, classfile.FLOAT, classfile.DOUBLE)
            if self.type.is_reference:
                self.constant = file.pool.named(index, classfile.STRING)
            else:
                self.constant = file.pool.entry(index, *numbers)[0]


class CompiledMethod(Method):
    def __init__(self, holder: CompiledClass, member: Member) -> None:
        self.holder = holder
        self.member = member
        self.owner = holder.owner
        self.name = member.name
        self.from_jdk = holder.in_jdk
        self.words = _words(member.flags, _OF_METHODS)
        self.variadic = "variadic" in self.words
        self.abstract = "abstract" in self.words
        self.erased, _ = split_descriptor(member.descriptor)
        self.descriptor = "".join(self.erased)

    @cached_property
    def _types(self) -> tuple[list[str], list[Type], Type]:
        holder = self.holder
        with reading(holder.file.origin):
            generic = holder.file.text_of(self.member.attributes, "Signature")
            for text in filter(None, (generic, self.member.descriptor)):
                signature = holder.signature(text)
                names, parameters = signature.type_parameters(), []
                signature.skip("(")
                while not signature.skip(")"):
                    parameters.append(signature.type())
                # A signature leaves out what the compiler adds to a constructor.
                if len(parameters) == len(self.erased):
                    break
            return names, parameters, signature.type()

    def __getattr__(self, name: str) -> Any:
        """The types are read late, since each of them opens a class file."""
        if name == "header":
            return self.holder.span_at(min(self.holder.lines_of(self.member), default=None))
        lazy = ("type_parameters", "parameters", "result")
        if name not in lazy:
            raise AttributeError(name)
        return self._types[lazy.index(name)]

    def annotations(self) -> list[Annotation]:
        with reading(self.holder.file.origin):
            return self.holder.file.annotations(self.member.attributes)

    def lower(self, loader: Any) -> Any:
        from memsat.frontend.java.bytecode.lowering import lower_method

        return lower_method(loader, self)


class CompiledClass(JavaClass):
    """With a `model`, this is the JDK's own version of a class that our library has.

    It then lends that class the members which it lacks, and so those have it as their `owner`.
    """

    def __init__(
        self, universe: Universe, file: ClassFile, in_jdk: bool, model: JavaClass | None = None
    ) -> None:
        self.file = file
        self.loader = universe
        with reading(file.origin):
            self._nestings = file.nestings()
            self._generic = file.text_of(file.attributes, "Signature")
            self.source_file = file.text_of(file.attributes, "SourceFile")
        package, _, plain = file.name.rpartition("/")
        nesting = self._nestings.get(file.name)
        name = (nesting and nesting.simple_name) or plain
        words = _words(nesting.flags if nesting else file.flags, _OF_CLASSES)
        super().__init__(universe, name, words, Span(file.origin, 1))
        self.owner = model or self
        self.package = package.replace("/", ".")
        self.in_jdk = in_jdk
        self.is_interface = "interface" in words
        self.is_enum = file.supertypes[:1] == ["java/lang/Enum"]
        self._resolving = False
        self._methods: dict[str, list[CompiledMethod]] = {}
        del self.enclosing
        if self.is_the_users:
            lines = (line for member in file.methods for line in self.lines_of(member))
            self.span = self.span_at(min(lines, default=None))

    @cached_property
    def is_the_users(self) -> bool:
        """Whether it is in the class folder of a compiled test."""
        source = self.loader.main.source
        home, origin = source.classes.home, self.file.origin
        if not source.compiled or self.in_jdk or "!/" in origin:
            return False
        inside = home and PurePath(abspath(origin)).is_relative_to(
            abspath(home.root or home.folder)
        )
        return origin == source.path or bool(inside)

    def lines_of(self, method: Member) -> Iterable[int]:
        with reading(self.file.origin):
            body = self.file.body(method)
        return body.lines.values() if body else ()

    @cached_property
    def has_lines(self) -> bool:
        return any(map(self.lines_of, self.file.methods))

    @cached_property
    def has_variables(self) -> bool:
        with reading(self.file.origin):
            return any(body and body.variables for body in map(self.file.body, self.file.methods))

    def type_at(self, index: int) -> Type:
        """The class or array that a constant names."""
        name = self.file.pool.named(index)
        return self.signature(name if name.startswith("[") else f"L{name};").type()

    def span_at(self, line: int | None) -> Span:
        """A line of the user's is one of the source file, whether or not that can be found."""
        if line and self.is_the_users and self.source_file and self.has_lines:
            return Span(self._source_path, line)
        return Span(self.file.origin, line or 1)

    @cached_property
    def _source_path(self) -> str:
        name, (package, _, plain) = self.source_file or "", self.file.name.rpartition("/")
        found = find_quoted(self.loader.main.source.sources, self.package, plain, name)
        if found is None:
            return f"{package}/{name}".lstrip("/")
        self.loader.quoted[found.path] = found.text
        return found.path

    @cached_property
    def enclosing(self) -> list[JavaClass]:  # type: ignore[override]
        name, nesting = self.file.name, self._nestings.get(self.file.name)
        outer = nesting.outer if nesting else None
        if nesting and "EnclosingMethod" in self.file.attributes:
            with reading(self.file.origin):
                outer = self.file.pool.named(
                    Reader(self.file.attributes["EnclosingMethod"]).number()
                )
        if self.in_jdk or not (outer and name.startswith(f"{outer}$")):
            return []
        around = self.loader.compiled_class(outer)
        return [around, *around.enclosing] if around else []

    @property
    def binary_name(self) -> str:
        return self.file.name

    @property
    def nested_name(self) -> str:
        return self.file.name.rpartition("/")[2].replace("$", ".")

    @cached_property
    def type_parameters(self) -> list[str]:  # type: ignore[override]
        return list(self._variables)

    @cached_property
    def _variables(self) -> dict[str, Type]:
        with reading(self.file.origin):
            signature = Signature(self._generic or "", self.universe, self.loader.binary_class)
            return {name: signature.variables[name] for name in signature.type_parameters()}

    def signature(self, text: str) -> Signature:
        variables = self._variables
        if self.owner is not self:  # the model may call its type parameters something else
            variables = dict(zip(variables, self.owner.type.arguments, strict=False))
        return Signature(text, self.universe, self.loader.binary_class, variables)

    @property
    def type(self) -> Type:
        return self.raw._replace(arguments=tuple(self._variables.values()))

    @cached_property
    def supertypes(self) -> list[Type]:
        if self._resolving:
            raise SourceError(f"`{self.name}` inherits from itself", self.span)
        self._resolving = True
        with reading(self.file.origin):
            plain = "".join(f"L{name};" for name in self.file.supertypes)
            signature, found = self.signature(self._generic or plain), []
            signature.type_parameters()
            while not signature.ended:
                found.append(signature.type())
            if any(not each.declaration or each.element or each.variable for each in found):
                raise classfile.Damaged("a supertype is no class")
        for each in found:
            _ = each.declaration and each.declaration.lineage  # finds a cycle
        return found

    @cached_property
    def classes(self) -> Mapping[str, JavaClass]:
        members = {
            n.simple_name: name
            for name, n in self._nestings.items()
            if n.outer == self.file.name and n.simple_name and len(name) > len(n.outer)
        }
        return _Members(self.loader, members)

    @cached_property
    def fields(self) -> dict[str, Field]:
        with reading(self.file.origin):
            return {member.name: CompiledField(self, member) for member in self.file.fields}

    @cached_property
    def method_names(self) -> list[str]:
        return list(dict.fromkeys(member.name for member in self.file.methods))

    def all_methods(self, name: str) -> list[CompiledMethod]:
        """With those that the compiler has added, which come last."""
        if name not in self._methods:
            with reading(self.file.origin):
                found = [CompiledMethod(self, m) for m in self.file.methods if m.name == name]
            self._methods[name] = sorted(found, key=lambda each: "synthetic" in each.words)
        return self._methods[name]

    def own_methods(self, name: str) -> Sequence[CompiledMethod]:
        return [method for method in self.all_methods(name) if "synthetic" not in method.words]

    def mentions(self, name: str) -> Mentions:
        from memsat.frontend.java.bytecode.instructions import decode
        from memsat.frontend.java.bytecode.mentions import mentions_of

        with reading(self.file.origin):
            bodies = (self.file.body(each) for each in self.file.methods if each.name == name)
            code = [instruction for body in bodies if body for instruction in decode(body)]
        return mentions_of(self.loader, self.file, code)

    def overriding(self, method: Method, within: Type) -> Method | None:
        """The compiler has added a bridge wherever descriptors differ."""
        if "private" in method.words:
            return method if method.owner is self else None
        same = (m for m in self.all_methods(method.name) if m.descriptor == method.descriptor)
        found = next((m for m in same if m.words.isdisjoint(_NEVER_SELECTED)), None)
        return found if found and self._can_override(method) else None

    def _can_override(self, method: Method) -> bool:
        """A method with package access is overridden from there, or once it is opened (5.4.5)."""
        package = method.owner.package
        if not isinstance(method, CompiledMethod) or package == self.package:
            return True
        there = (cls for cls in self.superclasses() if cls.package == package)
        same = (m for cls in there for m in cls.all_methods(method.name))
        versions = (method, *(m for m in same if m.descriptor == method.descriptor))
        return any(each.words & {"public", "protected"} for each in versions)

    def annotations(self) -> list[Annotation]:
        with reading(self.file.origin):
            return self.file.annotations(self.file.attributes)

    def is_annotated(self, name: str) -> bool:
        return any(annotation.name == name for annotation in self.annotations())


class _Members(Mapping[str, JavaClass]):
    """A member class is read when it is looked up."""

    def __init__(self, universe: Universe, names: Mapping[str, str]) -> None:
        self._universe = universe
        self._names = names

    def __getitem__(self, name: str) -> JavaClass:
        return self._universe.binary_class(self._names[name])

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def load_class(
    universe: Universe, name: str, found: ClassBytes, model: JavaClass | None
) -> JavaClass:
    file = classfile.read_class(found.data, found.origin)
    if file.name != name:
        message = f"this should hold the class `{name}`, but holds `{file.name}`"
        raise SourceError(message, Span(found.origin, 1), "check the folders of --classpath")
    return CompiledClass(universe, file, found.in_jdk, model)
