"""The answers that need attention, as a SARIF 2.1.0 log."""

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from memsat import __version__
from memsat.report.causes import cause_sentences
from memsat.report.wording import action_text, ending_text, outcome_terms, visible, whereabouts
from memsat.results.answers import Answer
from memsat.results.races import Race, RacesResult
from memsat.results.verdicts import Verdict
from memsat.results.witness import FAILURES, Event, Witness

_RULES = {
    "assertion": "An assert can fail.",
    "exception": "An exception can leave a thread.",
    "deadlock": "A thread can be blocked for good.",
    "spins": "A loop can repeat for ever.",
    "race": "Two accesses race.",
    "violation": "The property that was asked about does not hold.",
    "expectation": "A test does not meet what is expected of it.",
    "unknown": "A test was not decided.",
    "error": "A test could not be answered.",
}


class _Spot(NamedTuple):
    file: str
    line: int | None
    remark: str = ""


class _Finding(NamedTuple):
    """It stands at the first of its `spots`."""

    rule: str
    text: str
    spots: Sequence[_Spot]


class SarifLog:
    def __init__(self) -> None:
        self._results: list[dict[str, Any]] = []

    def add(self, answer: Answer) -> None:
        result = answer.result
        subject = " under ".join(filter(None, (result.test, result.model)))
        for rule, text, spots in _findings(answer):
            places = [_location(spot) for spot in spots if spot.file]
            self._results.append(
                {
                    "ruleId": rule,
                    "ruleIndex": list(_RULES).index(rule),
                    "level": "warning" if rule == "unknown" else "error",
                    "message": _message(f"{subject}: {text}" if subject else text),
                    "locations": places[:1],
                    "relatedLocations": [at | {"id": n} for n, at in enumerate(places[1:], 1)],
                }
            )

    def document(self, interrupted: bool) -> str:
        rules = [{"id": id_, "shortDescription": {"text": text}} for id_, text in _RULES.items()]
        whole = not interrupted and all(each["ruleId"] != "error" for each in self._results)
        run = {
            "tool": {"driver": {"name": "memsat", "version": __version__, "rules": rules}},
            "invocations": [{"executionSuccessful": whole}],
            "results": self._results,
        }
        schema = "https://json.schemastore.org/sarif-2.1.0.json"
        return json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, indent=1)


def _findings(answer: Answer) -> Iterator[_Finding]:
    result = answer.result
    whole_file = _Spot(result.file, None)
    if result.verdict in (Verdict.ERROR, Verdict.UNKNOWN):
        span = answer.error.span if answer.error else None
        spot = _Spot(span.file, span.line) if span else whole_file
        yield _Finding(result.verdict.value, result.message or result.verdict.value, [spot])
        return
    if isinstance(result, RacesResult):
        yield from map(_race, result.races)
        return
    witness = getattr(result, "witness", None)
    witness = getattr(witness, "execution", None) or witness
    failures = [each for each in getattr(witness, "endings", ()) if each.kind in FAILURES]
    ending = min(failures, key=lambda each: FAILURES.index(each.kind), default=None)
    said, spots = _explanation(witness, result.file) if isinstance(witness, Witness) else ([], [])
    expecting = [_Spot(result.file, answer.line, answer.failure or "")] if answer.line else []
    if result.verdict is Verdict.VIOLATED:
        if ending:
            text = " ".join((f"{ending.thread} {ending_text(ending)}.", *said))
            first = _Spot(ending.place.file, ending.place.line)
            yield _Finding(ending.kind, text, [first, *spots, *expecting * bool(answer.failure)])
        else:
            text = " ".join((f"{result.message or 'violated'}.", *said))
            yield _Finding("violation", text, [*spots] or [whole_file])
    elif answer.failure:
        text = " ".join((f"{answer.failure}.", *said, *result.bounds))
        at_fault = (ending and ending.place, getattr(result, "forbidden_at", None))
        blamed = [_Spot(place.file, place.line) for place in at_fault if place]
        yield _Finding("expectation", text, [*expecting, *blamed, *spots] or [whole_file])


def _explanation(witness: Witness, file: str) -> tuple[list[str], list[_Spot]]:
    said = cause_sentences(witness, file)
    if witness.outcome:
        said.append(f"The outcome is {', '.join(outcome_terms(witness.outcome))}.")
    events = {event.id: event for event in witness.events}
    named = dict.fromkeys(
        id_
        for miss in (witness.cause.misses if witness.cause else ())
        for pair in ((miss.read, miss.write), *miss.links)
        for id_ in pair
    )
    return said, _spots([events[id_] for id_ in named])


def _race(race: Race) -> _Finding:
    first, second = (f"the {e.kind} ({whereabouts(e)})" for e in (race.first, race.second))
    text = f"a data race on {race.location}: nothing orders {first} and {second}."
    return _Finding("race", text, _spots([race.first, race.second]))


def _spots(events: Sequence[Event]) -> list[_Spot]:
    return [
        _Spot(e.place.file, e.place.line, f"{e.thread}: {action_text(e)}{' (stale)' * e.stale}")
        for e in events
        if e.place
    ]


def _location(spot: _Spot) -> dict[str, Any]:
    """Viewers need a line, so the first one stands for the whole file."""
    region = {"startLine": spot.line or 1}
    place = {"physicalLocation": {"artifactLocation": {"uri": _uri(spot.file)}, "region": region}}
    return place | {"message": _message(spot.remark)} if spot.remark else place


def _message(text: str) -> dict[str, str]:
    """In SARIF, `[words](target)` is a link, which an index before a line must not become."""
    return {"text": visible(text).replace("](", "] (")}


def _uri(file: str) -> str:
    """Relative to the working folder, which in CI is the repository, if the file is in it."""
    path, here = Path(os.path.abspath(file)), Path.cwd()
    if path.is_relative_to(here):
        return quote(os.fsencode(path.relative_to(here).as_posix()))
    return path.as_uri()
