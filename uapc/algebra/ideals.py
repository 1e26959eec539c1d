"""Searches for a certificate that a polynomial is in an ideal. It is not trusted."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from uapc.check.arithmetic.polynomials import Polynomial

BASIS_LIMITS = (24, 300, 600)
"""The polynomials, their terms and the bits of a coefficient at which a Gröbner basis stops."""
_MAX_BASIS = 100

_Row = list[Polynomial]
"""A polynomial of the ideal, followed by the cofactors that make it of the generators."""


def cofactors(member: Polynomial, ideal: Sequence[Polynomial]) -> list[Polynomial] | None:
    """Polynomials g with `member = g[0]*ideal[0] + g[1]*ideal[1] + …`, if some are found."""
    zero = member * 0
    basis = [
        [generator, *(zero + (other == index) for other in range(len(ideal)))]
        for index, generator in enumerate(ideal)
        if not generator.is_zero()
    ]
    rest = _reduced([member, *(zero for _ in ideal)], basis)
    # Flint tells quickly whether there are cofactors, but not which.
    if not rest[0].is_zero() and not _in_ideal(member, ideal):
        return None
    pairs = list(combinations(basis, 2))
    while not rest[0].is_zero():
        if not pairs or len(basis) > _MAX_BASIS:
            return None
        nearest = min(range(len(pairs)), key=lambda index: sum(_common_multiple(*pairs[index])))
        row = _reduced(_s_polynomial(*pairs.pop(nearest)), basis)
        if not row[0].is_zero():
            pairs += [(other, row) for other in basis]
            basis.append(row)
            rest = _reduced(rest, basis)
    return [-cofactor for cofactor in rest[1:]]


def _reduced(row: _Row, basis: Sequence[_Row]) -> _Row:
    """A row after subtracting multiples of the basis, until no leading term divides any term."""
    before = None
    while row is not before:
        before = row
        for divisor in basis:
            if not (quotient := row[0] // divisor[0]).is_zero():
                row = [own - quotient * other for own, other in zip(row, divisor, strict=True)]
    return row


def _common_multiple(first: _Row, second: _Row) -> tuple[int, ...]:
    return tuple(map(max, first[0].monomial(0), second[0].monomial(0)))


def _s_polynomial(first: _Row, second: _Row) -> _Row:
    """The combination of two rows in which their leading terms cancel."""
    context, common = first[0].context(), _common_multiple(first, second)

    def lift(row: _Row) -> Polynomial:
        missing = tuple(a - b for a, b in zip(common, row[0].monomial(0), strict=True))
        return context.from_dict({missing: 1 / row[0].leading_coefficient()})

    left, right = lift(first), lift(second)
    return [left * a - right * b for a, b in zip(first, second, strict=True)]


def _in_ideal(member: Polynomial, ideal: Sequence[Polynomial]) -> bool:
    """Whether a polynomial reduces to zero. A basis that was cut short is still in the ideal."""
    import flint

    integers = flint.fmpz_mpoly_ctx.get(member.context().names(), "degrevlex")

    def scaled(polynomial: Polynomial) -> Polynomial:
        scale = flint.fmpz(1)
        for coefficient in polynomial.coeffs():
            scale = scale.lcm(coefficient.q)
        return integers.from_dict({key: (value * scale).p for key, value in polynomial.terms()})

    if any(len(polynomial) > BASIS_LIMITS[1] for polynomial in ideal):
        return False
    given = flint.fmpz_mpoly_vec([scaled(polynomial) for polynomial in ideal], integers)
    basis, _ = given.buchberger_naive(limits=BASIS_LIMITS)
    return bool(scaled(member).reduction_primitive_part(basis).is_zero())
