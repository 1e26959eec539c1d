"""One step along an ODE, enclosed by Taylor's theorem in ball arithmetic."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import arb, arb_series, fmpq

from uapc.check.terms import Term
from uapc.runs.checking.values import ORDER, Value, Values, evaluate, evaluator

Rates = Mapping[Term, Term]
"""The right side of each variable's equation."""

_SPARE_WIDENINGS = 4
_TOLERANCE = fmpq(1, 10**11)


@dataclass(frozen=True)
class TaylorStep:
    """The solution exists for `length`, is unique, and stays within `tube`."""

    length: Value
    tube: Values
    _at_start: Values
    _anywhere: Values

    def expansion(self, term: Term) -> list[Value] | None:
        """Coefficients of a polynomial in the time that encloses a term throughout the step."""
        start, anywhere = evaluate(term, self._at_start), evaluate(term, self._anywhere)
        if start is None or anywhere is None:
            return None
        # The last one is Lagrange's remainder.
        return [*(_series(start)[k] for k in range(ORDER)), _series(anywhere)[ORDER]]


def polynomial_at(coefficients: Sequence[Value], time: Value) -> Value:
    total = arb(0)
    for coefficient in reversed(coefficients):
        total = total * time + coefficient
    return total


def between(low: Value, high: Value) -> Value:
    return arb(low).union(arb(high))


def taylor_step(rates: Rates, values: Values, length: Value) -> TaylorStep | None:
    """None if the step is too long, or if the ODE is not smooth here."""
    tube = _tube(rates, values, between(0, length))
    anywhere = tube and _solution(rates, tube)
    if not tube or not anywhere:
        return None
    for x in rates:
        error = abs(anywhere[x][ORDER]).upper() * arb(length) ** ORDER
        if not error < _TOLERANCE * (1 + abs(tube[x]).upper()):
            return None
    at_start = _solution(rates, values)
    return TaylorStep(length, tube, at_start, anywhere) if at_start else None


def _tube(rates: Rates, values: Values, times: Value) -> Values | None:
    """Balls that Picard's operator maps into themselves, so that the solution stays in them."""
    tube = {**values, **{x: arb(values[x]) for x in rates}}
    for _ in range(len(rates) + _SPARE_WIDENINGS):
        if (slopes := _slopes(rates, tube)) is None:
            return None
        image = {x: values[x] + times * slope for x, slope in slopes.items()}
        if all(tube[x].contains(image[x]) for x in rates):
            return tube
        for x in rates:
            if not tube[x].contains(image[x]):
                tube[x] = image[x] + arb(0, image[x].rad() / 2 + fmpq(1, 10**30))
    return None


def _solution(rates: Rates, values: Values) -> Values | None:
    """The power series of the solutions through these values. Each round gains one coefficient."""
    series = {**values, **{x: arb_series([arb(values[x])], prec=1) for x in rates}}
    for _ in range(ORDER):
        if (slopes := _slopes(rates, series)) is None:
            return None
        series |= {x: _series(slope).integral() + arb(values[x]) for x, slope in slopes.items()}
    return series if all(series[x].prec > ORDER for x in rates) else None


def _slopes(rates: Rates, values: Values) -> Values | None:
    slopes = dict(zip(rates, map(evaluator(values), rates.values()), strict=True))
    return None if any(slope is None for slope in slopes.values()) else slopes


def _series(value: Value) -> Value:
    return value if isinstance(value, arb_series) else arb_series([arb(value)], prec=ORDER + 1)
