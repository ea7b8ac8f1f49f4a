"""What `explore` answers: a run of the store-buffer machine, and the size of the search."""

from collections.abc import Mapping

from memsat.program import Value
from memsat.records import frozen
from memsat.results.verdicts import OutcomesResult, Result
from memsat.results.witness import Ending, Place, Witness


@frozen()
class Pending:
    """A write in a buffer."""

    location: str
    value: Value


@frozen(kw_only=True)
class Step:
    """One move of the machine, with each thread's buffer, oldest first, and the memory after it.

    `kind` is read, write, commit (a pending write reaches memory), update, fence, freeze, lock,
    unlock, external, choose, start (the thread begins), spawn or join (of the thread that
    `location` names), block (`value` says why), or loop (iterations that touch no memory).
    An update that writes nothing is a read.
    `value` is what was read, written, chosen or printed, and `replaced`
    is what an update read. A `buffered` write entered the buffer; such a read was served from it.
    `tags` and `stale` are as for an `Event`.
    """

    thread: str
    kind: str
    location: str | None = None
    value: Value = None
    replaced: Value = None
    buffered: bool = False
    tags: tuple[str, ...] = ()
    stale: bool = False
    place: Place | None = None
    buffers: Mapping[str, tuple[Pending, ...]]
    memory: Mapping[str, Value]


@frozen(kw_only=True)
class Trace:
    """Steps that lead to the failures in `endings`; a hang has the kinds deadlock and spins.

    Where hangs are not looked for, a deadlock on monitors has the kind waiting.

    `initial`, like each step's memory, has the variables that the steps touch.
    """

    threads: tuple[str, ...]
    initial: Mapping[str, Value]
    steps: tuple[Step, ...]
    endings: tuple[Ending, ...]
    execution: Witness | None = None  # the same accesses, with the cause of the failure


@frozen(kw_only=True)
class ExploreResult(Result):
    """`states` and `transitions` are summed over the searches that the answer took.

    `buffers` says what the answer rests on: `exact` buffers, or their `set` or `summary`.
    With `termination`, `holds` covers hangs.
    """

    witness: Trace | None = None
    termination: bool | None = None
    states: int = 0
    transitions: int = 0
    buffers: str = "exact"


@frozen(kw_only=True)
class ExploreOutcomesResult(OutcomesResult):
    """The further fields are those of `ExploreResult`. `set` buffers may list too much."""

    states: int = 0
    transitions: int = 0
    buffers: str = "exact"
