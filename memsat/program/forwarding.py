"""Reads whose value is known while a thread is unrolled.

When only a thread and those that led to its start write a variable, and those do so before the
start, the thread reads the last of these writes under every model. So what `main` sets up reaches
the threads as constants. The last value is kept in a register. A `main` that has started no thread
yet reads its own last write of every variable.
"""

from collections.abc import Iterable, Mapping, Sequence

from memsat.program.expressions import Expression
from memsat.program.guarded import Action, Kind
from memsat.program.instructions import Update, Write
from memsat.program.locations import Location, Role
from memsat.program.paths import KEPT
from memsat.program.program import Program
from memsat.program.terms import ZERO, Terms

_MEMORY = f"{KEPT}memory "


def last_written(location: Location) -> str:
    return _MEMORY + location.name


class Forwarding:
    """It covers hidden variables, and in a program with a `main` or starts all the others too."""

    def __init__(self, program: Program, terms: Terms) -> None:
        self._terms = terms
        self._everything = program.has_main or any(thread.spawned for thread in program.threads)
        self._main = (
            next(t.name for t in program.threads if not t.spawned) if program.has_main else None
        )
        self._writers: dict[Location, set[str]] = {
            at: set() for at in program.locations if self._everything or at.role.is_hidden
        }
        for thread in program.threads if self._writers else ():
            for store in (each for each in thread.code if isinstance(each, Write | Update)):
                for at in self._writers.keys() & store.address.locations.values():
                    self._writers[at].add(thread.name)
        self._lines: dict[str, set[str]] = {}  # a thread, and those that led to its start
        self._late: dict[str, set[Location]] = {}  # what those write after that
        self.known: set[Location] = set()  # to the present thread
        self._always_known = self.known

    def begin(
        self,
        thread: str,
        starts: Sequence[Action],
        actions: Iterable[Action],
        inherited: Mapping[str, Expression],
    ) -> dict[str, Expression]:
        """Turn to a thread, and give its first registers."""
        line, late, registers = {thread}, set[Location](), {}
        parents = {start.thread or "" for start in starts}
        if len(parents) == 1:
            (parent,), bits = parents, sum(1 << start.index for start in starts)
            writes = (a for a in actions if a.kind is Kind.WRITE and a.earlier & bits)
            line |= self._lines[parent]
            late = self._late[parent].union(*(write.places for write in writes))
            registers = {name: v for name, v in inherited.items() if name.startswith(_MEMORY)}
        self._lines[thread], self._late[thread] = line, late
        self._always_known = {at for at, by in self._writers.items() if by <= line} - late
        self.known = set(self._writers) if thread == self._main else self._always_known
        for at, writers in self._writers.items():
            if thread in writers:
                registers.setdefault(last_written(at), self._terms.constant(at.initial))
        return registers

    def note_start(self) -> None:
        self.known = self._always_known

    def value(
        self, places: Mapping[Location, Expression], registers: Mapping[str, Expression]
    ) -> Expression | None:
        if not places or not self.known.issuperset(places):
            return None
        value = None
        for at, here in places.items():
            last = registers.get(last_written(at)) or self._terms.constant(at.initial)
            value = self._terms.choose(here, last, value or last)
        return value

    def drop_unread(self, actions: Sequence[Action]) -> None:
        """A hidden variable whose reads were all forwarded leaves no trace."""
        read = {at for action in actions if action.kind is Kind.READ for at in action.places}
        unread = self._writers.keys() - read
        for action in actions if unread else ():
            if action.places and unread.issuperset(action.places):
                hidden = all(at.role.is_hidden for at in action.places)
                if action.kind is Kind.FREEZE or (action.kind is Kind.WRITE and hidden):
                    action.guard = ZERO


def needs_no_action(places: Iterable[Location]) -> bool:
    """A forwarded read of a variable that the user can change still shows in a witness."""
    return all(at.role is not Role.ORDINARY for at in places)
