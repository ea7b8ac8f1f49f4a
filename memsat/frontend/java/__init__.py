"""Java to `Program`: `syntax` parses, `semantics` resolves names, `lowering` makes the code of
each method, and `linking` makes threads of that code.
"""

from collections.abc import Iterable, Iterator

from memsat.frontend.java.errors import nearest
from memsat.frontend.java.lowering import Context
from memsat.frontend.java.semantics.classes import JavaClass
from memsat.frontend.java.semantics.universe import Universe
from memsat.frontend.java.syntax import comments
from memsat.frontend.java.threads import compile_threads, thread_nodes
from memsat.frontend.settings import Settings
from memsat.frontend.source import Source
from memsat.program import Program, SourceError, Span

__all__ = ["comments", "compile_test", "find_tests"]


def find_tests(source: Source, settings: Settings) -> list[str]:
    return list(_tests(Universe(source, settings.limits), settings))


def compile_test(source: Source, name: str, settings: Settings) -> Program:
    universe = Universe(source, settings.limits)
    tests = _tests(universe, settings)
    if name not in tests:
        hint = nearest(name, tests, "mark its threads with `@thread`")
        raise SourceError(f"there is no test `{name}`", Span(source.path, 1), hint)
    context, cls = Context(universe, settings), tests[name]
    if _is_jcstress_test(cls):
        from memsat.frontend.java.jcstress import compile_jcstress

        return compile_jcstress(context, cls)
    return compile_threads(context, cls)


def _is_jcstress_test(cls: JavaClass) -> bool:
    return cls.modifiers.annotation("JCStressTest") is not None


def _tests(universe: Universe, settings: Settings) -> dict[str, JavaClass]:
    classes = _with_members(universe.main.classes.values())
    return {c.nested_name: c for c in classes if _is_jcstress_test(c) or thread_nodes(c, settings)}


def _with_members(classes: Iterable[JavaClass]) -> Iterator[JavaClass]:
    for cls in classes:
        yield cls
        yield from _with_members(cls.classes.values())
