"""Loops that count to a limit, and the same program with other counts."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from memsat.program.errors import Span
from memsat.program.expressions import Binary, Conditional, Constant, Expression, Register
from memsat.program.flow import Code, defined_by, find_loop, loop_body, rewritten, successors
from memsat.program.instructions import Assert, Assign, Branch, Choose, Instruction, Iterate
from memsat.program.program import Program

_ZERO, _ONE = Constant(0), Constant(1)
_ORDERS = {"<": 1, "<=": 1, ">": -1, ">=": -1}  # the way in which the left side makes it false


class CountingLoop(NamedTuple):
    """Each iteration makes the `test` and moves a counter one step towards a limit.

    So the loop ends, provided that `in_range` holds at each test: else the counter could wrap.
    """

    span: Span
    marker: int
    body: range
    test: Branch
    leaves_if_taken: bool
    tests_first: bool
    in_range: Expression


class _Offset(NamedTuple):
    """What a register held as the iteration began, plus a constant that wraps at `width`."""

    register: str
    plus: int = 0
    width: int | None = None


def counting_loops(code: Code) -> Iterator[CountingLoop]:
    for marker, instruction in enumerate(code):
        if isinstance(instruction, Iterate) and (loop := _counting_loop(code, marker)):
            yield loop


def _counting_loop(code: Code, marker: int) -> CountingLoop | None:
    loop, body = find_loop(code, marker), loop_body(code, marker)
    once = _once_in_each_iteration(code, body)
    known: dict[str, _Offset | None] = {}
    at_tests = {}
    for pc in body:
        instruction = code[pc]
        if pc in loop.exits and pc in once:
            at_tests[pc] = dict(known)
        if isinstance(instruction, Assign) and pc in once:
            known[instruction.target] = _offset(instruction.value, known)
        else:
            known |= dict.fromkeys(defined_by(instruction))
    for pc, before in at_tests.items():
        test = code[pc]
        if not isinstance(test, Branch) or not isinstance(order := test.condition, Binary):
            continue
        leaves = loop.exits[pc] == test.target
        upwards = _ORDERS.get(order.operator, 0) * (-1 if leaves else 1)
        sides = (order.left, order.right, upwards), (order.right, order.left, -upwards)
        for side, limit, direction in sides:
            counter = _offset(side, before)
            step = counter and known.get(counter.register)
            if not (counter and step and step.width and step.register == counter.register):
                continue
            if step.plus * direction > 0 and counter.width in (None, step.width):
                room = Constant(direction * 2 ** (step.width - 1) - step.plus)
                in_range = Binary("<" if direction > 0 else ">=", limit, room, 64)
                span = code[marker].span
                return CountingLoop(span, marker, body, test, leaves, pc < marker, in_range)
    return None


def _once_in_each_iteration(code: Code, body: range) -> set[int]:
    once = set(body)
    for pc in body[:-1]:
        for target in (each for each in successors(code, pc) if each in body):
            once -= {*range(pc + 1, target), *range(target, pc + 1)}
    return once


def _offset(expression: Expression, known: Mapping[str, _Offset | None]) -> _Offset | None:
    match expression:
        case Register(name):
            return known.get(name, _Offset(name))
        case Binary("+" | "-" as sign, left, Constant(amount), width):
            base = _offset(left, known)
            if base and base.width in (None, width):
                plus = base.plus + (amount if sign == "+" else -amount)
                return _Offset(base.register, plus, width) if abs(plus) < 2**30 else None
    return None


def with_any_counts(program: Program, loops: Collection[Span]) -> Program:
    """These loops end after any number of iterations, and a limit that is out of range fails.

    So the result has every execution of the program, or fails. Their tests use no counter.
    No count is owed: a loop around one of them may spin because it never gets a count of 0.
    """

    def test(loop: CountingLoop, luck: Register) -> Iterator[Instruction]:
        yield Assert(loop.span, loop.in_range)
        yield Choose(loop.span, luck.name, owed=False)
        yield _leaving_if(luck, loop)

    return _with_tests(program, loops, test)


def with_smaller_counts(program: Program, loops: Collection[Span], most: int) -> Program:
    """These loops end after `most` iterations at the latest. That is another program."""

    def test(loop: CountingLoop, leaves: Register) -> Iterator[Instruction]:
        tests, condition = Register(f"{leaves.name} tests"), loop.test.condition
        ends = condition if loop.leaves_if_taken else Binary("==", condition, _ZERO)
        enough = Binary(">=", tests, Constant(most if loop.tests_first else most - 1))
        yield Assign(loop.span, leaves.name, Binary("|", enough, ends))
        yield Assign(loop.span, tests.name, Conditional(leaves, _ZERO, Binary("+", tests, _ONE)))
        yield _leaving_if(leaves, loop)

    return _with_tests(program, loops, test)


def _leaving_if(leaves: Register, loop: CountingLoop) -> Branch:
    condition = leaves if loop.leaves_if_taken else Binary("==", leaves, _ZERO)
    return replace(loop.test, condition=condition)


def _with_tests(
    program: Program,
    loops: Collection[Span],
    test: Callable[[CountingLoop, Register], Iterable[Instruction]],
) -> Program:
    def changed(code: Code) -> tuple[Instruction, ...]:
        chosen = [loop for loop in counting_loops(code) if loop.span in loops]
        tests: dict[Instruction, list[Instruction]] = {
            loop.test: list(test(loop, Register(f"<leaves {loop.span} {loop.body.start}>")))
            for loop in chosen
        }
        markers = {loop.marker for loop in chosen}
        marked = [
            replace(each, ends=True) if pc in markers and isinstance(each, Iterate) else each
            for pc, each in enumerate(code)
        ]
        return rewritten(marked, lambda each: tests.get(each, [each]))

    threads = (replace(thread, code=changed(thread.code)) for thread in program.threads)
    return replace(program, threads=tuple(threads))
