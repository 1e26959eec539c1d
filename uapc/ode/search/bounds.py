"""What sampled runs suggest about one term: its sign, its bounds, and its direction."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from uapc.check.arithmetic.polynomials import numeral
from uapc.check.rules.derivatives import Rates, derivative
from uapc.check.terms import ONE, ZERO, BinOp, Cmp, Formula, Neg, Term
from uapc.ode.simulation import Simulation
from uapc.ode.steps.old_values import old

_DRIFT = 1e-4
"""How much a conserved quantity may seem to change on a run, relative to its size."""
_SLACKS = (0.01, 0.1)
"""Samples fall short of the true extremes, so a bound is moved out by a share of their range."""


def signs(term: Term) -> list[Formula]:
    return [Cmp(op, term, ZERO) for op in ("=", ">", "<", ">=", "<=")]


def bounds(runs: Simulation, term: Term, unit: Term = ONE) -> Iterator[Formula]:
    """`term <= c*unit` and the like, for the numbers c that bound the quotient, tightest first."""
    quotient = BinOp("/", term, unit)
    if not runs.can_compute(quotient):
        return
    value = runs.function(quotient, unit)
    at_start = [value(point) for point in runs.starts]
    later = [value(point)[0] for run in runs.runs for point in run]
    if not all(size * at_start[0][1] > 0 and _is_moderate(q) for q, size in at_start):
        return
    for sign in (1, -1):
        op = "<=" if sign * at_start[0][1] > 0 else ">="
        first = [sign * q for q, _ in at_start]
        for bound in _upper_bounds(first, [sign * q for q in later if _is_moderate(q)]):
            limit = numeral(sign * bound)
            yield Cmp(op, term, limit if unit == ONE else BinOp("*", limit, unit))


def _upper_bounds(first: list[float], later: list[float]) -> Iterator[Fraction]:
    top, spread = max(first), max(first) - min(first)
    scale = 1 + abs(top)
    if max(later, default=top) > top + _DRIFT * scale:
        top, spread = max(later), max(later) - min(first)
        if top > 100 * scale:
            return
    else:
        plain = Fraction(top).limit_denominator(10**6 if spread < 1e-9 else 20)
        if abs(plain - top) < 1e-9 + spread / 1000:
            yield plain
    for slack in _SLACKS if spread > 1e-9 else ():
        yield round_up(top + slack * spread, slack * spread)


def round_up(value: float, error: float) -> Fraction:
    """A short decimal that is at most `error` above a value."""
    step = Fraction(10) ** math.floor(math.log10(error))
    return math.ceil(Fraction(value) / step) * step


def growth_bounds(runs: Simulation, term: Term, clock: Term, rates: Rates) -> Iterator[Formula]:
    """Bounds that move with a clock, at more than the fastest rate that the runs show."""
    rate = derivative(term, rates)
    if not runs.can_compute(BinOp("+", term, rate)):
        return
    for side in (1, -1):
        value = runs.function(*(t if side > 0 else Neg(t) for t in (term, rate)), clock)
        slopes = [value(point)[1] for run in runs.runs for point in run]
        if not all(map(_is_moderate, slopes)):
            return
        for room in (share * (max(map(abs, slopes)) + 1e-3) for share in (0.5, 5)):
            slope = round_up(max(slopes) + room, room / 4)
            offsets = [q - slope * time for q, _, time in map(value, runs.starts)]
            if all(map(_is_moderate, offsets)):
                slack = (max(offsets) - min(offsets)) / 20 + 1e-3
                offset = numeral(side * round_up(max(offsets) + slack, slack))
                limit = BinOp("+", offset, BinOp("*", numeral(side * slope), clock))
                yield Cmp("<=" if side > 0 else ">=", term, limit)


def directions(runs: Simulation, term: Term) -> list[Formula]:
    """`term >= old(term)` if it never seems to fall, and likewise `<=` and `=`."""
    if not runs.can_compute(term):
        return [Cmp(op, term, old(term)) for op in ("=", ">=", "<=")]
    value = runs.function(term)
    series = [[value(point)[0] for point in run] for run in runs.runs]
    changes = [(q - run[0]) / (1 + abs(run[0])) for run in series for q in run]
    rises, falls = (any(sign * change > _DRIFT for change in changes) for sign in (1, -1))
    if rises and falls:
        return []
    return [Cmp(">=" if rises else "<=" if falls else "=", term, old(term))]


def _is_moderate(value: float) -> bool:
    """Not NaN, and small enough to calculate with."""
    return abs(value) < 1e30
