"""The exact transitive closure of a matrix."""

from __future__ import annotations

from memsat.relational.graphs import bitset, members, nearest, reachability
from memsat.relational.matrices import Algebra, Matrix, diagonal, transpose
from memsat.sat import FALSE, TRUE


def closure(algebra: Algebra, matrix: Matrix) -> Matrix:
    """Paths along certain edges cost no gates.

    Any other path runs along certain edges to a pivot, which is an end of an uncertain edge, from
    pivot to pivot, and along certain edges again. Only the pivots are eliminated.
    """
    edges = {i: [j for j, cell in row.items() if cell == TRUE] for i, row in matrix.items()}
    reach = reachability(edges)
    certain = {i: dict.fromkeys(members(beyond), TRUE) for i, beyond in reach.items() if beyond}
    uncertain = {
        i: cells
        for i, row in matrix.items()
        if (cells := {j: cell for j, cell in row.items() if not reach[i] >> j & 1})
    }
    if not uncertain:
        return certain
    pivots = dict.fromkeys(sorted(set(uncertain).union(*uncertain.values())), TRUE)
    among = algebra.union([algebra.restrict(certain, pivots, pivots), uncertain])
    paths = _eliminate(algebra, among)
    entries = _nearest_pivots(reach, pivots)
    back = {j: bitset(row) for j, row in transpose(certain).items()}
    exits = transpose(_nearest_pivots(back, pivots))
    return algebra.union([algebra.join(entries, algebra.join(paths, exits)), certain])


def _nearest_pivots(reach: dict[int, int], pivots: dict[int, int]) -> Matrix:
    """Each pivot with itself, and each other vertex with the first pivots that it reaches."""
    mask = bitset(pivots)
    return diagonal(pivots) | {
        vertex: dict.fromkeys(nearest(beyond & mask, reach), TRUE)
        for vertex, beyond in reach.items()
        if vertex not in pivots and beyond & mask
    }


def _eliminate(algebra: Algebra, matrix: Matrix) -> Matrix:
    """Warshall's algorithm."""
    both, budget = algebra.circuit.both, algebra.circuit.budget
    paths = {i: row.copy() for i, row in matrix.items()}
    for k, onward in paths.items():
        steps = [(j, cell) for j, cell in onward.items() if j != k]
        for i, row in paths.items():
            if i != k and (first := row.get(k)):
                budget.work(len(steps))
                for j, second in steps:
                    known = row.get(j, FALSE)
                    if known != TRUE and (path := both(first, second)) != FALSE:
                        row[j] = -both(-known, -path)
    return paths
