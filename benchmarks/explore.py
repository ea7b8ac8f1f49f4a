"""The four experiments of Abd Alrahman, Andric, Beggiato and Lluch Lafuente, and their cost.

Run it with `python -m benchmarks.explore`. The exit status is 1 when a target is missed.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

import memsat
from memsat.queries.explore import SEARCHES

FOLDER = Path(__file__).resolve().parents[1] / "examples" / "locks"
LOCKS = ("Dekker", "Peterson", "Lamport", "Szymanski")
BUFFER_SIZE = 8  # a retry loop without fences can fill any buffer

MOST_STATES_KEPT = 0.5  # by reduction
LEAST_STATES_A_SECOND = 50_000
MOST_BYTES_A_STATE = 500
MEASURED_STATES = 200_000

console = Console()


@cache
def whole_space(name: str, model: str = "tso", por: bool = False, buffers: str = "exact") -> int:
    """Listing outcomes visits every state, where a check would stop at the first failure."""
    size = BUFFER_SIZE if buffers == "exact" else None
    path = FOLDER / f"{name}.java"
    result = memsat.explore(path, model, outcomes=True, por=por, buffers=buffers, buffer_size=size)
    assert result.verdict == "listed", result.message
    return result.states


def until_failure(name: str, search: str) -> int:
    result = memsat.explore(FOLDER / f"{name}.java", "tso", por=False, search=search)
    assert result.verdict == "violated", result.message
    return result.states


def experiment(title: str, columns: Mapping[str, Callable[[str], int]]) -> list[int]:
    """Print the states of each lock in each column, and return the columns' sums."""
    rows = {lock: [states(lock) for states in columns.values()] for lock in LOCKS}
    rows["sum"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    table = Table("lock", box=box.MARKDOWN)
    for header in columns:
        table.add_column(header, justify="right")
    for lock, numbers in rows.items():
        table.add_row(lock, *(f"{number:,}" for number in numbers))
    console.print(title, table)
    return rows["sum"]


def cost(**how: Any) -> tuple[float, float]:
    """States a second of CPU time, and bytes a state at the peak, on an endless lock."""
    (test,) = memsat.load(FOLDER / "LamportEndless.java")

    def states() -> int:
        return memsat.explore(
            test, outcomes=True, buffer_size=4 * BUFFER_SIZE, max_states=MEASURED_STATES, **how
        ).states

    started = time.process_time()
    speed = states() / (time.process_time() - started)
    tracemalloc.start()
    count, (_, peak) = states(), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return speed, peak / count


def target(what: str, met: bool) -> bool:
    console.print(f"{what}: {'met' if met else 'MISSED'}", highlight=False)
    return met


def main() -> int:
    experiment(
        f"1. States under each model, without reduction (buffers of up to {BUFFER_SIZE} writes)",
        {
            "sc": lambda lock: whole_space(lock, "sc"),
            "tso": whole_space,
            "tso, fenced": lambda lock: whole_space(f"{lock}Fenced"),
        },
    )
    experiment(
        "2. States under tso with buffers as queues and as sets, with reduction",
        {
            "queues": lambda lock: whole_space(lock, por=True),
            "sets": lambda lock: whole_space(lock, por=True, buffers="set"),
            "fenced, queues": lambda lock: whole_space(f"{lock}Fenced", por=True),
            "fenced, sets": lambda lock: whole_space(f"{lock}Fenced", por=True, buffers="set"),
        },
    )
    full, reduced, fenced, fenced_reduced = experiment(
        "3. States under tso without and with partial-order reduction",
        {
            "full": whole_space,
            "reduced": lambda lock: whole_space(lock, por=True),
            "fenced, full": lambda lock: whole_space(f"{lock}Fenced"),
            "fenced, reduced": lambda lock: whole_space(f"{lock}Fenced", por=True),
        },
    )
    experiment(
        "4. States up to the first failure under tso, without reduction",
        {search: lambda lock, search=search: until_failure(lock, search) for search in SEARCHES},
    )
    kept = (reduced / full, fenced_reduced / fenced)
    met = [
        target(
            f"Reduction keeps {kept[0]:.0%} of the states, {kept[1]:.0%} with fences"
            f" (at most {MOST_STATES_KEPT:.0%})",
            max(kept) <= MOST_STATES_KEPT,
        )
    ]
    for name, por in (("With", True), ("Without", False)):
        speed, size = cost(por=por)
        met += [
            target(
                f"{name} reduction, {speed:,.0f} states a second"
                f" (at least {LEAST_STATES_A_SECOND:,})",
                speed >= LEAST_STATES_A_SECOND,
            ),
            target(
                f"{name} reduction, {size:.0f} bytes a state (under {MOST_BYTES_A_STATE})",
                size < MOST_BYTES_A_STATE,
            ),
        ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
