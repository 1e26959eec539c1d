"""Barrier certificates: a polynomial B that is negative at the start and positive where the
target fails, with `B' <= g*B` wherever it is negative.

At a sampled point each of the three is linear in the coefficients of B. A linear program fits
them, and each countermodel from Z3 becomes one more point.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from uapc.arithmetic.polynomials import numeral
from uapc.arithmetic.solver import Sat, refute
from uapc.syntax.trees import ODE, ZERO, BinOp, Cmp, Equation, Formula, Not, Term, Var, conjuncts
from uapc.tactics.ode.field import Field
from uapc.tactics.ode.margins import WidestMargin, dot
from uapc.tactics.ode.numerics import Point, is_computable
from uapc.tactics.ode.sampling import as_point, sample
from uapc.tactics.ode.simulation import STARTS, Simulation
from uapc.tactics.shapes import invented

DEGREES = (1, 2, 3, 4, 6)
MAX_COEFFICIENTS = 35
COFACTORS = (Fraction(-1), Fraction(-1, 5), Fraction(-4), Fraction(-16))
_POINTS = 2500
_FITS, _ROWS_PER_FIT = 60, 12
_COUNTERMODELS = 8
_LEAST_MARGIN = 1e-5

Row = list[float]


class Certificates:
    def __init__(
        self, ode: ODE, equations: Sequence[Equation], target: Formula, runs: Simulation
    ) -> None:
        self.runs, self.field = runs, Field(equations)
        self._places = [runs.symbols.index(Var(equation.var)) for equation in equations]
        constant = [fact for fact in runs.facts if not fact.names & ode.writes]
        self.throughout = [*constant, *conjuncts(ode.domain)]
        self.failing = [*self.throughout, Not(target)]
        self._domain = ode.domain

    def found(self, seconds: float) -> Iterator[tuple[Formula, Term]]:
        """`B<0` with its cofactor, for each B to which Z3 had no countermodel in `seconds`."""
        computable = self.runs.starts and all(map(is_computable, self.failing))
        if not computable or not self.field.is_polynomial or not self.unsafe:
            return
        for degree in DEGREES:
            if math.comb(len(self._places) + degree, degree) > MAX_COEFFICIENTS:
                return
            template = _Template(self, degree)
            for cofactor in self._cofactors():
                barrier = template.fitted(cofactor, seconds)
                if barrier is not None:
                    yield invented(Cmp("<", barrier, ZERO)), invented(cofactor)

    def _cofactors(self) -> list[Term]:
        """Constants, and last one that grows, as the rates do far from the origin."""
        ring = self.field.ring
        distance = sum(variable**2 for variable in self.field.variables)
        growing = -1 - distance * ring.constant(4 / self.scale**2)
        return [*map(numeral, COFACTORS), ring.term(growing)]

    @cached_property
    def unsafe(self) -> list[Point]:
        return sample(self.failing, self.runs.symbols, STARTS)

    @cached_property
    def scale(self) -> Fraction:
        """A power of two near the size of the region that matters."""
        sets = (self.runs.starts, self.unsafe)
        size = max(min(max(abs(p[i]) for i in self._places) for p in points) for points in sets)
        return Fraction(2) ** math.ceil(math.log2(size + 1e-3))

    @cached_property
    def anywhere(self) -> list[Point]:
        """Points of the domain, around the runs and ever further out."""
        chance, inside = random.Random(0), self.runs.function(self._domain)
        centres = [point for run in self.runs.runs for point in run]
        points: list[Point] = []
        for _ in range(4 * _POINTS):
            point = list(chance.choice(chance.choice((centres, self.runs.starts, self.unsafe))))
            spread = float(self.scale) * 10 ** min(chance.gauss(-0.3, 0.7), 2)
            for index in self._places:
                point[index] += chance.gauss(0, spread)
            if inside(point)[0] >= 0:
                points.append(point)
        return points[:_POINTS]


def _normal(row: Sequence[float]) -> Row | None:
    length = math.hypot(*row)
    return [entry / length for entry in row] if 0 < length < math.inf else None


class _Template:
    """The polynomials of one degree, with what each sampled point demands of them."""

    def __init__(self, problem: Certificates, degree: int) -> None:
        self._problem, field = problem, problem.field
        unit = field.ring.constant(1 / problem.scale)
        self._basis = field.monomials([variable * unit for variable in field.variables], degree)
        self._values = problem.runs.function(*map(field.ring.term, self._basis))
        self._rates = problem.runs.function(*(field.ring.term(field.lie(m)) for m in self._basis))
        self._sides: list[Row] = []
        self._flows: list[tuple[Point, Row, Row]] = []
        for kind, points in enumerate((problem.runs.starts, problem.unsafe, problem.anywhere)):
            for point in points:
                self._add(kind, point)

    def _add(self, kind: int, point: Point) -> None:
        """Take a point at the start (0), where the target fails (1), or anywhere (2)."""
        values = self._values(point)
        row = _normal(values if kind else [-value for value in values])
        if row is not None and kind < 2:
            self._sides.append(row)
        elif row is not None:
            length = math.hypot(*values)
            self._flows.append((point, row, [rate / length for rate in self._rates(point)]))

    def fitted(self, cofactor: Term, seconds: float) -> Term | None:
        if not self._sides:
            return None
        program, factor = WidestMargin(self._sides[0]), self._problem.runs.function(cofactor)
        flows: list[tuple[Row, Row]] = []
        taken = 0
        for _ in range(_COUNTERMODELS):
            for point, values, rates in self._flows[taken:]:
                (weight,) = factor(point)
                row = _normal([weight * v - r for v, r in zip(values, rates, strict=True)])
                flows += [(values, row)] if row is not None else []
            taken = len(self._flows)
            coefficients = self._fit(program, flows)
            if coefficients is None:
                return None
            ring = self._problem.field.ring
            parts = (ring.constant(c) * m for c, m in zip(coefficients, self._basis, strict=True))
            polynomial = sum(parts, ring.constant(0))
            barrier, rate = ring.term(polynomial), ring.term(self._problem.field.lie(polynomial))
            if not self._learn(barrier, rate, cofactor, seconds):
                return barrier
        return None

    def _fit(
        self, program: WidestMargin, flows: Sequence[tuple[Row, Row]]
    ) -> list[Fraction] | None:
        """Add the most violated rows until half the margin holds at every point."""
        for _ in range(_FITS):
            fit, margin = program.solve()
            if not margin > _LEAST_MARGIN:
                return None
            due = self._sides + [row for values, row in flows if dot(values, fit) < margin]
            violated = sorted(
                (gap, i) for i, r in enumerate(due) if (gap := dot(r, fit)) < margin / 2
            )
            if not violated:
                return _shortened(fit, due, margin / 4)
            # The worst rows are neighbours, so a spread of them says more.
            for _, index in violated[:: len(violated) // _ROWS_PER_FIT + 1]:
                program.add(due[index])
        return None

    def _learn(self, barrier: Term, rate: Term, cofactor: Term, seconds: float) -> bool:
        """Whether Z3 finds a point at which the barrier fails. It is kept for the next fit."""
        problem, inside = self._problem, Cmp("<", barrier, ZERO)
        rising = Cmp(">", rate, BinOp("*", cofactor, barrier))
        failures = (
            [*problem.runs.facts, Not(inside)],
            [*problem.failing, inside],
            [*problem.throughout, inside, rising],
        )
        for kind, failure in enumerate(failures):
            answer = refute(failure, seconds=seconds)
            if isinstance(answer, Sat):
                self._add(kind, as_point(answer.model, problem.runs.symbols))
                return True
        return False


def _shortened(fit: Row, rows: Sequence[Row], margin: float) -> list[Fraction]:
    """Whole coefficients in about the same ratios. Z3 is much quicker with small ones."""
    steps = 4
    while True:
        whole = [round(entry * steps) for entry in fit]
        if all(dot(row, whole) >= margin * steps for row in rows):
            return [Fraction(entry) for entry in whole]
        steps *= 2
