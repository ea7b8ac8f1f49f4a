"""What `explore` found, for a terminal: one step a row, with the buffers and memory beside it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, JustifyMethod, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from memsat.report.wording import counted, ending_text, value_text, visible
from memsat.results.traces import ExploreOutcomesResult, ExploreResult, Step, Trace
from memsat.results.witness import Ending

GAP = 2  # between two columns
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
        trace = self.trace
        if trace.initial:
            initial = " ".join(_pair(*item) for item in trace.initial.items())
            yield Text(f"Memory starts as {initial}; the table shows what differs.")
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        columns = _columns(trace, options.max_width)
        for column in columns:
            justify: JustifyMethod = "right" if column.header in ("#", "line") else "left"
            header = Text(visible(column.header))
            table.add_column(header, justify=justify, overflow="fold", width=column.width)
        for row in zip(*(column.cells for column in columns), strict=True):
            table.add_row(*row)
        for segments in console.render_lines(table, options, pad=False):
            text = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            text.rstrip()
            yield text


@dataclass(frozen=True)
class _Column:
    """A column that `wraps` breaks between its words."""

    header: str
    cells: list[Text]
    wraps: bool = False
    width: int | None = None

    @property
    def least(self) -> int:
        texts = [self.header, *(cell.plain for cell in self.cells)]
        return max(map(cell_len, " ".join(texts).split() if self.wraps else texts))

    @property
    def most(self) -> int:
        return max(cell_len(self.header), *(cell.cell_len for cell in self.cells))


def _columns(trace: Trace, width: int) -> list[_Column]:
    """The fullest layout that fits. The narrowest has only the buffer of the thread that moves."""

    def column(header: str, cell: Callable[[Step], Text], wraps: bool = False) -> _Column:
        return _Column(header, [cell(step) for step in trace.steps], wraps)

    def coloured(step: Step, text: str) -> Text:
        style = THREAD_STYLES[trace.threads.index(step.thread) % len(THREAD_STYLES)]
        return Text(visible(text), style)

    where = [
        _Column("#", [Text(str(n), "dim") for n in range(1, len(trace.steps) + 1)]),
        column("thread", lambda step: coloured(step, step.thread)),
        column("line", lambda step: Text(str(step.place.line) if step.place else "")),
    ]
    source = column("source", lambda step: Text(visible(step.place.text) if step.place else ""))
    action = column("step", lambda step: coloured(step, _action(step)))
    buffers = [
        column(f"buffer of {thread}", partial(_buffer, thread=thread), wraps=True)
        for thread in trace.threads
        if any(step.buffers[thread] for step in trace.steps)
    ]
    own = [column("its buffer", lambda step: _buffer(step, step.thread), True)] if buffers else []
    memory = column("memory", lambda step: Text(" ").join(_memory(step, trace.initial)), True)
    if sum(c.most + GAP for c in (*where, source, action, *buffers, memory)) <= width:
        return [*where, source, action, *buffers, memory]
    for layout in ([*where, action, *buffers, memory], [*where, action, *own, memory]):
        spare = width + GAP - sum(c.least + GAP for c in layout)
        if spare >= 0:
            return _widened(layout, spare)
    return layout


def _widened(layout: list[_Column], spare: int) -> list[_Column]:
    """The columns share the spare width, and one that needs less leaves the rest to the others."""
    widths = {}
    by_need = sorted(range(len(layout)), key=lambda index: layout[index].most - layout[index].least)
    for served, index in enumerate(by_need):
        column = layout[index]
        extra = min(column.most - column.least, spare // (len(layout) - served))
        widths[index], spare = column.least + extra, spare - extra
    return [replace(column, width=widths[index]) for index, column in enumerate(layout)]


def _action(step: Step) -> str:
    pair = _pair(step.location or "", step.value)
    match step.kind:
        case "write":
            return f"{'buffers' if step.buffered else 'writes'} {pair}"
        case "read":
            return f"reads {'buffered ' * step.buffered}{pair}{' ◀ stale' * step.stale}"
        case "commit":
            return f"commits {pair}"
        case "update":
            return (
                f"updates {_pair(step.location or '', step.replaced)} to {value_text(step.value)}"
            )
        case "lock" | "unlock":
            return f"{step.kind}s {step.location}"
        case "spawn":
            return f"starts {step.location}"
        case "join":
            return f"joins {step.location}"
        case "block":
            return str(step.value)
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
    if ending.kind in ("deadlock", "spins"):
        what += ","
    place = ending.place
    where = f" at {place.file}:{place.line}: {place.text}"
    return Text.assemble((visible(what), "bold red"), visible(where))


def _pair(location: str, value: object) -> str:
    return visible(f"{location}={value_text(value)}")
