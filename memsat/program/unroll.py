"""From a `Program` to its guarded form, by symbolic execution that joins paths where they meet."""

import heapq
from collections.abc import Mapping, Sequence, Set
from dataclasses import field
from typing import Any

from memsat.program.asked import conditions, final_registers
from memsat.program.emitter import Emitter
from memsat.program.errors import Span, TooLarge
from memsat.program.expressions import Expression, Register
from memsat.program.flow import Loop, find_loop, live_registers
from memsat.program.guarded import Guarded, Repetition, StopKind, Visit
from memsat.program.instructions import (
    Assert,
    Block,
    Branch,
    Choose,
    Cutoff,
    Instruction,
    Iterate,
    Join,
    Jump,
    Pause,
    Refuse,
    Shown,
    Start,
    Throw,
)
from memsat.program.iterations import Iterations
from memsat.program.lengths import Lengths
from memsat.program.limits import Limits
from memsat.program.overrun import Outline, Overrun, run_on
from memsat.program.paths import KEPT, PROGRESS, ROLE, Paths, Trip
from memsat.program.program import Program, Thread
from memsat.program.relevance import Relevance, Slice
from memsat.program.retries import Retries
from memsat.program.spawning import Birth, constant_text, in_order_of_starting
from memsat.program.terms import ALWAYS, NEVER, ONE, ZERO, Guard
from memsat.records import record

# A counting loop that can also leave early is a retry loop, whose count may be huge.
RETRIES = 32


@record
class Unrolling:
    bound: int = 2
    invariants: bool = False  # a false assert ends its thread
    limits: Limits = field(default_factory=Limits)
    overrun: Overrun | None = None
    outline: Outline = field(default_factory=Outline)
    termination: bool = False  # each cut says whether its last iteration can repeat
    sliced: bool = False  # only failures, and results that no thread prints, are asked about
    most_actions: int | None = None  # past this many, the longest counting loops are cut too
    # With this, a thread stops once it has idled. It gives a bound to the `Iterate` at a position.
    busy_bounds: Mapping[int, int] | None = None
    dependencies: bool = True  # whether actions say what they depend on
    cast: Sequence[str] = ()  # the threads that choose a role; see `with_roles`


def unroll(program: Program, how: Unrolling) -> Guarded:
    """Every execution within the bound, and every prefix that ends at the bound or at a lock."""
    shortened: set[Span] = set()
    stalling = False
    while True:
        run = _Unroller(program, how, stalling, shortened)
        try:
            run.all_threads()
        except TooLarge:
            if how.most_actions is None or not run.lengths.counts:
                raise
            shortened.add(run.lengths.longest)
            continue
        if stalling or not run.may_block:  # then a prefix that waits at a lock can always go on
            return run.guarded()
        stalling = True


