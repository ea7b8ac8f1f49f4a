"""What `atomic` found, as text."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.text import Text

from memsat.report.causes import cause_blocks
from memsat.report.layout import (
    BLANK,
    Block,
    flow,
    hanging,
    indented,
    labelled,
    line,
    prose,
    side_by_side,
)
from memsat.report.verdicts import answer_page
from memsat.report.witnesses import witness_blocks
from memsat.report.wording import counted
from memsat.results.atomicity import AtomicResult, CallResult, Coverage, ScenarioResult

_MOST_ORDERS = 6
_ENDINGS = {"fails": "fails an assert", "hangs": "hangs", "unfinished": "does not finish"}


def render_atomicity(result: AtomicResult, verbose: bool, fold: bool) -> RenderableType:
    return answer_page(result, None, _blocks(result, fold) if verbose else ())


def _blocks(result: AtomicResult, fold: bool) -> Iterator[Block]:
    left_out = [("Left out", hanging("", *map(prose, result.left_out)))] if result.left_out else []
    if result.scenario and result.witness:
        yield from _scenario(result.scenario)
        yield from (BLANK, line(("How it happens", "bold")), BLANK)
        if result.witness.cause:
            yield from (indented(*cause_blocks(result, result.witness, with_advice=False)), BLANK)
        yield indented(*witness_blocks(result.witness, fold=fold))
        yield from (BLANK, labelled(left_out)) if left_out else ()
    elif result.covered:
        extent = ", within the bound" if result.bounded else ""
        scenarios = counted(result.covered.scenarios, "scenario")
        yield prose(
            f"In {scenarios}, every result is one that calls made one at a time give{extent}."
        )
        yield from (BLANK, labelled([*_coverage(result.covered), *left_out]))


def _ending(call: CallResult) -> str:
    if call.ending == "throws":
        return f"throws {call.result}"
    return _ENDINGS.get(call.ending) or call.result or ""


def _call(call: CallResult) -> Text:
    ending = _ending(call)
    return line(call.call, ": " if ending else "", (ending, "bold"))


def _scenario(scenario: ScenarioResult) -> Iterator[Block]:
    def column(calls: Sequence[CallResult]) -> list[Block]:
        return [prose(_call(call)) for call in calls]

    threads = [(line((f"thread{n}", "bold")), column(c)) for n, c in enumerate(scenario.threads, 1)]
    rows: list[tuple[str, Block]] = [
        ("Before", hanging("", line(scenario.creation), *column(scenario.before))),
        ("At once", side_by_side(threads)),
    ]
    rows += [("After", hanging("", *column(scenario.after)))] if scenario.after else []
    yield from (line(("No order of the calls, one at a time, gives these results", "bold")), BLANK)
    yield indented(labelled(rows))
    orders = scenario.sequential
    telling = [n for n, calls in enumerate(zip(*orders, strict=True)) if any(map(_ending, calls))]
    if telling:
        yield from (BLANK, line(("One at a time they give", "bold")))
        for order in orders[:_MOST_ORDERS]:
            yield hanging("  - ", flow((_call(order[n]) for n in telling), ", "))
        if len(orders) > _MOST_ORDERS:
            yield line(f"  and {len(orders) - _MOST_ORDERS} more")


def _coverage(covered: Coverage) -> Iterator[tuple[str, Block]]:
    threads, calls = map(int, covered.size.split("x"))
    at_once = f"{'up to ' * (threads > 2)}{threads} threads of {'up to ' * (calls > 1)}"
    yield "Object", prose(covered.creation)
    if covered.before:
        said = f"nothing, or {_up_to(covered.most_before)}{', '.join(covered.before)}"
        if most := covered.before_up_to:
            said += f" if the threads make at most {most} calls (with --before 1, always)"
        yield "Before", prose(said)
    yield "At once", prose(f"{at_once}{counted(calls, 'call')} each: {', '.join(covered.calls)}")
    if covered.after:
        less = f"; in {counted(covered.shortened, 'scenario')} less what could wait for ever"
        yield "After", prose(", ".join(covered.after), less if covered.shortened else "")
    if covered.one_thread:
        yield "One thread", prose("; ".join(", ".join(group) for group in covered.one_thread))
    if covered.equal_arguments:
        yield "Arguments", prose("all distinct, or all with the same first one")
    if covered.objects:
        yield "Compared", hanging("", *map(prose, covered.objects))
    if covered.blocking:
        said = "a call can wait for ever; of such a run, only which calls end is compared"
        yield "Blocking", prose(f"in {counted(covered.blocking, 'scenario')} {said}")
    if covered.bounded:
        yield "Bounded", prose(counted(covered.bounded, "scenario"))


def _up_to(calls: int) -> str:
    return f"up to {calls} calls of " if calls > 1 else "one call of "
