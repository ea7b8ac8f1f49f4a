"""Small random changes to the published Java tests, which lie on the edge of what is legal."""

from dataclasses import replace
from functools import cache
from random import Random

from tests.support.programs import If, Op, Print, Read, Synchronized, Thread, Write, walk
from tests.support.reading import read_java
from tests.support.shared import SHARED


@cache
def _published():
    paths = [*SHARED.glob("java/causality/*.java"), *SHARED.glob("java/transforms/*.java")]
    return [read_java(path.read_text()).asking({}) for path in sorted(paths)]


def mutant(seed):
    random = Random(seed)
    program = random.choice(_published())
    for number in range(random.randint(1, 3)):
        change = random.choice([_change_statement] * 5 + [_change_thread, _make_volatile])
        program = change(program, random, f"r9{number}")
    return program


def _change_statement(program, random, fresh):
    thread = random.choice(program.threads)
    old = random.choice(list(walk(thread.body)))
    variable = random.choice([v.name for v in program.variables if v.kind != "array"])
    register = random.choice(thread.registers or [1])
    value = random.choice([register, register, 1, 2, Op(register, "|", 1)])
    condition = Op(register, random.choice(["==", "!="]), random.choice([0, 1]))
    extra = random.choice([Read(fresh, variable), Write(variable, value), Print(value)])
    new = random.choice(
        [
            (extra, old),
            (old, extra),
            (Synchronized("m", (old,)),),
            (Synchronized("m", ()), old),
            (If(condition, (old,)),),
            (If(condition, (old,), (extra, old)),),
            (If(condition, (old, extra), (extra, old)),),
            (If(condition, (Synchronized("m", (old,)),), (old,)),),
            (replace(old, value=value) if isinstance(old, Write) else old,),
        ]
    )
    pending = [old]  # the new statements hold the old one, which must not change again
    return program.rewritten(lambda s: new if s in pending and pending.pop() else (s,))


def _change_thread(program, random, _):
    threads = list(program.threads)
    i = random.randrange(len(threads))
    thread, name = threads[i], f"thread{len(threads) + 1}"
    match random.choice(["shuffle", "lock", "join", "writer"]):
        case "shuffle":
            threads[i] = replace(thread, body=tuple(random.sample(thread.body, len(thread.body))))
        case "lock":
            threads[i] = replace(thread, body=(Synchronized("m", thread.body),))
        case kind:
            variable = random.choice([v.name for v in program.variables if v.kind != "array"])
            after = (thread.name,) if kind == "join" else ()
            threads.append(Thread(name, (Write(variable, random.choice([1, 2])),), after))
    return replace(program, threads=tuple(threads))


def _make_volatile(program, random, _):
    plain = [variable.name for variable in program.variables if variable.kind == "plain"]
    return program.with_volatile(random.sample(plain, min(1, len(plain))))
