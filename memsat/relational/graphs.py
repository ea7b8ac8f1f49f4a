"""Reachability in graphs whose edges are certain. A set of vertices is the bits of an int."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

Graph = Mapping[int, Collection[int]]


def members(vertices: int) -> list[int]:
    found = []
    while vertices:
        lowest = vertices & -vertices
        found.append(lowest.bit_length() - 1)
        vertices ^= lowest
    return found


def bitset(vertices: Iterable[int]) -> int:
    """The vertices, which must be distinct."""
    return sum([1 << vertex for vertex in vertices])


def components(graph: Graph) -> list[list[int]]:
    """The strongly connected components among the graph's keys, each after all that it reaches."""
    finished = len(graph) + 1
    low: dict[int, int] = {}
    stack: list[int] = []
    found = []
    for root in graph:
        if root in low:
            continue
        low[root] = 0
        stack.append(root)
        path = [(root, 0, iter(graph[root]))]
        while path:
            vertex, position, successors = path[-1]
            for successor in successors:
                if successor in graph and successor not in low:
                    low[successor] = len(stack)
                    path.append((successor, len(stack), iter(graph[successor])))
                    stack.append(successor)
                    break
            else:
                path.pop()
                low[vertex] = min([position, *[low[s] for s in graph[vertex] if s in low]])
                if low[vertex] == position:
                    found.append(stack[position:])
                    del stack[position:]
                    low.update(dict.fromkeys(found[-1], finished))
    return found


def reachability(graph: Graph) -> dict[int, int]:
    """For each key of the graph, the vertices at the end of a path of one or more edges."""
    reach: dict[int, int] = {}
    for component in components(graph):
        reached = 0
        for vertex in component:
            for successor in graph[vertex]:
                reached |= 1 << successor | reach.get(successor, 0)
        for vertex in component:
            reach[vertex] = reached
    return reach


def nearest(vertices: int, reach: Mapping[int, int]) -> list[int]:
    """Some of the vertices, from which all the others can be reached."""
    kept = rest = vertices
    while rest:
        lowest = rest & -rest
        beyond = reach.get(lowest.bit_length() - 1, 0)
        kept = kept & ~beyond | lowest
        rest &= ~(beyond | lowest)
    return members(kept)
