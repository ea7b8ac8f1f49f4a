"""The command line as a whole process: large folders, start-up, refusals and Ctrl-C.

Run it with `python -m benchmarks.gate`. The exit status is 1 when a target is missed.
"""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

MEMSAT = (sys.executable, "-m", "memsat")
LIBRARIES = (sys.executable, "-c", "import click, lark, rich.console, pysat.solvers")
MEMORY_CAP = 2 << 30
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
}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float  # of the largest process


class Row(NamedTuple):
    what: str
    measured: float
    target: float
    unit: str


def measure(command: Sequence[str | Path], status: int = 0) -> Cost:
    def cap_memory() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))

    start, nowhere = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen(command, stdout=nowhere, stderr=nowhere, preexec_fn=cap_memory)
    _, ending, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(ending)
    if process.returncode != status:
        raise subprocess.CalledProcessError(process.returncode, command)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes)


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
        what = f"one check under {model} ({ours:.3f} s) against the imports ({floor:.3f} s)"
        yield Row(what, ours / floor, 2, "times")


def growth(small: Path, large: Path) -> Iterator[Row]:
    few, many = (measure((*MEMSAT, "check", folder, "--strict")) for folder in (small, large))
    times = f"{many.seconds:.1f} s against {few.seconds:.1f} s"
    cpu = f"CPU {many.cpu_seconds:.1f} s against {few.cpu_seconds:.1f} s"
    sizes = f"{many.megabytes:.0f} MB against {few.megabytes:.0f} MB"
    what = f"{large.name} tests against {small.name}"
    yield Row(f"{what}: time ({times}; {cpu})", many.seconds / few.seconds, 12, "times")
    yield Row(f"{what}: memory ({sizes})", many.megabytes / few.megabytes, 2, "times")


def refusals(scratch: Path) -> Iterator[Row]:
    for limit, body in TOO_LARGE.items():
        test = scratch / "Large.java"
        test.write_text(f"class Large {{ static int x; @thread static void t() {{ {body} }} }}")
        cost = measure((*MEMSAT, "check", test), status=2)
        yield Row(f"refusing too much {limit} ({cost.megabytes:.0f} MB)", cost.seconds, 1.5, "s")


def interruption(folder: Path) -> Iterator[Row]:
    with subprocess.Popen((*MEMSAT, "check", folder), stdout=subprocess.PIPE) as process:
        assert process.stdout
        process.stdout.readline()
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.communicate()
    yield Row("from Ctrl-C to the end", time.perf_counter() - start, 1, "s")


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        small, large = make_folder(scratch, 500), make_folder(scratch, 5_000)
        # An installed package has its byte code, whatever this environment says.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(scratch / "compiled")
        first = small / "T0.java"
        for rows in (start_up(first), refusals(scratch), interruption(large), growth(small, large)):
            for what, measured, target, unit in rows:
                missed |= measured > target
                print(f"{measured:6.2f} {unit:5} (target: at most {target:3})  {what}", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
