"""The effect of each straight-line instruction on a symbolic state, and the actions it makes."""

from collections.abc import Iterable, Mapping
from typing import Any

from memsat.program import dependencies
from memsat.program.chance import ANY_NUMBER, is_arbitrary
from memsat.program.dependencies import CLEAN, Taint
from memsat.program.errors import Span
from memsat.program.expressions import (
    Constant,
    Expression,
    FinalRegister,
    FinalValue,
    Leaf,
    Register,
)
from memsat.program.flow import RESERVATION
from memsat.program.forwarding import Forwarding, last_written, needs_no_action
from memsat.program.guarded import Action, Kind, Stop, StopKind
from memsat.program.instructions import (
    FULL_FENCE,
    NO_TAGS,
    Address,
    Assign,
    Choose,
    External,
    Fence,
    Freeze,
    Holds,
    Join,
    Lock,
    Placeholder,
    Read,
    Shown,
    Start,
    Tags,
    Unlock,
    Update,
    Write,
    WriteConditional,
)
from memsat.program.limits import Limits
from memsat.program.locations import Location
from memsat.program.paths import Paths, hold_count
from memsat.program.program import Program
from memsat.program.terms import ALWAYS, NEVER, ONE, ZERO, Guard, Guards, Terms
from memsat.program.values import ValueType

Straight = (
    Assign
    | Choose
    | Read
    | Write
    | WriteConditional
    | Update
    | Fence
    | Lock
    | Unlock
    | Holds
    | Join
    | Freeze
    | External
)


