"""About the least that a formula will cost, from its bounds and its tables.

Only what grows with the cube of the universe is counted: joins, closures and acyclicity. Doubts are
settled on the low side. A term that is not understood counts as empty, and so does a difference
that takes it away.
"""

from __future__ import annotations

from collections.abc import Container
from functools import reduce
from operator import or_
from typing import NamedTuple

from memsat.relational.bounds import Bounds
from memsat.relational.closure import FEW_PIVOTS
from memsat.relational.graphs import bitset, members
from memsat.relational.matrices import NO_ROW, Matrix
from memsat.relational.nodes import DEEP, Node
from memsat.relational.rows import (
    Rows,
    closure,
    diagonal,
    inverse,
    join,
    meet,
    product,
    rows_of,
    triples,
    union,
    without,
)
from memsat.relational.translation import Translator, edges_of
from memsat.sat import TRUE, Budget, Circuit

# In the units of `Budget`.
_GATE_SIZE = 2
_PRODUCT_CLAUSES = 2
_BYPASS_SIZE = 1.5  # with its clause, which some lack


class _Cells(NamedTuple):
    """Many uncertain cells share a gate. One in `rowwise` shares none with another such cell of its
    column, and one in `columnwise` none with another of its row. A set has only the latter.
    """

    certain: Rows
    all: Rows
    rowwise: Rows = NO_ROW
    columnwise: Rows = NO_ROW

    @property
    def own(self) -> Rows:
        return meet(self.rowwise, self.columnwise)

    def less(self, impossible: Rows) -> _Cells:
        possible = without(self.all, impossible)
        uncertain = without(possible, self.certain)
        distinct = (meet(rows, uncertain) for rows in self[2:])
        return _Cells(meet(self.certain, possible), possible, *distinct)


_NONE = _Cells({}, {})


