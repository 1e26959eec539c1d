"""The real values of exp, sin and their kin, as balls that are sure to hold them (python-flint)."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from uapc.arithmetic.numbers import algebraic

Ball = Any
"""A `flint.arb`. A comparison of balls is true only if it holds for all their members."""

_METHODS = {
    **{name: name for name in ("exp", "sin", "cos", "tanh")},
    **{"arctan": "atan", "arcsin": "asin"},
}
_GRID = 10**9
"""The ends of an enclosure are multiples of one over this, since long numbers slow Z3 down."""
_LARGEST_POINT = 200
_DIGITS = 20


def at_point(name: str, point: Fraction) -> tuple[Fraction, Fraction] | None:
    """A lower and an upper bound on the value of a function."""
    ball = apply(name, [ball_of(point)]) if abs(point) <= _LARGEST_POINT else None
    if ball is None:
        return None
    low, high = (ball * _GRID).lower().floor(), (ball * _GRID).upper().ceil()
    return _exactly(low.lower()) / _GRID, _exactly(high.upper()) / _GRID


def approximate(value: algebraic.Value | None) -> Fraction | None:
    """A rational number itself, and any other to within 10^-20."""
    if isinstance(value, algebraic.Irrational):
        return Fraction(algebraic.rational(value.numeral.approx(_DIGITS).as_string()))
    return None if value is None else Fraction(value)


def apply(name: str, args: list[Ball]) -> Ball | None:
    from flint import arb

    if name == "pi":
        return arb.pi()
    if name not in _METHODS or (name == "arcsin" and not abs(args[0]) < 1):
        return None
    ball = getattr(args[0], _METHODS[name])()
    return ball if ball.is_finite() else None


def ball_of(value: algebraic.Value) -> Ball:
    from flint import arb, fmpq

    middle = approximate(value) or Fraction(0)
    ball = arb(fmpq(middle.numerator, middle.denominator))
    return ball + arb(0, 10.0 ** (1 - _DIGITS)) if isinstance(value, algebraic.Irrational) else ball


def close_to(ball: Ball) -> Fraction | None:
    """A number within 10^-8 of all in a ball, unless the ball is too wide or too far out."""
    scaled = ball * _GRID
    if not (scaled.rad() < 1 and abs(scaled) < _GRID**2):
        return None
    return _exactly(scaled.mid().floor().mid()) / _GRID


def _exactly(point: Ball) -> Fraction:
    mantissa, exponent = point.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
