"""What `refine` answers."""

from memsat.records import frozen
from memsat.results.verdicts import Member, Result
from memsat.results.witness import Outcome, Witness


@frozen(kw_only=True)
class RefineResult(Result):
    """`file` and `test` are the second program's. The first new outcome has a `witness` there,
    and a `core` in the first program. `compared` lists the names that the two share.
    """

    before: str = ""
    compared: tuple[str, ...] = ()
    new_outcomes: tuple[Outcome, ...] = ()
    witness: Witness | None = None
    core: tuple[Member, ...] | None = None
