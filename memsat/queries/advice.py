"""What `races`, `fix` and `refine` answer."""

from dataclasses import dataclass

from memsat.queries.results import Event, Member, Outcome, Result, Witness


@dataclass(frozen=True, slots=True, kw_only=True)
class Race:
    """Two events of `witness`, a sequentially consistent execution, that nothing orders."""

    location: str
    first: Event
    second: Event
    witness: Witness


@dataclass(frozen=True, slots=True, kw_only=True)
class RacesResult(Result):
    races: tuple[Race, ...] = ()


@dataclass(frozen=True, slots=True, order=True)
class Edit:
    """Put `inserted` in front of this line and column. `text` says so in words."""

    line: int
    column: int
    inserted: str
    text: str


@dataclass(frozen=True, slots=True, kw_only=True)
class FixResult(Result):
    """`fixed` comes with the least `edits`; `imports` are what they need in order to compile.

    `violated` comes with an execution that no edit rules out.
    """

    edits: tuple[Edit, ...] = ()
    imports: tuple[Edit, ...] = ()
    diff: str = ""
    witness: Witness | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class RefineResult(Result):
    """`file` and `test` are the second program's. The first new outcome has a `witness` there,
    and a `core` in the first program. `compared` lists the names that the two share.
    """

    before: str = ""
    compared: tuple[str, ...] = ()
    new_outcomes: tuple[Outcome, ...] = ()
    witness: Witness | None = None
    core: tuple[Member, ...] | None = None
