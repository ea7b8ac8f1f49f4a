"""The three sorts of term: relations, formulas and integers.

A term is an operator with arguments. It never changes once built, and hashes by identity, so a
pass over shared subterms can keep a memo without walking them.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, Final, Literal, NoReturn

# fmt: off
Operator = Literal[
    # any sort
    "named", "if",
    # relations
    "relation", "subset", "orientation", "variable", "unknown", "constant", "table", "univ", "iden",
    "union", "intersection", "difference", "join", "image", "product", "inverse", "plus", "star",
    "optional", "domain", "range", "identity", "restrict", "comprehension", "fixpoint", "component",
    "iteration",
    # formulas
    "boolean", "and", "or", "not", "implies", "iff", "within", "equals", "holds", "some", "no",
    "one", "lone", "acyclic", "irreflexive", "forall", "exists", "compare",
    # integers
    "integer", "number", "arithmetic", "wrap", "cardinality", "function", "apply",
]
# fmt: on

_CLOSED: frozenset[Node] = frozenset()


class LogicError(ValueError):
    """A term is ill-formed: a wrong sort or arity, or a relation without bounds."""


class Node:
    """A term. `data` is what the operator needs besides its arguments, such as a name.

    `free` holds the variables that no quantifier or fixpoint within the term binds. `arity` is 0
    unless the term is a relation.
    """

    __slots__ = ("args", "arity", "data", "depth", "free", "op")

    def __init__(
        self,
        op: Operator,
        args: tuple[Node, ...] = (),
        data: Any = None,
        arity: int = 0,
        binds: tuple[Node, ...] = (),
    ) -> None:
        free, depth = _CLOSED, 0
        for arg in args:
            if arg.free:
                free = free | arg.free
            if arg.depth > depth:
                depth = arg.depth
        if binds:
            free = free.difference(binds)
        elif not args and op in ("variable", "unknown"):
            free = frozenset((self,))
        self.op: Final = op
        self.args: Final = args
        self.data: Final = data
        self.arity: Final = arity
        self.free: Final[frozenset[Node]] = free
        self.depth: Final[int] = depth + 1

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a term has no truth value until it is solved: write `&`, `|`, `~` and `.implies` "
            "for `and`, `or`, `not` and `if`, and `some(e)` to ask whether e has a tuple"
        )

    def __repr__(self) -> str:
        from memsat.relational.printer import render  # the printer imports this module

        return render(self)


class Expr(Node):
    """A set of tuples of atoms, all of length `arity`."""

    __slots__ = ()
    __iter__ = None  # or Python would iterate through __getitem__, without end

    def __or__(self, other: Expr) -> Expr:
        arity = same_arity("|", self, other)
        if type(self) is Empty or type(other) is Empty:
            return other if type(self) is Empty else self
        return Expr("union", (self, other), None, arity)

    def __and__(self, other: Expr) -> Expr:
        return strict("intersection", (self, other), same_arity("&", self, other))

    def __sub__(self, other: Expr) -> Expr:
        arity = same_arity("-", self, other)
        return self if type(other) is Empty else strict("difference", (self, other), arity)

    def __matmul__(self, other: Expr) -> Expr:
        return strict("join", (self, other), _joined_arity("@", self, other))

    def __getitem__(self, index: Expr | int) -> Expr:
        source = _as_expr(index)
        return Expr("image", (source, self), None, _joined_arity("[]", source, self))

    @property
    def inverse(self) -> Expr:
        return strict("inverse", (expect_arity("inverse", self, 2),), 2)

    @property
    def plus(self) -> Expr:
        """The transitive closure."""
        return strict("plus", (expect_arity("plus", self, 2),), 2)

    @property
    def star(self) -> Expr:
        """The transitive closure, and each atom of the universe with itself."""
        return Expr("star", (expect_arity("star", self, 2),), None, 2)

    @property
    def optional(self) -> Expr:
        """This relation, and each atom of the universe with itself."""
        return Expr("optional", (expect_arity("optional", self, 2),), None, 2)

    @property
    def domain(self) -> Expr:
        return strict("domain", (expect_arity("domain", self, 2),), 1)

    @property
    def range(self) -> Expr:
        return strict("range", (expect_arity("range", self, 2),), 1)

    def restrict(self, sources: Expr | None = None, targets: Expr | None = None) -> Expr:
        """The pairs that lead from `sources` to `targets`. None stands for every atom."""
        sources = univ if sources is None else expect_arity("restrict", sources, 1)
        targets = univ if targets is None else expect_arity("restrict", targets, 1)
        return strict("restrict", (expect_arity("restrict", self, 2), sources, targets), 2)

    def within(self, other: Expr) -> Formula:
        same_arity("within", self, other)
        return Formula("within", (self, other))

    def equals(self, other: Expr) -> Formula:
        same_arity("equals", self, other)
        return Formula("equals", (self, other))

    def holds(self, *atoms: Expr | int) -> Formula:
        """Some tuple has its first atom in the first argument, its second in the next, and so on.

        For single atoms that is membership. It is false when an argument is empty.
        """
        columns = [expect_arity("holds", _as_expr(column), 1) for column in atoms]
        if len(columns) != self.arity:
            raise LogicError(
                f"`holds` needs {self.arity} arguments for {describe(self)}, not {len(columns)}"
            )
        return Formula("holds", (self, *columns))


class Empty(Expr):
    """The relation with no tuples. Most of a model is about things that a given test lacks, so
    operators drop or pass on such an operand as the term is built.
    """

    __slots__ = ()

    def __init__(self, arity: int) -> None:
        super().__init__("constant", (), frozenset(), arity)


nothing = cache(Empty)


def strict(op: Operator, args: tuple[Expr, ...], arity: int) -> Expr:
    """An operator whose result is empty when any argument is."""
    for arg in args:
        if type(arg) is Empty:
            return arg if arg.arity == arity else nothing(arity)
    return Expr(op, args, None, arity)


class Formula(Node):
    """A statement that is true or false of an instance."""

    __slots__ = ()

    def __and__(self, other: Formula) -> Formula:
        return all_of((self, other))

    def __or__(self, other: Formula) -> Formula:
        return any_of((self, other))

    def __invert__(self) -> Formula:
        if self is TRUE or self is FALSE:
            return FALSE if self is TRUE else TRUE
        return Formula("not", (self,))

    def implies(self, other: Formula) -> Formula:
        expect("implies", other, Formula)
        return other if self is TRUE else Formula("implies", (self, other))

    def iff(self, other: Formula) -> Formula:
        expect("iff", other, Formula)
        return Formula("iff", (self, other))


class IntExpr(Node):
    """A signed integer of any size."""

    __slots__ = ()

    def equals(self, other: IntExpr) -> Formula:
        expect("equals", other, IntExpr)
        return Formula("compare", (self, other), "==")


class Relation(Expr):
    """A relation whose value the solver chooses, within its bounds."""

    __slots__ = ()

    def __init__(self, name: str, arity: int) -> None:
        super().__init__("relation", (), name, valid_arity(arity))

    @property
    def name(self) -> str:
        return str(self.data)


class BoolVariable(Formula):
    """A truth value that the solver chooses."""

    __slots__ = ()

    def __init__(self, name: str) -> None:
        super().__init__("boolean", (), name)


class IntVariable(IntExpr):
    """An integer that the solver chooses, with as few bits as `low` to `high` needs.

    Only the width is enforced: 0 to 5 admits 0 to 7, and -1 to 2 admits -4 to 3. Require a
    comparison where the exact range matters. When `low` equals `high` the value is fixed.
    """

    __slots__ = ("high", "low")

    def __init__(self, name: str, low: int, high: int) -> None:
        if low > high:
            raise LogicError(f"`{name}` has the empty range {low} to {high}")
        super().__init__("number", (), name)
        self.low: Final = low
        self.high: Final = high


class IntFunction(Node):
    """An integer for each of some atoms.

    `V[e]` is the value at the one atom of `e`, and 0 if `e` is empty or its atom has no value.
    Of several atoms it is the bitwise or.
    """

    __slots__ = ("name", "values")
    __iter__ = None

    def __init__(self, name: str, values: Mapping[int, IntExpr]) -> None:
        for value in values.values():
            expect(name, value, IntExpr)
        super().__init__("function", tuple(values.values()), name)
        self.name: Final = name
        self.values: Final = dict(values)

    def __getitem__(self, index: Expr | int) -> IntExpr:
        return IntExpr("apply", (expect_arity(self.name, _as_expr(index), 1), self))


TRUE: Final = Formula("and")
FALSE: Final = Formula("or")
univ: Final = Expr("univ", arity=1)
iden: Final = Expr("iden", arity=2)


def all_of(formulas: Iterable[Formula]) -> Formula:
    return _connect("and", formulas, TRUE, FALSE)


def any_of(formulas: Iterable[Formula]) -> Formula:
    return _connect("or", formulas, FALSE, TRUE)


def _connect(op: Operator, formulas: Iterable[Formula], unit: Formula, zero: Formula) -> Formula:
    parts = [formula for formula in formulas if formula is not unit]
    for part in parts:
        if not isinstance(part, Formula):
            expect("&" if unit is TRUE else "|", part, Formula)
        if part is zero:
            return zero
    if len(parts) > 1:
        return Formula(op, tuple(parts))
    return parts[0] if parts else unit


def _as_expr(index: Expr | int) -> Expr:
    return _atom(index) if type(index) is int else index  # type: ignore[return-value]  # the caller checks the sort


@cache  # so that a problem translates it once
def _atom(index: int) -> Expr:
    return Expr("constant", (), frozenset({(index,)}), 1)


def _joined_arity(operator: str, left: Expr, right: Expr) -> int:
    if not (isinstance(left, Expr) and isinstance(right, Expr)) or left.arity == right.arity == 1:
        expect(operator, left, Expr)
        expect(operator, right, Expr)
        raise LogicError(
            f"`{operator}` cannot join two sets, {describe(left)} and {describe(right)}; "
            "`identity(s)` makes a relation of a set, and `s.holds(i)` tests membership"
        )
    return left.arity + right.arity - 2


def describe(value: object) -> str:
    """A value as an error message names it."""
    text = repr(value)
    text = f"`{text if len(text) <= 60 else text[:59] + '…'}`"
    return f"{text} of arity {value.arity}" if isinstance(value, Expr) else text


def expect(operator: str, value: object, sort: type[Node]) -> None:
    if isinstance(value, sort):
        return
    wanted = {Expr: "a relation", Formula: "a formula", IntExpr: "an integer term"}
    hints = {
        bool: "; `==` and `!=` compare Python objects, so write `a.equals(b)` or `~a.equals(b)`",
        int: "; `integer(n)` makes a term of a number" if sort is IntExpr else "",
        tuple: "; `r.holds(i, j)` asks whether r has a pair",
    }
    raise LogicError(
        f"`{operator}` needs {wanted.get(sort, 'a term')}, not {describe(value)}"
        + hints.get(type(value), "")
    )


def expect_arity(operator: str, expr: Expr, arity: int) -> Expr:
    if not isinstance(expr, Expr) or expr.arity != arity:
        expect(operator, expr, Expr)
        raise LogicError(f"`{operator}` needs arity {arity}, not {describe(expr)}")
    return expr


def expect_closed(operator: str, node: Node) -> None:
    if node.free:
        name = min(variable.data for variable in node.free)
        raise LogicError(f"`{operator}` cannot take a term that depends on the variable `{name}`")


def same_arity(operator: str, left: Expr, right: Expr) -> int:
    if not isinstance(right, Expr) or left.arity != right.arity:
        expect(operator, right, Expr)
        raise LogicError(
            f"`{operator}` needs equal arities, not {describe(left)} and {describe(right)}"
        )
    return left.arity


def valid_arity(arity: int) -> int:
    if arity < 1:
        raise LogicError(f"an arity is at least 1, not {arity}")
    return arity


STRIDE: Final = 30
DEEP: Final = 2 * STRIDE


def stepping_stones(root: Node, seen: set[Node]) -> list[Node]:
    """Closed subterms, shallowest first, that cut a deep term into layers of `STRIDE` levels.

    A recursive pass with a memo that visits these first recurses through one layer at a time.
    `seen` gathers the subterms that need no further stones.
    """
    stones, pending = {}, [] if root in seen else [root]
    seen.add(root)
    while pending:
        node = pending.pop()
        for arg in node.args:
            if arg.depth >= STRIDE:
                if not arg.free and arg.depth // STRIDE < node.depth // STRIDE:
                    stones[arg] = arg.depth
                if arg not in seen:
                    seen.add(arg)
                    pending.append(arg)
    return sorted(stones, key=stones.__getitem__)
