"""A jcstress test: its state is built first, its actors are threads, and its arbiter runs last."""

from memsat.frontend.java.code.classes import CONSTRUCTOR, Field, JavaClass, Method
from memsat.frontend.java.code.floats import INEXACT
from memsat.frontend.java.code.folding import ZERO
from memsat.frontend.java.code.heap import Cell, Instance
from memsat.frontend.java.code.operations import Code, Return, Variable
from memsat.frontend.java.code.types import Type
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.harness.jcstress_cases import cases_of
from memsat.frontend.java.harness.marks import marks_of
from memsat.frontend.java.linking.interpreter import Interpreter
from memsat.frontend.java.linking.program import Entry, Linker
from memsat.frontend.java.source.lowering import Builder, SourceLoader, method_code
from memsat.frontend.java.source.lowering.strings import has_exact_text
from memsat.frontend.java.source.lowering.variables import read
from memsat.frontend.java.source.semantics.classes import SourceClass, SourceMethod
from memsat.frontend.java.source.semantics.declarations import Declaration
from memsat.frontend.java.source.semantics.scope import Scope
from memsat.frontend.java.source.syntax import Node
from memsat.frontend.settings import Interleaving
from memsat.program import (
    Assign,
    Case,
    Constant,
    Expression,
    FinalRegister,
    Grading,
    Program,
    Shown,
    SourceError,
    Span,
    ValueType,
)

_OBSERVER = "result"
_BUILDER = "set-up"


class _Settled(Exception):
    def __init__(self, program: Program) -> None:
        self.program = program


def compile_jcstress(context: SourceLoader, test: JavaClass) -> Program:
    if _is_about_termination(test):
        return _compile_termination(context, test)
    try:
        return _compile_actors(context, test)
    except _Settled as settled:
        return settled.program


def _compile_actors(context: SourceLoader, test: JavaClass) -> Program:
    actors, arbiters = _annotated(test, "Actor"), _annotated(test, "Arbiter")
    if not actors or len(arbiters) > 1:
        raise SourceError("a test has some `@Actor` methods, and at most one `@Arbiter`", test.span)
    state, result = (_role(test, actors + arbiters, role) for role in ("State", "Result"))
    interpreter, classes = Interpreter(context), dict.fromkeys([test, state, result])
    entries: list[Entry] = []
    try:
        objects = {cls: _build(context, interpreter, cls) for cls in classes}
    except Unsupported:
        if not interpreter.met_chance:
            raise
        context = SourceLoader(context.universe, context.settings)
        interpreter = Interpreter(context)
        objects = {cls: _build(context, interpreter, cls) for cls in classes if cls is not state}
        entries.append(_constructor(context, interpreter, state))
        objects[state] = entries[0].arguments[0]
    before, names = tuple(entry.name for entry in entries), tuple(actor.name for actor in actors)
    entries += [_entry(context, actor, objects, before) for actor in actors]
    entries += [_entry(context, arbiter, objects, names) for arbiter in arbiters]
    if len({entry.name for entry in entries}) < len(entries):
        raise Unsupported("a test whose actors share a name", test.span, "rename one")
    slots = {field.name: Cell(objects[result], field) for field in _slot_fields(result)}
    cases = tuple(cases_of(context, test))

    def run() -> None:
        from memsat.frontend.java.harness.interleaved import interleaved

        if program := interleaved(
            interpreter, test, entries, slots, objects[state], Grading(cases)
        ):
            raise _Settled(program)

    settle = None if context.settings.interleaving is Interleaving.NONE else run
    if state is not result:
        linker = Linker(interpreter, test, entries, slots.values(), objects[state], settle)
        return _with_slots_in_registers(linker, entries, slots, cases)
    # These slots are shared variables too, so one more thread reads them after all the others.
    code, registers = _observer(context, test, slots)
    name = _OBSERVER + "'" * any(entry.name == _OBSERVER for entry in entries)
    entries.append(Entry(name, code, test.span, after=tuple(entry.name for entry in entries)))
    linker = Linker(interpreter, test, entries, state=objects[state], settle=settle)
    threads = [linker.thread(entry, registers if entry.name == name else ()) for entry in entries]
    observed = {
        slot: _shown(linker, cell, FinalRegister(name, register))
        for (slot, cell), register in zip(slots.items(), registers, strict=True)
    }
    return linker.program(threads, observed, _grading(linker, slots, cases))


