"""Real locks and queues: proofs with no bound at many threads, beside GenMC, and planted bugs."""

import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import families
from benchmarks.algorithms import ALGORITHMS, FOLDER
from benchmarks.measuring import MEMSAT, Cost, Row, answers, measure

SECONDS = 20
THREADS = {
    "TasLock": 10,
    "TicketLock": 10,
    "ClhLock": 10,
    "McsLock": 6,
    "TreiberStack": 4,
    "MichaelScottQueue": 4,
}
_STATUSES = (0, 1, 2, 3)  # a wrong or missing verdict is a missed target


def rows(scratch: Path) -> Iterator[Row]:
    for version in ("Weak", "Volatile"):
        for name, threads in THREADS.items():
            path = ALGORITHMS[name].write(version, threads, scratch)
            peer = genmc(name, threads) if version == "Weak" else ""
            what = f"`{name}`, {version.lower()}, {threads} threads: proved"
            yield _slowest(what, [path], "holds", SECONDS, 2 * SECONDS)._replace(peer=peer)
    every = ALGORITHMS.values()
    correct = [each.write(v, 2, scratch) for each in every for v in ("Weak", "Volatile")]
    yield _slowest(f"The {len(correct)} correct versions, 2 threads: proved", correct, "holds", 1.5)
    buggy = [each.write("Buggy", 8, scratch) for each in every]
    yield _slowest(f"The {len(buggy)} planted bugs, 8 threads: found", buggy, "violated", 5)
    for kind, threads in (("Synchronized", 4), ("Reentrant", 4), ("Spinning", 3)):
        path = scratch / f"{kind}.java"
        path.write_text(families.counting(kind, threads, times=3))
        what = f"`{kind}`: a `main` whose {threads} threads lock and count 3 times: proved"
        yield _slowest(what, [path], "holds", 5)
    yield from refusals(scratch)


def refusals(scratch: Path) -> Iterator[Row]:
    def passing(threads: int) -> Path:
        path = scratch / f"Passing{threads}.java"
        path.write_text(families.passing(threads))
        return path

    queue = ALGORITHMS["MichaelScottQueue"]
    for path, model, how in (
        (passing(100), "tso", "five times"),
        (passing(90), "rc11", "two or three times"),
        (queue.write("Volatile", 8, scratch), "hb", "two or three times"),
        (queue.write("Volatile", 11, scratch), "tso", "two or three times"),
        (passing(62), "tso", "only just"),
    ):
        cost = measure((*MEMSAT, "verify", path, "-m", model), status=2)
        what = f"Refusing `{path.stem}` under `{model}`, which is {how} too large"
        yield Row(what, cost.seconds, 2, "s", note=_spent(cost))


def _slowest(what: str, paths: list[Path], verdict: str, most: float, stop: float = 10) -> Row:
    """A test without the verdict, or with a bound, counts as taking for ever."""
    costs: dict[str, Cost] = {}
    for path in paths:
        cost, (answer,) = answers(
            "verify", path, "-m", "jmm", "--timeout", str(stop), statuses=_STATUSES
        )
        if answer["verdict"] != verdict or answer.get("bounded"):
            said = f"`{path.stem}` is {'bounded' if answer.get('bounded') else answer['verdict']}"
            return Row(what, float("inf"), most, "s", note=f"{said} after {cost.seconds:.0f} s")
        costs[path.stem] = cost
    name = max(costs, key=costs.__getitem__)
    note = _spent(costs[name]) + (f"; the slowest is `{name}`" if paths[1:] else "")
    return Row(what, costs[name].seconds, most, "s", note=note)


def _spent(cost: Cost) -> str:
    return f"{cost.cpu_seconds:.1f} s of processor time, {cost.megabytes:.0f} MB"


def genmc(name: str, threads: int) -> str:
    """What to say of GenMC on the C twin. A time counts only if it has proved the program."""
    program = shutil.which("genmc")
    if not program:
        return ""
    # It hands the file's name to a shell unquoted, so that must not hold the checkout's path.
    command = (os.path.abspath(program), "-rc11", "--", f"-DN={threads}", f"{name}.c")
    start = time.perf_counter()
    try:
        done = subprocess.run(
            command, cwd=FOLDER / "c", capture_output=True, timeout=SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        return f"GenMC: over {SECONDS} s"
    if done.returncode or b"No errors were detected" not in done.stdout + done.stderr:
        return f"GenMC: no proof, exit status {done.returncode}"
    return f"GenMC: {time.perf_counter() - start:.2f} s"