class Emitter:
    """Collects the actions, stops and symbols of all threads, one thread after the other."""

    def __init__(self, program: Program, limits: Limits, stalling: bool, tainting: bool) -> None:
        self.tainting = tainting
        self.terms = Terms()
        self.guards = Guards(self.terms)
        self.program = program
        self.forwarding = Forwarding(program, self.terms)
        self.limits = limits
        self.stalling = stalling
        self.thread = ""
        locations = (at for at in program.locations if at.type is not ValueType.MONITOR)
        self.actions = [
            Action(i, None, Kind.WRITE, at.span, places={at: ONE}, value=self._number(at.initial))
            for i, at in enumerate(locations)
        ]
        self.stops: list[Stop] = []
        self.choices: list[Register] = []
        self.numbers: dict[Register, tuple[int, int]] = {}
        self.stalls: list[Register] = []
        self.final_registers: dict[str, Mapping[str, Expression]] = {}
        self.nests_locks = False
        self._final_values: dict[Location, FinalValue] = {}
        self._reserving: list[Action] = []

    def value(self, expression: Expression, registers: Mapping[str, Expression]) -> Expression:
        def lookup(leaf: Leaf) -> Expression:
            if isinstance(leaf, FinalValue):
                return self._final_values.setdefault(leaf.location, leaf)
            known = self.final_registers[leaf.thread] if type(leaf) is FinalRegister else registers
            return known.get(leaf.name, ZERO)

        return self.terms.substitute(expression, lookup)

    def holds(self, condition: Expression, paths: Paths) -> Guard:
        return self.guards.when(self.value(condition, paths.registers))

    def taint(self, expression: Expression, paths: Paths) -> Taint:
        if not self.tainting:
            return CLEAN
        return dependencies.taint_of(
            expression, paths.taints, lambda test: self.holds(test, paths), self.guards
        )

    def stop(self, guard: Guard, kind: StopKind, span: Span, detail: str, **more: Any) -> None:
        self.stops.append(Stop(self.thread, kind, self.guards.term(guard), span, detail, **more))

    def shown(self, parts: Iterable[str | Shown], paths: Paths) -> tuple[str | Shown, ...]:
        return tuple(
            Shown(self.value(part.value, paths.registers), part.type)
            if isinstance(part, Shown)
            else part
            for part in parts
        )

    def start(self, start: Start, paths: Paths) -> Action:
        self.forwarding.note_start()
        action = self._action(paths, paths.guard, Kind.START, start.span)
        action.threads, action.parts = self._threads(start, paths), self.shown(start.name, paths)
        return action

    def run(self, instruction: Straight, paths: Paths) -> None:
        match instruction:
            case Read() | Write() | Update() | WriteConditional() if instruction.address.pieces:
                from memsat.program.pieces import run_in_pieces

                run_in_pieces(self, instruction, paths)
            case Assign(_, target, value):
                taint = self.taint(value, paths)
                self._set(paths, target, self.value(value, paths.registers), taint)
            case Choose(_, target, bits):
                value = self._free_bit(self.choices, "choice")
                if bits > 1:
                    self.numbers[value] = (0, 2**bits - 1) if bits < 64 else (-(2**63), 2**63 - 1)
                self._set(paths, target, value, CLEAN)
            case Read(span, target, address, tags) if known := self._forwarded(paths, address):
                if not needs_no_action(address.locations.values()):
                    self._read(paths, span, target, address, tags)
                self._set(paths, target, *known)
            case Read(span, target, address, tags, reserves, unsequenced, zero_tags):
                read = self._read(paths, span, target, address, tags)
                read.earlier = _without_latest(read.earlier, unsequenced)
                if zero_tags is not None:
                    self._tag_by(self.guards.when(read.value), read, tags, zero_tags)
                if reserves:
                    self._reserving.append(read)
                    paths.registers[RESERVATION] = self._number(read.index + 1)
            case Write(span, address, value, tags):
                write = self._write(paths, paths.guard, span, address, value, tags)
                self._remember(paths, write, ALWAYS, self.taint(value, paths))
            case WriteConditional():
                self.write_conditional(instruction, paths)
            case Update():
                self._update(instruction, paths)
            case Fence(span, orders, tags, _, subject):
                self._action(paths, paths.guard, Kind.FENCE, span, subject, tags).orders = orders
            case Lock():
                self._lock(instruction, paths)
            case Unlock(span, address, wholly):
                unlock = self._action(paths, paths.guard, Kind.UNLOCK, span, address)
                unlock.releases = self._count_holds(
                    paths, unlock, "*" if wholly else "-", ZERO if wholly else ONE
                )
            case Holds(_, target, address):
                count: Expression = ZERO
                for at, here in self._places(
                    self.value(address.key, paths.registers), address
                ).items():
                    count = self.terms.choose(
                        here, paths.registers.get(hold_count(at), ZERO), count
                    )
                self._set(paths, target, count, CLEAN)
            case Join(span):
                threads = self._threads(instruction, paths)
                self._stall(paths, span, "has not seen the thread end", threads=threads)
                self._action(paths, paths.guard, Kind.JOIN, span).threads = threads
            case Freeze(span, address):
                self._action(paths, paths.guard, Kind.FREEZE, span, address)
            case External():
                self._print(instruction, paths)

    def may_write(
        self, paths: Paths, span: Span, location: Location, tags: Tags, value: int | None
    ) -> None:
        """A write that may be left out. Without a value, each read gets one of its choice."""
        chosen = self.guards.when(self._free_bit(self.choices, "choice"))
        guard = self.guards.both(paths.guard, chosen)
        write = self._write(paths, guard, span, Address.of(location), Constant(value or 0), tags)
        write.wild = value is None

    def give_up(self, paths: Paths, span: Span, monitor: Location) -> Action:
        """Leave the monitor for good, where the thread holds it."""
        held = self.guards.both(paths.guard, self.holds(Register(hold_count(monitor)), paths))
        unlock = self._action(paths, held, Kind.UNLOCK, span, Address.of(monitor))
        unlock.releases = ONE
        return unlock

    def _print(self, external: External, paths: Paths) -> None:
        """The pieces of one print are one action, unless something comes between them."""
        action = self.actions[-1] if external.continues else None
        guard = self.guards.term(paths.guard)
        if not (action and action.kind is Kind.EXTERNAL and action.guard is guard):
            action = self._action(paths, paths.guard, Kind.EXTERNAL, external.span)
            action.parts = (Placeholder(),) if external.continues else ()
        action.parts += tuple(
            ANY_NUMBER if isinstance(p, Shown) and is_arbitrary(p.value, self.numbers) else p
            for p in self.shown(external.parts, paths)
        )
        action.ends_line = external.ends_line

    def _number(self, value: int) -> Expression:
        return self.terms.constant(value)

    def _set(self, paths: Paths, target: str, value: Expression, taint: Taint) -> None:
        paths.registers[target] = value
        if self.tainting:
            paths.taints[target] = taint

    def _free_bit(self, family: list[Register], name: str) -> Register:
        family.append(Register(f"{name}{len(family)}"))
        return family[-1]

    def _action(
        self,
        paths: Paths,
        guard: Guard,
        kind: Kind,
        span: Span,
        address: Address | None = None,
        tags: Tags = NO_TAGS,
        data: Taint = CLEAN,
    ) -> Action:
        index = len(self.actions)
        if index >= self.limits.actions:
            raise self.limits.exceeded("actions", "the unrolled test has too many actions", span)
        action = Action(index, self.thread, kind, span, self.guards.term(guard), paths.earlier)
        action.tags = dict.fromkeys(sorted(tags), ONE)
        taints = {"ctrl": paths.control(self.guards), "data": data}
        if address:
            action.key = self.value(address.key, paths.registers)
            action.places = self._places(action.key, address)
            taints["addr"] = self.taint(address.key, paths)
        action.depends = dependencies.relations(taints, self.guards)
        self.actions.append(action)
        paths.earlier |= 1 << index
        return action

    def _places(self, key: Expression, address: Address) -> dict[Location, Expression]:
        places: dict[Location, Expression] = {}
        for number, location in address.locations.items():
            selected = self.terms.binary("==", key, self._number(number))
            if selected is not ZERO:
                other = places.get(location)
                places[location] = self.terms.choose(other, ONE, selected) if other else selected
        return places

    def _threads(self, instruction: Start | Join, paths: Paths) -> dict[str, Expression]:
        key, threads = self.value(instruction.key, paths.registers), self.program.threads
        chosen = {
            threads[number].name: self.terms.binary("==", key, self._number(value))
            for value, number in instruction.threads.items()
        }
        return {name: here for name, here in chosen.items() if here is not ZERO}

    def _forwarded(self, paths: Paths, address: Address) -> tuple[Expression, Taint] | None:
        """The value of a read, if that is known."""
        if self.forwarding.known.isdisjoint(address.locations.values()):
            return None
        places = self._places(self.value(address.key, paths.registers), address)
        value = self.forwarding.value(places, paths.registers)
        if value is None:
            return None
        taint = self.taint(address.key, paths)
        for at in places:
            taint = dependencies.combine(
                taint, paths.taints.get(last_written(at), CLEAN), self.guards
            )
        return value, taint

    def _remember(self, paths: Paths, write: Action, when: Guard, taint: Taint) -> None:
        for at, here in write.places.items() if paths.registers else ():
            if (old := paths.registers.get(last_written(at))) is not None:
                here = self.terms.choose(self.guards.term(when), here, ZERO)
                self._set(paths, last_written(at), self.terms.choose(here, write.value, old), taint)

    def _read(self, paths: Paths, span: Span, target: str, address: Address, tags: Tags) -> Action:
        read = self._action(paths, paths.guard, Kind.READ, span, address, tags)
        read.value = Register(f"read{read.index}")
        self._set(paths, target, read.value, dependencies.source(read.index))
        return read

    def _write(
        self,
        paths: Paths,
        guard: Guard,
        span: Span,
        address: Address,
        value: Expression,
        tags: Tags,
    ) -> Action:
        data = self.taint(value, paths)
        write = self._action(paths, guard, Kind.WRITE, span, address, tags, data)
        write.value = self.value(value, paths.registers)
        return write

    def _update(self, update: Update, paths: Paths) -> None:
        span, address = update.span, update.address
        hidden = all(at.role.is_hidden for at in address.locations.values())
        known = self._forwarded(paths, address)
        if hidden and known:
            self._set(paths, update.target, *known)
            succeeds = self.holds(update.condition or ONE, paths)
            guard = self.guards.both(paths.guard, succeeds)
            # The write of an update is coherent in any mode, also when it is left on its own.
            tags = update.write_tags
            tags |= NO_TAGS if tags & {"volatile", "release"} else {"opaque"}
            write = self._write(paths, guard, span, address, update.value, tags)
            self._remember(paths, write, succeeds, CLEAN)
            return
        fences = self._fences_of(update, paths)
        read = self._read(paths, span, update.target, address, update.read_tags)
        if known:
            self._set(paths, update.target, *known)
        succeeds = self.holds(update.condition or ONE, paths)
        guard = self.guards.both(paths.guard, succeeds)
        write = self._write(paths, guard, span, address, update.value, update.write_tags)
        for fence in fences + self._fences_of(update, paths):
            fence.guard, fence.orders = write.guard, FULL_FENCE
        read.updates = write.updates = True
        write.pairs = {read.index: ONE}
        # The address is the one from before the read changed its target.
        write.key, write.places = read.key, read.places
        self._remember(paths, write, succeeds, CLEAN)
        write.depends = {
            **{name: on for name, on in write.depends.items() if not name.endswith("addr")},
            **{name: on for name, on in read.depends.items() if name.endswith("addr")},
        }
        if update.condition:
            tested = dependencies.picked(self.taint(update.condition, paths), self.guards)
            control = dependencies.combine(paths.control(self.guards), tested, self.guards)
            write.depends |= dependencies.relations({"ctrl": control}, self.guards)
        if update.failure_tags is not None:
            self._tag_by(succeeds, read, update.read_tags, update.failure_tags)

    def _fences_of(self, update: Update, paths: Paths) -> list[Action]:
        tags = update.fence_tags
        return (
            [self._action(paths, paths.guard, Kind.FENCE, update.span, None, tags)] if tags else []
        )

    def _tag_by(self, test: Guard, action: Action, then: Tags, otherwise: Tags) -> None:
        holds, number = self.guards.term(test), self._number
        action.tags = {
            tag: self.terms.choose(holds, number(int(tag in then)), number(int(tag in otherwise)))
            for tag in sorted(then | otherwise)
        }

    def write_conditional(self, store: WriteConditional, paths: Paths, pieces: int = 0) -> None:
        guards = self.guards
        places = self._places(self.value(store.address.key, paths.registers), store.address)
        reservation = paths.registers.pop(RESERVATION, ZERO)
        pairs = {}
        for read in (each for each in self._reserving if len(each.whole) == pieces):
            latest = guards.when(self.terms.binary("==", reservation, self._number(read.index + 1)))
            same_place = guards.any(
                guards.both(guards.when(here), guards.when(read.places[location]))
                for location, here in places.items()
                if location in read.places
            )
            if paths.earlier >> read.index & 1 and guards.both(latest, same_place) != NEVER:
                pairs[read.index] = guards.both(latest, same_place)
        lucky = guards.when(self._free_bit(self.choices, "choice"))
        succeeds = guards.both(guards.any(pairs.values()), lucky)
        guard = guards.both(paths.guard, succeeds)
        write = self._write(paths, guard, store.span, store.address, store.value, store.tags)
        write.pairs = {index: guards.term(paired) for index, paired in pairs.items()}
        taint = dependencies.source(write.index) if store.dependent else CLEAN
        self._set(paths, store.target, guards.term(succeeds), taint)

    def _stall(self, paths: Paths, span: Span, detail: str, **awaited: Any) -> None:
        stalls = self.guards.when(self._free_bit(self.stalls, "stall"))
        self.stop(self.guards.both(paths.guard, stalls), StopKind.WAITING, span, detail, **awaited)
        paths.guard = self.guards.both(paths.guard, self.guards.negate(stalls))

    def _lock(self, lock: Lock, paths: Paths) -> None:
        if self.stalling:
            monitors = self._places(self.value(lock.address.key, paths.registers), lock.address)
            self._stall(paths, lock.span, "has not entered the monitor", monitors=monitors)
        held = set(paths.held)
        action = self._action(paths, paths.guard, Kind.LOCK, lock.span, lock.address)
        self.nests_locks |= bool(held) and len(held | set(map(hold_count, action.places))) > 1
        self._count_holds(paths, action, "+", self.value(lock.times or ONE, paths.registers))

    def _count_holds(
        self, paths: Paths, action: Action, operator: str, by: Expression
    ) -> Expression:
        """Count a lock or an unlock, and say whether that leaves its monitor free."""
        free: Expression = ZERO
        for monitor, here in action.places.items():
            name, here = hold_count(monitor), ONE if len(action.places) == 1 else here
            old = paths.registers.get(name, ZERO)
            count = paths.registers[name] = self.terms.choose(
                here, self.terms.binary(operator, old, by), old
            )
            free = self.terms.choose(here, self.terms.binary("==", count, ZERO), free)
        return free


def _without_latest(earlier: int, dropped: int) -> int:
    """Clear the highest bit of `earlier` if `dropped` has its lowest bit, and so on."""
    rest = earlier
    for position in range(dropped.bit_length()):
        latest = 1 << rest.bit_length() - 1
        rest ^= latest
        earlier ^= latest if dropped >> position & 1 else 0
    return earlier
