"""The plain words for values and actions, which text and pictures share."""

from collections.abc import Iterable, Iterator
from itertools import count, product
from string import ascii_lowercase
from unicodedata import category

from memsat.results.witness import Ending, Event, Outcome, Witness

# Control characters, surrogates, separators of lines, and the marks that reorder text.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = set("\u200e\u200f\u061c\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
_NOT_XML = set("\ufffe\uffff")
_VERBS = {"read": "R", "write": "W"}
_ENDINGS = {
    "assertion": "fails an assert",
    "exception": "throws {detail}",
    "bound": "stops at the bound of {detail}",
    "waiting": "waits",
    "deadlock": "is blocked for good: it {detail}",
    "spins": "spins for ever: {detail}",
}


def visible(text: str) -> str:
    """The text on one line, with an escape for each character that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if _is_unsafe(c) else c for c in text)


def _is_unsafe(character: str) -> bool:
    return (
        category(character) in _UNSAFE_CATEGORIES
        or character in _REORDERING
        or character in _NOT_XML
    )


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def value_text(value: object) -> str:
    if value is None:
        return "null"
    return str(value).lower() if isinstance(value, bool) else str(value)


def outcome_terms(outcome: Outcome) -> list[str]:
    return [f"{name}={value_text(value)}" for name, value in outcome.items()]


def action_text(event: Event) -> str:
    """Such as `W x=1`, `R y=0 [volatile]` or `lock m`."""
    if event.kind in _VERBS:
        words = [_VERBS[event.kind], f"{event.location}={value_text(event.value)}"]
    elif event.kind == "external":
        printed = str(event.value).removesuffix("\n")
        words = ["print", f'"{printed}"']
    else:
        words = [event.kind, event.location or ""]
    tags = ("full",) if event.kind == "fence" and _orders_everything(event) else event.tags
    marks = ",".join(tags)
    marks = f"[{marks}]" if marks and event.kind != "fence" else marks
    return " ".join(filter(None, (*words, marks)))


def _orders_everything(fence: Event) -> bool:
    return set(fence.tags) == {f"{a}-{b}" for a, b in product(("load", "store"), repeat=2)}


def whereabouts(event: Event) -> str:
    if event.thread is None:
        return "initial"
    return f"{event.thread}, line {event.place.line}" if event.place else event.thread


def ending_text(ending: Ending) -> str:
    if ending.detail.startswith("System.exit "):  # no exception has such a name
        return f"calls {ending.detail}"
    return _ENDINGS[ending.kind].format(detail=ending.detail)


def by_thread(witness: Witness) -> dict[str, list[Event]]:
    """Each thread's events, in program order."""
    threads: dict[str, list[Event]] = {thread: [] for thread in witness.threads}
    for event in witness.events:
        if event.thread is not None:
            threads[event.thread].append(event)
    return threads


def letters(witness: Witness) -> dict[int, str]:
    """A short name for each event of a thread: a to z, then aa, and so on."""
    events: Iterable[Event] = (e for thread in by_thread(witness).values() for e in thread)
    return {event.id: name for event, name in zip(events, _names(), strict=False)}


def _names() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(ascii_lowercase, repeat=length))
