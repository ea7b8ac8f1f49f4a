"""The functions that build terms. Each checks sorts and arities, and raises `LogicError`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from memsat.relational.nodes import (
    FALSE,
    TRUE,
    Empty,
    Expr,
    Formula,
    IntExpr,
    LogicError,
    Node,
    Operator,
    expect,
    expect_arity,
    expect_closed,
    nothing,
    same_arity,
    strict,
    valid_arity,
)

Term = TypeVar("Term", Expr, Formula, IntExpr)
Body = Callable[..., Formula]

_UNBOUNDED_OPERATORS = ("+", "-", "*", "&", "|", "^")
_OPERATORS = (*_UNBOUNDED_OPERATORS, "/", "%", "<<", ">>", ">>>")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


def checked_tuples(tuples: Iterable[tuple[int, ...]], arity: int) -> frozenset[tuple[int, ...]]:
    members = frozenset(tuples)
    if set(map(type, members)) - {tuple} or set(map(len, members)) - {arity}:
        wrong = next(m for m in members if type(m) is not tuple or len(m) != arity)
        raise LogicError(f"{wrong!r} is not a tuple of length {arity}")
    return members


def constant(tuples: Iterable[tuple[int, ...]], arity: int) -> Expr:
    return Expr("constant", (), checked_tuples(tuples, arity), valid_arity(arity))


def empty(arity: int) -> Expr:
    return nothing(valid_arity(arity))


def table(arity: int, cells: Mapping[tuple[int, ...], Formula]) -> Expr:
    """The relation that holds each tuple exactly when its formula holds."""
    if not cells:
        return empty(arity)
    checked_tuples(cells, arity)
    for formula in cells.values():
        if formula is not TRUE:
            expect("table", formula, Formula)
    return Expr("table", tuple(cells.values()), tuple(cells), valid_arity(arity))


def subset_of(name: str, within: Expr) -> Expr:
    """A new relation that the solver chooses among the subsets of `within`."""
    expect("subset_of", within, Expr)
    expect_closed("subset_of", within)
    return Expr("subset", (within,), name, within.arity)


def orientation(name: str, pairs: Expr) -> Expr:
    """A new relation with exactly one direction of each pair of distinct atoms in `pairs`.

    A pair counts whichever way round `pairs` has it. If `pairs` is an equivalence, an acyclic
    orientation is a strict total order on each class.
    """
    expect_closed("orientation", expect_arity("orientation", pairs, 2))
    return Expr("orientation", (pairs,), name, 2)


def union(*exprs: Expr) -> Expr:
    if not exprs:
        raise LogicError("`union` needs at least one relation; `empty(arity)` has no tuples")
    expect("union", exprs[0], Expr)
    for other in exprs[1:]:
        same_arity("union", exprs[0], other)
    parts = tuple(expr for expr in exprs if type(expr) is not Empty) or exprs[:1]
    return Expr("union", parts, None, parts[0].arity) if len(parts) > 1 else parts[0]


def product(left: Expr, right: Expr) -> Expr:
    expect("product", left, Expr)
    expect("product", right, Expr)
    return strict("product", (left, right), left.arity + right.arity)


def identity(atoms: Expr) -> Expr:
    """Each of `atoms` paired with itself."""
    return strict("identity", (expect_arity("identity", atoms, 1),), 2)


def if_else(condition: Formula, then: Term, otherwise: Term) -> Term:
    expect("if_else", condition, Formula)
    sort = _sort("if_else", then)
    expect("if_else", otherwise, sort)
    if isinstance(then, Expr):
        same_arity("if_else", then, otherwise)
    if condition is TRUE or then is otherwise:
        return then
    if condition is FALSE:
        return otherwise
    return sort("if", (condition, then, otherwise), None, then.arity)


def named(name: str, node: Term) -> Term:
    """A term that means `node` and is printed as `name`, unless it is `empty`."""
    if type(node) is Empty:
        return node
    return _sort("named", node)("named", (node,), name, node.arity)


def _sort(operator: str, node: Term) -> type[Term]:
    if isinstance(node, Expr):
        return Expr
    expect(operator, node, Node)
    return Formula if isinstance(node, Formula) else IntExpr  # type: ignore[return-value]


def some(expr: Expr) -> Formula:
    return _multiplicity("some", expr)


def no(expr: Expr) -> Formula:
    return _multiplicity("no", expr)


def one(expr: Expr) -> Formula:
    return _multiplicity("one", expr)


def lone(expr: Expr) -> Formula:
    """At most one tuple."""
    return _multiplicity("lone", expr)


def _multiplicity(op: Operator, expr: Expr) -> Formula:
    expect(op, expr, Expr)
    return Formula(op, (expr,))


def acyclic(relation: Expr) -> Formula:
    return Formula("acyclic", (expect_arity("acyclic", relation, 2),))


def irreflexive(relation: Expr) -> Formula:
    return Formula("irreflexive", (expect_arity("irreflexive", relation, 2),))


def forall(*domains_then_body: Expr | Body) -> Formula:
    """`forall(A, lambda i, j: ...)`, or `forall(A, B, lambda i, j: ...)` with a domain each."""
    args, variables = _bind("forall", domains_then_body)
    return Formula("forall", args, variables, binds=variables)


def exists(*domains_then_body: Expr | Body) -> Formula:
    """Written as `forall` is."""
    args, variables = _bind("exists", domains_then_body)
    return Formula("exists", args, variables, binds=variables)


def comprehension(*domains_then_body: Expr | Body) -> Expr:
    """The tuples of which the body holds. Written as `forall` is."""
    args, variables = _bind("comprehension", domains_then_body)
    return Expr("comprehension", args, variables, len(variables), binds=variables)


def parameter_names(function: object) -> tuple[str, ...]:
    """The names of the positional parameters that have no default."""
    code = getattr(function, "__code__", None)
    if code is None:
        return ()
    required = code.co_argcount - len(getattr(function, "__defaults__", None) or ())
    names: tuple[str, ...] = code.co_varnames[hasattr(function, "__self__") : required]
    return names


def _bind(
    operator: str, arguments: tuple[Expr | Body, ...]
) -> tuple[tuple[Node, ...], tuple[Node, ...]]:
    """One domain for each variable and then the body; and the variables."""
    if len(arguments) < 2 or not callable(arguments[-1]):
        raise LogicError(f"write `{operator}(domain, lambda i: formula)`")
    function = arguments[-1]
    domains = [expect_arity(operator, domain, 1) for domain in arguments[:-1]]  # type: ignore[arg-type]
    names = parameter_names(function) or [f"x{k + 1}" for k in range(len(domains))]
    if len(domains) == 1:
        domains *= len(names)
    if len(domains) != len(names):
        raise LogicError(f"`{operator}` has {len(domains)} domains for {len(names)} variables")
    variables = tuple(Expr("variable", (), name, 1) for name in names)
    body = function(*variables)
    expect(operator, body, Formula)
    return (*domains, body), variables


def integer(value: int) -> IntExpr:
    if not isinstance(value, int):
        raise LogicError(f"`integer` needs a Python int, not {value!r}")
    return IntExpr("integer", (), int(value))


def arithmetic(op: str, left: IntExpr, right: IntExpr, width: int | None = None) -> IntExpr:
    """Java's `left op right` on signed integers of `width` bits, to which the operands wrap too.

    Shift counts are masked by `width - 1`. Division truncates, and `/` and `%` give 0 for a zero
    divisor. With no width, `+ - * & | ^` give the mathematical result.
    """
    expect(op, left, IntExpr)
    expect(op, right, IntExpr)
    if op not in _OPERATORS:
        raise LogicError(f"`{op}` is not one of {' '.join(_OPERATORS)}")
    if op not in _UNBOUNDED_OPERATORS if width is None else width < 1:
        raise LogicError(f"`{op}` needs a width of at least one bit")
    return IntExpr("arithmetic", (left, right), (op, width))


def wrap(value: IntExpr, bits: int, signed: bool = True) -> IntExpr:
    """The low `bits` bits of `value`, read as a signed or an unsigned number."""
    expect("wrap", value, IntExpr)
    if bits < 1:
        raise LogicError("`wrap` needs a width of at least one bit")
    return IntExpr("wrap", (value,), (bits, signed))


def compare(op: str, left: IntExpr, right: IntExpr) -> Formula:
    expect(op, left, IntExpr)
    expect(op, right, IntExpr)
    if op not in _COMPARISONS:
        raise LogicError(f"`{op}` is not one of {' '.join(_COMPARISONS)}")
    return Formula("compare", (left, right), op)


def cardinality(expr: Expr) -> IntExpr:
    expect("cardinality", expr, Expr)
    return IntExpr("cardinality", (expr,))
