"""What `explore` found, for a terminal: one step a row, with the buffers and memory beside it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from memsat.queries.explore import ExploreOutcomesResult, ExploreResult
from memsat.queries.results import Ending
from memsat.queries.traces import Step, Trace
from memsat.report.wording import counted, ending_text, value_text, visible

WIDE = 140  # columns, from which each step also shows its source text
THREAD_STYLES = ("cyan", "magenta", "green", "blue", "yellow")
ABSTRACTIONS = {"set": ", with buffers as sets", "summary": ", with long buffers summarised"}
PHRASES = {"start": "starts", "loop": "loops privately", "freeze": "freezes final fields"}


def render_trace(trace: Trace) -> RenderableType:
    """The steps, then the failures that they lead to."""
    steps = [_Steps(trace)] if trace.steps else []
    return Group(*steps, *map(_ending, trace.endings))


def render_counts(result: ExploreResult | ExploreOutcomesResult) -> Text:
    counts = f"{counted(result.states, 'state')}, {counted(result.transitions, 'transition')}"
    return Text(f"{counts}{ABSTRACTIONS.get(result.buffers, '')}", style="dim")


@dataclass(frozen=True)
class _Steps:
    trace: Trace

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        trace, wide = self.trace, options.max_width >= WIDE
        buffering = [t for t in trace.threads if any(step.buffers[t] for step in trace.steps)]
        headers = ["#", "thread", "line", *["source"] * wide, "step"]
        headers += [*(f"buffer of {thread}" for thread in buffering), "memory"]
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for header in headers:
            numeric = header in ("#", "line")
            table.add_column(
                Text(visible(header)),
                justify="right" if numeric else "left",
                overflow="fold",
                no_wrap=numeric,
            )
        for number, step in enumerate(trace.steps, 1):
            style = THREAD_STYLES[trace.threads.index(step.thread) % len(THREAD_STYLES)]
            table.add_row(
                Text(str(number), "dim"),
                Text(visible(step.thread), style),
                Text(str(step.place.line) if step.place else ""),
                *[Text(visible(step.place.text) if step.place else "", "dim")] * wide,
                Text(visible(_action(step)), style),
                *(_buffer(step, thread) for thread in buffering),
                Text(" ").join(_memory(step, trace.initial)),
            )
        if trace.initial:
            initial = " ".join(_pair(*item) for item in trace.initial.items())
            yield Text(f"Memory starts as {initial}; the table shows what differs.")
        yield table


def _action(step: Step) -> str:
    pair = _pair(step.location or "", step.value)
    match step.kind:
        case "write":
            return f"{'buffers' if step.buffered else 'writes'} {pair}"
        case "read":
            return f"reads {pair}{' from its buffer' * step.buffered}"
        case "commit":
            return f"commits {pair}"
        case "update":
            return (
                f"updates {_pair(step.location or '', step.replaced)} to {value_text(step.value)}"
            )
        case "lock" | "unlock":
            return f"{step.kind}s {step.location}"
        case "external":
            return f"prints {step.value!r}"
        case "choose":
            return "makes a free choice" + ("" if step.value is None else f" of {step.value}")
        case _:
            return PHRASES.get(step.kind, step.kind)


def _buffer(step: Step, thread: str) -> Text:
    return Text(" ".join(_pair(write.location, write.value) for write in step.buffers[thread]))


def _memory(step: Step, initial: Mapping[str, object]) -> Iterator[Text]:
    stores = step.kind in ("write", "commit", "update") and not step.buffered
    for location, value in step.memory.items():
        stored = stores and location == step.location
        if stored or value != initial[location]:
            yield Text(_pair(location, value), "bold" if stored else "")


def _ending(ending: Ending) -> Text:
    what = f"{ending.thread} {ending_text(ending)}"
    if ending.kind == "waiting":
        what = f"Deadlock: {ending.thread} {ending.detail},"
    place = ending.place
    where = f" at {place.file}:{place.line}: {place.text}"
    return Text.assemble((visible(what), "bold red"), visible(where))


def _pair(location: str, value: object) -> str:
    return visible(f"{location}={value_text(value)}")
