"""The SAT solvers of PySAT behind one interface that keeps a deadline and heeds Ctrl-C.

This calls PySAT's extension module and not its Python classes. On the main thread those install
a SIGINT handler that jumps out of the solver and leaves the signal blocked. Here Python keeps its
own handler, and no call into a solver keeps the calling thread for long.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import Any

from memsat.sat.limits import Budget, EffortLimit

_BACKENDS = {"glucose": "glucose41", "minisat": "minisat22", "cadical": "cadical195"}
SOLVERS = tuple(_BACKENDS)

# Slices count steps and not seconds, so that a search takes the same path on every run.
_CONFLICTS_PER_SLICE = 300
_SECONDS_BETWEEN_CHECKS = 0.02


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
    """An incremental solver over DIMACS literals. A deadline or Ctrl-C in a search closes it."""

    def __init__(self, name: str, budget: Budget) -> None:
        check_solver(name)
        self._budget = budget
        self._native: _Native | None = _Cadical(name) if name == "cadical" else _Minisat(name)

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        native = self._open()
        handle, add = native.handle, native.add
        for clause in clauses:
            add(handle, clause)

    def solve(
        self, assumptions: Sequence[int], conflicts: int | None = None
    ) -> tuple[bool, list[int]]:
        """True and a model, or False and the assumptions that suffice for a contradiction.

        The model has the literal of variable v at index v - 1, up to the highest variable seen.
        Raises `EffortLimit` after about `conflicts` conflicts.
        """
        native, assumed = self._open(), list(assumptions)
        self._budget.check_time()
        try:
            satisfiable = native.search(assumed, self._budget, conflicts)
        except BaseException:
            self.close()
            raise
        if satisfiable is None:
            raise EffortLimit(f"no answer within {conflicts} conflicts")
        if satisfiable:
            return True, native.model(native.handle) or []
        return False, native.core(assumed) or []

    def close(self) -> None:
        self._native = None

    def _open(self) -> _Native:
        if self._native is None:
            raise RuntimeError("the solver is closed")
        return self._native


@cache
def _function(solver: str, verb: str) -> Any:
    import pysolvers

    return getattr(pysolvers, f"{_BACKENDS[solver]}_{verb}")


class _Native(ABC):
    """One solver in the extension module, freed when the last thread lets go of it."""

    def __init__(self, name: str) -> None:
        self._function = function = partial(_function, name)
        self._free = function("del")
        self._solve = function("solve_lim")
        self._limit_conflicts = function("cbudget")
        self.add = function("add_cl")
        self.model = function("model")
        self.handle = function("new")()

    @abstractmethod
    def search(self, assumptions: list[int], budget: Budget, conflicts: int | None) -> bool | None:
        """Whether there is a model, or None if the conflicts ran out."""

    @abstractmethod
    def core(self, assumptions: list[int]) -> Any: ...


class _Cadical(_Native):
    """CaDiCaL cannot be interrupted, but it keeps to a number of conflicts."""

    def search(self, assumptions: list[int], budget: Budget, conflicts: int | None) -> bool | None:
        spent = 0
        while conflicts is None or spent < conflicts:
            self._limit_conflicts(self.handle, _CONFLICTS_PER_SLICE)
            if answer := self._solve(self.handle, assumptions, 0):
                return bool(answer > 0)
            budget.check_time()
            spent += _CONFLICTS_PER_SLICE
        return None

    def core(self, assumptions: list[int]) -> Any:
        return self._function("core")(self.handle, assumptions)

    def __del__(self) -> None:
        self._free(self.handle, None)


class _Minisat(_Native):
    """MiniSat, or its descendant Glucose.

    Glucose heeds a limit or an interrupt only at a restart, and can go seconds without one. So a
    search that outlasts its first slice goes on in a thread, which the caller can walk away from.
    """

    def search(self, assumptions: list[int], budget: Budget, conflicts: int | None) -> bool | None:
        self._limit_conflicts(self.handle, _CONFLICTS_PER_SLICE // 10)
        answer: bool | None = self._solve(self.handle, assumptions, 0, 0)
        if answer is not None:
            return answer
        self._limit_conflicts(self.handle, -1 if conflicts is None else max(conflicts, 1))
        return self._search_in_thread(assumptions, budget)

    def _search_in_thread(self, assumptions: list[int], budget: Budget) -> bool | None:
        import threading

        answers: list[bool | None] = []
        worker = threading.Thread(
            target=lambda: answers.append(self._solve(self.handle, assumptions, 0, 1)), daemon=True
        )
        try:
            worker.start()
            while worker.is_alive():
                budget.check_time()
                worker.join(_SECONDS_BETWEEN_CHECKS)
        except BaseException:
            self._function("interrupt")(self.handle)
            raise
        if not answers:
            raise RuntimeError("the solver stopped without an answer")
        return answers[0]

    def core(self, assumptions: list[int]) -> Any:
        return self._function("core")(self.handle)

    def __del__(self) -> None:
        self._free(self.handle)
