"""What `fix` answers."""

from collections.abc import Mapping
from dataclasses import dataclass

from memsat.records import frozen
from memsat.results.verdicts import Result
from memsat.results.witness import Witness


@dataclass(frozen=True, slots=True, order=True)
class Edit:
    """Put `inserted` at this line and column, in place of `removed`. `text` says so in words."""

    line: int
    column: int
    inserted: str
    text: str
    file: str = ""
    removed: str = ""


@frozen(kw_only=True)
class FixResult(Result):
    """`fixed` comes with the least `edits`; `imports` are what they need in order to compile.

    `violated` comes with an execution that no edit rules out. With `weakened`, the edits take
    synchronisation away, and `violated` says that the program fails as it is.
    """

    edits: tuple[Edit, ...] = ()
    imports: tuple[Edit, ...] = ()
    diff: str = ""
    witness: Witness | None = None
    helpers: Mapping[str, str] | None = None  # the SHA-256 of each other text that was checked
    weakened: bool | None = None
