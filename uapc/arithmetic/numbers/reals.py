"""Numbers such as `pi/2` and `1+sin(3)`, which are not algebraic.

Each is a ball that holds it, and a quotient of polynomials in *constants* such as `sin(3)`. The
ball shows that it is positive or negative. Only the polynomial can show that it is zero.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from uapc.arithmetic import calls
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.numbers import algebraic, enclosures
from uapc.arithmetic.numbers.enclosures import Ball

_Monomial = frozenset[tuple[Hashable, int]]
"""Constants with their exponents."""
_Polynomial = Mapping[_Monomial, Fraction]

_MOST_PRODUCTS = 400
_HIGHEST_POWER = 8
_UNIT: _Polynomial = {frozenset(): Fraction(1)}
_PI: _Monomial = frozenset({(("pi",), 1)})
_SINE_AT_QUARTER_TURNS = (0, 1, 0, -1)


def _sum(a: _Polynomial, b: _Polynomial) -> _Polynomial:
    total = {monomial: a.get(monomial, 0) + b.get(monomial, Fraction(0)) for monomial in {*a, *b}}
    return {monomial: factor for monomial, factor in total.items() if factor}


def _product(a: _Polynomial, b: _Polynomial) -> _Polynomial:
    total: dict[_Monomial, Fraction] = {}
    for left, left_factor in a.items():
        for right, right_factor in b.items():
            monomial = frozenset((Counter(dict(left)) + Counter(dict(right))).items())
            total[monomial] = total.get(monomial, 0) + left_factor * right_factor
    return {monomial: factor for monomial, factor in total.items() if factor}


@dataclass(frozen=True, eq=False)
class Real:
    """`bottom` is never zero."""

    ball: Ball
    top: _Polynomial
    bottom: _Polynomial

    @staticmethod
    def of(value: algebraic.Value) -> Real:
        if isinstance(value, algebraic.Irrational):
            return Real.constant(enclosures.ball_of(value), value)
        top: _Polynomial = {frozenset(): Fraction(value)} if value else {}
        return Real(enclosures.ball_of(value), top, _UNIT)

    @staticmethod
    def constant(ball: Ball, name: Hashable = None) -> Real:
        """Without a name, it is not known to equal any other."""
        name = object() if name is None else name
        return Real(ball, {frozenset({(name, 1)}): Fraction(1)}, _UNIT)

    def _is_too_large_with(self, other: Real) -> bool:
        ours, theirs = (len(one.top) + len(one.bottom) for one in (self, other))
        return ours * theirs > _MOST_PRODUCTS

    def __add__(self, other: Real) -> Real:
        ball = self.ball + other.ball
        if self.bottom == other.bottom:
            return Real(ball, _sum(self.top, other.top), self.bottom)._tightened()
        if self._is_too_large_with(other):
            return Real.constant(ball)
        top = _sum(_product(self.top, other.bottom), _product(other.top, self.bottom))
        return Real(ball, top, _product(self.bottom, other.bottom))._tightened()

    def _tightened(self) -> Real:
        """The ball of `(exp(25)+1)-exp(25)` is wide, but its polynomial is exactly 1."""
        if {*self.top, *self.bottom} != _UNIT.keys():
            return self
        return Real.of(self.top.get(frozenset(), 0) / self.bottom[frozenset()])

    def __mul__(self, other: Real) -> Real:
        ball = self.ball * other.ball
        if self._is_too_large_with(other):
            return Real.constant(ball)
        return Real(ball, _product(self.top, other.top), _product(self.bottom, other.bottom))

    def __sub__(self, other: Real) -> Real:
        return self + Real.of(-1) * other

    def over(self, divisor: Real) -> Real | None:
        """None unless the divisor is known not to be zero."""
        if not divisor.sign():
            return None
        return self * Real(1 / divisor.ball, divisor.bottom, divisor.top)

    def sign(self) -> int | None:
        if not self.top:
            return 0
        return 1 if self.ball > 0 else -1 if self.ball < 0 else None

    def times_pi(self) -> Fraction | None:
        """The rational number q for which this is plainly `q*pi`."""
        if self.bottom.keys() != _UNIT.keys() or self.top.keys() - {_PI}:
            return None
        return self.top.get(_PI, Fraction(0)) / self.bottom[frozenset()]

    def identity(self) -> Hashable:
        """Two with the same identity are equal."""
        return frozenset(self.top.items()), frozenset(self.bottom.items())


def evaluate(expression: Expr, exact: Callable[[Expr], Any]) -> Any:
    """A truth value, a `Real` or None. `exact` gives None for what takes a real function."""

    def parts(node: Expr) -> Sequence[Expr]:
        return node.args if exact(node) is None and node.op not in ex.QUANTIFIERS else ()

    def combine(node: Expr, args: list[Any]) -> Any:
        if (value := exact(node)) is not None:
            return value if isinstance(value, bool | Real) else Real.of(value)
        if node.op in ("and", "or"):
            deciding = node.op == "or"
            return deciding if deciding in args else None if None in args else not deciding
        if any(arg is None for arg in args):
            return None
        if node.op in ex.RELATIONS:
            sign = (args[0] - args[1]).sign()
            return None if sign is None else ex.RELATIONS[node.op](sign, 0)
        result = _calculate(node, args)
        return result if result is not None and result.ball.is_finite() else None

    return ex.fold(expression, {}, parts, combine)


def _calculate(term: Expr, args: list[Real]) -> Real | None:
    match term.op:
        case "+":
            return args[0] + args[1]
        case "*":
            return args[0] * args[1]
        case "^" if term.head <= _HIGHEST_POWER:
            return math.prod(args * int(term.head), start=Real.of(1))
        case "^":
            return Real.constant(args[0].ball ** term.head, ("^", term.head, args[0].identity()))
        case "/":
            return args[0].over(args[1])
        case "max" if (sign := (args[0] - args[1]).sign()) is not None:
            return args[1] if sign < 0 else args[0]
        case "max":
            return Real.constant(args[0].ball.max(args[1].ball))
        case "root" if args[0].sign() == 1:
            ball = args[0].ball ** enclosures.ball_of(term.head)
            return Real.constant(ball, ("^", term.head, args[0].identity()))
        case "call" if calls.is_interpreted(term.head):
            return _call(calls.name_of(term), args)
    return None


def _call(name: str, args: list[Real]) -> Real | None:
    if name in ("sin", "cos") and (turns := args[0].times_pi()) is not None:
        quarters = 2 * turns + (name == "cos")
        if quarters.denominator == 1:
            return Real.of(_SINE_AT_QUARTER_TURNS[quarters.numerator % 4])
    ball = enclosures.apply(name, [arg.ball for arg in args])
    return None if ball is None else Real.constant(ball, (name, *(a.identity() for a in args)))
