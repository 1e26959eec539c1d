"""Darboux for several terms at once: if `p'=G*p`, they all vanish throughout, or never together.

It is the scalar rule for n, the sum of their squares, since `n'` lies between `-c*n` and `c*n`.
Here c is twice the sum of `g^2+1` over the entries g of G.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

from uapc import kernel
from uapc.check.arithmetic.polynomials import Ring, number, numeral
from uapc.check.rules.derivatives import derivative, difference
from uapc.check.terms import (
    ONE,
    ZERO,
    And,
    BinOp,
    Cmp,
    Forall,
    Formula,
    Imply,
    Interpreted,
    Neg,
    Or,
    Term,
    Var,
    conjuncts,
)
from uapc.check.variables import with_parts
from uapc.kernel import Goal, Refused
from uapc.ode.formulas import negation_normal
from uapc.ode.steps.induction import restate
from uapc.ode.steps.shapes import claimed_ode, former_names
from uapc.tactics.first_order import decide
from uapc.tactics.shapes import invented, unused_name

_MAX_TERMS = 8
_TWO = numeral(2)
_plus: Callable[[Term, Term], Term] = partial(BinOp, "+")
_times: Callable[[Term, Term], Term] = partial(BinOp, "*")

Entry = tuple[Term, Term, Term]
"""g, p and q, where the derivative of p has the summand `g*q`."""


def cut_vector(goal: Goal, at: int) -> Goal:
    """Add to the domain that the terms of the postcondition, and those they need, stay so."""
    ode, post = claimed_ode(goal, at)
    vanishing, terms = _terms(negation_normal(post))
    rates = {equation.var: equation.term for equation in ode.equations}
    terms, entries = _closure([invented(term) for term in terms], rates)
    atoms: list[Formula] = [Cmp("=" if vanishing else "!=", term, ZERO) for term in terms]
    use, show = goal.apply(kernel.dc(at, reduce(And if vanishing else Or, atoms)))
    at, norm = len(show.sequent.right), reduce(_plus, map(_square, terms))
    show = restate(show, at, Cmp("<=" if vanishing else ">", norm, ZERO))
    bound = reduce(_plus, [ZERO, *(_plus(_square(g), ONE) for g, _, _ in entries)])
    cofactor = _cofactor(bound, vanishing)
    start, step, defined = show.apply(kernel.darboux(at, cofactor, None, former_names(show, at)))
    decide(start)
    decide(defined)
    decide(_with_bound(step, entries, norm, vanishing, derivative(norm, rates)))
    return use


def _square(term: Term) -> Term:
    return BinOp("^", term, _TWO)


def _terms(post: Formula) -> tuple[bool, list[Term]]:
    """Whether a formula says that some terms are all zero, or that one is not; and those terms."""
    for op, parts in ("=", conjuncts(post)), ("!=", conjuncts(negation_normal(post, False))):
        equations = [part for part in parts if isinstance(part, Cmp) and part.op == "="]
        if len(equations) == len(parts):
            return op == "=", [difference(equation) for equation in equations]
    raise Refused("expected a conjunction of equations, or its negation")


def _closure(terms: list[Term], rates: dict[str, Term]) -> tuple[list[Term], list[Entry]]:
    """The terms and those that their derivatives bring in, with the entries of G."""
    entries: list[Entry] = []
    terms, done = list(terms), 0
    while done < len(terms):
        if len(terms) > _MAX_TERMS:
            raise Refused("the derivatives are no combination of few terms")
        rate = _with_reciprocals(derivative(terms[done], rates))
        ring = Ring([*terms, rate])
        rest, row = ring.polynomial(rate), []
        for term in terms:
            if not (divisor := ring.polynomial(term)).is_zero():
                factor, rest = divmod(rest, divisor)
                row += [] if factor.is_zero() else [(ring.term(factor), terms[done], term)]
        if rest.is_zero():
            entries, done = entries + row, done + 1
            continue
        degrees = zip(ring.generators, rest.degrees(), strict=False)
        calls = [term for term, degree in degrees if degree > 0 and isinstance(term, Interpreted)]
        terms += calls or [ring.term(rest)]
    return terms, entries


def _with_reciprocals(term: Term) -> Term:
    if isinstance(term, Interpreted):
        return term
    term = with_parts(term, [_with_reciprocals(part) for part in term.parts])
    if isinstance(term, BinOp) and term.op == "/" and number(term.right) is None:
        return _times(term.left, BinOp("/", ONE, term.right))
    return term


def _cofactor(bound: Term, upper: bool) -> Term:
    return _times(_TWO, bound) if upper else Neg(_times(_TWO, bound))


def _with_bound(step: Goal, entries: list[Entry], norm: Term, upper: bool, rate: Term) -> Goal:
    """Assume only that the derivative of n is within its bound, summand by summand."""

    def within(total: Term, bound: Term, n: Term) -> Formula:
        return Cmp("<=" if upper else ">=", total, _times(_cofactor(bound, upper), n))

    def extended(total: Term, bound: Term, g: Term, p: Term, q: Term) -> tuple[Term, Term]:
        summand = _times(_TWO, _times(g, _times(p, q)))
        return _plus(total, summand), _plus(bound, _plus(_square(g), ONE))

    # Over plain variables Z3 proves one more summand at once, however large the terms are.
    letters = [Var(unused_name(name, step.sequent.names)) for name in "sbgpqn"]
    s, b, g, p, q, n = letters
    small = And(Cmp("<=", _square(p), n), Cmp("<=", _square(q), n))
    lemma: Formula = Imply(And(within(s, b, n), small), within(*extended(s, b, g, p, q), n))
    for letter in reversed(letters):
        lemma = Forall(letter.name, lemma)
    total: Term = ZERO
    bound: Term = ZERO
    context = len(step.sequent.left)
    step = _assuming(step, within(total, bound, norm))
    for entry in entries:
        step = _assuming(step, lemma)
        for term in (total, bound, *entry, norm):
            (step,) = step.apply(kernel.instantiate(-context - 2, (), term))
        needed, step = step.apply(kernel.imply_left(-context - 2))
        last = len(needed.sequent.right)
        known, squares = needed.apply(kernel.and_right(last))
        known.apply(kernel.close_id(-context - 1, last))
        decide(squares.apply(kernel.cohide((last,)))[0])
        (step,) = step.apply(kernel.hide(-context - 1))
        total, bound = extended(total, bound, *entry)
    step, identity = step.apply(kernel.cut(Cmp("=", rate, total)))
    facts = range(-1, -context - 1, -1)
    decide(identity.apply(kernel.cohide((*facts, len(identity.sequent.right))))[0])
    if entries:
        (step,) = step.apply(kernel.use_equation(-context - 2, -context - 1, backward=True))
    return step.apply(kernel.cohide((-context - 1 if entries else -context - 2, 1)))[0]


def _assuming(goal: Goal, truth: Formula) -> Goal:
    goal, show = goal.apply(kernel.cut(truth))
    decide(show.apply(kernel.cohide((len(show.sequent.right),)))[0])
    return goal
