"""The cause of a failure in words, and what to do next."""

import shlex
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import PurePath

from memsat.report.layout import Block, flow, hanging, labelled, line, prose
from memsat.report.wording import ending_text, letters, value_text
from memsat.results.verdicts import Result, Verdict
from memsat.results.witness import Event, Miss, Witness

_MOST_MISSES = 3
_LONGEST_QUOTE = 60


def cause_blocks(
    result: Result, witness: Witness, with_order: bool = True, with_advice: bool = True
) -> Iterator[Block]:
    assert witness.cause
    rows = [("Cause", hanging("", *map(prose, cause_sentences(witness, result.file))))]
    interleaves = witness.cause.kind == "interleaving" and len(witness.threads) > 1
    if with_order and interleaves and witness.cause.order:
        rows.append(("Order", flow(_turns(witness), ", ")))
    if with_advice and (advice := _next(result, witness)):
        rows.append(("Next", advice))
    yield labelled(((label, "bold"), block) for label, block in rows)


def cause_sentences(witness: Witness, file: str) -> list[str]:
    """A place outside `file` is given with its own."""
    cause = witness.cause
    if cause is None:
        return []
    words = _Words({event.id: event for event in witness.events}, file)
    said = []
    if cause.kind == "interleaving":
        said += ["This fails with no reordering.", *map(words.too_soon, cause.misses)]
        said += _deadlock(witness, words)
    else:
        said += map(words.early, cause.early[:_MOST_MISSES])
        said += map(words.stale, cause.misses[:_MOST_MISSES])
        if len(cause.misses) > _MOST_MISSES:
            said.append("More reads are marked as stale.")
    for event in (words.events[each] for each in cause.unnotified):
        said.append(f"The wait of {event.thread} ({words.at(event)}) ends with no notification.")
    return [" ".join(said)] if cause.kind == "interleaving" else said


class _Words:
    def __init__(self, events: Mapping[int, Event], file: str) -> None:
        self.events = events
        self.file = file

    def at(self, event: Event) -> str:
        if event.place is None:
            return "in the library"
        return self.line(event.place.file, event.place.line)

    def line(self, file: str, number: int) -> str:
        return f"line {number}" if file == self.file else f"{file}:{number}"

    def access(self, event: Event) -> str:
        return f"{event.location}={value_text(event.value)} ({self.at(event)})"

    def stale(self, miss: Miss) -> str:
        read, write = self.events[miss.read], self.events[miss.write]
        said = (
            f"{read.thread} reads the old value {self.access(read)}, and misses the write of "
            f"{self.access(write)} by {write.thread}."
        )
        pair = "that write and the one that is seen" if miss.ordered else "the two"
        links = "; then through ".join(self._link(*link) for link in miss.links)
        return f"{said} Nothing orders {pair}{links and ', which are linked through '}{links}."

    def _link(self, *ids: int) -> str:
        first, second = (self.events[each] for each in ids)
        one, other = (f"{_mode(e)} {e.kind} ({self.at(e)})" for e in (first, second))
        if second.sees == first.id:
            return f"{first.location}, where {second.thread}'s {other} sees {first.thread}'s {one}"
        return f"{first.location}, where {first.thread}'s {one} precedes {second.thread}'s {other}"

    def early(self, id_: int) -> str:
        read = self.events[id_]
        write = self.events[read.sees or 0]
        return (
            f"{read.thread} reads {self.access(read)} from a write by {write.thread} "
            f"({self.at(write)}) that an interleaving would put after the read."
        )

    def too_soon(self, miss: Miss) -> str:
        read, write = self.events[miss.read], self.events[miss.write]
        if miss.overwrite is not None:
            return (
                f"{read.thread} reads {self.access(read)}, {write.thread} writes "
                f"{self.access(write)}, and {read.thread} overwrites that with "
                f"{self.access(self.events[miss.overwrite])}."
            )
        first, second = (self._does(event, miss.in_library) for event in (read, write))
        return f"{first} before {second}."

    def _does(self, event: Event, in_library: bool) -> str:
        """The variables of a library mean little to its user, who knows the call."""
        if in_library and event.place and len(event.place.text) <= _LONGEST_QUOTE:
            return f"{event.thread} runs `{event.place.text.rstrip(';')}` ({self.at(event)})"
        return f"{event.thread} {event.kind}s {self.access(event)}"


def _mode(event: Event) -> str:
    tags = [tag for tag in event.tags if tag != "varhandle"]
    return ",".join(tags) or "plain"


def _deadlock(witness: Witness, words: _Words) -> Iterator[str]:
    for ending in witness.endings:
        if ending.kind in ("deadlock", "spins"):
            where = words.line(ending.place.file, ending.place.line)
            yield f"{ending.thread} ({where}) {ending_text(ending)}."


def _turns(witness: Witness) -> Iterator[str]:
    """Each run of one thread's events, by the letters of the table."""
    assert witness.cause
    names, threads = letters(witness), {event.id: event.thread for event in witness.events}
    for thread, group in groupby(witness.cause.order, threads.get):
        first, *rest = (names[each] for each in group)
        yield f"{thread} {first}-{rest[-1]}" if rest else f"{thread} {first}"


def _next(result: Result, witness: Witness) -> Block | None:
    assert witness.cause
    if not result.file.endswith(".java"):
        return None
    file = shlex.quote(result.file)
    if result.test != PurePath(result.file).stem:
        file += f" --test {shlex.quote(result.test)}"
    if witness.cause.kind != "interleaving":
        flags = ["--verify"] * (result.verdict is Verdict.VIOLATED)
        flags += ["--termination"] * (bool(flags) and _hangs(witness))
        command = " ".join(("memsat fix", file, *flags, "-m", shlex.quote(result.model)))
        return line((command, "cyan"), " looks for the smallest mend.")
    if not witness.cause.misses or _hangs(witness):
        return prose("No volatile or fence mends this: the program's logic has to change.")
    return hanging(
        "",
        prose("No volatile or fence mends this: it takes a lock, an atomic update or a wait."),
        line((f"memsat races {file}", "cyan"), " lists the accesses that nothing orders."),
    )


def _hangs(witness: Witness) -> bool:
    return any(ending.kind in ("deadlock", "spins") for ending in witness.endings)
