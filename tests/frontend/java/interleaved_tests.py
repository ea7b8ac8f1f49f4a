"""Small jcstress tests whose code is in another file, answered by running them and by the solver.

To try more of them: `python -m tests.frontend.java.interleaved_tests FIRST_SEED COUNT`.
"""

import sys
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from unittest.mock import patch

import memsat
from memsat.frontend.java.linking import program as linking
from tests.support.programs import Printer
from tests.support.random_modes import Modes
from tests.support.random_objects import FIELDS, object_threads
from tests.support.random_programs import Features

_IMPORTS = "import java.lang.invoke.*; import java.util.concurrent.atomic.*;"
_SECONDS = 5
_PLAIN = Features(volatiles=True, monitors=True, arrays=True, atomics=True, loops=True)
_MIXED = Modes(modes=("plain", "ordered", "volatile"), fences=False, guards=0.3)
_VOLATILE = Modes(modes=("plain", "volatile"), fences=False, guards=0.3)


def saved(folder, fields, actors, arbiter=None, accepted=".*"):
    """Each thread is its statements and the locals that are its part of the result."""
    threads = [*actors, *([arbiter] if arbiter else [])]
    result = "I" * max(1, sum(len(shown) for _, shown in threads)) + "_Result"
    slots = (f"out.r{number}" for number in range(1, len(result)))
    methods, calls = [], []
    for number, (body, shown) in enumerate(threads, 1):
        kept = "".join(f"{next(slots)} = {name}; " for name in shown)
        methods.append(f"void t{number}({result} out) {{ {body} {kept}}}")
        mark = "@Actor" if number <= len(actors) else "@Arbiter"
        calls.append(f"{mark} public void t{number}({result} r) {{ it.t{number}(r); }}")
    (folder / "Random.java").write_text(
        "\n".join([_IMPORTS, "class Random {", fields, *methods, "}"])
    )
    header = f'@JCStressTest @Outcome(id = "{accepted}", expect = Expect.ACCEPTABLE) @State'
    (folder / "T.java").write_text(
        "\n".join([header, "public class T { final Random it = new Random();", *calls, "}"])
    )
    return memsat.load(folder / "T.java")[0]


def random_test(folder, seed, accepted=".*"):
    kind = seed % 6
    if kind >= 4:
        bodies = object_threads(Random(seed), loops=kind == 5, asserts=False)
        return saved(folder, FIELDS, [(body, "rs") for body in bodies], None, accepted)
    return saved_program(folder, (_PLAIN, _MIXED, _VOLATILE, Modes())[kind](seed), accepted)


def saved_program(folder, program, accepted):
    printer = Printer(program, static=False)
    parts = {
        thread: ("\n".join(line for line, _ in printer.body(thread)), thread.registers)
        for thread in program.threads
    }
    last = next((parts.pop(thread) for thread in program.threads if thread.after), None)
    return saved(folder, "\n".join(printer.fields()), list(parts.values()), last, accepted)


def by_running(question, test, model=None):
    """The answer, or None if the interleavings leave it to the solver."""
    from memsat.frontend.java.harness import interleaved

    class Left(BaseException):
        pass

    def only_running(*arguments, run=interleaved.interleaved):
        if found := run(*arguments):
            return found
        raise Left

    with (
        patch.object(linking, "_SMALL_SIZE", -1),
        patch.object(interleaved, "interleaved", only_running),
    ):
        try:
            return question(test, model)
        except Left:
            return None


def by_solving(question, test, model=None):
    with patch("memsat.frontend.java.harness.interleaved.interleaved", return_value=None):
        return question(test, model, timeout=_SECONDS)


def behaviours(result):
    thrown = {(each.thread, each.detail, each.place.line) for each in result.exceptions}
    return {each["result"] for each in result.outcomes} | thrown | {result.hang} - {None}


def compare(test, model):
    """Whether running settles the test. It must then agree with the solver."""
    if (run := by_running(memsat.outcomes, test, model)) is None:
        return False
    solved = by_solving(memsat.outcomes, test, model)
    if solved.verdict == "unknown":
        return False
    assert not run.bounded
    assert behaviours(solved) <= behaviours(run)
    assert solved.bounded or behaviours(solved) == behaviours(run)
    return True


def has_witness(folder, seed, model):
    """With one of its results forbidden, the model's own formula must accept a run of the test."""
    listed = by_running(memsat.outcomes, random_test(folder, seed), model)
    if not (listed and listed.outcomes):
        return False
    result = Random(seed).choice(listed.outcomes)["result"]
    found = by_running(memsat.check, random_test(folder, seed, f"(?!{result}$).*"), model)
    assert found.verdict == "allowed"
    assert found.witness.outcome == {"result": result} or listed.exceptions
    return True


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    settled = Counter()
    for seed in range(first, first + count):
        with TemporaryDirectory() as scratch:
            for model in ("jmm", "sc")[: 1 + (seed % 5 == 0)]:
                try:
                    settled[model, seed % 6] += compare(random_test(Path(scratch), seed), model)
                    has_witness(Path(scratch), seed, model)
                except AssertionError:
                    print(f"seed {seed} differs under {model}", flush=True)
    print(sorted(settled.items()))
