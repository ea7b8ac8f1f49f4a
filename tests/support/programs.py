"""Small concurrent programs that the oracles run and that print themselves as Java.

An expression is a constant, the name of a register, or an `Op`. A statement makes at most one
access and stands on a line of its own. Statements compare by identity, so none may be used twice.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

statement = dataclass(frozen=True, eq=False)


@dataclass(frozen=True)
class Op:
    left: "Expression"
    operator: str
    right: "Expression"


Expression = int | str | Op


@statement
class Read:
    register: str
    variable: str
    index: Expression | None = None


@statement
class Write:
    variable: str
    value: Expression
    index: Expression | None = None


@statement
class Update:
    """`method` is AtomicInteger's getAndAdd, getAndSet or compareAndSet (which gives 1 or 0)."""

    register: str
    variable: str
    method: str
    arguments: tuple[Expression, ...]


@statement
class Assign:
    register: str
    value: Expression


@statement
class If:
    condition: Op
    body: tuple
    otherwise: tuple = ()


@statement
class While:
    condition: Op
    body: tuple


@statement
class DoWhile:
    body: tuple
    condition: Op


@statement
class Repeat:
    """A `for` loop with a constant trip count."""

    times: int
    body: tuple


@statement
class Synchronized:
    monitor: str
    body: tuple


@statement
class Print:
    value: Expression


@statement
class Fence:
    call: str = "VarHandle.fullFence()"


@statement
class Assert:
    condition: Op


@dataclass(frozen=True)
class Variable:
    """`kind` is plain, volatile, atomic or array. An array's `initial` is a tuple."""

    name: str
    kind: str = "plain"
    initial: int | tuple[int, ...] = 0


@dataclass(frozen=True)
class Thread:
    """Every register starts at 0 and is part of the outcome."""

    name: str
    body: tuple
    after: tuple[str, ...] = ()

    @cached_property
    def registers(self):
        return sorted({s.register for s in walk(self.body) if hasattr(s, "register")})


@dataclass(frozen=True)
class Program:
    variables: tuple[Variable, ...]
    threads: tuple[Thread, ...]
    name: str = field(default="Random", repr=False)

    @cached_property
    def statements(self):
        return [s for thread in self.threads for s in walk(thread.body)]

    @cached_property
    def java(self):
        return "".join(f"{text}\n" for text, _ in _class_lines(self))

    @cached_property
    def lines(self):
        """The line of `java` on which each statement starts."""
        return {s: number for number, (_, s) in enumerate(_class_lines(self), 1) if s}

    def save(self, folder):
        """Write the Java source into `folder` and return its path."""
        path = folder / f"{self.name}.java"
        path.write_text(self.java)
        return path

    def rewritten(self, rule):
        """The program with each statement `s`, at any depth, replaced by the tuple `rule(s)`."""
        threads = tuple(replace(t, body=_rewrite(t.body, rule)) for t in self.threads)
        return replace(self, threads=threads)

    def with_volatile(self, names):
        variables = [replace(v, kind="volatile") if v.name in names else v for v in self.variables]
        return replace(self, variables=tuple(variables))

    def asking(self, outcome):
        """The program whose only asserts describe `outcome`, a map from `thread1.r1` to a value."""
        threads = []
        for thread in self.rewritten(lambda s: () if isinstance(s, Assert) else (s,)).threads:
            names = [(r, f"{thread.name}.{r}") for r in thread.registers]
            asserts = [Assert(Op(r, "==", outcome[name])) for r, name in names if name in outcome]
            threads.append(replace(thread, body=(*thread.body, *asserts)))
        return replace(self, threads=tuple(threads))


def blocks(statement):
    """The blocks directly inside a statement, by the name of their field."""
    return {k: getattr(statement, k) for k in ("body", "otherwise") if hasattr(statement, k)}


def walk(block):
    for statement in block:
        yield statement
        for inner in blocks(statement).values():
            yield from walk(inner)


