"""Verdicts, and the results of the commonest questions."""

from enum import StrEnum

from memsat.records import frozen
from memsat.results.witness import Ending, Outcome, Place, Witness


class Verdict(StrEnum):
    ALLOWED = "allowed"
    FORBIDDEN = "forbidden"
    LISTED = "listed"
    COUNTED = "counted"
    HOLDS = "holds"
    VIOLATED = "violated"
    FIXED = "fixed"
    UNKNOWN = "unknown"
    ERROR = "error"


@frozen(kw_only=True)
class Member:
    """Something that a person wrote: `kind` is axiom, program or assertion.

    An axiom's `id` is its name, and `text` is its sentence.
    """

    id: str
    kind: str
    text: str
    file: str | None = None
    line: int | None = None
    formula: str | None = None


@frozen()
class Stats:
    """The size of the largest formula solved, and the time that the whole query took."""

    variables: int = 0
    clauses: int = 0
    seconds: float = 0.0


@frozen(kw_only=True)
class Result:
    """`bounds` says, in a sentence each, which bounds cut something off that could matter."""

    file: str
    test: str
    model: str
    verdict: Verdict
    bounds: tuple[str, ...] = ()
    message: str | None = None
    caveat: str | None = None  # what the model wants known of this answer
    library_models: tuple[str, ...] | None = None  # the JDK's classes that were modelled, not read
    stats: Stats = Stats()

    @property
    def bounded(self) -> bool:
        return bool(self.bounds)


@frozen(kw_only=True)
class CheckResult(Result):
    """`expected` is what the test expects by its nature: a jcstress test expects forbidden.

    A test of the Linux kernel also gets herd7's `observation` and `flags`. It `deadlocks` when
    no execution runs to its end and passes its filter.
    """

    witness: Witness | None = None
    core: tuple[Member, ...] | None = None
    expected: Verdict | None = None
    observation: str | None = None
    flags: tuple[str, ...] | None = None
    deadlocks: bool | None = None
    forbidden_at: Place | None = None  # the `@Outcome` that a witness fails, else the test's class


@frozen()
class Grade:
    """What a jcstress test calls a result, or an id that no result reaches."""

    result: str
    label: str
    description: str


@frozen(kw_only=True)
class Condition:
    """A litmus test's proposition, with the executions that do and do not satisfy it.

    They are counted only on request.
    """

    quantifier: str
    text: str
    observation: str  # Never, Sometimes or Always
    positive: int | None = None
    negative: int | None = None


@frozen(kw_only=True)
class OutcomesResult(Result):
    """The final states of the executions in which every thread runs to its end, sorted.

    `exceptions` lists those that can leave a thread instead. `truncated` says that the limit
    stopped the list. A jcstress test has `grades`, one for each outcome, and `unreached`.
    """

    outcomes: tuple[Outcome, ...] = ()
    truncated: bool = False
    exceptions: tuple[Ending, ...] = ()
    hang: tuple[Ending, ...] | None = None  # the stuck threads of an execution that never ends
    condition: Condition | None = None
    flags: tuple[str, ...] = ()
    grades: tuple[Grade, ...] | None = None
    unreached: tuple[Grade, ...] = ()


@frozen(kw_only=True)
class CountResult(Result):
    executions: int | None = None
    counted: str | None = None  # what tells two executions apart


@frozen(kw_only=True)
class VerifyResult(CheckResult):
    """The failure is among the witness's `endings`. With `termination`, `holds` covers hangs.

    `suspect` tells of a lost update or a data race in a program that has no assert to fail.
    """

    termination: bool | None = None
    unroll: int | None = None
    suspect: str | None = None


@frozen(kw_only=True)
class ModelInfo:
    name: str
    aliases: tuple[str, ...]
    summary: str
    defines: tuple[str, ...]
    axioms: tuple[Member, ...]
    definitions: tuple[tuple[str, str], ...] = ()  # the derived relations, by name


@frozen(kw_only=True)
class StageResult(Result):
    text: str = ""
