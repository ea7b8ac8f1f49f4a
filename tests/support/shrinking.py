"""Making a program smaller while it still shows something."""

import re
from dataclasses import replace

from tests.support.programs import Op, blocks


def shrink(program, interesting):
    """A program that is still `interesting`, though none that is one step simpler is."""
    while simpler := next(filter(interesting, filter(_is_whole, _simpler(program))), None):
        program = simpler
    return program


def _simpler(program):
    for gone in program.threads:
        threads = [
            replace(thread, after=tuple(name for name in thread.after if name != gone.name))
            for thread in program.threads
            if thread is not gone
        ]
        yield replace(program, threads=tuple(threads))
    for statement in program.statements:
        for others in ((), *blocks(statement).values(), *_with_simpler_operands(statement)):
            yield program.rewritten(lambda s, old=statement, new=others: new if s is old else (s,))
    for field in ("variables", "threads"):
        items = getattr(program, field)
        for i, item in enumerate(items):
            for others in _simpler_members(item):
                yield replace(program, **{field: (*items[:i], *others, *items[i + 1 :])})


def _with_simpler_operands(statement):
    for field in ("value", "index"):
        operand = getattr(statement, field, None)
        if isinstance(operand, Op):
            yield (replace(statement, **{field: operand.left}),)
        if operand not in (None, 1):
            yield (replace(statement, **{field: 1}),)


def _simpler_members(member):
    if hasattr(member, "after"):
        if member.after:
            yield (replace(member, after=member.after[1:]),)
        return
    yield ()
    if member.kind in ("volatile", "atomic"):
        yield (replace(member, kind="plain"),)
    if member.initial == 1:
        yield (replace(member, initial=0),)


def _is_whole(program):
    """Whether the program has a thread and declares all that it uses."""
    kinds = {variable.name: variable.kind for variable in program.variables}
    for statement in program.statements:
        if hasattr(statement, "variable") and statement.variable not in kinds:
            return False
        if hasattr(statement, "method") and kinds[statement.variable] != "atomic":
            return False
    declared = {register for thread in program.threads for register in thread.registers}
    return bool(program.threads) and set(re.findall(r"\br\d+\b", program.java)) <= declared