class Forecast:
    def __init__(self, bounds: Bounds, translated: Container[object], budget: Budget) -> None:
        self._bounds = bounds
        self._translated = translated
        self._aside = Translator(bounds, Circuit(budget))
        self._apart: Rows = {}  # pairs of atoms whose conditions exclude each other
        self._everything = {0: (1 << len(bounds.universe)) - 1}
        self._cells: dict[Node, _Cells] = {}
        self._vague: set[Node] = set()  # these have more cells than we know
        self._origins: dict[Node, frozenset[object]] = {}
        self._products: dict[object, int] = {}
        self._seen: set[Node] = set()
        self._opened: set[Node] = set()

    def size(self, formula: Node) -> int:
        """What requiring the formula adds to those that have been forecast before."""
        size, pending = 0, [formula]
        while pending:
            node = pending.pop()
            if node in self._seen or node.free or (node.arity and not self._of(node).all):
                continue  # the operands of an empty relation may never be translated
            self._seen.add(node)
            if node.op == "acyclic":
                parts = list(edges_of(node.args[0]))
                edges, decided = _open_edges(_united([*map(self._of, parts)]))
                size += sum(self._clauses(part, edges) for part in parts)
                size += int(_BYPASS_SIZE * _elimination(edges, decided))
                pending += parts
            elif node.op == "irreflexive":  # it needs no join at the top
                (relation,) = node.args
                while relation.op == "named":
                    (relation,) = relation.args
                if relation.op != "plus" and self._of(relation).all:
                    pending += relation.args
            elif node.op in ("no", "within"):
                relation = node.args[0]
                size += self._clauses(relation, self._of(relation).all) if node.op == "no" else 0
                pending.append(relation)
            elif node.op in ("and", "named") or node.arity:
                if node.op == "join":
                    new = self._new_products("built", node, self._of(node).all)
                    size += 0 if node in self._translated else _GATE_SIZE * new
                pending += node.args if node.op != "table" else ()
        return size

    def _clauses(self, node: Node, asked: Rows, depth: int = 0) -> int:
        """Those of the joins and closures in a relation, if these of its cells may have to fail."""
        cells = self._of(node)
        asked = without(meet(asked, cells.all), cells.certain)
        if not asked or node in self._opened or depth > DEEP:
            return 0
        self._opened.add(node)
        if node.op in ("named", "union", "intersection", "restrict"):
            operands = (arg for arg in node.args if arg.arity == node.arity)
            return sum(self._clauses(arg, asked, depth + 1) for arg in operands)
        if node in self._translated:
            return 0
        if node.op == "plus":
            return _path_clauses(self._of(node.args[0]), cells, asked)
        if node.op == "join" and node.arity == node.args[1].arity == 2:
            left, right = node.args
            return (
                _PRODUCT_CLAUSES * self._new_products("asked", node, asked)
                + self._clauses(left, join(asked, inverse(self._of(right).all)), depth + 1)
                + self._clauses(right, join(inverse(self._of(left).all), asked), depth + 1)
            )
        return 0

    def _new_products(self, use: str, join: Node, cells: Rows) -> int:
        """Those for these cells. Joins of what comes from the same choices may share them all."""
        left, right = join.args
        onward = self._of(right).own if right.arity == 2 else {}
        count = triples(self._of(left).rowwise, onward, cells)
        key = use, frozenset((self._origins[left], self._origins[right]))
        before = self._products.get(key, 0)
        self._products[key] = max(before, count)
        return max(count - before, 0)

    def _of(self, node: Node, depth: int = 0) -> _Cells:
        if node not in self._cells:
            known = node.arity in (1, 2) and not node.free and depth <= DEEP
            operands = [arg for arg in node.args if arg.arity] if known else []
            parts = [self._of(arg, depth + 1) for arg in operands]
            cells = self._estimate(node, parts) if known else None
            if cells is None or not self._vague.isdisjoint(operands):
                self._vague.add(node)
            self._cells[node] = (cells or _NONE).less(self._apart if node.arity == 2 else {})
            origins = {each for arg in operands for each in self._origins[arg]}
            if node.op in ("relation", "subset", "orientation"):
                origins = {node}
            elif node.op in ("join", "plus", "star") and all(map(self._origins.get, operands)):
                origins = {frozenset(self._origins[arg] for arg in operands)}
            self._origins[node] = frozenset(origins)
        return self._cells[node]

    def _table(self, node: Node) -> _Cells:
        """Its formulas are translated aside, since some fold to a constant or to one another."""
        matrix: Matrix = self._aside.value(node)
        certain = {i: bitset(j for j in row if row[j] == TRUE) for i, row in matrix.items()}
        under: Rows = {}
        for atom, literal in matrix.get(0, {}).items() if node.arity == 1 else ():
            under[literal] = under.get(literal, 0) | 1 << atom
        opposed = (dict.fromkeys(members(under[x]), under[-x]) for x in under if -x in under)
        self._apart = union((self._apart, *opposed))
        one_each = {0: sum(atoms & -atoms for atoms in under.values())}
        return _Cells(certain, {i: bitset(row) for i, row in matrix.items()}, {}, one_each)

    def _estimate(self, node: Node, parts: list[_Cells]) -> _Cells | None:
        match node.op, parts:
            case "relation", _:
                lower, upper = map(rows_of, self._bounds.of(node))
                return _Cells(lower, upper, upper, upper)
            case "constant", _:
                return _fixed(rows_of(node.data))
            case "table", _:
                return self._table(node)
            case "univ", _:
                return _fixed(self._everything)
            case "iden", _:
                return _fixed(diagonal(self._everything))
            case "named", [a]:
                return a
            case "subset", [a]:
                return _Cells({}, a.all, a.all, a.all)
            case "orientation", [a]:
                pairs = without(union((a.all, inverse(a.all))), diagonal(self._everything))
                return _Cells({}, pairs, pairs, pairs)
            case "union", _:
                return _united(parts)
            case "intersection", [a, b]:
                return _united(parts)._replace(
                    certain=meet(a.certain, b.certain), all=meet(a.all, b.all)
                )
            case "difference", [a, b] if node.args[1] not in self._vague:
                taken = union((b.certain, without(b.all, a.own)))  # equal guards cancel
                return _Cells(without(a.certain, b.all), without(a.all, taken), *a[2:])
            case "inverse", [a]:
                return _Cells(*map(inverse, (a.certain, a.all, a.columnwise, a.rowwise)))
            case "identity", [a]:
                return _Cells(diagonal(a.certain), diagonal(a.all))
            case "domain" | "range", [a]:
                ends = a[:2] if node.op == "range" else map(inverse, a[:2])
                return _Cells(*(union({0: row} for row in rows.values()) for rows in ends))
            case "plus", [a]:
                return _paths(a)
            case "star" | "optional", [a]:
                loops = _fixed(diagonal(self._everything))
                return _united([loops, _paths(a) if node.op == "star" else a])
            case "product", [a, b] if node.arity == 2:
                return _Cells(product(a.certain, b.certain), product(a.all, b.all))
            case "restrict", [a, sources, targets]:
                return _Cells(
                    meet(a.certain, product(sources.certain, targets.certain)),
                    meet(a.all, product(sources.all, targets.all)),
                    union((a.rowwise, product(sources.columnwise, targets.all))),
                    union((a.columnwise, product(sources.all, targets.columnwise))),
                )
            case "join", [a, b] if node.args[1].arity == 2:
                own = join(a.own, b.own)
                return _Cells(join(a.certain, b.certain), join(a.all, b.all), own, own)
            case "join", [a, b] if node.arity == 1:
                return _Cells(*(join(y, inverse(x)) for x, y in zip(a[:2], b[:2], strict=True)))
        return None


