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
from operator import mul

from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Sat, refute
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.terms import (
    ODE,
    ZERO,
    BinOp,
    Cmp,
    Equation,
    Formula,
    Not,
    Term,
    Var,
    conjunction,
    conjuncts,
)
from uapc.ode.field import Field
from uapc.ode.numerics import Function, Point, is_computable
from uapc.ode.sampling import TOLERANCE, as_point, sample
from uapc.ode.simulation import STARTS, Simulation
from uapc.tactics.shapes import invented

DEGREES = (1, 2, 3, 4, 6)
MAX_COEFFICIENTS = 35
COFACTORS = (Fraction(-1), Fraction(-1, 5), Fraction(-4), Fraction(-16))
START, UNSAFE, DOMAIN = "start", "unsafe", "domain"
_POINTS, _NEIGHBOURS, _BISECTIONS = 800, 80, 16
_FITS, _ROWS_PER_FIT = 60, 12
_COUNTERMODELS = 8
_LEAST_MARGIN = 1e-5

Row = list[float]


class BarrierSearch:
    """The search for one target, with the points that all its templates share."""

    def __init__(
        self, ode: ODE, equations: Sequence[Equation], target: Formula, runs: Simulation
    ) -> None:
        self.runs, self.field = runs, Field(equations)
        self._places = [runs.symbols.index(Var(equation.var)) for equation in equations]
        domain = [*(f for f in runs.facts if not f.names & ode.writes), *conjuncts(ode.domain)]
        self.facts = {START: runs.facts, UNSAFE: [*domain, Not(target)], DOMAIN: domain}
        self._chance = random.Random(0)

    def found(self, seconds: float) -> Iterator[tuple[Formula, Term]]:
        """`B<0` with its cofactor, for each B to which Z3 had no countermodel in `seconds`."""
        computable = self.runs.starts and all(map(is_computable, self.facts[UNSAFE]))
        if not computable or not self.field.is_polynomial or not self._unsafe:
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
    def _unsafe(self) -> list[Point]:
        return sample(self.facts[UNSAFE], self.runs.symbols, STARTS)

    @cached_property
    def scale(self) -> Fraction:
        """A power of two near the size of the region that matters."""
        sets = (self.runs.starts, self._unsafe)
        size = max(min(max(abs(p[i]) for i in self._places) for p in points) for points in sets)
        return Fraction(2) ** math.ceil(math.log2(size + 1e-3))

    @cached_property
    def _margins(self) -> dict[str, Function]:
        return {region: self.runs.function(conjunction(f)) for region, f in self.facts.items()}

    def _is_in(self, region: str, point: Point) -> bool:
        return self._margins[region](point)[0] >= -TOLERANCE

    def around(self, centres: Sequence[Point], region: str, count: int, size: float) -> list[Point]:
        """Those of some random points that are in a region, at distances of about 10^size."""
        points: list[Point] = []
        for _ in range(count):
            point = list(self._chance.choice(centres))
            spread = float(self.scale) * 10 ** min(self._chance.gauss(size, 0.7), 2)
            for index in self._places:
                point[index] += self._chance.gauss(0, spread)
            if self._is_in(region, point):
                points.append(point)
        return points

    @cached_property
    def points(self) -> dict[str, list[Point]]:
        reached = [point for run in self.runs.runs for point in run]
        anywhere = [
            point
            for centres in (reached, self.runs.starts, self._unsafe)
            for point in self.around(centres, DOMAIN, 3 * _POINTS, -0.3)[:_POINTS]
        ]
        failing = [point for point in anywhere if self._is_in(UNSAFE, point)]
        failing = failing[:: len(failing) // STARTS + 1]
        edge = [self._last_unsafe(point, self._chance.choice(reached)) for point in failing]
        return {START: self.runs.starts, UNSAFE: self._unsafe + failing + edge, DOMAIN: anywhere}

    def _last_unsafe(self, unsafe: Point, safe: Point) -> Point:
        for _ in range(_BISECTIONS):
            middle = [(a + b) / 2 for a, b in zip(unsafe, safe, strict=True)]
            unsafe, safe = (middle, safe) if self._is_in(UNSAFE, middle) else (unsafe, middle)
        return unsafe


def dot(left: Sequence[float], right: Sequence[float]) -> float:
    total: float = sum(map(mul, left, right))
    return total


def widest_margin(rows: Sequence[Row]) -> tuple[Row, float]:
    """The c in [-1,1]ⁿ for which the least product with a row is largest, and that product."""
    from scipy.optimize import linprog  # it takes longer to import than most proofs take

    deadline.check()
    size = len(rows[0])
    found = linprog(
        [0] * size + [-1],
        A_ub=[[*(-entry for entry in row), 1] for row in rows],
        b_ub=[0] * len(rows),
        bounds=[(-1, 1)] * size + [(None, None)],
        method="highs-ds",
    )
    return (found.x[:-1].tolist(), float(found.x[-1])) if found.success else ([], 0.0)


def _normal(row: Sequence[float]) -> Row | None:
    length = math.hypot(*row)
    return [entry / length for entry in row] if 0 < length < math.inf else None


class _Template:
    """The polynomials of one degree, with what each sampled point demands of them."""

    def __init__(self, problem: BarrierSearch, degree: int) -> None:
        self._problem, field = problem, problem.field
        unit = field.ring.constant(1 / problem.scale)
        self._basis = field.monomials([variable * unit for variable in field.variables], degree)
        self._values = problem.runs.function(*map(field.ring.term, self._basis))
        self._rates = problem.runs.function(*(field.ring.term(field.lie(m)) for m in self._basis))
        self._sides: list[Row] = []
        self._flows: list[tuple[Point, Row, Row]] = []
        for region, points in problem.points.items():
            self._add(region, points)

    def _add(self, region: str, points: Sequence[Point]) -> None:
        for point in points:
            values = self._values(point)
            row = _normal([-value for value in values] if region == START else values)
            if row is not None and region != DOMAIN:
                self._sides.append(row)
            elif row is not None:
                length = math.hypot(*values)
                self._flows.append((point, row, [rate / length for rate in self._rates(point)]))

    def fitted(self, cofactor: Term, seconds: float) -> Term | None:
        if not self._sides:
            return None
        demands, factor = self._sides[:1], self._problem.runs.function(cofactor)
        flows: list[tuple[Row, Row]] = []
        taken = 0
        for _ in range(_COUNTERMODELS):
            for point, values, rates in self._flows[taken:]:
                (weight,) = factor(point)
                row = _normal([weight * v - r for v, r in zip(values, rates, strict=True)])
                flows += [(values, row)] if row is not None else []
            taken = len(self._flows)
            coefficients = self._fit(demands, flows)
            if coefficients is None:
                return None
            ring = self._problem.field.ring
            parts = (ring.constant(c) * m for c, m in zip(coefficients, self._basis, strict=True))
            polynomial = sum(parts, ring.constant(0))
            barrier, rate = ring.term(polynomial), ring.term(self._problem.field.lie(polynomial))
            if not self._learn(barrier, rate, cofactor, seconds):
                return barrier
        return None

    def _fit(self, demands: list[Row], flows: Sequence[tuple[Row, Row]]) -> list[int] | None:
        """Add violated rows to the demands, until half the margin holds at every point."""
        for _ in range(_FITS):
            fit, margin = widest_margin(demands)
            if not margin > _LEAST_MARGIN:
                return None
            due = self._sides + [row for values, row in flows if dot(values, fit) < margin]
            gaps = ((dot(row, fit), index) for index, row in enumerate(due))
            violated = sorted(pair for pair in gaps if not pair[0] >= margin / 2)
            if not violated:
                return _shortened(fit, due, margin / 4)
            # The worst rows are neighbours, so a spread of them says more.
            demands += [due[index] for _, index in violated[:: len(violated) // _ROWS_PER_FIT + 1]]
        return None

    def _learn(self, barrier: Term, rate: Term, cofactor: Term, seconds: float) -> bool:
        """Whether Z3 finds a point at which the barrier fails. The next fit covers its vicinity."""
        problem, inside = self._problem, Cmp("<", barrier, ZERO)
        rising = Cmp(">", rate, BinOp("*", cofactor, barrier))
        failures: dict[str, list[Formula]] = {
            START: [Not(inside)],
            UNSAFE: [inside],
            DOMAIN: [inside, rising],
        }
        for region, failure in failures.items():
            answer = refute([*problem.facts[region], *failure], seconds=seconds)
            if isinstance(answer, Sat):
                point = as_point(answer.model, problem.runs.symbols)
                self._add(region, [point, *problem.around([point], region, _NEIGHBOURS, -1.5)])
                return True
        return False


def _shortened(fit: Row, rows: Sequence[Row], margin: float) -> list[int]:
    """Whole coefficients in about the same ratios. Z3 is much quicker with small ones."""
    steps = 4
    while True:
        whole = [round(entry * steps) for entry in fit]
        if all(dot(row, whole) >= margin * steps for row in rows):
            return whole
        steps *= 2
