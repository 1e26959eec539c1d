"""Exact real numbers: rationals in Python, and irrational algebraic numbers through Z3."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import Any

from uapc.arithmetic.expressions import MAX_BITS, bits

_MAX_DEGREE = 64
"""Past this degree one operation can take seconds, and nothing would stop it."""


class TooLarge(ArithmeticError):
    """A number that would cost too much to compute exactly."""


class Irrational:
    """An irrational algebraic number. It lives in Z3's main context, so it outlives any query."""

    def __init__(self, numeral: Any) -> None:
        self.numeral = numeral
        self.degree = len(numeral.poly()) - 1

    def __add__(self, other: Value) -> Value:
        return _combine("add", self, other)

    def __mul__(self, other: Value) -> Value:
        return _combine("mul", self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Value:
        if exponent > _MAX_DEGREE:
            raise TooLarge
        return _value(_call("power", self.numeral, exponent))

    def __lt__(self, other: Value) -> bool:
        return bool(_call("lt", self.numeral, _numeral(other)))

    def __le__(self, other: Value) -> bool:
        return bool(_call("le", self.numeral, _numeral(other)))

    def __gt__(self, other: Value) -> bool:
        return not self <= other

    def __ge__(self, other: Value) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Irrational) and bool(_call("eq", self.numeral, other.numeral))

    def __hash__(self) -> int:
        return 0  # equal numbers can have different defining polynomials

    def __reduce__(self) -> tuple[Any, ...]:
        return parse, (self.numeral.sexpr(),)


Value = int | Fraction | Irrational


def parse(text: str) -> Value:
    """A number from the `root-obj` form in which Z3 prints it."""
    import z3

    (equation,) = z3.parse_smt2_string(f"(assert (= 0.0 {text}))")
    return _value(equation.arg(1))


def rational(text: str) -> int | Fraction:
    """The inverse of `show`. Both go through `Decimal`, since `int` limits its digits."""
    top, _, bottom = text.partition("/")
    return Fraction(int(Decimal(top)), int(Decimal(bottom))) if bottom else int(Decimal(top))


def show(value: Value) -> str:
    """A rational number exactly, as Z3 and cvc5 read it, or the first digits of another."""
    if isinstance(value, Irrational):
        return digits(value)
    top = str(Decimal(value.numerator))
    return top if value.denominator == 1 else f"{top}/{Decimal(value.denominator)}"


def digits(value: Value) -> str:
    """The first six decimal places, as in `1.414213...`."""
    return str(_numeral(value).as_decimal(6)).rstrip("?") + "..."


def checked(value: Value, exponent: int = 1) -> Value:
    """The value, provided that its power is small enough to compute."""
    if not isinstance(value, Irrational) and bits(value) * exponent > MAX_BITS:
        raise TooLarge
    return value


def inverse(value: Value) -> Value:
    return _combine("div", 1, value) if isinstance(value, Irrational) else 1 / Fraction(value)


def root(value: Value, index: int) -> Value:
    """The root that is not negative, of a number that is not negative."""
    if value in (0, 1):
        return value
    if _degree(value) * index > _MAX_DEGREE:
        raise TooLarge
    return _value(_call("root", _numeral(checked(value, _MAX_DEGREE)), index))


def _degree(value: Value) -> int:
    return value.degree if isinstance(value, Irrational) else 1


def _combine(operation: str, a: Value, b: Value) -> Value:
    if _degree(a) * _degree(b) > _MAX_DEGREE:
        raise TooLarge
    return _value(_call(operation, _numeral(a), _numeral(b)))


def _call(operation: str, a: Any, b: Any) -> Any:
    # Not through z3.z3num, whose objects crash the interpreter when it exits.
    import z3

    function = getattr(z3, f"Z3_algebraic_{operation}")
    result = function(a.ctx_ref(), a.ast, b if isinstance(b, int) else b.ast)
    return z3.AlgebraicNumRef(result, a.ctx) if isinstance(result, z3.Ast) else result


def _numeral(value: Value) -> Any:
    import z3

    return value.numeral if isinstance(value, Irrational) else z3.RealVal(show(value))


def _value(numeral: Any) -> Value:
    import z3

    if z3.Z3_is_algebraic_number(numeral.ctx_ref(), numeral.ast):
        return Irrational(numeral)
    return rational(z3.Z3_get_numeral_string(numeral.ctx_ref(), numeral.ast))