class _Unroller:
    def __init__(
        self, program: Program, how: Unrolling, stalling: bool, shortened: Set[Span]
    ) -> None:
        self.program = program
        self.how = how
        self.shortened = shortened
        self.emitter = Emitter(program, how.limits, stalling, how.dependencies)
        self.terms, self.guards = self.emitter.terms, self.emitter.guards
        self.iterations = Iterations(self.emitter, how.termination)
        self.steps = 0
        self.roles: dict[str, Register] = {}
        self.lengths = Lengths(program, how.most_actions)
        self.may_block = False
        self.visits: list[tuple[Span, Guard, Expression]] = []
        self.joins: dict[str, frozenset[str]] = {}
        self.ended: dict[str, Guard] = {}
        self.births = {thread.name: Birth() for thread in program.threads if thread.spawned}
        self.wanted = final_registers(program)
        results = self.wanted if program.question else {}
        self.relevance = Relevance(program, results)
        self.retries = Retries(program)

    def all_threads(self) -> None:
        for thread in in_order_of_starting(self.program):
            self._thread(thread)
        self.may_block |= self.emitter.nests_locks

    def guarded(self) -> Guarded:
        emitter, program = self.emitter, self.program
        code = (instruction for thread in program.threads for instruction in thread.code)
        asserts: dict[Span, list[Visit]] = {i.span: [] for i in code if isinstance(i, Assert)}
        for span, guard, condition in self.visits:
            asserts[span].append(Visit(self.guards.term(guard), condition))
        clauses, kept = conditions(program)
        emitter.forwarding.drop_unread(emitter.actions)
        term = self.guards.term
        return Guarded(
            program=program,
            actions=tuple(emitter.actions),
            stops=tuple(emitter.stops),
            asserts={span: tuple(visits) for span, visits in asserts.items()},
            joins=self.joins,
            observed={
                name: Shown(emitter.value(shown.value, {}), shown.type)
                for name, shown in program.observed.items()
            },
            clauses=tuple(emitter.value(clause, {}) for clause in clauses),
            filter=emitter.value(kept, {}),
            choices=tuple(emitter.choices),
            stalls=tuple(emitter.stalls),
            numbers=emitter.numbers,
            roles=tuple(self.roles[name] for name in self.how.cast),
            started={name: term(birth.paths.guard) for name, birth in self.births.items()},
            ended={name: term(self.ended[name]) for name in self.births},
            daemons={name: term(birth.daemon) for name, birth in self.births.items()},
        )

    def _thread(self, thread: Thread) -> None:
        self.emitter.thread = thread.name
        self.joins[thread.name] = frozenset(
            joined for name in thread.after for joined in (name, *self.joins[name])
        )
        self.code = thread.code
        self.loops: dict[int, Loop] = {}
        self.pending: dict[int, list[Paths]] = {}
        self.queue: list[int] = []
        self.overrunning: list[tuple[int, Paths]] = []
        branches = any(isinstance(i, Branch | Iterate) for i in thread.code)
        self.live = live_registers(thread.code, self.wanted[thread.name]) if branches else None
        birth = self.births.get(thread.name) or Birth(Paths(ALWAYS))
        start = birth.paths.guard
        for name in thread.after:
            start = self.guards.both(start, self.ended[name])
        end = len(thread.code)
        known = self.emitter.forwarding.begin(
            thread.name, birth.starts, self.emitter.actions, birth.paths.registers
        )
        if thread.name in self.how.cast:
            role = known[ROLE] = self.roles[thread.name] = Register(f"role{len(self.roles)}")
            self.emitter.numbers[role] = 0, len(self.how.cast) - 1
        self._go(0, Paths(start, known))
        while self.queue and self.queue[0] < end:
            pc = heapq.heappop(self.queue)  # the earliest first, so that paths wait to be joined
            for paths in self.pending.pop(pc):
                self._step(pc, paths)
        final = self.pending.get(end, [Paths(NEVER)])[0]
        self.may_block |= bool(final.held)
        if self.overrunning:
            runs_on = run_on(self.emitter, self.code, self.overrunning, self.how.outline)
            final.guard = self.guards.either(final.guard, runs_on)
        self.ended[thread.name] = final.guard
        self.emitter.final_registers[thread.name] = final.registers

    def _go(self, pc: int, paths: Paths) -> None:
        if paths.guard == NEVER:
            return
        paths.arrive(pc)
        if pc not in self.pending:
            self.pending[pc] = [paths]
            heapq.heappush(self.queue, pc)
            return
        partner = next((other for other in self.pending[pc] if other.trips == paths.trips), None)
        if partner is None:
            self.pending[pc].append(paths)
            return
        if self.live:
            partner.keep(self.live[pc])
            paths.keep(self.live[pc])
        self.steps += len(paths.registers) + sum(map(len, paths.tested.values()))
        partner.absorb(paths, self.terms, self.guards)

    def _step(self, pc: int, paths: Paths) -> None:
        instruction = self.code[pc]
        if isinstance(instruction, Block) and instruction.exits and not self._follows_exits:
            instruction = instruction.refusal
        self.steps += 1
        if self.steps > self.how.limits.instructions:
            span = next((self.code[marker].span for marker in paths.trips), instruction.span)
            raise self.how.limits.exceeded("actions", "the unrolled test is too long", span)
        match instruction:
            case Jump(_, target):
                self._go(target, paths)
            case Branch():
                self._branch(pc, instruction, paths)
            case Iterate():
                self._iterate(pc, instruction, paths)
            case Assert():
                self._assert(pc, instruction, paths)
            case Throw(span, exception):
                self.emitter.stop(paths.guard, StopKind.EXCEPTION, span, exception)
                self._go(len(self.code), paths)
            case Cutoff(_, what):
                self._cut(pc, paths, what)
            case Refuse():
                self._refuse(pc, instruction, paths)
            case Block(span, [Shown(status)], True):
                self._exit(span, status, paths)
            case Block(span, parts):
                self._block(span, parts, paths)
            case Pause(_, progress):
                if progress:
                    so_far = paths.registers.get(PROGRESS, ZERO)
                    paths.registers[PROGRESS] = self.terms.binary("+", so_far, ONE)
                else:
                    self._pause(pc, paths)
                self._go(pc + 1, paths)
            case Start():
                self._start(instruction, paths)
                self._go(pc + 1, paths)
            case _:
                first = len(self.emitter.actions)
                self.may_block |= isinstance(instruction, Join) and bool(paths.held)
                self.emitter.run(instruction, paths)
                if paths.trips:
                    self.iterations.note_actions(instruction, first)
                    if isinstance(instruction, Choose):
                        chosen = paths.registers[instruction.target]
                        self.iterations.note(instruction, paths, chosen)
                self._go(pc + 1, paths)

    def _refuse(self, pc: int, refusal: Refuse, paths: Paths) -> None:
        if paths.guard == ALWAYS and not refusal.gap:
            raise refusal.error
        self.may_block |= bool(paths.held)
        value = self.emitter.value(refusal.subject or ZERO, paths.registers)
        more = {"hint": refusal.hint, "gap": refusal.gap, "subject": value}
        self.emitter.stop(paths.guard, StopKind.REFUSAL, refusal.span, refusal.message, **more)
        if self.how.overrun:
            self.overrunning.append((pc, paths))

    def _start(self, start: Start, paths: Paths) -> None:
        self.lengths.note_start(len(self.emitter.actions))
        action, daemon = self.emitter.start(start, paths), self.emitter.holds(start.daemon, paths)
        for name, here in action.threads.items():
            if name != self.emitter.thread:  # a thread that runs cannot be started again
                chosen = paths.fork(self.guards.both(paths.guard, self.guards.when(here)))
                self.births[name].add(action, chosen, daemon, self.terms, self.guards)

    def _block(self, span: Span, parts: Sequence[str | Shown], paths: Paths) -> None:
        self.may_block |= bool(paths.held)
        look = self.iterations.last_look(paths.trips[max(paths.trips)].start, paths)
        detail = constant_text(self.emitter.shown(parts, paths), self.program, "an object")
        self.emitter.stop(paths.guard, StopKind.WAITING, span, detail, repetition=look)

    @property
    def _follows_exits(self) -> bool:
        """Others cannot see an exit, so a question about prefixes may put it off for ever."""
        return self.program.has_main and self.how.most_actions is not None

    def _exit(self, span: Span, status: Expression, paths: Paths) -> None:
        self.may_block |= bool(paths.held)
        fails = self.emitter.holds(status, paths)
        for kind, when in (StopKind.EXCEPTION, fails), (StopKind.EXIT, self.guards.negate(fails)):
            if (guard := self.guards.both(paths.guard, when)) != NEVER:
                detail = "a status other than 0" if kind is StopKind.EXCEPTION else "status 0"
                self.emitter.stop(guard, kind, span, f"System.exit with {detail}")

    def _assert(self, pc: int, instruction: Assert, paths: Paths) -> None:
        condition = self.emitter.value(instruction.condition, paths.registers)
        if self.how.invariants:
            holds = self.guards.when(condition)
            fails = self.guards.both(paths.guard, self.guards.negate(holds))
            if fails != NEVER:
                self.emitter.stop(fails, StopKind.ASSERTION, instruction.span, "AssertionError")
                self.may_block |= bool(paths.held)
            paths.guard = self.guards.both(paths.guard, holds)
        else:
            self.visits.append((instruction.span, paths.guard, condition))
            self.iterations.note(instruction, paths)
        self._go(pc + 1, paths)

    def _branch(self, pc: int, branch: Branch, paths: Paths) -> None:
        guards = self.guards
        taken = self.emitter.holds(branch.condition, paths)
        if branch.controls:
            paths.branch_on(self.emitter.taint(branch.condition, paths), branch.until, guards)
        for trip in paths.trips.values():
            if pc in trip.loop.exits:
                trip.note_exit_test(pc, branch, taken, paths.registers)
        jumps = guards.both(paths.guard, taken)
        falls = guards.both(paths.guard, guards.negate(taken))
        if jumps != NEVER:
            self._go(branch.target, paths.fork(jumps) if falls != NEVER else paths)
        if falls != NEVER:
            paths.guard = falls
            self._go(pc + 1, paths)

    def _iterate(self, pc: int, marker: Iterate, paths: Paths) -> None:
        if pc not in self.loops:
            self.loops[pc] = find_loop(self.code, pc)
        assert self.live is not None
        paths.keep(self.live[pc])
        trip, span = Trip(self.loops[pc], self.iterations.mark(paths)), marker.span
        if last := paths.trips.get(pc):
            trip.count, trip.decisions = last.count + 1, last.decisions
            trip.may_leave, trip.pauses = last.may_leave, dict(last.pauses)
            retries = RETRIES if marker.patient else 0
            constant = last.counts_down and not (last.may_leave and last.count >= retries)
            what, bound = f"the loop after iteration {last.count}", self.how.bound
            if self.how.busy_bounds is None:
                idle = ZERO if constant else self.iterations.idle(last.start, paths, self._relevant)
                trip.idle = last.idle if idle is ZERO else (*last.idle, idle)
            elif not constant:
                bound = self.how.busy_bounds.get(pc, 1)
                trip.idle = self._stop_when_idle(pc, last, paths, what)
                if paths.guard == NEVER:
                    return
            if marker.beyond and not constant and last.count >= max(self.how.bound, marker.least):
                self._refuse(pc, marker.beyond, paths)
                return
            if last.count >= max(bound, marker.least):
                if not constant:
                    repetition = self._repetition(pc, last, paths)
                    self._cut(pc, paths, what, trip.idle, repetition=repetition)
                    return
                if span in self.shortened:
                    self._cut(pc, paths, what, long=True)
                    return
                self.lengths.count(marker, trip.count, len(self.emitter.actions))
        paths.trips[pc] = trip
        self._go(pc + 1, paths)

    def _stop_when_idle(
        self, pc: int, last: Trip, paths: Paths, what: str
    ) -> tuple[Expression, ...]:
        """Only the paths that are still busy go on. The result is the next trip's `idle`."""
        guards, retry = self.guards, self.retries.at(self.emitter.thread, pc)
        idle = self.iterations.idle(last.start, paths, self._relevant, dead=retry.dead_stores)
        once = twice = NEVER
        for each in map(guards.when, (*last.idle, idle)):
            once, twice = guards.either(once, each), guards.either(twice, guards.both(once, each))
        spent = twice if retry.may_race else once
        if (stopped := paths.fork(guards.both(paths.guard, spent))).guard != NEVER:
            repetition = self._repetition(pc, last, stopped, retry.dead_stores)
            self._cut(pc, stopped, what, (ONE,), repetition=repetition, spent=True)
        paths.guard = guards.both(paths.guard, guards.negate(spent))
        return (guards.term(once),) if retry.may_race else ()

    @property
    def _relevant(self) -> Slice | None:
        return self.relevance.of_threads[self.emitter.thread] if self.how.sliced else None

    def _pause(self, pc: int, paths: Paths) -> None:
        if not paths.trips or self.live is None:
            return
        trip, latest = paths.trips[max(paths.trips)], f"{KEPT}paused at {pc}"
        paths.keep(self.live[pc])
        if mark := trip.pauses.get(pc):
            again = self.terms.binary(
                "==", paths.registers.get(latest, ZERO), self.terms.constant(mark.first_action)
            )
            here = self.terms.choose(self.guards.term(paths.guard), again, ZERO)
            idle = self.iterations.idle(mark, paths, self._relevant, paused=True)
            trip.idle += (self.terms.choose(here, idle, ZERO),)
        trip.pauses[pc] = self.iterations.mark(paths)
        paths.registers[latest] = self.terms.constant(trip.pauses[pc].first_action)

    def _repetition(
        self, pc: int, last: Trip, paths: Paths, dead: Set[Instruction] = frozenset()
    ) -> Repetition | None:
        marker = self.code[pc]
        if not self.how.termination or (isinstance(marker, Iterate) and marker.ends):
            return None
        relevant = self.relevance.of_loops[self.emitter.thread, pc]
        return self.iterations.repetition(last.start, paths, relevant, dead, marker.span)

    def _cut(
        self, pc: int, paths: Paths, what: str, idle: tuple[Expression, ...] = (), **more: Any
    ) -> None:
        self.may_block |= bool(paths.held)
        self.emitter.stop(
            paths.guard, StopKind.BOUND, self.code[pc].span, what, idle=idle, at=pc, **more
        )
        if self.how.overrun is Overrun.BUSY_CUTS:
            idled = self.guards.any(map(self.guards.when, idle))
            paths.guard = self.guards.both(paths.guard, self.guards.negate(idled))
        if self.how.overrun in (Overrun.CUTS, Overrun.BUSY_CUTS) and paths.guard != NEVER:
            self.overrunning.append((pc, paths))
