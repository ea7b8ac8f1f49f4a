"""Happens-before in an interleaving, and the writes that it lets a read of a loose cell see.

It is kept in a form that lets two interleavings meet in one state. A bit stands for an event, such
as the latest access of some sort, and is forgotten once it happens before all that is to come.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import count
from operator import or_
from typing import NamedTuple

from memsat.frontend.java.linking.running.points import Mode, Sort
from memsat.frontend.java.linking.running.sharing import Sharing, Undecided

_MOST_WRITES = 16  # to one cell, that some thread may still see


class Write(NamedTuple):
    """To a loose cell. Its events are that it was `made`, and that it was `overwritten`."""

    cell: int
    value: int
    made: int
    overwritten: int


class Sight(NamedTuple):
    """What a read sees: a `write`, or a value that some write has yet to give.

    A thread that keeps reading may see a `lasting` one for ever.
    """

    value: int
    write: Write | None
    lasting: bool


class Frozen(NamedTuple):
    """A `Past` as part of a state."""

    recent: int
    known: tuple[int, ...]
    released: frozenset[tuple[int | Write, int]]
    writes: frozenset[Write]
    debts: int


def at_first(threads: int) -> Frozen:
    return Frozen(0, (0,) * threads, frozenset(), frozenset(), 0)


def _history(sharing: Sharing, writes: frozenset[Write], cell: int, initial: int) -> list[Write]:
    written = sorted(each for each in writes if each.cell == cell)
    return written or [Write(cell, initial, 0, sharing.bit(cell))]


def sights(sharing: Sharing, past: Frozen, read: Sort, initial: int) -> Iterator[Sight]:
    values = sharing.early_values(read)
    for write in _history(sharing, past.writes, read.cell, initial):
        if not write.overwritten & past.known[read.thread]:
            lasting = read.mode is Mode.PLAIN or not write.overwritten & past.recent
            yield Sight(write.value, write, lasting)
            if write.value in values and not read.mode.acquires:
                values.remove(write.value)
    if not (sharing.is_cautious and past.debts):
        yield from (Sight(value, None, False) for value in values)


class Past:
    """The `recent` events, and those of them that are `known` to each thread.

    A contended cell, and a write to a loose one, hand on what was `released` to them. The `debts`
    are the reads whose write is yet to come.
    """

    def __init__(self, sharing: Sharing, frozen: Frozen) -> None:
        self.sharing = sharing
        self.recent = frozen.recent
        self.known = list(frozen.known)
        self.released = dict(frozen.released)
        self.writes = frozen.writes
        self.debts = frozen.debts
        self.may_cycle = False

    def access(self, sort: Sort) -> None:
        sharing, cell, thread = self.sharing, sort.cell, sort.thread
        bit, rivals = sharing.masks.get(sort) or sharing.first(sort)
        if racing := rivals & self.recent & ~self.known[thread]:
            sharing.race(sort, racing)
        if bit:
            self._happens(bit, thread)
        if sharing.synchronises(sort.group, sort.mode):
            if sort.reads:
                self.known[thread] |= self.released.get(cell, 0)
            if sort.writes:
                earlier = self.released.get(cell, 0) if sharing.is_cautious else 0
                self.released[cell] = self.known[thread] | earlier

    def read(self, sort: Sort, sight: Sight) -> None:
        if sight.write is None:
            debt = self.sharing.bit((sort.cell, sort.thread, "owes", sight.value))
            if not debt & self.debts:  # a write that serves the earlier read serves this one
                self.debts |= debt
                self._happens(debt, sort.thread)
        elif sort.mode.acquires:
            self.known[sort.thread] |= self.released.get(sight.write, 0)

    def write(self, sort: Sort, value: int, initial: int) -> None:
        sharing, cell, thread = self.sharing, sort.cell, sort.thread
        sharing.wrote(sort, value)
        unknown = self.recent & ~self.known[thread]
        self.may_cycle |= sharing.is_cautious and bool(self.debts & self.known[thread])
        for reader in range(len(self.known)) if self.debts else ():
            self.debts &= ~(sharing.bit((cell, reader, "owes", value)) & unknown)
        history = _history(sharing, self.writes, cell, initial)
        if len(history) > _MOST_WRITES:
            raise Undecided("a thread keeps writing in a data race")
        hidden = _union(each.overwritten for each in history if not each.made & unknown)
        self.known[thread] |= hidden
        self.recent |= hidden
        taken = _union(each.made for each in history)
        made = next(bit for n in count() if not (bit := sharing.bit((cell, thread, n))) & taken)
        write = Write(cell, value, made, sharing.bit(("overwritten", made)))
        self._forget(write.overwritten)
        self._happens(made, thread)
        self.writes |= {*history, write}
        if sort.mode.releases:
            self.released[write] = self.known[thread]

    def frozen(self, unfinished: Sequence[int]) -> Frozen | None:
        """None if a debt cannot be paid, since its read happens before all that is to come."""
        known, common = [0] * len(self.known), self.recent
        for thread in unfinished:
            known[thread] = self.known[thread]
            for each in self.sharing.earlier[thread]:
                known[thread] |= self.known[each]
            common &= known[thread]
        if self.debts & common or self.may_cycle:
            return None
        writes, recent = self.writes, self.recent & ~common
        for write in writes if common else ():
            if write.overwritten & common:
                writes -= {write}
                recent &= ~write.made
                self.released.pop(write, None)
        released = [(key, bits) for key, each in self.released.items() if (bits := each & recent)]
        known = [each & recent for each in known]
        return Frozen(recent, tuple(known), frozenset(released), writes, self.debts)

    def _happens(self, bit: int, thread: int) -> None:
        self._forget(bit)
        self.recent |= bit
        self.known[thread] |= bit

    def _forget(self, bit: int) -> None:
        if bit & self.recent:
            self.recent &= ~bit
            self.known = [each & ~bit for each in self.known]
            self.released = {key: each & ~bit for key, each in self.released.items()}


def _union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)
