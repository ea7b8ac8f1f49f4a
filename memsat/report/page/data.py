"""An answer as the page's script wants it: all words are chosen here, and it only lays them out."""

from collections.abc import Collection, Iterator
from typing import Any

from memsat.report.causes import cause_sentences
from memsat.report.verdicts import caveats
from memsat.report.wording import (
    action_text,
    by_thread,
    ending_text,
    letters,
    outcome_terms,
    visible,
)
from memsat.report.writers.people import in_full, plain_text, verdict_text
from memsat.results.answers import Answer, needs_attention
from memsat.results.cores import CoreResult, OpenedResult
from memsat.results.races import RacesResult
from memsat.results.verdicts import CheckResult, Member
from memsat.results.witness import FAILURES, Place, Witness

Data = dict[str, Any]


def summary(answer: Answer) -> Data:
    result = answer.result
    return {
        "file": visible(result.file),
        "test": visible(result.test),
        "model": visible(result.model),
        "verdict": result.verdict,
        "said": verdict_text(result),
        "fails": needs_attention(answer),
    }


def details(answer: Answer) -> Data:
    """Each of the `views` is a witness, a race, or a member of a core with what it opens."""
    result = answer.result
    views = list(_views(answer))
    notes = [answer.failure] if answer.failure else []
    if not views:
        return {"notes": notes, "views": [], "text": plain_text(in_full(answer))}
    return {"notes": [*notes, *(note.plain.strip() for note in caveats(result))], "views": views}


def files_of(shown: Data) -> set[str]:
    """Those whose lines the views point at."""
    runs = (run for view in shown["views"] for run in view["runs"])
    rows = [row for run in runs for _, column in run["threads"] for row in column]
    return {each["at"][0] for each in (*shown["views"], *rows) if each.get("at")}


def _views(answer: Answer) -> Iterator[Data]:
    result = answer.result
    if isinstance(result, RacesResult):
        for race in result.races:
            lines = " and ".join(str(e.place.line) for e in (race.first, race.second) if e.place)
            runs = _runs(race.witness, (race.first.id, race.second.id))
            yield {"title": visible(f"Race on {race.location}, lines {lines}"), "runs": runs}
    elif isinstance(result, CheckResult) and result.witness:
        cause = list(map(visible, cause_sentences(result.witness, result.file)))
        yield {"title": "Witness", "cause": cause, "runs": _runs(result.witness)}
    elif isinstance(result, CheckResult):
        cores = result.cores if isinstance(result, CoreResult) else ()
        opened = result.openings if isinstance(result, OpenedResult) else ()
        opened = cores[0].openings if cores else opened
        openings = {each.member.id: each for each in opened}
        for member in result.core or ():
            view = {"title": _title(member), "member": True, "runs": [], "cause": []}
            if member.kind != "axiom" and member.file and member.line:
                view["at"] = member.file, member.line
            if opening := openings.get(member.id):
                also = "".join(f", and without {each.id}" for each in opening.also)
                view["cause"] = [visible(f"Without {member.id}{also}, this execution appears.")]
                view["runs"] = _runs(opening.witness)
            elif not cores:
                view["cause"] = ["`memsat core --html` shows the execution that this rules out."]
            yield view


def _title(member: Member) -> str:
    is_axiom = member.kind == "axiom" or not member.line
    return visible(f"{member.id if is_axiom else f'line {member.line}'}: {member.text}")


def _runs(witness: Witness, racing: Collection[int] = ()) -> list[Data]:
    """The speculations, and last the execution that they justify."""
    return [*map(_run, witness.speculations), _run(witness, racing)]


def _run(witness: Witness, racing: Collection[int] = ()) -> Data:
    names = letters(witness)
    marks = dict.fromkeys(witness.committed_before, "committed earlier")
    marks |= dict.fromkeys(witness.commits, "committed now") | dict.fromkeys(racing, "races")
    if witness.cause and witness.cause.kind != "interleaving":
        marks |= {miss.write: "missed" for miss in witness.cause.misses}
    threads = []
    for thread, events in by_thread(witness).items():
        rows = [
            {
                "id": event.id,
                "kind": event.kind,
                "text": visible(f"{names[event.id]}: {action_text(event)}")
                + ("" if event.sees is None else f" sees {names.get(event.sees, 'init')}"),
                "sees": event.sees,
                "mark": "stale" if event.stale else marks.get(event.id),
                "at": _at(event.place),
            }
            for event in events
        ]
        rows += (
            {
                "kind": "failure" if ending.kind in FAILURES else "ending",
                "text": visible(f"✗ {ending_text(ending)}"),
                "at": _at(ending.place),
            }
            for ending in witness.endings
            if ending.thread == thread
        )
        threads.append((visible(thread), rows))
    return {"threads": threads, "outcome": visible(", ".join(outcome_terms(witness.outcome)))}


def _at(place: Place | None) -> tuple[str, int] | None:
    return (place.file, place.line) if place else None
