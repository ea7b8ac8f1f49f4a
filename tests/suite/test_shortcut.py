"""Small jobs in this process, against the same jobs in a worker."""

import os

import pytest

import memsat as api
from memsat.queries.running.run import on_progress
from memsat.results.verdicts import Result
from memsat.suite import jobs
from tests.support.commands import LITMUS, STORE_BUFFERING, rows, write
from tests.support.shared import EXAMPLES


def untimed(*arguments):
    status, found = rows(*arguments)
    return status, [row | {"stats": None} for row in found]


@pytest.mark.parametrize("command", ["check", "outcomes"])
def test_the_answers_are_those_of_workers(command):
    write("Bad.litmus", LITMUS.replace("MOV", "MOO"))
    arguments = (command, "Bad.litmus", EXAMPLES / "litmus", write("T.java"), "-j")
    assert untimed(*arguments, 1) == untimed(*arguments, 2)


def where_it_runs(test, model, options, **_):
    if "slow" in test.source.text:
        on_progress.get()("searching", 60)
    return Result(file=str(os.getpid()), test=test.name, model="", verdict=api.Verdict.ALLOWED)


@pytest.mark.parametrize(
    ("name", "text", "options", "here"),
    [
        ("B.litmus", LITMUS, (), "ABC"),
        ("B.litmus", LITMUS + "(* slow *)", (), "A"),
        ("B.litmus", LITMUS + " " * 20_000, (), "A"),
        ("B.java", STORE_BUFFERING, (), "A"),
        ("B.litmus", LITMUS, ("--timeout", 60), ""),
        ("B.litmus", LITMUS, ("-m", "own.cat"), ""),
    ],
    ids=["small", "slow", "large", "java", "timeout", "model file"],
)
def test_a_worker_takes_over_from_the_first_risky_job(monkeypatch, name, text, options, here):
    monkeypatch.setattr(api, "check", where_it_runs, raising=False)
    monkeypatch.setattr(jobs, "_SECONDS_BETWEEN_PROGRESS", -1)
    write("own.cat", "acyclic po | rf")
    for each, content in (("A.litmus", LITMUS), (name, text), ("C.litmus", LITMUS)):
        write(f"suite/{each}", content)
    found = rows("check", "suite", "-j", 1, *options)[1]
    assert [row["file"] == str(os.getpid()) for row in found] == [each in here for each in "ABC"]
