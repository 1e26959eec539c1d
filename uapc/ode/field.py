"""A polynomial ODE as a vector field, for algebra on it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement
from math import prod

from uapc.check.arithmetic.polynomials import Polynomial, Ring
from uapc.check.terms import Equation, Term, Var, mask


def subsystem(equations: Sequence[Equation], variables: int) -> list[Equation]:
    """The equations on which some variables depend."""
    while True:
        chosen = [equation for equation in equations if mask(equation.var) & variables]
        before = variables
        for equation in chosen:
            variables |= equation.term.names
        if variables == before:
            return chosen


class Field:
    """The ring's first generators are the variables of the ODE. The others are constant."""

    def __init__(self, equations: Sequence[Equation], more: Iterable[Term] = ()) -> None:
        sides = [equation.term for equation in equations]
        self.ring = Ring([*(Var(equation.var) for equation in equations), *sides, *more])
        self.rates = [self.ring.polynomial(side) for side in sides]
        self.generators: list[Polynomial] = list(self.ring.context.gens())
        self.variables = self.generators[: len(equations)]
        moving = mask(*(equation.var for equation in equations))
        others = self.ring.generators[len(equations) :]
        self.is_polynomial = not any(generator.names & moving for generator in others)

    def lie(self, polynomial: Polynomial) -> Polynomial:
        parts = (polynomial.derivative(index) * rate for index, rate in enumerate(self.rates))
        return sum(parts, self.ring.constant(0))

    def lie_series(self, start: Polynomial, most: int, terms: int) -> list[Polynomial]:
        """A polynomial and its Lie derivatives. They end in 0 just if it is a polynomial in time.

        The list is cut short after `most` derivatives, and at one with more than so many terms.
        """
        found = [start]
        while not found[-1].is_zero() and len(found) <= most and len(found[-1]) <= terms:
            found.append(self.lie(found[-1]))
        return found

    def moves(self, polynomial: Polynomial) -> bool:
        return any(degree > 0 for degree in polynomial.degrees()[: len(self.rates)])

    def factors(self, polynomial: Polynomial) -> list[Polynomial]:
        """The irreducible factors that are not constant."""
        return [factor for factor, _ in polynomial.factor()[1] if self.moves(factor)]

    def monomials(self, generators: Sequence[Polynomial], degree: int) -> list[Polynomial]:
        """Every monomial up to a degree, the lowest first."""
        one = self.ring.constant(1)
        choices = combinations_with_replacement([one, *generators], degree)
        return sorted((prod(c, start=one) for c in choices), key=lambda m: m.total_degree())
