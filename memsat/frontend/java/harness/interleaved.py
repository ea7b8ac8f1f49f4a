"""A large jcstress test whose results its interleavings settle."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from memsat.frontend.java.code.classes import JavaClass
from memsat.frontend.java.code.floats import INEXACT
from memsat.frontend.java.code.heap import Cell
from memsat.frontend.java.linking.interpreter import Interpreter
from memsat.frontend.java.linking.names import Names
from memsat.frontend.java.linking.program import Entry, program_of
from memsat.frontend.java.linking.running.interleaving import Endings, Run, interleave
from memsat.frontend.java.linking.running.replay import Replay
from memsat.frontend.java.linking.running.sharing import Undecided
from memsat.frontend.java.source.lowering.strings import has_exact_text
from memsat.program import Constant, Grading, Program, Shown, ValueType
from memsat.program.program import Interleaved


def interleaved(
    interpreter: Interpreter,
    test: JavaClass,
    entries: Sequence[Entry],
    slots: Mapping[str, Cell],
    state: int,
    grading: Grading,
) -> Program | None:
    """None if they do not."""
    try:
        stepper, endings = interleave(interpreter, entries, list(slots.values()))
    except Undecided:
        return None
    heap = interpreter.heap
    types = {name: heap.type_of(cell) for name, cell in slots.items()}
    if not _can_be_shown(interpreter, list(types.values()), endings):
        return None
    threads = {number: name for name, number in interpreter.threads.objects.items()}
    names = Names(heap, set(stepper.cells), test, state, threads, {})
    observed = {name: Shown(Constant(0), type) for name, type in types.items()}
    states, exceptions = tuple(sorted(endings.states)), tuple(sorted(endings.exceptions))
    found = Interleaved(states, exceptions, stepper.has_fences or stepper.has_modes)
    program = replace(
        program_of(interpreter, test, (), (), observed, names, grading), interleaved=found
    )
    if not (failure := _failure(program, grading, endings)):
        return program
    values, run = failure
    replay = Replay(stepper, run)
    names = Names(heap, replay.written, test, state, threads, {})
    locations, pairs = replay.locations(names), zip(types.items(), values, strict=True)
    return replace(
        program,
        objects=names.objects,
        locations=tuple(locations.values()),
        threads=tuple(replay.threads(entries, locations)),
        observed={name: Shown(Constant(value), type) for (name, type), value in pairs},
    )


def _can_be_shown(interpreter: Interpreter, types: Sequence[ValueType], endings: Endings) -> bool:
    heap = interpreter.heap
    if INEXACT in interpreter.features and any(type.is_floating for type in types):
        return False
    pairs = (pair for state in endings.states for pair in zip(types, state, strict=True))
    references = {value for type, value in pairs if type is ValueType.REFERENCE}
    return all(has_exact_text(heap, each) and not heap.is_rope(each) for each in references)


def _failure(
    program: Program, grading: Grading, endings: Endings
) -> tuple[Sequence[int], Run] | None:
    """A run that fails the test, with its result. An exception comes first."""
    for run in endings.exceptions.values():
        return [0] * len(program.observed), run
    for state, run in sorted(endings.states.items(), key=lambda each: each[0]):
        if grading.ungraded or grading.fails(str(program.outcome(state)["result"])):
            return state, run
    return None
