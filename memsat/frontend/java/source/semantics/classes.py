"""The classes and members that source declares. Each part is worked out when it is first needed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from memsat.frontend.java.code.classes import (
    CONSTRUCTOR,
    STATIC_INITIALISER,
    Field,
    JavaClass,
    Mentions,
    Method,
)
from memsat.frontend.java.code.types import VOID, Type
from memsat.frontend.java.source.semantics.declarations import (
    Declaration,
    Modifiers,
    read_declaration,
)
from memsat.frontend.java.source.semantics.scope import Scope
from memsat.frontend.java.source.syntax import Node
from memsat.program import Role, SourceError

_ROLES = {"Hidden": Role.HIDDEN, "Exposed": Role.HIDDEN, "WaitSet": Role.WAIT_SET}
CLASS_KINDS = ("class", "enum", "record")


class SourceField(Field):
    initialiser: Node | None = None


class SourceMethod(Method):
    owner: SourceClass

    def __init__(self, owner: SourceClass, node: Node) -> None:
        self.owner = owner
        self.node = node
        if node.kind == "method":
            modifiers, generics, result, name, parameters, dimensions, _, body = node.children
        else:
            modifiers, generics, _, parameters, _, body = node.children
            name, result, dimensions = CONSTRUCTOR, None, None
        self.name = name
        self.modifiers = Modifiers.of(modifiers)
        self.words = self.modifiers.words
        self.body: Node | None = None if body.kind == "no_body" else body
        self.header = node.up_to(body)
        self.scope = owner.scope.child()
        self.scope.declare_type_parameters(generics)
        self.type_parameters = list(self.scope.types)
        self.result = self.scope.resolve(result, dimensions) if result else VOID
        self.parameter_nodes: list[Node] = [p for p in parameters.children if p.kind == "parameter"]
        self.parameters = [parameter_type(self.scope, each) for each in self.parameter_nodes]
        self.variadic = any(each.children[2] for each in self.parameter_nodes)
        self.abstract = not self.body and "native" not in self.modifiers.words


def parameter_type(scope: Scope, parameter: Node) -> Type:
    _, type_node, ellipsis, _, dimensions = parameter.children
    found = scope.resolve(type_node, dimensions)
    return scope.unit.universe.array_of(found) if ellipsis else found


class SourceClass(JavaClass):
    """A class or an interface, declared in the scope `around`."""

    def __init__(self, declaration: Declaration, around: Scope) -> None:
        self.modifiers = declaration.modifiers
        super().__init__(
            around.unit.universe, declaration.name, self.modifiers.words, declaration.span
        )
        self.declaration = declaration
        self.around = around
        self.package = around.unit.package
        self.enclosing = list(around.classes())
        self.is_interface = declaration.kind == "interface"
        self.is_enum = declaration.kind == "enum"
        self.in_library = around.unit.in_library
        self.given_supertype: Type | None = None
        self._resolving = False
        self._scope: Scope | None = None
        self._methods: dict[str, list[SourceMethod]] = {}
        generics = declaration.generics
        self.type_parameters = [p.children[0] for p in generics.children] if generics else []

    @staticmethod
    def declared(node: Node, around: Scope) -> SourceClass:
        return SourceClass(read_declaration(node), around)

    @property
    def can_be_inner(self) -> bool:
        return self.declaration.kind == "class" and "static" not in self.modifiers.words

    def hidden_field(self, name: str, type: Type) -> Field:
        field = Field(self, name, type, {"final"}, self.span)
        field.role = Role.HIDDEN
        self.hidden_fields.append(field)
        return field

    def mentions(self, name: str) -> Mentions:
        from memsat.frontend.java.source.semantics.mentions import mentions_of

        if self.lambda_body:
            return self.lambda_body()
        static = name == STATIC_INITIALISER
        members = self.members("field", "initialiser") if static or name == CONSTRUCTOR else ()
        words = {each: Modifiers.of(each.children[0]).words for each in members}
        own = (each for each in members if ("static" in words[each] or self.is_interface) == static)
        return mentions_of(self.scope, [*self._method_nodes.get(name, ()), *own])

    @property
    def scope(self) -> Scope:
        """The scope of the body, kept before it is filled since a bound may name a member."""
        if self._scope is None:
            self._scope = self.around.child(self)
            self._scope.declare_type_parameters(self.declaration.generics)
            if vars(self).pop("supertypes", None):  # found for a bound, and so without the bounds
                self._resolving = False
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

    def is_annotated(self, name: str) -> bool:
        return self.modifiers.annotation(name) is not None

    def members(self, *kinds: str) -> list[Node]:
        return [node for node in self.declaration.members if node.kind in kinds]

    @cached_property
    def classes(self) -> dict[str, SourceClass]:
        found = [SourceClass.declared(node, self.scope) for node in self.members(*CLASS_KINDS)]
        for cls in found:
            if cls.can_be_inner and not self.is_interface:
                cls.outer = cls.hidden_field("this$0", self.raw)
        return {cls.name: cls for cls in found}

    def member_class(self, name: str) -> JavaClass | None:
        if name in self.classes or (self._resolving and "supertypes" not in vars(self)):
            return self.classes.get(name)
        return super().member_class(name)

    @cached_property
    def fields(self) -> dict[str, SourceField]:
        found: dict[str, SourceField] = {}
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
                given = Modifiers.of(modifiers)
                field = found[name] = SourceField(self, name, type, given.words, span)
                field.per_thread = self.in_library and bool(given.annotation("PerThread"))
                field.exposed = self.in_library and bool(given.annotation("Exposed"))
                roles = (
                    r for name, r in _ROLES.items() if self.in_library and given.annotation(name)
                )
                field.role = next(roles, field.role)
                field.initialiser, field.type_span = initialiser, type_node.span
        return found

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

    def own_methods(self, name: str) -> Sequence[Method]:
        written = self.written_methods(name)
        if self.lender is None or name == CONSTRUCTOR:
            return written
        known = {method.descriptor for method in written}
        lent = self.lender.all_methods(name)
        return [
            *written,
            *(
                method
                for method in lent
                if method.descriptor not in known and "bridge" not in method.words
            ),
        ]

    def written_methods(self, name: str) -> list[SourceMethod]:
        if name not in self._methods:
            self._methods[name] = [
                SourceMethod(self, node) for node in self._method_nodes.get(name, ())
            ]
        return self._methods[name]
