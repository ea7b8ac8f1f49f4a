"""The atoms, the tuples that each relation may have, and one choice among them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from memsat.relational.nodes import Expr, LogicError, Node, describe
from memsat.relational.operators import checked_tuples

Tuples = frozenset[tuple[int, ...]]
Value = Tuples | bool | int


class Universe:
    """The atoms 0 to n - 1, with a name for each."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self._atoms = frozenset(range(len(self.names)))

    def __len__(self) -> int:
        return len(self.names)

    def check(self, tuples: Iterable[tuple[int, ...]]) -> None:
        if not self._atoms.issuperset(chain.from_iterable(tuples)):
            stray = next(atom for atom in chain.from_iterable(tuples) if atom not in self._atoms)
            raise LogicError(f"{stray!r} is not an atom of this universe of {len(self)}")


class Bounds:
    """For each relation, the tuples that it must have (`lower`) and may have (`upper`)."""

    def __init__(self, universe: Universe) -> None:
        self.universe = universe
        self.lower: dict[Node, Tuples] = {}
        self.upper: dict[Node, Tuples] = {}

    def bound(
        self, relation: Expr, lower: Iterable[tuple[int, ...]], upper: Iterable[tuple[int, ...]]
    ) -> None:
        """A problem reads a relation's bounds once, when it first meets the relation."""
        if getattr(relation, "op", None) != "relation":
            raise LogicError(f"only a `Relation` takes bounds, not {describe(relation)}")
        may = checked_tuples(upper, relation.arity)
        must = may if lower is upper else frozenset(lower)
        self.universe.check(may)
        if not must <= may:
            raise LogicError(f"the lower bound of `{relation.data}` exceeds its upper bound")
        self.lower[relation], self.upper[relation] = must, may

    def bound_exactly(self, relation: Expr, tuples: Iterable[tuple[int, ...]]) -> None:
        self.bound(relation, tuples, tuples)

    def of(self, relation: Node) -> tuple[Tuples, Tuples]:
        """The lower and the upper bound."""
        if relation not in self.upper:
            raise LogicError(f"the relation `{relation.data}` has no bounds")
        return self.lower[relation], self.upper[relation]


class Instance:
    """A value for each leaf: a relation, subset, orientation, or boolean or integer variable.

    A leaf that `values` lacks has its default: the lower bound, the empty subset, the direction
    from the lower atom to the higher, false, or the number in range that is nearest to 0.
    """

    def __init__(self, bounds: Bounds, values: Mapping[Node, Value]) -> None:
        self.bounds = bounds
        self.universe = bounds.universe
        self.values = values
