"""Classes and their members. Each part is worked out when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.semantics.declarations import Declaration, Modifiers, read_declaration
from memsat.frontend.java.semantics.scope import Local, Scope
from memsat.frontend.java.semantics.types import VOID, Type
from memsat.frontend.java.syntax import Node
from memsat.program import SourceError, Span

if TYPE_CHECKING:
    from memsat.frontend.java.code import Code

CONSTRUCTOR = "<init>"
CLASS_KINDS = ("class", "enum", "record")


class Field:
    """`span` is the declaration, and `type_span` is where a modifier could be put in front."""

    def __init__(self, owner: JavaClass, name: str, type: Type, modifiers: Modifiers, span: Span):
        self.owner = owner
        self.name = name
        self.type = type
        self.span = span
        self.type_span: Span | None = None
        self.initialiser: Node | None = None
        self.static = "static" in modifiers.words or owner.is_interface
        self.final = "final" in modifiers.words or owner.is_interface
        self.private = "private" in modifiers.words
        self.volatile = "volatile" in modifiers.words
        # Only the library has such fields: each thread has a copy of its own.
        self.per_thread = owner.in_library and bool(modifiers.annotation("PerThread"))


class Method:
    """A method or a constructor."""

    def __init__(self, owner: JavaClass, node: Node) -> None:
        self.owner = owner
        self.node = node
        if node.kind == "method":
            modifiers, generics, result, name, parameters, dimensions, _, body = node.children
        else:
            modifiers, generics, _, parameters, _, body = node.children
            name, result, dimensions = CONSTRUCTOR, None, None
        self.name: str = name
        self.modifiers = Modifiers.of(modifiers)
        self.static = "static" in self.modifiers.words
        self.body: Node | None = None if body.kind == "no_body" else body
        self.header = node.up_to(body)
        self.scope = owner.scope.child()
        self.scope.declare_type_parameters(generics)
        self.result = self.scope.resolve(result, dimensions) if result else VOID
        self.parameter_nodes: list[Node] = [p for p in parameters.children if p.kind == "parameter"]
        self.parameters = [parameter_type(self.scope, each) for each in self.parameter_nodes]
        self.variadic = any(each.children[2] for each in self.parameter_nodes)
        self.abstract = not self.body and "native" not in self.modifiers.words

    def __str__(self) -> str:
        return self.owner.name if self.name == CONSTRUCTOR else f"{self.owner.name}.{self.name}"

    def overrides(self, other: Method, within: Type) -> bool:
        """Whether the two have one signature as members of the class `within`."""
        if self is other or "private" in self.modifiers.words | other.modifiers.words:
            return self is other
        mine, theirs = (
            [each.substituted(within.bindings_for(m.owner)).erasure for each in m.parameters]
            for m in (self, other)
        )
        erased = [[each.erasure for each in m.parameters] for m in (self, other)]
        return mine == theirs or erased[0] == erased[1]


def parameter_type(scope: Scope, parameter: Node) -> Type:
    _, type_node, ellipsis, _, dimensions = parameter.children
    found = scope.resolve(type_node, dimensions)
    return scope.unit.universe.array_of(found) if ellipsis else found


class JavaClass:
    """A class or an interface, declared in the scope `around`.

    An inner or local class has hidden final fields for its `outer` instance and for the local
    variables that it `captures`. A lambda is such a class, with `lambda_code` for its method.
    """

    def __init__(self, declaration: Declaration, around: Scope) -> None:
        self.declaration = declaration
        self.around = around
        self.universe = around.unit.universe
        self.name = declaration.name
        self.span = declaration.span
        self.modifiers = declaration.modifiers
        self.is_interface = declaration.kind == "interface"
        self.in_library = around.unit.in_library
        self.missing: str | None = None  # for a class that we do not model, a hint
        self.raw = Type(self.name, self)
        self.given_supertype: Type | None = None
        self.outer: Field | None = None
        self.captures: dict[Local, Field] = {}
        self.lambda_code: tuple[Method, Callable[[], Code]] | None = None
        self._resolving = False
        self._scope: Scope | None = None
        self._methods: dict[str, list[Method]] = {}
        generics = declaration.generics
        self.type_parameters: list[str] = (
            [p.children[0] for p in generics.children] if generics else []
        )

    @staticmethod
    def declared(node: Node, around: Scope) -> JavaClass:
        return JavaClass(read_declaration(node), around)

    @property
    def nested_name(self) -> str:
        return ".".join(reversed([self.name, *(cls.name for cls in self.around.classes())]))

    @property
    def can_be_inner(self) -> bool:
        return self.declaration.kind == "class" and "static" not in self.modifiers.words

    def hidden_field(self, name: str, type: Type) -> Field:
        return Field(self, name, type, Modifiers(frozenset({"final"})), self.span)

    @property
    def scope(self) -> Scope:
        """The scope of the body, kept before it is filled since a bound may name a member."""
        if self._scope is None:
            self._scope = self.around.child(self)
            self._scope.declare_type_parameters(self.declaration.generics)
        return self._scope

    @property
    def type(self) -> Type:
        """The type of `this`."""
        return self.raw._replace(arguments=tuple(self.scope.types[p] for p in self.type_parameters))

    @cached_property
    def supertypes(self) -> list[Type]:
        """The superclass, which for an interface is `Object`, and then the interfaces."""
        if self.in_library and self.name == "Object":
            return []
        header = self.around.child()
        header.types = self.scope.types
        if "supertypes" in vars(self):  # the bound of a type parameter needed them
            return self.supertypes
        if self._resolving:
            raise SourceError(f"`{self.name}` inherits from itself", self.span)
        self._resolving = True
        found = [header.resolve(node) for node in self.declaration.supertypes]
        found += [self.given_supertype] if self.given_supertype else []
        for each in found:
            if not each.declaration or each.element or each.variable:
                raise SourceError(f"`{self.name}` cannot inherit from `{each}`", self.span)
            _ = each.declaration.lineage  # finds a cycle
        first = found[0].declaration if found else None
        extends = self.declaration.extends_class or (
            self.given_supertype and first and not first.is_interface
        )
        root = {"enum": "Enum", "record": "Record"}.get(self.declaration.kind, "Object")
        return found if extends else [self.universe.library_type(root), *found]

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

    def members(self, *kinds: str) -> list[Node]:
        return [node for node in self.declaration.members if node.kind in kinds]

    @cached_property
    def classes(self) -> dict[str, JavaClass]:
        found = [JavaClass.declared(node, self.scope) for node in self.members(*CLASS_KINDS)]
        for cls in found:
            if cls.can_be_inner and not self.is_interface:
                cls.outer = cls.hidden_field("this$0", self.raw)
        return {cls.name: cls for cls in found}

    def member_class(self, name: str) -> JavaClass | None:
        if name in self.classes or (self._resolving and "supertypes" not in vars(self)):
            return self.classes.get(name)
        return next((cls.classes[name] for cls in self.lineage if name in cls.classes), None)

    @cached_property
    def fields(self) -> dict[str, Field]:
        found: dict[str, Field] = {}
        for node in self.members("field"):
            modifiers, type_node, declarators = node.children
            for declarator in declarators.children:
                name, dimensions, initialiser = declarator.children
                if name in found:
                    raise SourceError(f"`{name}` is declared twice", declarator.span, "rename one")
                span = node.span if len(declarators.children) == 1 else declarator.span
                type = self.scope.resolve(type_node, dimensions)
                if type == VOID:
                    raise SourceError("a variable cannot be `void`", type_node.span)
                field = found[name] = Field(self, name, type, Modifiers.of(modifiers), span)
                field.initialiser, field.type_span = initialiser, type_node.span
        return found

    def field(self, name: str) -> Field | None:
        """The field of that name that this class declares or inherits."""
        found = (cls.fields[name] for cls in self.lineage if name in cls.fields)
        return next((field for field in found if field.owner is self or not field.private), None)

    @cached_property
    def _method_nodes(self) -> dict[str, list[Node]]:
        found: dict[str, list[Node]] = {}
        for node in self.members("method", "constructor"):
            if node.kind == "constructor" and node.children[2] != self.name:
                hint = "give it a return type, such as `void`"
                raise SourceError(f"`{node.children[2]}` is no constructor", node.span, hint)
            name = node.children[3] if node.kind == "method" else CONSTRUCTOR
            found.setdefault(name, []).append(node)
        return found

    @property
    def method_names(self) -> list[str]:
        return list(self._method_nodes)

    def own_methods(self, name: str) -> list[Method]:
        if name not in self._methods:
            self._methods[name] = [Method(self, node) for node in self._method_nodes.get(name, ())]
        return self._methods[name]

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
        candidates = (m for cls in self.lineage for m in cls.own_methods(method.name))
        return next(
            (m for m in candidates if not m.abstract and m.overrides(method, self.type)), method
        )

    def require_modelled(self, span: Span) -> None:
        """Refuse a member that may come from this class or a supertype that we do not model."""
        for cls in self.lineage:
            if cls.missing:
                raise Unsupported(f"the class `{cls.name}`", span, cls.missing)
