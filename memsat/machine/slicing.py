"""Taking out of a program the values that decide nothing, so that they add no states.

No instruction changes its position, so a run of the result is a run of the original too.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from memsat.machine.future import Future, Name, futures, names_in
from memsat.machine.output import observes_output
from memsat.program import (
    Assert,
    Assign,
    Binary,
    Block,
    Branch,
    Choose,
    Conditional,
    Constant,
    Expression,
    External,
    FinalValue,
    Instruction,
    Jump,
    Location,
    Program,
    Proposition,
    Read,
    Refuse,
    Register,
    Start,
    Thread,
    Update,
    Wrap,
    Write,
    leaves,
)
from memsat.program.flow import successors
from memsat.program.ranges import Range, hull, range_of

MOST_BITS = 8  # of a choice whose values are all tried
ANY: Range = (-(1 << 63), (1 << 63) - 1)
ZERO = Constant(0)


class Slices:
    """`shown` computes all that a trace shows. `searched` takes the same steps on fewer values."""

    def __init__(self, program: Program, asserts: bool) -> None:
        threads = tuple(replace(thread, code=_decided(thread)) for thread in program.threads)
        program = replace(program, threads=threads)
        if not asserts:
            program = _rewritten(program, lambda _, pc, i: _skipped(pc, i, isinstance(i, Assert)))
        self._observed = [] if asserts else list(final_expressions(program))
        self._prints = observes_output(program)
        bare = program
        self._find_what_matters(bare)
        while simpler := self._without_idle_branches(bare):
            bare = simpler
            self._find_what_matters(bare)
        self.shown = _rewritten(program, self._within_reach)
        self.searched = _rewritten(_rewritten(bare, self._within_reach), self._without_values)

    def without_idle_writes(self) -> Program | None:
        """`searched` without the plain writes that nobody looks at, if it has any."""

        def idle(each: Instruction) -> bool:
            return isinstance(each, Write) and not each.tags and not self._matters(each)

        if not any(idle(each) for thread in self.searched.threads for each in thread.code):
            return None
        return _rewritten(self.searched, lambda _, pc, each: _skipped(pc, each, idle(each)))

    def _find_what_matters(self, program: Program) -> None:
        ends = (leaf for expression in self._observed for leaf in leaves(expression))
        self._variables = {leaf.location for leaf in ends if isinstance(leaf, FinalValue)}
        size = -1
        while size != (size := len(self._variables)):
            sliced = _rewritten(program, self._without_values)
            self._futures = futures_of(sliced, names_in(*self._observed))
            self._variables.update(self._read_for_a_purpose(sliced))

    def _without_idle_branches(self, program: Program) -> Program | None:
        """Without the branches whose arms only compute what is not needed, if there are any."""

        def landing(thread: int, pc: int) -> int:
            code = program.threads[thread].code
            while pc < len(code):
                match code[pc]:
                    case Jump(_, target) if target > pc:
                        pc = target
                    case Assign(_, target) if not self._is_needed(thread, pc, target):
                        pc += 1
                    case _:
                        break
            return pc

        idle = {
            (number, pc)
            for number, thread in enumerate(program.threads)
            for pc, each in enumerate(thread.code)
            if isinstance(each, Branch) and landing(number, each.target) == landing(number, pc + 1)
        }
        if not idle:
            return None
        return _rewritten(program, lambda t, pc, each: _skipped(pc, each, (t, pc) in idle))

    def _matters(self, store: Write | Update) -> bool:
        return not self._variables.isdisjoint(store.address.locations.values())

    def _is_needed(self, thread: int, pc: int, register: str) -> bool:
        return ("", register) in self._futures[thread][pc + 1].needs

    def _read_for_a_purpose(self, program: Program) -> Iterator[Location]:
        for number, thread in enumerate(program.threads):
            for pc, each in enumerate(thread.code):
                if isinstance(each, Read | Update) and (
                    self._is_needed(number, pc, each.target)
                    or (each.reserves if isinstance(each, Read) else self._matters(each))
                ):
                    yield from each.address.locations.values()

    def _without_values(self, thread: int, pc: int, instruction: Instruction) -> Instruction:
        match instruction:
            case Write() | Update() if not self._matters(instruction):
                return replace(instruction, value=ZERO)
            case External() if self._prints:
                return instruction
            case External() | Block():
                return replace(instruction, parts=())
            case Start():
                return replace(instruction, name=())
            case _:
                return instruction

    def _within_reach(self, thread: int, pc: int, instruction: Instruction) -> Instruction:
        if isinstance(instruction, Block) and instruction.exits:
            return instruction.refusal
        if not (isinstance(instruction, Choose) and instruction.bits):
            return instruction
        if not self._is_needed(thread, pc, instruction.target):
            return Assign(instruction.span, instruction.target, ZERO)
        if instruction.bits <= MOST_BITS:
            return instruction
        message = "the machine cannot try each value of a clock or a random number that is used"
        return Refuse(instruction.span, message, "`memsat verify` can")


def final_expressions(program: Program) -> Iterator[Expression]:
    yield from (shown.value for shown in program.observed.values())
    if isinstance(question := program.question, Proposition):
        yield from (clause.condition for clause in (*question.clauses, question.filter) if clause)


def futures_of(program: Program, wanted: set[Name]) -> list[list[Future]]:
    """Each thread keeps to its end the registers that are `wanted`, or that a later one needs."""
    numbers = {location: number for number, location in enumerate(program.locations)}
    while True:
        tables = [
            futures(thread.code, [("", n) for owner, n in wanted if owner == thread.name], numbers)
            for thread in program.threads
        ]
        joined = {name for table in tables for name in table[0].needs if name[0]}
        if joined <= wanted:
            return tables
        wanted = wanted | joined


def _rewritten(program: Program, change: Callable[[int, int, Instruction], Instruction]) -> Program:
    threads = (
        replace(thread, code=tuple(change(number, *each) for each in enumerate(thread.code)))
        for number, thread in enumerate(program.threads)
    )
    return replace(program, threads=tuple(threads))


def _skipped(pc: int, instruction: Instruction, skips: bool) -> Instruction:
    return Jump(instruction.span, pc + 1) if skips else instruction


def _decided(thread: Thread) -> tuple[Instruction, ...]:
    """Without the tests that every value of a choice passes, such as that of a time to sleep."""
    if not any(isinstance(each, Choose) and each.bits > MOST_BITS for each in thread.code):
        return thread.code
    code = list(thread.code)
    heads = {to for pc in range(len(code)) for to in successors(code, pc) if to <= pc}
    arriving: dict[int, dict[str, Range]] = {0: {}}
    for pc, each in enumerate(thread.code):
        known = {} if pc in heads else arriving.get(pc)
        if known is None:
            continue
        match each:
            case Branch(span, condition, target):
                low, high = _range(condition, known)
                if low == high or low > 0 or high < 0:
                    code[pc] = Jump(span, target if low else pc + 1)
            case Assign(_, target, value):
                known = known | {target: _range(value, known)}
            case Choose(_, target, bits) if bits < 64:
                known = known | {target: (0, (1 << max(bits, 1)) - 1)}
            case _:
                known = {n: r for n, r in known.items() if n != getattr(each, "target", None)}
        for to in successors(code, pc):
            other = arriving.get(to, known)
            arriving[to] = {name: hull((known[name], other[name])) for name in known.keys() & other}
    return tuple(code)


def _range(term: Expression, known: dict[str, Range]) -> Range:
    match term:
        case Register(name):
            return known.get(name, ANY)
        case Constant():
            operands = []
        case Wrap():
            operands = [term.operand]
        case Binary():
            operands = [term.left, term.right]
        case Conditional():
            operands = [term.test, term.then, term.otherwise]
        case _:
            return ANY
    return range_of(term, {operand: _range(operand, known) for operand in operands})
