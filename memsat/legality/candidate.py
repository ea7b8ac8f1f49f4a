"""F(P, E): what makes E an execution of the program, whatever the model."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import product

from memsat.bounds import Shape
from memsat.legality import references
from memsat.legality.features import features_of_shape
from memsat.legality.values import Values
from memsat.modelling.execution import Execution
from memsat.program import Constant, Expression, Location
from memsat.program.guarded import Action, Kind, Stop, StopKind
from memsat.program.ranges import hull, range_of_location
from memsat.program.terms import ONE
from memsat.relational import (
    FALSE,
    TRUE,
    Bounds,
    Expr,
    Formula,
    IntExpr,
    IntFunction,
    IntVariable,
    Relation,
    acyclic,
    any_of,
    constant,
    forall,
    named,
    one,
    subset_of,
    table,
)

Cells = dict[tuple[int, ...], Formula]

_KINDS = {
    "reads": Kind.READ,
    "writes": Kind.WRITE,
    "fences": Kind.FENCE,
    "locks": Kind.LOCK,
    "unlocks": Kind.UNLOCK,
    "externals": Kind.EXTERNAL,
    "freezes": Kind.FREEZE,
}
_PLACELESS = (Kind.FENCE, Kind.EXTERNAL, Kind.START, Kind.JOIN)


class Candidate(Execution):
    """One execution's relations. A speculation shares the constants written by its `final` one.

    With `droppable`, each value written is a variable, and `statements` ties it to the program.
    """

    def __init__(
        self,
        shape: Shape,
        bounds: Bounds,
        droppable: bool,
        final: "Candidate | None" = None,
        suffix: str = "",
    ) -> None:
        super().__init__()
        self.shape = shape
        self.final = final
        self.droppable = droppable
        self.suffix = suffix
        self.values: Values = Values(shape, suffix)
        self.hang: Formula | None = None  # once that has been asked about
        self.standstill: Formula = FALSE  # the hangs in which no thread gets any further
        self.knotted: dict[Stop, Formula] = {}  # the waits that make up the other hangs
        self._tagged: dict[str, Expr] = {}
        self._seen = Relation(f"W{suffix}", 2)
        bounds.bound(self._seen, *shape.W)

    def supply(self, name: str, arity: int) -> Expr:
        shape, truth = self.shape, self.values.truth
        match name:
            case "A":
                return self.executed(shape.actions)
            case _ if name in _KINDS:
                return self.executed(shape.of_kind(_KINDS[name]))
            case "initial_writes":
                return self.executed(action for action in shape.actions if action.thread is None)
            case "final_writes":
                return self.last_writes
            case "releases":
                return self.executed(shape.of_kind(Kind.UNLOCK), lambda unlock: unlock.releases)
            case "updates":
                return self.executed(action for action in shape.actions if action.updates)
            case "moded":
                return self.l @ self._atoms(shape.moded)
            case "W":
                return self._seen
            case "l":
                return self.located(shape.of_kind(Kind.READ, Kind.WRITE))
            case "fence_location":
                return self.located(shape.of_kind(Kind.FENCE))
            case "m":
                return self.located(shape.of_kind(Kind.LOCK, Kind.UNLOCK))
            case "to" if shape.guarded.started:
                fixed = constant(shape.po + shape.to, 2).optional
                through = fixed @ (self._links @ fixed).plus
                return (through | constant(shape.to, 2)).restrict(self.A, self.A) - self.po
            case "po" | "to" | "same_thread" | "same_access":
                return constant(getattr(shape, name), 2).restrict(self.A, self.A)
            case "text_order":
                fixed = constant(shape.po + shape.to, 2)
                return fixed | self._links if shape.guarded.started else fixed
            case "same_location":
                return self.l @ self.l.inverse
            case "same_monitor":
                return self.m @ self.m.inverse
            case "finds_object" | "finds_reference":
                found = references.found(shape, self.values, self.written, name == "finds_object")
                return found.restrict(self.A, self.A)
            case "frozen_reads":
                return self.located(shape.of_kind(Kind.FREEZE)) @ self.l.inverse.restrict(
                    None, self.reads
                )
            case _:
                pairs: Cells = {
                    (source, action.index): truth(condition)
                    for action in shape.actions
                    for source, condition in (
                        action.pairs if name == "rmw" else action.depends.get(name, {})
                    ).items()
                }
                return table(2, pairs).restrict(self.A, self.A)

    def tagged(self, tag: str) -> Expr:
        if tag not in self._tagged:
            actions = (action for action in self.shape.actions if tag in action.tags)
            self._tagged[tag] = named(tag, self.executed(actions, lambda action: action.tags[tag]))
        return self._tagged[tag]

    def fences_ordering(self, earlier: str, later: str) -> Expr:
        fences = (action for action in self.shape.actions if (earlier, later) in action.orders)
        return named(f"{earlier}_{later}_fences", self.executed(fences))

    @cached_property
    def features(self) -> frozenset[str]:
        return features_of_shape(self.shape)

    @cached_property
    def threads(self) -> tuple[Expr, ...]:
        threads = self.shape.threads.items()
        return tuple(named(name, self.executed(actions)) for name, actions in threads)

    @cached_property
    def V(self) -> IntFunction:
        return IntFunction("V", {action.index: value for action, value in self.written.items()})

    @cached_property
    def written(self) -> dict[Action, IntExpr]:
        return {write: self._written(write) for write in self.shape.of_kind(Kind.WRITE)}

    def runs(self, action: Action) -> Formula:
        return self.values.truth(action.guard)

    def stops(self, *kinds: StopKind) -> Formula:
        """Whether some thread stops short in one of these ways, or in any way."""
        stops = self.shape.guarded.stops
        return any_of(self.holds_up(stop) for stop in stops if stop.kind in (kinds or StopKind))

    def holds_up(self, stop: Stop) -> Formula:
        """Whether a thread stops here, unless it is a daemon that merely has not finished."""
        daemon = self.shape.guarded.daemons.get(stop.thread)
        if daemon is None or stop.kind not in (StopKind.BOUND, StopKind.WAITING):
            return self.reaches(stop)
        return self.reaches(stop) & ~self.values.truth(daemon)

    def reaches(self, stop: Stop) -> Formula:
        return self.values.truth(stop.guard)

    def executed(
        self, actions: Iterable[Action], also: Callable[[Action], Expression] | None = None
    ) -> Expr:
        cells: Cells = {
            (action.index,): self._runs_with(action, also(action)) if also else self.runs(action)
            for action in actions
        }
        return table(1, cells)

    def located(self, actions: Iterable[Action]) -> Expr:
        shape = self.shape
        cells: Cells = {
            (action.index, shape.atom_of[at]): self._runs_with(action, action.places[at])
            for action, at in shape.places(actions)
        }
        return table(2, cells)

    def structure(self) -> Iterator[Formula]:
        """A read sees one write to its location, and gets its value. These are never dropped."""
        W, values = self.W, self.values
        yield W.within(self.same_location)
        yield forall(self.reads, lambda r: one(W[r]))
        for read, writes in self.shape.analysis.may_see.items():
            value = values.number(read.value)
            for write in (write for write in writes if not write.wild):
                yield W.holds(read.index, write.index).implies(value.equals(self.written[write]))
        for action in self.shape.actions:
            if action.kind not in _PLACELESS and ONE not in action.places.values():
                somewhere = any_of(values.truth(here) for here in action.places.values())
                if somewhere is not TRUE:
                    yield self.runs(action).implies(somewhere)
        yield from references.within_domains(self.shape, values, self.l)
        if joins := self.shape.of_kind(Kind.JOIN):
            ended = self.shape.guarded.ended
            yield from (
                self._runs_with(join, here).implies(values.truth(ended[thread]))
                for join in joins
                for thread, here in join.threads.items()
            )
            yield acyclic(self.text_order)

    def statements(self) -> Iterator[tuple[Action, Formula]]:
        """For each write whose value is a variable of this execution, what the program says."""
        for write in self.shape.of_kind(Kind.WRITE):
            if self.droppable and not self._shares_value(write):
                says = self.written[write].equals(self.values.number(write.value))
                always = isinstance(write.value, Constant)
                yield write, says if always else self.runs(write).implies(says)

    def _shares_value(self, write: Action) -> bool:
        """A constant that is dropped becomes some other constant, the same in each speculation."""
        return self.final is not None and isinstance(write.value, Constant)

    def _runs_with(self, action: Action, condition: Expression) -> Formula:
        runs, holds = self.runs(action), self.values.truth(condition)
        return runs if holds is TRUE else runs & holds

    def _written(self, action: Action) -> IntExpr:
        if self.final and self._shares_value(action):
            return self.final.written[action]
        if not self.droppable:
            return self.values.number(action.value)
        values = self.shape.narrowed(hull(map(range_of_location, action.places)))
        return IntVariable(f"V{self.suffix}[a{action.index}]", *values)

    @cached_property
    def last_writes(self) -> Expr:
        """One write for each location whose final value the test looks at, with that value."""
        shape = self.shape
        finals = {term.location: term for term in shape.guarded.final_values}
        writes = [pair for pair in shape.places(shape.of_kind(Kind.WRITE)) if pair[1] in finals]
        chosen = subset_of("final_writes", self.writes & self.l @ self._atoms(finals))
        self.plumbing += (one(chosen & self.l @ self._atoms([at])) for at in finals)
        for write, at in writes:
            last = chosen.holds(write.index) & self.values.truth(write.places[at])
            value = self.values.number(finals[at])
            self.plumbing.append(last.implies(value.equals(self.written[write])))
        return chosen

    @cached_property
    def _links(self) -> Expr:
        """From a start to the actions of its thread, and from both to a join of that thread."""
        shape, cells = self.shape, Cells()
        for thread in shape.guarded.started:
            starts, joins = (
                {
                    a.index: self._runs_with(a, a.threads[thread])
                    for a in shape.of_kind(kind)
                    if thread in a.threads
                }
                for kind in (Kind.START, Kind.JOIN)
            )
            inside = {action.index: TRUE for action in shape.threads[thread]}
            for sources, targets in ((starts, inside), (inside, joins), (starts, joins)):
                for (a, first), (b, second) in product(sources.items(), targets.items()):
                    cells[a, b] = cells.get((a, b), FALSE) | (first & second)
        return table(2, cells)

    def _atoms(self, locations: Iterable[Location]) -> Expr:
        return constant([(self.shape.atom_of[at],) for at in locations], 1)
