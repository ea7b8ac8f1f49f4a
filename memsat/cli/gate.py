"""Expectations: their options, and whether a result meets them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import wraps
from typing import Any, NamedTuple

import click

import memsat
from memsat import Options, Verdict
from memsat.cli.options import Command, Decorator, stacked
from memsat.queries.answers import UNDECIDED, Answer
from memsat.queries.expectations import GivenModel
from memsat.queries.kinds import Kind
from memsat.queries.loading import Test
from memsat.queries.results import CheckResult, Result


class Gate(NamedTuple):
    """`verdicts` are the two that a command can be expected to give."""

    verdicts: tuple[Verdict, Verdict]
    expect: Verdict | None = None
    strict: bool = False
    update: bool = False
    kinds: Mapping[str, Kind] | None = None

    def judge(self, result: Result, expected: Verdict | None) -> Answer:
        if expected is None and isinstance(result, CheckResult):
            expected = result.expected
        if result.verdict in UNDECIDED:
            return Answer(result, expected)
        if expected is None:
            missing = self.strict and not self.update
            return self._strictly(Answer(result, failure="no expectation" if missing else None))
        return self._compared(result, expected, result.verdict is expected, result.verdict)

    def judge_kind(
        self, result: Result, kind: Kind, test: Test, model: GivenModel | None, options: Options
    ) -> Answer:
        """For a kind that `check` does not ask about, such as Required of an `exists` test."""
        states = memsat.outcomes(test, model, options, limit=1)
        if states.condition is None:
            return Answer(replace(result, verdict=Verdict.UNKNOWN, message=states.message), kind)
        seen = states.condition.observation
        return self._compared(result, kind, kind.admits(seen), f"the observation {seen}")

    def _compared(self, result: Result, expected: str, met: bool, found: str) -> Answer:
        failure = None if met or self.update else f"expected {expected}, found {found}"
        return self._strictly(Answer(result, expected, met, failure))

    def _strictly(self, answer: Answer) -> Answer:
        if self.strict and answer.result.bounded and not answer.failure:
            return answer._replace(failure="the verdict is bounded")
        return answer


def gate_options(verdicts: tuple[Verdict, Verdict]) -> Decorator:
    """Gives `gate`. It goes below `query_options`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(expect: str | None, strict: bool, update: bool, **given: Any) -> Any:
            if update and (expect or given["options"].without or given.get("kinds")):
                raise click.UsageError("--update cannot go with --expect, --kinds or --without")
            gate = Gate(verdicts, Verdict(expect) if expect else None, strict, update)
            return command(gate=gate, **given)

        return stacked(
            click.option(
                "--expect",
                type=click.Choice([verdict.value for verdict in verdicts], case_sensitive=False),
                help="Expect this of every test, whatever its file says.",
            ),
            click.option(
                "--strict",
                is_flag=True,
                help="Also fail on a test with no expectation, and on a bounded verdict.",
            ),
            click.option(
                "--update", is_flag=True, help="Write the verdicts into the files' expect: lines."
            ),
        )(run)

    return decorate