def _fixed(rows: Rows) -> _Cells:
    return _Cells(rows, rows)


def _united(parts: list[_Cells]) -> _Cells:
    return _Cells(*map(union, zip(_NONE, *parts, strict=True)))


def _paths(edges: _Cells) -> _Cells:
    """Paths differ by the tail of their first uncertain edge, and by the head of their last."""
    own, paths = edges.own, closure(edges.all)
    tails = {i: paths[i] for i in own}
    heads = dict.fromkeys(paths, reduce(or_, own.values(), 0))
    return _Cells(closure(edges.certain), paths, tails, heads)


def _path_clauses(edges: _Cells, paths: _Cells, asked: Rows) -> int:
    """A large closure has a clause for each tail and each edge on the way to what is asked."""
    uncertain = without(edges.own, paths.certain)
    if len(uncertain) <= FEW_PIVOTS:
        return 0
    asked = {i: row for i, row in asked.items() if i in uncertain}
    on_the_way = union((asked, join(asked, inverse(paths.all))))
    return triples(paths.all, uncertain, without(on_the_way, paths.certain))


def _open_edges(edges: _Cells) -> tuple[Rows, Rows]:
    """The edges that can be on a cycle, less the pairs that certain paths decide; and those."""
    implied = closure(edges.certain)
    decided = union((implied, inverse(implied), {i: 1 << i for i in edges.all}))
    return meet(without(edges.all, decided), inverse(closure(edges.all))), decided


def _elimination(edges: Rows, decided: Rows) -> int:
    """How many bypasses it takes, the cheapest vertex first."""
    out = edges.copy()
    into = inverse(out)
    left = out.keys() & into.keys()
    size, alive = 0, sum(1 << vertex for vertex in left)
    while left:
        cost, k = min(
            ((out[v] & alive).bit_count() * (into[v] & alive).bit_count(), v) for v in left
        )
        size += cost
        left.remove(k)
        alive ^= 1 << k
        for near, far in ((into, out), (out, into)):
            for i in members(near[k] & alive):
                far[i] |= far[k] & ~decided.get(i, 0) & ~(1 << i)
    return size
