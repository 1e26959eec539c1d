"""First integrals (`p'=0`) and Darboux polynomials (`p'=g*p`) of low degree, by linear algebra."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import combinations, combinations_with_replacement
from math import comb
from typing import Any

from uapc.arithmetic import deadline
from uapc.check.arithmetic.polynomials import Polynomial
from uapc.ode.field import Field

MAX_DEGREE = 6
MAX_UNKNOWNS = 220
MAX_FOUND = 10
_MAX_COFACTORS = 40
_MAX_WRONSKIAN_DEGREE = 45


def first_integrals(field: Field) -> list[Polynomial]:
    """Conserved polynomials, none of which is a function of the ones before it."""
    import flint

    primes = [n for n in range(101, 200 + 20 * len(field.generators)) if flint.fmpz(n).is_prime()]
    somewhere = [flint.fmpq(n) for n in primes[: len(field.generators)]]
    found: list[Polynomial] = []
    gradients: list[list[Any]] = []
    for integral in _solutions(field, field.ring.constant(0), MAX_DEGREE):
        gradient = [integral.derivative(i)(*somewhere) for i in range(len(field.rates))]
        if flint.fmpq_mat([*gradients, gradient]).rank() > len(gradients):
            found.append(integral)
            gradients.append(gradient)
    return found[:MAX_FOUND]


def darboux_polynomials(field: Field) -> list[tuple[Polynomial, Polynomial]]:
    """Irreducible Darboux polynomials with their cofactors, none of which is zero.

    They are sought among factors, and then for each cofactor that those or the field suggest.
    """
    found: list[tuple[Polynomial, Polynomial]] = []

    def consider(product: Polynomial) -> None:
        for factor in field.factors(product):
            cofactor, rest = divmod(field.lie(factor), factor)
            if rest.is_zero() and not cofactor.is_zero() and (factor, cofactor) not in found:
                found.append((factor, cofactor))

    for product in (*field.variables, *field.rates, *reciprocals(field), *_extactic_curves(field)):
        consider(product)
    for cofactor in _likely_cofactors(field, [cofactor for _, cofactor in found]):
        deadline.check()
        for solution in _solutions(field, cofactor, 4)[:3]:
            consider(solution)
    return found[:MAX_FOUND]


def principal_directions(field: Field) -> list[Polynomial]:
    """The linear forms that the linear part of the field only scales, such as x-y for x'=y, y'=x.

    Where the other terms push one way, such a form keeps its sign.
    """
    linear = copy(field)
    count = len(field.rates)
    linear.rates = [
        field.ring.context.from_dict(
            {powers: c for powers, c in rate.terms() if sum(powers) == sum(powers[:count]) == 1}
        )
        for rate in field.rates
    ]
    scales = (field.ring.constant(0) + value for value in _eigenvalues(field))
    return [form for scale in scales for form in _solutions(linear, scale, 1)]


def reciprocals(field: Field) -> Iterator[Polynomial]:
    """`r^n*p-1` where r stands for `p^(-1/n)`, as its equation `r'=-r^(n+1)*p'/n` shows.

    Models use such a variable to write an inverse distance as a polynomial.
    """
    for index, (variable, rate) in enumerate(zip(field.variables, field.rates, strict=True)):
        powers = {exponents[index] for exponents, _ in rate.terms()}
        if len(powers) != 1 or (n := int(powers.pop()) - 1) < 1:
            continue
        wanted = -n * rate / variable ** (n + 1)
        basis = _basis(field, int(wanted.total_degree()) + 1)
        reduced, rank = _matrix([*map(field.lie, basis), wanted]).rref()
        pivots = [next(c for c in range(len(basis) + 1) if reduced[row, c]) for row in range(rank)]
        if len(basis) not in pivots:
            p = sum(reduced[row, len(basis)] * basis[pivot] for row, pivot in enumerate(pivots))
            yield variable**n * p - 1


def _basis(field: Field, degree: int) -> list[Polynomial]:
    used = [
        any(rate.degrees()[i] > 0 for rate in field.rates) for i in range(len(field.generators))
    ]
    count = len(field.variables)
    symbols = [g for index, g in enumerate(field.generators) if index < count or used[index]]
    while degree and comb(len(symbols) + degree, degree) > MAX_UNKNOWNS:
        degree -= 1
    return field.monomials(symbols, degree)


def _matrix(columns: Sequence[Polynomial]) -> Any:
    import flint

    rows: dict[Any, list[Any]] = {}
    for index, column in enumerate(columns):
        for exponents, coefficient in column.terms():
            rows.setdefault(exponents, [0] * len(columns))[index] = coefficient
    return flint.fmpq_mat(list(rows.values()) or [[0] * len(columns)])


def _solutions(field: Field, cofactor: Polynomial, degree: int) -> list[Polynomial]:
    """A basis of the p with p'=cofactor*p, the lowest degrees first."""
    basis = _basis(field, degree)
    reduced, rank = _matrix([field.lie(m) - cofactor * m for m in basis]).rref()
    pivots: list[int] = []
    solutions = []
    for column, monomial in enumerate(basis):
        if len(pivots) < rank and reduced[len(pivots), column] != 0:
            pivots.append(column)
        else:
            parts = (-reduced[row, column] * basis[pivot] for row, pivot in enumerate(pivots))
            solutions.append(sum(parts, monomial))
    return [solution for solution in solutions if field.moves(solution)]


def _likely_cofactors(field: Field, known: Sequence[Polynomial]) -> list[Polynomial]:
    zero = field.ring.constant(0)
    slopes = [rate.derivative(index) for index, rate in enumerate(field.rates)]
    divergence = sum(slopes, zero)
    linear = [zero + value for value in _eigenvalues(field)]
    guesses = [divergence, *linear, *known, *slopes, *(2 * slope for slope in slopes)]
    guesses += [a + b for a, b in combinations_with_replacement([*linear, *known], 2)]
    guesses += [divergence - cofactor for cofactor in (*linear, *known)]
    distinct = {str(guess): guess for guess in guesses if not guess.is_zero()}
    return list(distinct.values())[:_MAX_COFACTORS]


def _eigenvalues(field: Field) -> Iterator[Any]:
    """Those of the linear part that are rational, and the sums of conjugate pairs."""
    import flint

    origin, indices = [flint.fmpq(0)] * len(field.generators), range(len(field.rates))
    jacobian = flint.fmpq_mat([[r.derivative(i)(*origin) for i in indices] for r in field.rates])
    for factor, _ in jacobian.charpoly().factor()[1]:
        yield -factor[factor.degree() - 1] / factor[factor.degree()]


def _extactic_curves(field: Field) -> Iterator[Polynomial]:
    """Wronskians of the monomials up to a degree. Each Darboux polynomial of it divides them."""
    growth = max(rate.total_degree() for rate in field.rates) - 1
    for degree in (1, 2) if len(field.generators) == 2 else (1,):
        row = field.monomials(field.variables, degree)[1:]
        size = len(row) * degree + growth * comb(len(row) + 1, 2)
        if len(row) > 5 or size * (len(field.generators) - 1) ** 2 > _MAX_WRONSKIAN_DEGREE:
            return
        minors: dict[tuple[int, ...], Polynomial] = {(): field.ring.constant(1)}
        for height in range(1, len(row) + 1):
            row = [field.lie(entry) for entry in row]
            minors = {
                columns: sum(
                    (-1) ** k * row[column] * minors[columns[:k] + columns[k + 1 :]]
                    for k, column in enumerate(columns)
                )
                for columns in combinations(range(len(row)), height)
            }
        yield from minors.values()
