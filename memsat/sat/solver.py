"""The SAT solvers of PySAT behind one interface that keeps a deadline and heeds Ctrl-C.

This calls PySAT's extension module and not its Python classes. On the main thread those install
a SIGINT handler that jumps out of the solver and leaves the signal blocked. Here Python keeps its
own handler, and the search runs in short slices between which the signal surfaces.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from memsat.sat.limits import Budget

_BACKENDS = {"glucose": "glucose41", "minisat": "minisat22", "cadical": "cadical195"}
SOLVERS = tuple(_BACKENDS)

# Slices count steps and not seconds, so that a search takes the same path on every run.
_PROPAGATIONS_PER_SLICE = 300_000
_CONFLICTS_PER_SLICE = 500


def check_solver(name: str) -> None:
    """Raise ValueError, with the reason, unless `name` is one of `SOLVERS`."""
    if name not in _BACKENDS:
        reason = (
            "kissat ignores assumptions, so it gives no cores"
            if name == "kissat"
            else f"there is no solver `{name}`"
        )
        raise ValueError(f"{reason}; choose one of {', '.join(SOLVERS)}")


class Solver:
    """An incremental solver over DIMACS literals."""

    def __init__(self, name: str, budget: Budget) -> None:
        check_solver(name)
        import pysolvers

        def function(suffix: str) -> Any:
            return getattr(pysolvers, f"{_BACKENDS[name]}_{suffix}")

        self._budget = budget
        self._cadical = name == "cadical"
        self._handle = handle = function("new")()
        self._add = function("add_cl")
        self._search = function("solve_lim")
        self._model = function("model")
        self._core = function("core")
        self._limit_conflicts = function("cbudget")
        self._limit_propagations = None if self._cadical else function("pbudget")
        self._delete: Callable[[], None] = partial(function("del"), handle, *[None] * self._cadical)

    def add(self, clauses: Sequence[Sequence[int]]) -> None:
        handle, add = self._open_handle(), self._add
        for clause in clauses:
            add(handle, clause)

    def solve(self, assumptions: Sequence[int]) -> tuple[bool, list[int]]:
        """True and a model, or False and the assumptions that suffice for a contradiction.

        The model has the literal of variable v at index v - 1, up to the highest variable seen.
        """
        handle = self._open_handle()
        assumptions = list(assumptions)
        answer = None
        while answer is None:
            self._budget.check_time()
            if self._limit_propagations:
                self._limit_conflicts(handle, 10 * _CONFLICTS_PER_SLICE)
                self._limit_propagations(handle, _PROPAGATIONS_PER_SLICE)
                answer = self._search(handle, assumptions, 0, 0)
            else:
                self._limit_conflicts(handle, _CONFLICTS_PER_SLICE)
                answer = {1: True, -1: False}.get(self._search(handle, assumptions, 0))
        if answer:
            return True, self._model(handle) or []
        return False, self._core(handle, *[assumptions] * self._cadical) or []

    def close(self) -> None:
        if getattr(self, "_handle", None) is not None:
            self._handle = None
            self._delete()

    __del__ = close

    def _open_handle(self) -> Any:
        if self._handle is None:
            raise RuntimeError("the solver is closed")
        return self._handle
