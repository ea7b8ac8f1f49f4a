"""The command line as a whole process: large folders, start-up, refusals and Ctrl-C."""

import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from benchmarks.measuring import MEMSAT, Cost, Row, measure

LIBRARIES = (sys.executable, "-c", "import click, lark, rich.console, pysat.solvers")
START_UP_RUNS = 15

SMALL = """\
// expect: sc=forbidden, tso=allowed
public class T{n} {{
    static int x{n} = 0, y{n} = 0;
    @thread static void thread1() {{ x{n} = {n} + 1; int r1 = y{n}; assert r1 == 0; }}
    @thread static void thread2() {{ y{n} = {n} + 2; int r2 = x{n}; assert r2 == 0; }}
}}
"""
TOO_LARGE = {
    "file size": "x = 1; " * 1_000_000,
    "nesting": f"x = {'(' * 100_000}1{')' * 100_000};",
    "actions": "for (int i = 0; i < 1000000000; i++) x = i;",
    "clauses": "int r = x; for (int i = 0; i < 3000; i++) r = r * r + 1; x = r; } "
    "@thread static void u() { x++;",
}


def make_folder(scratch: Path, size: int) -> Path:
    """No two tests are alike, so that no cache can stand in for the work."""
    folder = scratch / str(size)
    folder.mkdir()
    for n in range(size):
        (folder / f"T{n}.java").write_text(SMALL.format(n=n))
    return folder


def start_up(test: Path) -> Iterator[Row]:
    for model in ("sc", "jmm"):
        check = (*MEMSAT, "check", test, "--model", model)
        pairs = [(measure(check), measure(LIBRARIES)) for _ in range(START_UP_RUNS)]
        ours, floor = (min(cost.seconds for cost in costs) for costs in zip(*pairs, strict=True))
        peer = f"importing click, lark, rich and PySAT: {floor:.3f} s"
        what = f"One small `check` under `{model}`, as a whole process"
        yield Row(what, ours / floor, 2, "times", peer, f"{ours:.3f} s")


def growth(small: Path, large: Path) -> Iterator[Row]:
    """The small folder is timed before and after, since a machine's speed drifts meanwhile."""
    order = [*[small] * 3, large, *[small] * 3]
    costs = [measure((*MEMSAT, "check", folder, "--strict")) for folder in order]
    many = costs.pop(order.index(large))
    few = Cost(*map(mean, zip(*costs, strict=True)))
    times = f"{many.seconds:.1f} s against {few.seconds:.1f} s"
    sizes = f"{many.megabytes:.0f} MB against {few.megabytes:.0f} MB"
    what = f"A folder of {large.name} tests against {small.name}"
    yield Row(f"{what}: time", many.seconds / few.seconds, 12, "times", note=times)
    yield Row("The same: memory", many.megabytes / few.megabytes, 2, "times", note=sizes)


def refusals(scratch: Path) -> Iterator[Row]:
    for limit, body in TOO_LARGE.items():
        test = scratch / "Large.java"
        test.write_text(f"class Large {{ static int x; @thread static void t() {{ {body} }} }}")
        cost = measure((*MEMSAT, "check", test), status=2)
        memory = f"{cost.megabytes:.0f} MB"
        yield Row(f"Refusing a test past the limit on {limit}", cost.seconds, 1.5, "s", note=memory)


def interruption(folder: Path) -> Iterator[Row]:
    with subprocess.Popen((*MEMSAT, "check", folder), stdout=subprocess.PIPE) as process:
        assert process.stdout
        process.stdout.readline()
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.communicate()
    yield Row("From Ctrl-C to the end", time.perf_counter() - start, 1, "s")


def rows(scratch: Path) -> Iterator[Row]:
    small, large = make_folder(scratch, 500), make_folder(scratch, 5_000)
    yield from start_up(small / "T0.java")
    yield from refusals(scratch)
    yield from interruption(large)
    yield from growth(small, large)
