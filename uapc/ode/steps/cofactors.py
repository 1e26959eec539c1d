"""Guessing the g of `p' >= g*p`, by dividing p' by p."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

from uapc.check.arithmetic.polynomials import Polynomial, Ring, generators, number, numeral
from uapc.check.rules.derivatives import derivative
from uapc.check.terms import ONE, ZERO, BinOp, Equation, Neg, Term, Var, mask
from uapc.tactics.shapes import invented

MAX_LEADING_VARIABLES = 4


def as_quotient(term: Term, moving: int) -> tuple[Term, Term]:
    """A numerator and a denominator. Constant subterms stay as they are."""
    if not term.names & moving or not isinstance(term, Neg | BinOp):
        return term, ONE
    if isinstance(term, Neg):
        top, bottom = as_quotient(term.term, moving)
        return Neg(top), bottom
    (a, b), (c, d) = as_quotient(term.left, moving), as_quotient(term.right, moving)
    if term.op == "^":
        power = number(term.right)
        if power is None or power.denominator != 1:
            return term, ONE
        top, bottom = (BinOp("^", part, numeral(abs(power))) for part in (a, b))
        return (top, bottom if b != ONE else ONE) if power >= 0 else (bottom, top)
    if term.op == "/":
        return (term.rebuild([a, c]), b) if number(c) else (_times(a, d), _times(b, c))
    if term.op == "*":
        return _times(a, c), _times(b, d)
    if b == d:
        return BinOp(term.op, a, c), b
    return BinOp(term.op, _times(a, d), _times(c, b)), _times(b, d)


def _times(left: Term, right: Term) -> Term:
    return right if left == ONE else left if right == ONE else BinOp("*", left, right)


@lru_cache(maxsize=1024)
def cofactors(term: Term, equations: tuple[Equation, ...], zeros: tuple[Term, ...]) -> list[Term]:
    """Cofactors to try for a term, where the `zeros` vanish. If one divides exactly, no other."""
    rates = {equation.var: equation.term for equation in equations}
    moving = mask(*rates)
    p, below = as_quotient(term, moving)
    rate, divisor = as_quotient(derivative(term, rates), moving)
    terms = [p, _times(rate, below), divisor, *zeros]
    found: list[Term] = []
    for ring in _rings(terms, moving):
        for cofactor, exact in _divisions(ring, moving, *map(ring.polynomial, terms)):
            if exact:
                return [invented(cofactor)]
            found.append(invented(cofactor))
    return list(dict.fromkeys([*found, ZERO]))


def _rings(terms: Sequence[Term], moving: int) -> Iterator[Ring]:
    """The quotient depends on the order of monomials, so several are tried."""
    variables = [g for g in generators(terms) if g.names & moving]
    yield Ring([*variables, *terms])
    own = [g for g in generators(terms[:1]) if isinstance(g, Var) and g.names & moving]
    for first in own[:MAX_LEADING_VARIABLES]:
        yield Ring([first, *variables, *terms], "lex")


def _divisions(
    ring: Ring,
    moving: int,
    p: Polynomial,
    rate: Polynomial,
    divisor: Polynomial,
    *zeros: Polynomial,
) -> Iterator[tuple[Term, bool]]:
    for top, bottom in ((rate, p), eliminate([rate, p], zeros)):
        if bottom.is_zero() or divisor.is_zero():
            continue
        for scale in _scales(ring, moving, top, bottom):
            quotient, rest = _divide(top * scale, bottom, zeros if bottom is not p else ())
            yield _fraction(ring, quotient, divisor * scale), rest.is_zero() and scale == 1


def eliminate(polynomials: Sequence[Polynomial], zeros: Sequence[Polynomial]) -> list[Polynomial]:
    """The polynomials without the generators that the zeros define, such as y in `y-x^2`."""
    pending = [*zeros, *polynomials]
    for _ in zeros:
        zero = pending.pop(0)
        values = list(zero.context().gens())
        for index in reversed(range(len(values))):
            slope = zero.derivative(index)
            if slope.is_constant() and not slope.is_zero():
                values[index] -= zero / slope.leading_coefficient()
                pending = [polynomial.compose(*values) for polynomial in pending]
                break
    return [polynomial + 0 for polynomial in pending]


def _scales(ring: Ring, moving: int, top: Polynomial, bottom: Polynomial) -> Iterator[Polynomial]:
    """1, and a power of the constants in the leading monomial, which would stop the division."""
    yield ring.constant(1)
    leading = ring.constant(1)
    for generator, power in zip(ring.generators, bottom.monoms()[0], strict=False):
        if not generator.names & moving:
            leading *= ring.polynomial(generator) ** power
    if leading != 1:
        yield leading ** max(1, top.total_degree() - bottom.total_degree() + 1)


def _divide(
    top: Polynomial, bottom: Polynomial, zeros: Sequence[Polynomial]
) -> tuple[Polynomial, Polynomial]:
    total, before = top * 0, None
    while before is None or top != before:
        before = top
        quotient, top = divmod(top, bottom)
        total += quotient
        for zero in zeros:
            top = top if zero.is_zero() else top % zero
    return total, top


def _fraction(ring: Ring, top: Polynomial, bottom: Polynomial) -> Term:
    common = top.gcd(bottom)
    top, bottom = top / common, bottom / common
    if bottom.is_constant():
        return ring.term(top / bottom.leading_coefficient())
    return BinOp("/", ring.term(top), ring.term(bottom))
