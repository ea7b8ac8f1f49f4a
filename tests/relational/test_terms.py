"""How terms print, and what is said of ill-formed ones."""

import pytest

from memsat import relational as rl

A, Read = rl.Relation("A", 1), rl.Relation("Read", 1)
order, po, rf, co, W = (rl.Relation(name, 2) for name in ["ord", "po", "rf", "co", "W"])
p, q = rl.BoolVariable("p"), rl.BoolVariable("q")
n = rl.IntVariable("n", 0, 3)
V = rl.IntFunction("V", {0: n})
before = order.holds


@pytest.mark.parametrize(
    ("term", "text"),
    [
        (
            rl.forall(A, lambda i, j: (~i.equals(j)).implies(before(i, j) | before(j, i))),
            "∀ i, j: A | i ≠ j ⇒ ord[i, j] ∨ ord[j, i]",
        ),
        (
            rl.forall(A, lambda i, j, k: (before(i, j) & before(j, k)).implies(before(i, k))),
            "∀ i, j, k: A | (ord[i, j] ∧ ord[j, k]) ⇒ ord[i, k]",
        ),
        (
            rl.forall(A & Read, A, lambda k, j: ~(before(W[k], j) & before(j, k))),
            "∀ k: A ∩ Read, j: A | ¬(ord[W[k], j] ∧ ord[j, k])",
        ),
        (V[W[1]].equals(rl.integer(1)), "V[W[a11]] = 1"),
        (rl.acyclic(po | rf @ co.inverse), "acyclic(po ∪ rf ; co⁻¹)"),
        ((po | rf).plus @ rl.identity(A) @ co.optional, "(po ∪ rf)⁺ ; [A] ; co?"),
        (po.restrict(Read, None).star, "([Read] ; po)*"),
        (po - (rf - co) | po - rl.product(A, A), "(po ∖ (rf ∖ co)) ∪ (po ∖ A × A)"),
        (p.implies(q).implies(p) & (p | ~q), "((p ⇒ q) ⇒ p) ∧ (p ∨ ¬q)"),
        (rl.exists(A, lambda i: rl.no(po[i])) & p, "(∃ i: A | no po[i]) ∧ p"),
        (rl.arithmetic("-", n, rl.arithmetic("-", n, rl.cardinality(A), 32), 32), "n - (n - #A)"),
        (rl.comprehension(A, lambda i: ~rl.compare("<", V[i], n)), "{i: A | ¬(V[i] < n)}"),
        (rl.constant([(0, 1)], 2).within(rl.empty(2)), "{⟨a01, a11⟩} ⊆ ∅"),
    ],
    ids=lambda value: "" if isinstance(value, str) else value.op,
)
def test_terms_print_as_on_the_slides(term, text):
    assert rl.render(term, rl.Universe(["a01", "a11"])) == text


def test_definitions_list_named_and_recursive_terms_once():
    fr = rl.named("fr", rf.inverse @ co)
    (hb,) = rl.least_fixpoint([2], lambda hb: [po | fr | hb @ hb])
    formula = rl.irreflexive(hb @ fr)
    assert rl.render(formula) == "irreflexive(hb ; fr)"
    assert dict(rl.definitions(formula)) == {"fr": "rf⁻¹ ; co", "hb": "po ∪ fr ∪ hb ; hb"}


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: po | A, "needs equal arities, not `po` of arity 2 and `A` of arity 1"),
        (lambda: A @ A, "cannot join two sets"),
        (lambda: rl.acyclic(A), "`acyclic` needs arity 2"),
        (lambda: po[A, A], "r.holds"),
        (lambda: po.holds(A), "needs 2 arguments"),
        (lambda: p & po, "needs a formula"),
        (lambda: rl.forall(A, lambda i, j: i != j), "a.equals"),
        (lambda: rl.forall(A, A, lambda i: p), "2 domains for 1 variables"),
        (lambda: rl.forall(A, lambda i: rl.no(rl.subset_of("s", i))), "the variable `i`"),
        (lambda: n.equals(1), "integer"),
        (lambda: rl.arithmetic("/", n, n, None), "needs a width"),
        (lambda: rl.constant([1], 1), "not a tuple of length 1"),
        (lambda: rl.least_fixpoint([2], lambda x: [po - x]), "`x` is not monotone"),
        (lambda: rl.least_fixpoint([2], lambda x: [rl.if_else(rl.no(x), po, rf)]), "monotone"),
        (lambda: rl.Bounds(rl.Universe("a")).bound(A, [], [(1,)]), "not an atom"),
        (lambda: rl.Bounds(rl.Universe("a")).bound(A, [(0,)], []), "exceeds its upper bound"),
        (lambda: rl.Problem(rl.Bounds(rl.Universe("a"))).require(rl.no(A)), "`A` has no bounds"),
    ],
)
def test_an_ill_formed_term_is_explained(build, message):
    with pytest.raises(rl.LogicError, match=message):
        build()


def test_pythons_own_connectives_are_refused():
    with pytest.raises(TypeError, match="write `&`"):
        rl.all_of([p and q])


@pytest.mark.parametrize(
    "build",
    [
        lambda r, e: (r | e) - e,
        lambda r, e: rl.union(e, r & e, e @ r, e - r, r.inverse),
        lambda r, e: e.plus.inverse | e.optional | r.restrict(e.domain, None),
        lambda r, e: (
            rl.identity(e.range) | rl.product(r.domain, e.domain) | rl.named("e", e) @ r.star
        ),
        lambda r, e: r @ e.range,
    ],
)
def test_folding_an_empty_operand_keeps_the_value(build):
    r = rl.constant([(0, 1), (1, 2)], 2)
    instance = rl.Instance(rl.Bounds(rl.Universe("abc")), {})
    folded, plain = build(r, rl.empty(2)), build(r, rl.constant((), 2))
    assert (folded.arity, rl.evaluate(folded, instance)) == (
        plain.arity,
        rl.evaluate(plain, instance),
    )
