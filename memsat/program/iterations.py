"""What an iteration of a loop has changed: whether it can be left out, or repeat for ever."""

from collections.abc import Iterable, Iterator, Mapping, Set
from functools import reduce

from memsat.program.chance import influences
from memsat.program.emitter import Emitter
from memsat.program.errors import Span
from memsat.program.expressions import Expression
from memsat.program.guarded import Action, Kind, Repetition
from memsat.program.instructions import Choose, Instruction
from memsat.program.locations import Role
from memsat.program.paths import KEPT, PROGRESS, Mark, Paths, hold_count, is_hold_count
from memsat.program.relevance import Slice
from memsat.program.terms import ONE, ZERO

_ACQUIRING = ("acquire", "volatile")


class Iterations:
    """It keeps where each action came from, and each assert and choice."""

    def __init__(self, emitter: Emitter, termination: bool) -> None:
        self._emitter = emitter
        self._terms = emitter.terms
        self._termination = termination
        self._origins: dict[int, Instruction] = {}
        self._events: list[tuple[Instruction, Expression, Expression]] = []

    def note_actions(self, instruction: Instruction, first: int) -> None:
        self._origins |= dict.fromkeys(range(first, len(self._emitter.actions)), instruction)

    def note(self, instruction: Instruction, paths: Paths, value: Expression = ZERO) -> None:
        self._events.append((instruction, self._emitter.guards.term(paths.guard), value))

    def mark(self, paths: Paths) -> Mark:
        actions, events = len(self._emitter.actions), len(self._events)
        return Mark(dict(paths.registers), bool(paths.held), actions, events)

    def idle(
        self,
        since: Mark,
        paths: Paths,
        relevant: Slice | None,
        paused: bool = False,
        dead: Set[Instruction] = frozenset(),
    ) -> Expression:
        """Whether an execution has a twin without what the thread has done `since` the mark.

        Between two pauses the thread may give up a monitor that it holds, and keep its books.
        What the `dead` stores write is harmless, if the thread does nothing that could publish it.
        """
        harmless = {Kind.READ, Kind.FENCE}
        if paused or not since.holds_monitor:
            harmless |= {Kind.LOCK, Kind.UNLOCK}
        effects = list(self._changes(since.registers, paths.registers, relevant))
        for action in self._actions(since, paths, dead):
            if dead and action.kind is not Kind.READ:
                effects.append(action.guard)
            elif action.kind in harmless or _keeps_books(action, paused):
                continue
            elif relevant is None or self._matters(action, relevant):
                acquires = any(tag in self._first_half(action).tags for tag in _ACQUIRING)
                effects.append(self._changes_memory(action) if acquires else action.guard)
        events = self._events[since.first_event :]
        return self._none([*effects, *(g for what, g, _ in events if not isinstance(what, Choose))])

    def repetition(
        self, since: Mark, paths: Paths, relevant: Slice, dead: Set[Instruction], loop: Span
    ) -> Repetition | None:
        """The iteration can repeat when nothing relevant changed, and it was not just unlucky."""
        actions = self._actions(since, paths)
        effects = list(self._changes(since.registers, paths.registers, relevant))
        for action in self._actions(since, paths, dead):
            changes = action.kind in (Kind.WRITE, Kind.START) and not _keeps_books(action)
            if changes and self._matters(action, relevant):
                effects.append(self._changes_memory(action))
        choices = [
            (what.bits, guard, value)
            for what, guard, value in self._events[since.first_event :]
            if isinstance(what, Choose) and what.owed and relevant.feeds(what)
        ]
        # A number that only says how long to sleep, say, cannot end the loop.
        deciding = set[Expression]()
        if any(bits for bits, _, _ in choices):
            going_on = self._emitter.guards.term(paths.guard)
            deciding = influences([going_on, *effects], self._emitter.numbers)
        for bits, guard, value in choices:
            if not bits or value in deciding:
                unfair = ONE if bits else self._terms.binary("==", value, ZERO)
                effects.append(self._terms.choose(guard, unfair, ZERO))
        watching = (
            action.index
            for action in actions
            if action.kind is Kind.READ
            and relevant.feeds(self._origins[action.index])
            and not _keeps_books(action)
        )
        if (repeats := self._none(effects)) is ZERO:
            return None
        watched, unlocks = tuple(watching), self._last_unlocks(actions, repeats, paths, loop)
        return Repetition(repeats, tuple(a.index for a in (*actions, *unlocks)), watched)

    def _last_unlocks(
        self, actions: Iterable[Action], repeats: Expression, paths: Paths, loop: Span
    ) -> Iterator[Action]:
        """A monitor that each iteration lets go of is not held for good."""
        guards = self._emitter.guards
        for unlock in (each for each in actions if each.kind is Kind.UNLOCK):
            for monitor, here in unlock.places.items():
                if hold_count(monitor) in paths.held:
                    needs = (repeats, unlock.guard, unlock.releases, here)
                    guard = reduce(guards.both, map(guards.when, needs), paths.guard)
                    yield self._emitter.give_up(paths.fork(guard), unlock.span or loop, monitor)

    def last_look(self, since: Mark, paths: Paths) -> Repetition:
        """A blocked thread does nothing but look again."""
        actions = self._actions(since, paths)
        reads = tuple(action.index for action in actions if action.kind is Kind.READ)
        return Repetition(ONE, reads, reads)

    def _actions(
        self, since: Mark, paths: Paths, but: Set[Instruction] = frozenset()
    ) -> list[Action]:
        actions = self._emitter.actions[since.first_action :]
        return [
            action
            for action in actions
            if paths.earlier >> action.index & 1 and self._origins.get(action.index) not in but
        ]

    def _matters(self, action: Action, relevant: Slice) -> bool:
        if action.kind is Kind.WRITE:
            return not relevant.variables.isdisjoint(action.places)
        return action.kind not in (Kind.FREEZE, Kind.EXTERNAL)

    def _first_half(self, action: Action) -> Action:
        return self._emitter.actions[min(action.pairs)] if action.updates else action

    def _changes_memory(self, action: Action) -> Expression:
        """An update that writes back what it read does not."""
        if not action.updates:
            return action.guard
        differs = self._terms.binary("!=", self._first_half(action).value, action.value)
        return self._terms.choose(action.guard, differs, ZERO)

    def _changes(
        self, old: Mapping[str, Expression], new: Mapping[str, Expression], relevant: Slice | None
    ) -> Iterator[Expression]:
        for name in {**old, **new}:
            if name.startswith(KEPT):
                counts = name == PROGRESS and self._termination
            else:
                counts = relevant is None or name in relevant.registers or is_hold_count(name)
            if counts:
                yield self._terms.binary("!=", old.get(name, ZERO), new.get(name, ZERO))

    def _none(self, effects: Iterable[Expression]) -> Expression:
        none: Expression = ONE
        for effect in effects:
            none = self._terms.choose(effect, ZERO, none)
        return none


def _keeps_books(action: Action, of_waiters: bool = True) -> bool:
    roles = (Role.CLOCK, Role.WAIT_SET) if of_waiters else (Role.CLOCK,)
    return action.is_access and all(at.role in roles for at in action.places)