def _is_about_termination(test: JavaClass) -> bool:
    return any("Termination" in mark.constants("value") for mark in marks_of(test, "JCStressTest"))


def _compile_termination(context: SourceLoader, test: JavaClass) -> Program:
    """The actor runs beside the signal, which may be handed the actor's thread."""
    actors, signals = _annotated(test, "Actor"), _annotated(test, "Signal")
    if len(actors) != 1 or len(signals) != 1:
        raise SourceError("a test of termination has one `@Actor` and one `@Signal`", test.span)
    interpreter, methods = Interpreter(context), actors + signals
    if actors[0].name == signals[0].name:
        raise Unsupported("a test whose actors share a name", test.span, "rename one")
    objects: dict[JavaClass, int] = {test: _build(context, interpreter, test)}
    for method in methods:
        for type, span in _parameters(method):
            cls = type.declaration
            if cls and type.is_class("Thread"):
                objects[cls] = interpreter.threads.object_of(actors[0].name)
            elif not (cls and cls.is_annotated("State")):
                raise SourceError(f"`{type}` is neither a `@State` nor `Thread`", span)
            elif cls not in objects:
                objects[cls] = _build(context, interpreter, cls)
    entries = [_entry(context, method, objects, ()) for method in methods]
    linker = Linker(interpreter, test, entries, state=objects[test])
    grading = Grading(tuple(cases_of(context, test)), termination=True)
    return linker.program([linker.thread(entry, ()) for entry in entries], {}, grading)


def _annotated(test: JavaClass, annotation: str) -> list[Method]:
    methods = (method for name in test.method_names for method in test.written_methods(name))
    return [method for method in methods if marks_of(method, annotation)]


def _parameters(method: Method) -> list[tuple[Type, Span]]:
    if isinstance(method, SourceMethod):
        return list(zip(method.parameters, (n.span for n in method.parameter_nodes), strict=True))
    return [(type, method.header) for type in method.parameters]


def _builder(context: SourceLoader, cls: JavaClass) -> Builder:
    """For code of our own, which counts as the class's."""
    if isinstance(cls, SourceClass):
        return Builder(context, cls, cls.scope, cls.span, static=True)
    around = Scope(context.universe.main)
    return _builder(context, SourceClass(Declaration("class", cls.name, cls.span), around))


def _role(test: JavaClass, methods: list[Method], role: str) -> JavaClass:
    """The one class with this annotation among the test and the parameters of its methods."""
    classes = [test]
    for method in methods:
        for type, span in _parameters(method):
            cls = type.declaration
            if cls and cls.missing:
                raise Unsupported(f"the class `{cls.name}`", span, cls.missing)
            if not (cls and any(map(cls.is_annotated, ("State", "Result")))):
                raise SourceError(f"`{type}` is neither a `@State` nor a `@Result`", span)
            classes.append(cls)
    found = {cls: None for cls in classes if cls.is_annotated(role)}
    if len(found) != 1:
        hint = "annotate the class" if role == "State" else "give an actor a parameter `I_Result r`"
        message = f"a test needs one `@{role}` class, and this has {len(found)}"
        raise SourceError(message, test.span, hint)
    return next(iter(found))


def _build(context: SourceLoader, interpreter: Interpreter, cls: JavaClass) -> int:
    span = cls.span
    b = _builder(context, cls)
    b.scope.types["#built"] = cls.raw
    new = Node("new", span, None, Node("name", span, "#built"), Node("arguments", span), None)
    b.emit(Return(span, b.value(new).value))
    interpreter.initialise(cls, span)
    return interpreter.run(b.finish(cls.name), [], span)


