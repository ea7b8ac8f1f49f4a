"""Relations as sparse matrices of literals.

A matrix maps all of a tuple's atoms but the last, read as one number to the base of the
universe's size, to a row; a row maps the last atom to a literal. So a set is the one row 0, and
a binary relation has a row for each source. No row is empty and no cell is FALSE. Matrices share
rows, so neither is ever changed once returned.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from memsat.sat import FALSE, TRUE, Circuit

Row = dict[int, int]
Matrix = dict[int, Row]

NO_ROW: Row = {}

_CELLS_PER_CLAUSE = 4  # in memory


def literals(matrix: Matrix) -> list[int]:
    return [literal for row in matrix.values() for literal in row.values()]


def transpose(matrix: Matrix) -> Matrix:
    result: Matrix = {}
    for i, row in matrix.items():
        for j, literal in row.items():
            if j in result:
                result[j][i] = literal
            else:
                result[j] = {i: literal}
    return result


def diagonal(atoms: Row) -> Matrix:
    return {atom: {atom: literal} for atom, literal in atoms.items()}


def as_set(row: Row) -> Matrix:
    return {0: row} if row else {}


def select(matrix: Matrix, wanted: Matrix) -> Matrix:
    """The cells of `matrix` at the places where `wanted` has one."""
    return {
        i: row
        for i, places in wanted.items()
        if (cells := matrix.get(i)) and (row := {j: cells[j] for j in places if j in cells})
    }


def _without_false(row: Row) -> Row:
    if FALSE in row.values():
        return {atom: literal for atom, literal in row.items() if literal != FALSE}
    return row


class Algebra:
    """The relational operators on matrices over `size` atoms."""

    def __init__(self, circuit: Circuit, size: int) -> None:
        self.circuit = circuit
        self.size = size
        self._both = circuit.both

    def account(self, matrix: Matrix) -> None:
        """Charge a matrix that is kept to the budget."""
        self.circuit.budget.grow(1 + sum(map(len, matrix.values())) // _CELLS_PER_CLAUSE)

    def build(self, cells: Iterable[tuple[tuple[int, ...], int]]) -> Matrix:
        matrix: Matrix = {}
        for atoms, literal in cells:
            if literal != FALSE:
                key = atoms[0] if len(atoms) == 2 else self._key(atoms[:-1]) if atoms[1:] else 0
                if key in matrix:
                    matrix[key][atoms[-1]] = literal
                else:
                    matrix[key] = {atoms[-1]: literal}
        return matrix

    def cells(self, matrix: Matrix, arity: int) -> Iterator[tuple[tuple[int, ...], int]]:
        for key, row in matrix.items():
            prefix = [key // self.size**k % self.size for k in range(arity - 2, -1, -1)]
            for atom, literal in row.items():
                yield (*prefix, atom), literal

    def union(self, matrices: Sequence[Matrix]) -> Matrix:
        result: Matrix = {}
        shared: dict[int, list[Row]] = {}
        for matrix in matrices:
            for key in matrix.keys() & result.keys():
                shared.setdefault(key, [result[key]]).append(matrix[key])
            result.update(matrix)
        for key, rows in shared.items():
            result[key] = self._merge(rows)
        return result

    def intersection(self, a: Matrix, b: Matrix) -> Matrix:
        return {i: row for i in a if i in b and (row := self._meet(a[i], b[i]))}

    def difference(self, a: Matrix, b: Matrix) -> Matrix:
        both, result = self._both, {}
        for i, row in a.items():
            if (other := b.get(i)) and (common := row.keys() & other.keys()):
                row = row.copy()
                for j in common:
                    literal = FALSE if other[j] == TRUE else both(row[j], -other[j])
                    if literal == FALSE:
                        del row[j]
                    else:
                        row[j] = literal
            if row:
                result[i] = row
        return result

    def product(self, a: Matrix, b: Matrix, b_arity: int) -> Matrix:
        result, stride = {}, self.size ** (b_arity - 1)
        for key, row in a.items():
            for atom, literal in row.items():
                self.circuit.budget.grow(len(b))
                for rest, last in b.items():
                    if scaled := self._scale(literal, last):
                        result[(key * self.size + atom) * stride + rest] = scaled
        return result

    def join(self, a: Matrix, b: Matrix, b_arity: int = 2) -> Matrix:
        if b_arity == 2:
            return {key: image for key, row in a.items() if (image := self._image(row, b))}
        result: Matrix = {}
        if b_arity == 1:
            for key, row in a.items():
                literal = self.circuit.any_of([*self._meet(row, b.get(0, NO_ROW)).values()])
                if literal != FALSE:
                    result.setdefault(key // self.size, {})[key % self.size] = literal
            return result
        stride = self.size ** (b_arity - 2)
        slices: dict[int, Matrix] = {}
        for key, row in b.items():
            slices.setdefault(key % stride, {})[key // stride] = row
        for middle, binary in slices.items():
            result.update((key * stride + middle, row) for key, row in self.join(a, binary).items())
        return result

    def restrict(self, matrix: Matrix, sources: Row | None, targets: Row | None) -> Matrix:
        if sources is not None:
            matrix = {
                i: scaled
                for i, row in matrix.items()
                if (on := sources.get(i))
                and (scaled := row if on == TRUE else self._scale(on, row))
            }
        if targets is not None:
            certain = {j for j, on in targets.items() if on == TRUE}
            matrix = {
                i: met
                for i, row in matrix.items()
                if (met := row if row.keys() <= certain else self._meet(row, targets))
            }
        return matrix

    def domain(self, matrix: Matrix) -> Matrix:
        return as_set({i: self.circuit.any_of([*row.values()]) for i, row in matrix.items()})

    def range(self, matrix: Matrix) -> Matrix:
        return as_set(self._merge([*matrix.values()])) if matrix else {}

    def choose(self, condition: int, a: Matrix, b: Matrix) -> Matrix:
        choose, result = self.circuit.choose, {}
        for i in a | b:
            x, y = a.get(i, NO_ROW), b.get(i, NO_ROW)
            row = {j: choose(condition, x.get(j, FALSE), y.get(j, FALSE)) for j in x | y}
            if row := _without_false(row):
                result[i] = row
        return result

    def _key(self, atoms: Sequence[int]) -> int:
        key = 0
        for atom in atoms:
            key = key * self.size + atom
        return key

    def _scale(self, literal: int, row: Row) -> Row:
        if literal == TRUE:
            return row
        both = self._both
        self.circuit.budget.work(len(row))
        return {j: gate for j, cell in row.items() if (gate := both(literal, cell)) != FALSE}

    def _meet(self, a: Row, b: Row) -> Row:
        if len(b) < len(a):
            a, b = b, a
        both, met = self._both, {}
        for j, x in a.items():
            if j in b and (cell := x if b[j] == TRUE else both(x, b[j])) != FALSE:
                met[j] = cell
        return met

    def _image(self, sources: Row, matrix: Matrix) -> Row:
        rows = [
            matrix[k] if literal == TRUE else self._scale(literal, matrix[k])
            for k, literal in sources.items()
            if k in matrix
        ]
        return self._merge(rows) if len(rows) > 1 else rows[0] if rows else NO_ROW

    def _merge(self, rows: list[Row]) -> Row:
        merged: Row = {}
        for row in rows:
            merged.update(row)
        cells = sum(map(len, rows))
        self.circuit.budget.work(cells // 8)
        if len(merged) == cells:
            return merged
        # Only the cells that the last row to have them leaves in doubt need a gate.
        doubtful: dict[int, list[int]] = {j: [] for j, x in merged.items() if x != TRUE}
        if doubtful:
            for row in rows:
                for j, literal in row.items():
                    if j in doubtful:
                        doubtful[j].append(literal)
            any_of = self.circuit.any_of
            for j, options in doubtful.items():
                if len(options) > 1:
                    merged[j] = any_of(options)
        return merged
