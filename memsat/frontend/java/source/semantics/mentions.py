"""What a piece of source names, found without compiling it."""

from collections.abc import Iterable
from contextlib import suppress

from memsat.frontend.java.code.classes import JavaClass, Mentions
from memsat.frontend.java.source.semantics.scope import Scope
from memsat.frontend.java.source.syntax import Node
from memsat.program import SourceError

_WITH_A_NAME = ("name", "select", "generic_select", "reference_name")


def mentions_of(scope: Scope, texts: Iterable[Node]) -> Mentions:
    """The lambdas and the classes that are declared in the text count as part of it."""
    nodes = [node for text in texts for node in text.walk()]
    names = {str(node.children[-1]) for node in nodes if node.kind in _WITH_A_NAME}
    classes = [*scope.classes(), *_classes(scope, nodes)]
    classes += (cls for name in sorted(names) for cls in scope.unit.static_imports(name))
    made = [node.children[1] for node in nodes if node.kind == "new"]
    made += (node.children[0] for node in nodes if node.kind == "method_reference")
    return Mentions(names, classes, _classes(scope, (n for each in made for n in each.walk())))


def _classes(scope: Scope, nodes: Iterable[Node]) -> list[JavaClass]:
    found = []
    for name in sorted({node.dotted or "" for node in nodes} - {""}):
        with suppress(SourceError):
            type = None if scope.variable(name.partition(".")[0]) else scope.find_type(name)
            found += [type.declaration] if type and type.declaration else []
    return found