def _constructor(context: SourceLoader, interpreter: Interpreter, state: JavaClass) -> Entry:
    """A state that draws a random number is built by a thread, which runs before the actors."""
    interpreter.initialise(state, state.span)
    method = next(each for each in state.own_methods(CONSTRUCTOR) if not each.parameters)
    instance = context.heap.allocate(Instance(state.raw, state.span, _BUILDER))
    return Entry(_BUILDER, method_code(context, method), state.span, [instance])


def _entry(
    context: SourceLoader,
    method: Method,
    objects: dict[JavaClass, int],
    after: tuple[str, ...],
) -> Entry:
    classes: list[JavaClass] = [] if method.static else [method.owner]
    classes += [type.declaration for type in method.parameters if type.declaration]
    arguments = [objects[cls] for cls in classes]
    return Entry(method.name, method_code(context, method), method.header, arguments, after)


def _slot_fields(result: JavaClass) -> list[Field]:
    if not result.in_library and result.written_methods("toString"):
        method = result.written_methods("toString")[0]
        raise Unsupported(
            "a result with its own `toString`", method.header, "use `II_Result` or its like"
        )
    if result.superclass and not result.superclass.raw.is_class("Object"):
        raise SourceError("a `@Result` class extends no other", result.span)
    return [field for field in result.fields.values() if not field.static]


def _observer(
    context: SourceLoader, test: JavaClass, slots: dict[str, Cell]
) -> tuple[Code, list[str]]:
    b = _builder(context, test)
    registers = []
    for owner, field in slots.values():
        assert isinstance(field, Field)
        with b.at(field.span):
            registers.append(read(b, Variable(Constant(owner), field)).name)
    b.emit(Return(test.span, ZERO))
    return b.finish(_OBSERVER), registers


def _with_slots_in_registers(
    linker: Linker, entries: list[Entry], slots: dict[str, Cell], cases: tuple[Case, ...]
) -> Program:
    """Each thread that uses a slot starts from what the thread before it left there."""
    memory = linker.memory
    latest: dict[Cell, Expression] = {
        cell: Constant(memory.heap.values.get(cell, 0)) for cell in slots.values()
    }
    threads, last = [], {entry.name for entry in entries if set(entry.after) - {_BUILDER}}
    for entry in entries:
        prologue, written = [], []
        for name, cell in slots.items():
            if entry.name not in memory.users.get(cell, ()):
                continue
            register, before = memory.register(cell), latest[cell]
            writers = memory.writers.get(cell, set()) - last
            if entry.name not in last and (others := sorted(writers - {entry.name})):
                what = f"sharing the result `{name}` between `{entry.name}` and `{others[0]}`"
                raise Unsupported(what, entry.span, "give each actor slots of its own")
            if not (isinstance(before, Constant) and before.value == 0):
                prologue.append(Assign(entry.span, register, before))
            if entry.name in memory.writers.get(cell, ()):
                latest[cell] = FinalRegister(entry.name, register)
                written.append(register)
        threads.append(linker.thread(entry, written, prologue))
    observed = {name: _shown(linker, cell, latest[cell]) for name, cell in slots.items()}
    return linker.program(threads, observed, _grading(linker, slots, cases))


def _grading(linker: Linker, slots: dict[str, Cell], cases: tuple[Case, ...]) -> Grading:
    content = linker.analysis.content
    return Grading(cases, {name: content(cell) or frozenset() for name, cell in slots.items()})


def _shown(linker: Linker, cell: Cell, value: Expression) -> Shown:
    heap = linker.memory.heap
    type = heap.type_of(cell)
    if type.is_floating and INEXACT in linker.analysis.interpreter.features:
        what = "a result in floating point that may come from a number that varies much"
        raise Unsupported(what, heap[cell.owner].span, "put the whole number in the result")
    for reference in linker.analysis.content(cell) or () if type is ValueType.REFERENCE else ():
        if heap.is_rope(reference):
            what = "a result with a string whose text is not one of a few known ones"
            raise Unsupported(what, heap[reference].span, "put the values that it is built from")
        if not has_exact_text(heap, reference):
            what = f"a result that is printed by the `toString` of `{heap[reference].type}`"
            raise Unsupported(what, heap[reference].span, "put its fields in the result")
    return Shown(value, type)
