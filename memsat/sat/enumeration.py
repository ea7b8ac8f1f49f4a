"""Each way in which a solver's models can set some chosen variables, once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from memsat.sat.circuit import Clause
from memsat.sat.limits import Budget
from memsat.sat.solver import Solver

_MODELS_PER_CUBE = 512


def _blocking_clause(assignment: list[int], variables: Sequence[int]) -> Clause:
    """The clause that excludes just the assignment's values of the variables."""
    seen = len(assignment)
    return tuple([-assignment[v - 1] if v <= seen else v for v in variables])


def by_cubes(
    clauses: Sequence[Clause], variables: Sequence[int], solver_name: str, budget: Budget
) -> Iterator[list[int]]:
    """One assignment for each projection of the clauses' models onto `variables`.

    A cube that proves to have many models is split in two. Each cube has a new solver, so none
    holds more than a few hundred blocking clauses.
    """
    cubes: list[tuple[list[Clause], list[Clause]]] = [([], [])]
    while cubes:
        units, blocked = cubes.pop()
        solver = Solver(solver_name, budget)
        solver.add(chain(units, clauses, blocked))
        while len(blocked) < _MODELS_PER_CUBE:
            satisfiable, assignment = solver.solve(())
            if not satisfiable:
                break
            blocked.append(_blocking_clause(assignment, variables))
            solver.add(blocked[-1:])
            yield assignment
        else:
            k = _most_even_column(blocked)
            for literal in (variables[k], -variables[k]):
                cubes.append(([*units, (literal,)], [c for c in blocked if c[k] == -literal]))


def _most_even_column(clauses: list[Clause]) -> int:
    imbalances = [abs(sum(column) // column[0]) for column in zip(*clauses, strict=True)]
    return imbalances.index(min(imbalances))
