"""What `races` answers."""

from memsat.records import frozen
from memsat.results.verdicts import Result
from memsat.results.witness import Event, Witness


@frozen(kw_only=True)
class Race:
    """Two events of `witness`, a sequentially consistent execution, that nothing orders."""

    location: str
    first: Event
    second: Event
    witness: Witness


@frozen(kw_only=True)
class RacesResult(Result):
    races: tuple[Race, ...] = ()
