"""What `atomic` answers."""

from memsat.records import frozen
from memsat.results.verdicts import Result
from memsat.results.witness import Witness


@frozen(kw_only=True)
class CallResult:
    """`ending` is returns, throws, fails, hangs or unfinished.

    `result` is the value as text, or the class of the exception. A `void` method has none.
    """

    call: str
    ending: str
    result: str | None = None


@frozen(kw_only=True)
class ScenarioResult:
    """The calls of one execution. `sequential` has, for each outcome that calls made one at a
    time can have, the results in the order of `before`, the `threads` and `after`.
    """

    creation: str
    before: tuple[CallResult, ...]
    threads: tuple[tuple[CallResult, ...], ...]
    after: tuple[CallResult, ...]
    sequential: tuple[tuple[CallResult, ...], ...]
    source: str  # as a test


@frozen(kw_only=True)
class Coverage:
    """Of the `scenarios` up to `size`, so many were `checked`.

    Among those, a bound mattered in the `bounded` ones, and in the `blocking` ones a call can
    wait for ever even when calls run one at a time. The `shortened` ones lack a call `after`, since
    it could wait.
    """

    creation: str
    calls: tuple[str, ...]
    size: str
    before: tuple[str, ...]
    most_before: int
    before_up_to: int | None  # threads that make more calls than this in all have none before
    after: tuple[str, ...]
    equal_arguments: bool
    one_thread: tuple[tuple[str, ...], ...]
    scenarios: int
    checked: int = 0
    bounded: int = 0
    blocking: int = 0
    shortened: int = 0
    objects: tuple[str, ...] = ()  # a sentence for each call whose result is compared in part


@frozen(kw_only=True)
class AtomicResult(Result):
    """`test` is the class, and `left_out` has a sentence for each method that was not called."""

    covered: Coverage | None = None
    left_out: tuple[str, ...] = ()
    scenario: ScenarioResult | None = None
    witness: Witness | None = None
