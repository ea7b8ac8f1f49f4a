"""Syntactic dependencies. They follow the text, so `r ^ r` still depends on `r`."""

from collections.abc import Callable, Mapping

from memsat.program.expressions import Conditional, Expression, Register
from memsat.program.terms import ALWAYS, NEVER, Guard, Guards, operands

# (action, picked) to the guard under which a value depends on that action. A picked dependency
# passes through the test of a conditional expression.
Taint = Mapping[tuple[int, bool], Guard]
CLEAN: Taint = {}


def source(action: int, guard: Guard = ALWAYS) -> Taint:
    return {(action, False): guard}


def combine(first: Taint, second: Taint, guards: Guards) -> Taint:
    if not first or not second:
        return first or second
    return {**first, **{k: guards.either(g, first.get(k, NEVER)) for k, g in second.items()}}


def choose(test: Guard, then: Taint, otherwise: Taint, guards: Guards) -> Taint:
    if then is otherwise:
        return then
    chosen = (
        (key, guards.choose(test, then.get(key, NEVER), otherwise.get(key, NEVER)))
        for key in {**then, **otherwise}
    )
    return {key: guard for key, guard in chosen if guard != NEVER}


def picked(taint: Taint, guards: Guards) -> Taint:
    result: dict[tuple[int, bool], Guard] = {}
    for (action, _), guard in taint.items():
        result[action, True] = guards.either(guard, result.get((action, True), NEVER))
    return result


def taint_of(
    expression: Expression,
    registers: Mapping[str, Taint],
    holds: Callable[[Expression], Guard],
    guards: Guards,
) -> Taint:
    """What `expression` depends on. `holds` gives the guard of a conditional's test."""
    if isinstance(expression, Register):
        return registers.get(expression.name, CLEAN)
    parts = [taint_of(operand, registers, holds, guards) for operand in operands(expression)]
    if isinstance(expression, Conditional) and any(parts):
        test, then, otherwise = parts
        parts = [picked(test, guards), choose(holds(expression.test), then, otherwise, guards)]
    result = CLEAN
    for part in parts:
        result = combine(result, part, guards)
    return result


def relations(taints: Mapping[str, Taint], guards: Guards) -> dict[str, dict[int, Expression]]:
    """Split each of `addr`, `data` and `ctrl` into its ordinary and its `pick_` part."""
    result: dict[str, dict[int, Expression]] = {}
    for name, taint in taints.items():
        for (action, is_picked), guard in taint.items():
            relation = result.setdefault(f"pick_{name}" if is_picked else name, {})
            relation[action] = guards.term(guard)
    return result
