"""What `core` answers: cores, their cycles, and the schedule of an allowed outcome."""

from collections.abc import Mapping
from dataclasses import field

from memsat.records import frozen
from memsat.results.verdicts import CheckResult, Member
from memsat.results.witness import Event, Witness


@frozen()
class Link:
    """`relation` leads from `event` to that of the next link, and from the last to the first."""

    event: Event
    relation: str


@frozen()
class Cycle:
    """`axiom` forbids it. That is None where the model's axioms do so only together."""

    axiom: str | None
    links: tuple[Link, ...]


@frozen()
class Overtaking:
    """`later` follows `earlier` in its thread, and yet takes effect first."""

    earlier: Event
    later: Event


@frozen(kw_only=True)
class Schedule:
    """How an execution comes about on one shared memory.

    In `order`, each read sees the latest write, or else one of its own thread that it overtakes.
    It departs from program order by `overtakings`, none of which can be spared. The order is
    empty when only pairs that the model keeps in order could break the `cycle`: then the threads
    have no common view of memory.
    """

    sequentially_consistent: bool
    order: tuple[Event, ...] = ()
    overtakings: tuple[Overtaking, ...] = ()
    cycle: Cycle | None = None


@frozen(kw_only=True)
class Opening:
    """The execution that appears when `member` is dropped, and the `cycle` that it forbade there.

    Members outside the core can rule that execution out too. `also` names those that went too.
    """

    member: Member
    witness: Witness
    also: tuple[Member, ...] = ()
    cycle: Cycle | None = None


@frozen(kw_only=True)
class Core:
    """A minimal core, with an opening for each member, and a cycle that the outcome would need."""

    members: tuple[Member, ...]
    openings: tuple[Opening, ...]
    cycle: Cycle | None = None


@frozen(kw_only=True)
class OpenedResult(CheckResult):
    """A forbidden outcome, with the `openings` of its core that were quickly found."""

    openings: tuple[Opening, ...] = ()


@frozen(kw_only=True)
class CoreResult(CheckResult):
    """The verdict is that of the test less the `dropped` members.

    A forbidden outcome has `cores`, the first of which is also `core`; `truncated` says that a
    limit stopped the list. An allowed one has a `witness`, with its `schedule` when nothing was
    dropped, and else with the `cycles` that the dropped axioms forbid. `sources` holds the text
    of the program's files.
    """

    dropped: tuple[Member, ...] = ()
    cores: tuple[Core, ...] = ()
    truncated: bool = False
    schedule: Schedule | None = None
    cycles: tuple[Cycle, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)
