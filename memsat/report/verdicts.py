"""The line that opens every result, and the caveats that go with it."""

from collections.abc import Iterable, Iterator

from rich.text import Text

from memsat.report.layout import BLANK, Block, Page, indented, line
from memsat.results.verdicts import CheckResult, Result, Verdict, VerifyResult

_STYLES = {
    Verdict.ALLOWED: "bold cyan",
    Verdict.FORBIDDEN: "bold magenta",
    Verdict.HOLDS: "bold green",
    Verdict.FIXED: "bold green",
    Verdict.VIOLATED: "bold red",
    Verdict.ERROR: "bold red",
    Verdict.UNKNOWN: "bold yellow",
}


def verdict_text(verdict: Verdict, words: str | None = None) -> Text:
    return line((words or verdict.value, _STYLES.get(verdict, "bold")))


def headline(result: Result, answer: str | None = None, with_file: bool = True) -> Text:
    """`answer` takes the place of a verdict that says little, such as `counted`."""
    return line(
        subject(result.file if with_file else "", result.test, result.model),
        ": ",
        verdict_text(result.verdict, answer),
        (" (bounded)" if result.bounded else "", "yellow"),
    )


def subject(file: str, test: str, model: str) -> Text:
    under = f" under {model}" if model else ""
    return line((file and f"{file}: ", "dim"), (test, "bold"), under) if test else line(file, under)


def caveats(result: Result, prefix: str = "") -> Iterator[Text]:
    """The message and the bounds, each whole on its line so that `grep` finds it."""
    for sentence in (result.message or "").splitlines():
        yield line("  ", prefix, sentence)
    if isinstance(result, VerifyResult) and result.suspect:
        yield line("  ", prefix, ("suspect: ", "yellow"), result.suspect)
    if result.caveat:
        yield line("  ", prefix, (f"note: {result.caveat}", "dim"))
    if result.library_models:
        names = ", ".join(name.rpartition(".")[2] for name in result.library_models)
        note = f"note: modelled from the Javadoc, not read from the JDK: {names}"
        yield line("  ", prefix, (note, "dim"))
    if isinstance(result, CheckResult) and result.flags:
        yield line("  ", prefix, ("flags: ", "yellow"), ", ".join(result.flags))
    for sentence in result.bounds:
        yield line("  ", prefix, ("bounded: ", "yellow"), sentence)


def answer_page(result: Result, answer: str | None, explanation: Iterable[Block] = ()) -> Page:
    """The headline and the caveats, and under them what explains the answer."""
    opening, body = [headline(result, answer), *caveats(result)], list(explanation)
    return Page([*opening, BLANK, indented(*body)] if body else opening)
