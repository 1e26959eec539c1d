"""The real values of exp, sin and their kin, as balls that are sure to hold them (python-flint)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from uapc.arithmetic import algebraic
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.functions import calls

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
    ball = _apply(name, [_ball(point)]) if abs(point) <= _LARGEST_POINT else None
    if ball is None:
        return None
    low, high = (ball * _GRID).lower().floor(), (ball * _GRID).upper().ceil()
    return _exactly(low.lower()) / _GRID, _exactly(high.upper()) / _GRID


def approximate(value: algebraic.Value | None) -> Fraction | None:
    """A rational number itself, and any other to within 10^-20."""
    if isinstance(value, algebraic.Irrational):
        return Fraction(algebraic.rational(value.numeral.approx(_DIGITS).as_string()))
    return None if value is None else Fraction(value)


def truth(formula: Expr, exact: Callable[[Expr], Any]) -> bool | None:
    """The truth of a formula, where `exact` gives None for what needs a real function's value."""

    def parts(node: Expr) -> Sequence[Expr]:
        return node.args if exact(node) is None and node.op not in ex.QUANTIFIERS else ()

    def combine(node: Expr, args: list[Any]) -> Any:
        if (value := exact(node)) is not None:
            return value if isinstance(value, bool) else _ball(value)
        if node.op in ("and", "or"):
            deciding = node.op == "or"
            return deciding if deciding in args else None if None in args else not deciding
        if any(arg is None for arg in args):
            return None
        if node.op in ex.RELATIONS:
            return _compare(node.op, *args)
        ball = _calculate(node, args)
        return ball if ball is not None and ball.is_finite() else None

    result: bool | None = ex.fold(formula, {}, parts, combine)
    return result


def _compare(relation: str, a: Ball, b: Ball) -> bool | None:
    if a < b or a > b:
        return bool(ex.RELATIONS[relation](0, 1) if a < b else ex.RELATIONS[relation](1, 0))
    return None


def _calculate(term: Expr, args: list[Ball]) -> Ball | None:
    match term.op:
        case "+":
            return args[0] + args[1]
        case "*":
            return args[0] * args[1]
        case "^":
            return args[0] ** term.head
        case "/":
            return args[0] / args[1]
        case "max":
            return args[0].max(args[1])
        case "root" if args[0] > 0:
            return args[0] ** _ball(term.head)
        case "call" if calls.is_interpreted(term.head):
            return _apply(calls.name_of(term), args)
    return None


def _apply(name: str, args: list[Ball]) -> Ball | None:
    from flint import arb

    if name == "pi":
        return arb.pi()
    if name not in _METHODS or (name == "arcsin" and not abs(args[0]) < 1):
        return None
    ball = getattr(args[0], _METHODS[name])()
    return ball if ball.is_finite() else None


def _ball(value: algebraic.Value) -> Ball:
    from flint import arb, fmpq

    middle = approximate(value) or Fraction(0)
    ball = arb(fmpq(middle.numerator, middle.denominator))
    return ball + arb(0, 10.0 ** (1 - _DIGITS)) if isinstance(value, algebraic.Irrational) else ball


def _exactly(point: Ball) -> Fraction:
    mantissa, exponent = point.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
