"""Classes and their members, whatever they were read from."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from memsat.frontend.java.code.locals import Local
from memsat.frontend.java.code.types import Type, descriptor_of
from memsat.frontend.java.errors import Unsupported
from memsat.program import Role, Span

CONSTRUCTOR = "<init>"
STATIC_INITIALISER = "<clinit>"


class Classes(Protocol):
    """All the classes that one test can name."""

    @property
    def sources(self) -> dict[str, str]:
        """The text of each file that has been needed so far."""

    def library_type(self, name: str) -> Type: ...
    def array_of(self, element: Type) -> Type: ...
    def binary_class(self, name: str) -> JavaClass: ...
    def original(self, model: JavaClass) -> JavaClass | None:
        """The JDK's own class of which this is a model, if there is a JDK."""


class Field:
    """`span` is the declaration, and `type_span` is where a modifier could be put in front."""

    def __init__(self, owner: JavaClass, name: str, type: Type, words: Set[str], span: Span):
        self.owner = owner
        self.name = name
        self.type = type
        self.span = span
        self.words = words
        self.type_span: Span | None = None
        self.static = "static" in words or owner.is_interface
        self.final = "final" in words or owner.is_interface
        self.private = "private" in words
        self.volatile = "volatile" in words
        self.constant: int | str | None = None  # that a class file gives it
        self.role = Role.FINAL if self.final else Role.ORDINARY
        self.compiled = False  # whether it is a library's, from a class file
        self.set_by_the_jvm = False  # if static, it may get a value that no initialiser shows
        self.exposed = False  # a model's field that is as the JDK's, so that reflection finds it
        self.per_thread = False  # each thread has a copy of its own; only the library has such


class Method:
    """A method or a constructor. `words` are its modifiers."""

    owner: JavaClass
    name: str
    header: Span
    words: Set[str]
    type_parameters: list[str]
    parameters: list[Type]
    result: Type
    variadic: bool
    abstract: bool
    from_jdk = False

    @property
    def static(self) -> bool:
        return "static" in self.words

    @cached_property
    def descriptor(self) -> str:
        """Of its parameters, as a class file spells them."""
        return "".join(map(descriptor_of, self.parameters))

    def lower(self, loader: Any) -> Any:
        """The `Code` of a method that has no source."""
        raise NotImplementedError

    def __str__(self) -> str:
        return self.owner.name if self.name == CONSTRUCTOR else f"{self.owner.name}.{self.name}"

    def overrides(self, other: Method, within: Type) -> bool:
        """Whether the two have one signature as members of the class `within`."""
        if self is other or "private" in self.words | other.words:
            return self is other
        mine, theirs = (
            [each.substituted(within.bindings_for(m.owner)).erasure for each in m.parameters]
            for m in (self, other)
        )
        erased = [[each.erasure for each in m.parameters] for m in (self, other)]
        return mine == theirs or erased[0] == erased[1]


class Mentions(NamedTuple):
    """The fields, methods and classes that some code names, and the classes that it builds."""

    names: Set[str]
    classes: Sequence[JavaClass]
    made: Sequence[JavaClass]
    registers: Sequence[str] = ()  # of the local references that a statement of bytecode reads


