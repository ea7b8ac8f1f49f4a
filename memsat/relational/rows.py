"""Sets and binary relations as rows of bits."""

from collections.abc import Iterable

from memsat.relational.graphs import members, reachability

Rows = dict[int, int]  # for each source its targets, as bits; a set is the row 0


def diagonal(atoms: Rows) -> Rows:
    return {atom: 1 << atom for atom in members(atoms.get(0, 0))}


def product(sources: Rows, targets: Rows) -> Rows:
    return dict.fromkeys(members(sources.get(0, 0)), targets.get(0, 0))


def rows_of(tuples: Iterable[tuple[int, ...]]) -> Rows:
    rows: Rows = {}
    for *source, target in tuples:
        key = source[0] if source else 0
        rows[key] = rows.get(key, 0) | 1 << target
    return rows


def union(parts: Iterable[Rows]) -> Rows:
    rows: Rows = {}
    for part in parts:
        for i, row in part.items():
            rows[i] = rows.get(i, 0) | row
    return rows


def meet(a: Rows, b: Rows) -> Rows:
    return {i: kept for i, row in a.items() if (kept := row & b.get(i, 0))}


def without(a: Rows, b: Rows) -> Rows:
    return {i: kept for i, row in a.items() if (kept := row & ~b.get(i, 0))}


def inverse(rows: Rows) -> Rows:
    sources: Rows = {}  # rows are often equal
    for i, row in rows.items():
        sources[row] = sources.get(row, 0) | 1 << i
    return union(dict.fromkeys(members(row), group) for row, group in sources.items())


def join(a: Rows, b: Rows) -> Rows:
    images = dict.fromkeys(a.values(), 0)
    for row in images:
        for k in members(row):
            images[row] |= b.get(k, 0)
    return {i: images[row] for i, row in a.items() if images[row]}


def closure(rows: Rows) -> Rows:
    return reachability({i: members(row) for i, row in rows.items()})


def triples(first: Rows, second: Rows, ends: Rows) -> int:
    """How many ways lead between a pair of `ends`, by a step of `first` and one of `second`."""
    return sum(
        (second.get(k, 0) & targets).bit_count()
        for i, targets in ends.items()
        for k in members(first.get(i, 0))
    )
