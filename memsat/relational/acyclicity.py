"""A gate that holds when a graph with uncertain edges has no cycle."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence

from memsat.relational.graphs import bitset, components, nearest, reachability
from memsat.relational.matrices import NO_ROW, Matrix
from memsat.sat import FALSE, TRUE, Circuit, Clause

# For each source and target, the ways to get there. A way is a clause that is false if it is open.
Ways = dict[int, dict[int, list[Clause]]]

_CERTAIN: list[Clause] = [()]


def acyclic_gate(circuit: Circuit, parts: Sequence[Matrix]) -> int:
    """The literal for "the union of the parts is acyclic"."""
    possible: dict[int, set[int]] = {}
    for part in parts:
        for i, row in part.items():
            possible.setdefault(i, set()).update(row)
    certain: dict[int, set[int]] = {}
    uncertain: Ways = {}
    for component in components(possible):
        if len(component) == 1 and component[0] not in possible[component[0]]:
            continue
        inside = set(component)  # no cycle leaves its component
        for i in component:
            certain[i], uncertain[i] = set(), {}
            for part in parts:
                if row := part.get(i, NO_ROW):
                    circuit.budget.work(len(row) // 4)
                    for j in inside.intersection(row):
                        if row[j] == TRUE:
                            certain[i].add(j)
                        else:
                            uncertain[i].setdefault(j, []).append((-row[j],))
    reach = reachability(certain)
    if any(beyond >> i & 1 for i, beyond in reach.items()):
        return FALSE
    return circuit.defer(_Acyclic(circuit, certain, uncertain, reach)) if certain else TRUE


class _Acyclic:
    def __init__(
        self, circuit: Circuit, certain: dict[int, set[int]], uncertain: Ways, reach: dict[int, int]
    ) -> None:
        self._circuit = circuit
        self._reach = reach
        # An edge alongside a certain path closes no cycle that the path does not close.
        self._edges: Ways = {
            i: {j: ways for j, ways in row.items() if not reach[i] >> j & 1}
            | dict.fromkeys(nearest(bitset(certain[i]), reach), _CERTAIN)
            for i, row in uncertain.items()
        }

    def evaluate(self, truth: Callable[[int], bool]) -> bool:
        graph = {
            i: [j for j, ways in row.items() if not all(any(map(truth, way)) for way in ways)]
            for i, row in self._edges.items()
        }
        return not any(beyond >> i & 1 for i, beyond in reachability(graph).items())

    def clauses(self, positive: bool) -> Iterator[Clause]:
        return self._no_cycle() if positive else self._some_cycle()

    def _some_cycle(self) -> Iterator[Clause]:
        """Some vertices are chosen, and each has an edge to a chosen one."""
        circuit = self._circuit
        chosen = {vertex: circuit.fresh() for vertex in self._edges}
        yield tuple(chosen.values())
        for i, row in self._edges.items():
            steps = [circuit.both(chosen[j], -circuit.any_of(way)) for j in row for way in row[j]]
            yield (-chosen[i], *steps)

    def _no_cycle(self) -> Iterator[Clause]:
        """Vertex elimination (Rankooh and Rintanen), the vertex with the fewest bypasses first."""
        out: Ways = {i: {} for i in self._edges}
        into: dict[int, set[int]] = {i: set() for i in out}
        for i, row in self._edges.items():
            for j, ways in row.items():
                if i == j or self._reach[j] >> i & 1:
                    yield from ways
                else:
                    out[i][j] = ways if ways is _CERTAIN else ways.copy()
                    into[j].add(i)
        queue = [(len(into[k]) * len(out[k]), k) for k in out]
        heapq.heapify(queue)
        while queue:
            cost, k = heapq.heappop(queue)
            if k not in out or cost != len(into[k]) * len(out[k]):
                continue
            leaving = out.pop(k)
            entering = {i: out[i].pop(k) for i in into.pop(k)}
            for j in leaving:
                into[j].remove(k)
            if cost:
                # No vertex is cheaper, and each elimination takes just one neighbour from the rest.
                self._circuit.budget.foresee(min(len(entering), len(leaving)) ** 3 // 3)
                self._circuit.budget.grow(cost)
                yield from self._bypass(entering, leaving, out, into)
            for neighbour in entering.keys() | leaving.keys():
                heapq.heappush(queue, (len(into[neighbour]) * len(out[neighbour]), neighbour))

    def _bypass(
        self,
        entering: dict[int, list[Clause]],
        leaving: dict[int, list[Clause]],
        out: Ways,
        into: dict[int, set[int]],
    ) -> Iterator[Clause]:
        """Replace each two edges through a vertex that is being eliminated by one past it."""
        firsts: dict[int, Clause] = {}
        seconds: dict[int, Clause] = {}
        for i in entering.keys() | leaving.keys():
            sides = [(entering.get(i), firsts), (leaving.get(i), seconds)]
            order = 0
            for ways, summaries in sides:
                if ways is None:
                    continue
                if len(ways) == 1 and len(ways[0]) <= 1:
                    summaries[i] = ways[0]
                else:
                    # One variable says which vertex comes first, and serves both directions.
                    order = -order or self._circuit.fresh()
                    summaries[i] = (-order,)
                    yield from ((*way, order) for way in ways)
        reach = self._reach
        for i, first in firsts.items():
            row, beyond = out[i], reach[i]
            for j, second in seconds.items():
                way = first + second
                if len(way) == 2 and way[0] == -way[1]:
                    continue
                if i == j or reach[j] >> i & 1:
                    yield way
                elif not way:
                    row[j] = _CERTAIN
                    into[j].add(i)
                elif beyond >> j & 1:
                    continue
                elif (ways := row.get(j)) is None:
                    row[j] = [way]
                    into[j].add(i)
                elif order := _orientation(ways, out[j].get(i)):
                    yield (*way, order)
                elif ways is not _CERTAIN and way != ways[0]:
                    ways.append(way)


def _orientation(forward: list[Clause], backward: list[Clause] | None) -> int:
    """The literal of an edge that is there exactly when its reverse is not, or else 0.

    Such an edge is its own summary: in an acyclic graph, any path alongside it implies it.
    """
    if backward and len(forward) == len(backward) == len(forward[0]) == 1:
        edge = -forward[0][0]
        if backward[0] == (edge,):
            return edge
    return 0