class JavaClass(ABC):
    """A class or an interface. `words` are its modifiers.

    An inner or local class has hidden final fields for its `outer` instance and for the local
    variables that it `captures`.
    """

    type_parameters: list[str]

    def __init__(self, universe: Classes, name: str, words: Set[str], span: Span) -> None:
        self.universe = universe
        self.name = name
        self.words = words
        self.span = span
        self.raw = Type(name, self)
        self.package = ""
        self.enclosing: list[JavaClass] = []  # innermost first
        self.is_interface = False
        self.is_enum = False
        self.in_library = False  # it is a model of ours
        self.in_jdk = False  # it is the JDK's own
        self.lender: JavaClass | None = None  # for a model, the JDK's class, once that is needed
        self.missing: str | None = None  # for a class that we do not model, a hint
        self.outer: Field | None = None
        self.captures: dict[Local, Field] = {}
        self.hidden_fields: list[Field] = []
        self.lambda_body: Callable[[], Mentions] | None = None

    @property
    @abstractmethod
    def type(self) -> Type:
        """The type of `this`."""

    @property
    @abstractmethod
    def supertypes(self) -> list[Type]:
        """The superclass, which for an interface is `Object`, and then the interfaces."""

    @property
    @abstractmethod
    def classes(self) -> Mapping[str, JavaClass]:
        """The member classes that it declares."""

    @property
    @abstractmethod
    def fields(self) -> Mapping[str, Field]:
        """The fields that it declares."""

    @property
    @abstractmethod
    def method_names(self) -> list[str]: ...

    @abstractmethod
    def own_methods(self, name: str) -> Sequence[Method]: ...

    @abstractmethod
    def mentions(self, name: str) -> Mentions:
        """Of its methods of that name. A lambda has one, and the initialisers count as methods."""

    def written_methods(self, name: str) -> Sequence[Method]:
        """Less those that the JDK lends to a model."""
        return self.own_methods(name)

    def all_methods(self, name: str) -> Sequence[Method]:
        """With those that a compiler has added."""
        return self.own_methods(name)

    @property
    def is_the_users(self) -> bool:
        """Else it is a library's, whose lines a report does not show."""
        return not self.in_library

    @abstractmethod
    def is_annotated(self, name: str) -> bool: ...

    @property
    def nested_name(self) -> str:
        return ".".join(cls.name for cls in reversed([self, *self.enclosing]))

    @property
    def binary_name(self) -> str:
        return f"{self.package.replace('.', '/')}/{self.nested_name.replace('.', '$')}".lstrip("/")

    def borrow(self) -> bool:
        """Let each model among the supertypes have the members that only the JDK's class has."""
        for cls in self.lineage:
            if cls.in_library and cls.lender is None:
                cls.lender = self.universe.original(cls)
        return any(cls.lender for cls in self.lineage)

    @property
    def lent_fields(self) -> dict[str, Field]:
        """A model's objects have only its own fields."""
        fields = self.lender.fields.items() if self.lender else ()
        return {name: field for name, field in fields if field.static}

    def inherits(self, other: JavaClass | None) -> bool:
        """A model may lack interfaces that the JDK's class has."""
        if other in self.lineage:
            return True
        models = [cls for cls in self.lineage if cls.in_library and cls.name != "Object"]
        if not (other and other.in_jdk and models and self.borrow()):
            return False
        return any(cls.lender and other in cls.lender.lineage for cls in models)

    def member_class(self, name: str) -> JavaClass | None:
        return next((cls.classes[name] for cls in self.lineage if name in cls.classes), None)

    @property
    def superclass(self) -> JavaClass | None:
        return self.supertypes[0].declaration if self.supertypes else None

    def superclasses(self) -> Iterator[JavaClass]:
        """This class and those that it extends."""
        cls: JavaClass | None = self
        while cls:
            yield cls
            cls = cls.superclass

    @cached_property
    def lineage(self) -> dict[JavaClass, None]:
        """This class and all of its supertypes: classes first, and each before its own."""
        above = [c for t in self.supertypes if t.declaration for c in t.declaration.lineage]
        ordered = list(dict.fromkeys(reversed(above)))[::-1]
        return dict.fromkeys([*self.superclasses(), *ordered])

    @property
    def initialised_first(self) -> list[JavaClass]:
        """The superclass, and then the superinterfaces with default methods (JLS 12.4.2)."""
        if self.is_interface or not self.superclass:
            return []
        return [self.superclass, *filter(_has_default_method, _superinterfaces(self))]

    def field(self, name: str) -> Field | None:
        """The field of that name that this class declares or inherits."""
        found = filter(
            None, (cls.fields.get(name) or cls.lent_fields.get(name) for cls in self.lineage)
        )
        return next((field for field in found if field.owner is self or not field.private), None)

    def methods(self, name: str) -> list[Method]:
        """The methods of that name that this class declares or inherits, less those overridden."""
        found: list[Method] = []
        for cls in self.lineage:
            for method in cls.own_methods(name):
                if not any(m.owner is not cls and m.overrides(method, self.type) for m in found):
                    found.append(method)
        return found

    def implementation(self, method: Method) -> Method:
        """What a virtual call of `method` runs on an object of this class."""
        if method.from_jdk or method.name in ("clone", "hashCode"):
            self.borrow()
        for cls in self.lineage:
            if cls.missing and cls in self.superclasses():
                raise Unsupported(f"`{cls.name}.{method.name}`", None, cls.missing)
            if found := cls.overriding(method, self.type):
                return found
        return method

    def overriding(self, method: Method, within: Type) -> Method | None:
        """The method with a body that this class itself has for `method`."""
        own = (each for each in self.own_methods(method.name) if not each.abstract)
        return next((each for each in own if each.overrides(method, within)), None)

    @property
    def missing_superclass(self) -> JavaClass | None:
        """A class above this one that we do not model, and that may have any member."""
        return next((cls for cls in self.superclasses() if cls.missing), None)

    def require_modelled(self, span: Span) -> None:
        """Refuse a member that may come from this class or a supertype that we do not model."""
        for cls in self.lineage:
            if cls.missing:
                raise Unsupported(f"the class `{cls.name}`", span, cls.missing)


def _superinterfaces(cls: JavaClass) -> dict[JavaClass, None]:
    """From left to right, and each after its own."""
    named = [each.declaration for each in cls.supertypes[1:] if each.declaration]
    found: dict[JavaClass, None] = {}
    for each in named:
        if each not in found:
            found |= dict.fromkeys([*_superinterfaces(each), each])
    return found


def _has_default_method(interface: JavaClass) -> bool:
    """As in a JVM, a private method with a receiver counts too."""
    methods = (each for name in interface.method_names for each in interface.own_methods(name))
    return any(not (method.abstract or method.static) for method in methods)
