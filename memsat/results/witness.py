"""An execution as plain data."""

from collections.abc import Mapping
from dataclasses import field

from memsat.program import Inside, Value
from memsat.records import frozen

Outcome = Mapping[str, Value]

FAILURES = ("assertion", "exception", "deadlock", "spins")  # the kinds of `Ending` that fail


@frozen()
class Place:
    """A piece of source, with its text on one line."""

    file: str
    line: int
    text: str


@frozen(kw_only=True)
class Event:
    """One action of an execution. An initial write has no thread.

    `kind` is read, write, fence, lock, unlock, freeze, external, start or join; the `location`
    of the last two is a thread. `value` is what was read, written or printed, and `sees` is the id
    of the write that a read sees. `place` is in the user's code, and `inside` has the methods of a
    library that lead from there to the action. A `stale` read sees an older write than an
    interleaving would give it.
    """

    id: int
    thread: str | None
    kind: str
    location: str | None = None
    value: Value = None
    tags: tuple[str, ...] = ()
    sees: int | None = None
    place: Place | None = None
    inside: tuple[Inside, ...] = ()
    stale: bool = False


@frozen()
class Ending:
    """Why a thread stopped short: `kind` is assertion, exception, exit, bound or waiting.

    In an execution that never ends, the last two are spins and deadlock.
    """

    thread: str
    kind: str
    detail: str
    place: Place


@frozen(kw_only=True)
class Miss:
    """The `read` does not see the `write`. These are ids of events.

    For a stale read, the write comes first by way of the `links`: pairs of accesses to one variable
    by two threads, which do not synchronise. If it is `ordered` before the read even so, the links
    lead to it from the write that is seen. In a lost update, `overwrite` is the reader's own write.
    """

    read: int
    write: int
    links: tuple[tuple[int, int], ...] = ()
    ordered: bool = False
    overwrite: int | None = None
    in_library: bool = False


@frozen(kw_only=True)
class Cause:
    """Why an execution fails. `order` is the interleaving of its events that comes closest to it.

    `kind` is interleaving when that explains every read; then `misses` has the reads
    that most likely came too soon. It is cycle when the `early` reads see writes that come after
    them, and else stale. With each of the `unnotified` events, a wait ends by itself.
    """

    kind: str
    order: tuple[int, ...]
    misses: tuple[Miss, ...] = ()
    early: tuple[int, ...] = ()
    unnotified: tuple[int, ...] = ()


@frozen(kw_only=True)
class Witness:
    """An execution. Each thread's events are in program order.

    `edges` holds pairs of ids under po, rf, co, fr, sw and rmw, as far as the model has them;
    po and co hold neighbours only. Under the Java models, `speculations` are the executions
    that justify this one, and in each of those `commits` names the events that it commits.
    """

    threads: tuple[str, ...]
    events: tuple[Event, ...]
    edges: Mapping[str, tuple[tuple[int, int], ...]]
    outcome: Outcome = field(default_factory=dict)
    endings: tuple[Ending, ...] = ()
    speculations: tuple["Witness", ...] = ()
    committed_before: tuple[int, ...] = ()
    commits: tuple[int, ...] = ()
    cause: Cause | None = None  # of a failure
