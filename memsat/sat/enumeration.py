"""Each way in which a solver's models can set some chosen variables, once."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from memsat.sat.circuit import Clause
from memsat.sat.solver import Solver

_MODELS_PER_CUBE = 512


def blocking_clause(assignment: list[int], variables: Sequence[int]) -> Clause:
    """The clause that excludes just the assignment's values of the variables."""
    seen = len(assignment)
    return tuple([-assignment[v - 1] if v <= seen else v for v in variables])


def by_cubes(
    solver: Solver, variables: Sequence[int], assumptions: Sequence[int], fresh: Callable[[], int]
) -> Iterator[list[int]]:
    """One assignment for each projection onto `variables`. The solver's models stay as they were.

    A cube that proves to have many models is split in two and its blocking clauses are retracted,
    so the solver never holds more than a few hundred. `fresh` gives an unused variable.
    """
    cubes: list[tuple[list[int], list[Clause]]] = [([], [])]
    while cubes:
        cube, blocked = cubes.pop()
        active = fresh()
        assumed = [active, *assumptions, *cube]
        solver.add([(-active, *clause) for clause in blocked])
        while len(blocked) < _MODELS_PER_CUBE:
            satisfiable, assignment = solver.solve(assumed)
            if not satisfiable:
                break
            blocked.append(blocking_clause(assignment, variables))
            solver.add([(-active, *blocked[-1])])
            yield assignment
        else:
            k = _most_even_column(blocked)
            for literal in (variables[k], -variables[k]):
                cubes.append(([*cube, literal], [c for c in blocked if c[k] == -literal]))
        solver.add([(-active,)])


def _most_even_column(clauses: list[Clause]) -> int:
    imbalances = [abs(sum(column) // column[0]) for column in zip(*clauses, strict=True)]
    return imbalances.index(min(imbalances))
