"""Store buffers: the exact queues of TSO and PSO, and two finite over-approximations of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

# The marks of a pending write. Only PSO needs the first three: one queue keeps every order.
RELEASE = 1  # it waits for every earlier write
BEFORE_STORES = 2  # later writes wait for it, and for every earlier write
BEFORE_LOADS = 4  # later reads wait for it
NEWEST = 8  # in a summary: the latest write to its location
REPEATED = 16  # in a summary: one or more writes, in no known order
SUMMARISED = NEWEST | REPEATED
RESERVES = 32  # a load-exclusive has read it, so the reservation starts at its commit
CONDITIONAL = 64  # a store-exclusive, which commits only while the reservation lasts


class Entry(NamedTuple):
    location: int
    value: int
    marks: int = 0


Buffer = tuple[Entry, ...]


class Buffers(ABC):
    """The rules of one thread's buffer. The empty buffer is always `()`."""

    @abstractmethod
    def push(self, buffer: Buffer, entry: Entry) -> Buffer | None:
        """The buffer after a write, or None when it is full."""

    @abstractmethod
    def commits(self, buffer: Buffer) -> Iterator[tuple[Entry, Buffer]]:
        """Each write that may reach memory next, with what stays behind."""

    def forwarded(self, buffer: Buffer, location: int) -> list[int]:
        """What a read may take from the buffer. With nothing, it reads memory."""
        return [entry.value for entry in buffer if entry.location == location][-1:]

    def fence(self, buffer: Buffer, mark: int) -> Buffer:
        """The buffer after a fence that does not drain it. Ignoring one only adds behaviours."""
        return buffer

    def reserve(self, buffer: Buffer, location: int) -> Buffer:
        """The buffer after a load-exclusive that it has served."""
        return buffer


@dataclass(frozen=True)
class Queue(Buffers):
    """TSO: writes reach memory in program order."""

    size: int | None = None

    def push(self, buffer: Buffer, entry: Entry) -> Buffer | None:
        if len(buffer) == self.size:
            return None
        place = self._place(buffer, entry)
        return (*buffer[:place], entry, *buffer[place:])

    def commits(self, buffer: Buffer) -> Iterator[tuple[Entry, Buffer]]:
        if buffer:
            yield buffer[0], buffer[1:]

    def reserve(self, buffer: Buffer, location: int) -> Buffer:
        index = max(i for i, entry in enumerate(buffer) if entry.location == location)
        return (*buffer[:index], _marked(buffer[index], RESERVES), *buffer[index + 1 :])

    def holds_back(self, buffer: Buffer, location: int) -> bool:
        """Whether a later write to `location` surely waits for something in the buffer."""
        return bool(buffer)

    def _place(self, buffer: Buffer, entry: Entry) -> int:
        return len(buffer)


class QueuePerLocation(Queue):
    """PSO. The queues lie one after the other, interleaved only where a mark keeps an order."""

    def commits(self, buffer: Buffer) -> Iterator[tuple[Entry, Buffer]]:
        for index, entry in enumerate(buffer):
            earlier = buffer[:index]
            if self.holds_back(earlier, entry.location) or (earlier and entry.marks & RELEASE):
                continue
            if entry.marks & BEFORE_STORES:
                earlier = self.fence(earlier, BEFORE_STORES)
            yield entry, earlier + buffer[index + 1 :]

    def fence(self, buffer: Buffer, mark: int) -> Buffer:
        first = len(buffer) - 1 if mark == BEFORE_STORES else 0
        return (*buffer[:first], *(_marked(entry, mark) for entry in buffer[first:]))

    def holds_back(self, buffer: Buffer, location: int) -> bool:
        return any(e.location == location or e.marks & BEFORE_STORES for e in buffer)

    def _place(self, buffer: Buffer, entry: Entry) -> int:
        place = len(buffer)
        while place and not entry.marks & RELEASE:
            before = buffer[place - 1]
            if before.location <= entry.location or before.marks & (RELEASE | BEFORE_STORES):
                break
            place -= 1
        return place


class UpdateSet(Buffers):
    """Buffers as sets of updates (Abd Alrahman, Andric, Beggiato and Lluch Lafuente).

    An element stands for any number of writes, so a commit may leave it behind.
    """

    def push(self, buffer: Buffer, entry: Entry) -> Buffer:
        return tuple(sorted({*buffer, entry._replace(marks=0)}))

    def commits(self, buffer: Buffer) -> Iterator[tuple[Entry, Buffer]]:
        for entry in buffer:
            yield entry, _without(buffer, entry)
            yield entry, buffer

    def forwarded(self, buffer: Buffer, location: int) -> list[int]:
        return [entry.value for entry in buffer if entry.location == location]


@dataclass(frozen=True)
class Summary(Buffers):
    """An exact queue, then a set for the writes that do not fit in it.

    Behind the set stands each location's newest write, in program order. It is the one that is
    read, and the last to reach its location.
    """

    queue: Queue

    def push(self, buffer: Buffer, entry: Entry) -> Buffer:
        exact, rest = _split(buffer)
        unconditional = entry._replace(marks=entry.marks & ~CONDITIONAL)
        if not rest and (longer := self.queue.push(exact, unconditional)):
            return longer
        newest = [e for e in rest if e.marks == NEWEST and e.location != entry.location]
        repeated = {e._replace(marks=REPEATED) for e in rest if e not in newest}
        return (*exact, *sorted(repeated), *newest, entry._replace(marks=NEWEST))

    def commits(self, buffer: Buffer) -> Iterator[tuple[Entry, Buffer]]:
        exact, rest = _split(buffer)
        for entry, shorter in self.queue.commits(exact):
            yield entry, shorter + rest
        repeated = {entry.location for entry in rest if entry.marks == REPEATED}
        ahead = exact
        for entry in rest:
            if not self.queue.holds_back(ahead, entry.location):
                if entry.marks == REPEATED:
                    yield entry, buffer
                if entry.marks == REPEATED or entry.location not in repeated:
                    yield entry, exact + _without(rest, entry)
            if entry.marks == NEWEST:
                ahead += (entry,)

    def forwarded(self, buffer: Buffer, location: int) -> list[int]:
        return super().forwarded(tuple(e for e in buffer if e.marks != REPEATED), location)

    def fence(self, buffer: Buffer, mark: int) -> Buffer:
        exact, rest = _split(buffer)
        return buffer if rest else self.queue.fence(exact, mark)


def _marked(entry: Entry, mark: int) -> Entry:
    return entry._replace(marks=entry.marks | mark)


def _split(buffer: Buffer) -> tuple[Buffer, Buffer]:
    length = sum(not entry.marks & SUMMARISED for entry in buffer)
    return buffer[:length], buffer[length:]


def _without(buffer: Buffer, entry: Entry) -> Buffer:
    return tuple(other for other in buffer if other != entry)