def _rewrite(block, rule):
    return tuple(
        replace(new, **{name: _rewrite(inner, rule) for name, inner in blocks(new).items()})
        for old in block
        for new in rule(old)
    )


def _java(expression, nested=False):
    if not isinstance(expression, Op):
        return str(expression)
    text = f"{_java(expression.left, True)} {expression.operator} {_java(expression.right, True)}"
    return f"({text})" if nested else text


def _declaration(variable):
    name, initial = variable.name, variable.initial
    match variable.kind:
        case "array":
            return f"static final int[] {name} = {{{', '.join(map(str, initial))}}};"
        case "atomic":
            return f"static final AtomicInteger {name} = new AtomicInteger({initial});"
        case "volatile":
            return f"static volatile int {name} = {initial};"
    return f"static int {name} = {initial};"


def _class_lines(program):
    """Each line of the source, with the statement that starts on it, if any."""
    atomics = {v.name for v in program.variables if v.kind == "atomic"}
    monitors = {s.monitor for s in program.statements if isinstance(s, Synchronized)}
    if any(isinstance(s, Fence) for s in program.statements):
        yield "import java.lang.invoke.VarHandle;", None
    if atomics:
        yield "import java.util.concurrent.atomic.AtomicInteger;", None
    yield f"public class {program.name} {{", None
    for variable in program.variables:
        yield f"    {_declaration(variable)}", None
    for monitor in sorted(monitors):
        yield f"    static final Object {monitor} = new Object();", None
    for thread in program.threads:
        after = ", ".join(f'"{name}"' for name in thread.after)
        annotation = f"@thread(after = {{{after}}})" if after else "@thread"
        yield f"    {annotation} static void {thread.name}() {{", None
        if thread.registers:
            yield f"        int {', '.join(f'{r} = 0' for r in thread.registers)};", None
        yield from _block_lines(thread.body, atomics, depth=2)
        yield "    }", None
    yield "}", None


def _block_lines(block, atomics, depth):
    indent = "    " * depth
    for statement in block:
        yield indent + _first_line(statement, atomics, counter=f"i{depth}"), statement
        if not blocks(statement):
            continue
        yield from _block_lines(statement.body, atomics, depth + 1)
        if isinstance(statement, If) and statement.otherwise:
            yield f"{indent}}} else {{", None
            yield from _block_lines(statement.otherwise, atomics, depth + 1)
        test = f" while ({_java(statement.condition)});" if isinstance(statement, DoWhile) else ""
        yield f"{indent}}}{test}", None


def _first_line(statement, atomics, counter):
    def cell(variable, index):
        return variable if index is None else f"{variable}[{_java(index)}]"

    match statement:
        case Read(register, variable) if variable in atomics:
            return f"{register} = {variable}.get();"
        case Read(register, variable, index):
            return f"{register} = {cell(variable, index)};"
        case Write(variable, value) if variable in atomics:
            return f"{variable}.set({_java(value)});"
        case Write(variable, value, index):
            return f"{cell(variable, index)} = {_java(value)};"
        case Update(register, variable, method, arguments):
            as_int = " ? 1 : 0" if method == "compareAndSet" else ""
            return f"{register} = {variable}.{method}({', '.join(map(_java, arguments))}){as_int};"
        case Assign(register, value):
            return f"{register} = {_java(value)};"
        case If(condition):
            return f"if ({_java(condition)}) {{"
        case While(condition):
            return f"while ({_java(condition)}) {{"
        case DoWhile():
            return "do {"
        case Repeat(times):
            return f"for (int {counter} = 0; {counter} < {times}; {counter}++) {{"
        case Synchronized(monitor):
            return f"synchronized ({monitor}) {{"
        case Print(value):
            return f"System.out.println({_java(value)});"
        case Fence(call):
            return f"{call};"
        case Assert(condition):
            return f"assert {_java(condition)};"
    raise TypeError(statement)
