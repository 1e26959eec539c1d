"""Values of terms that are certainly right: exact, enclosed in a ball, or not known at all.

Along an ODE a value may also be an exact polynomial in the time, or a power series of balls.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb, arb_series, ctx, fmpq, fmpq_poly

from uapc.check.functions import library_name, unabbreviated
from uapc.check.terms import (
    BUILTINS,
    And,
    BinOp,
    Bool,
    Cmp,
    Equiv,
    Formula,
    Func,
    Imply,
    Interpreted,
    Neg,
    Not,
    Num,
    Or,
    Term,
)

Value = Any
"""An `fmpq`, `arb`, `fmpq_poly` or `arb_series`; or None, which stands for any real number."""
Values = Mapping[Term, Value]
"""By variable or constant."""
Signs = frozenset[int]
"""Those of -1, 0 and 1 that a value may have."""

ORDER = 12
"""Of the power series."""
ANY_SIGN: Signs = frozenset({-1, 0, 1})
_SIGNS_OF = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
_BITS = 192
_MAX_EXACT_BITS = 20_000
_MAX_DEGREE = 40
_MAX_EXPONENT = 1000


@contextmanager
def precision() -> Iterator[None]:
    before = ctx.prec, ctx.cap
    ctx.prec, ctx.cap = _BITS, ORDER + 1
    try:
        yield
    finally:
        ctx.prec, ctx.cap = before


def exact(number: Fraction) -> Value:
    return fmpq(number.numerator, number.denominator)


def fraction(value: Value) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def signs(value: Value) -> Signs:
    """Of a number, or of a series at its start. A comparison of balls is true only if certain."""
    if isinstance(value, arb_series):
        value = value[0]
    if not isinstance(value, fmpq | arb):
        return ANY_SIGN
    ruled_out = {-1: value >= 0, 0: value > 0 or value < 0, 1: value <= 0}
    return frozenset(sign for sign in ANY_SIGN if not ruled_out[sign])


@lru_cache(maxsize=4096)
def difference(atom: Cmp) -> Term:
    return BinOp("-", atom.left, atom.right)


def truth(formula: Formula, signs_of: Callable[[Cmp], Signs]) -> bool | None:
    """True or false if the signs of the atoms' differences settle it, and otherwise None."""
    if isinstance(formula, Bool):
        return formula.value
    if isinstance(formula, Cmp):
        fits = {sign in _SIGNS_OF[formula.op] for sign in signs_of(formula)}
        return fits.pop() if len(fits) == 1 else None
    if not isinstance(formula, Not | And | Or | Imply | Equiv):
        return None
    parts = [truth(part, signs_of) for part in formula.parts]
    if isinstance(formula, Not | Imply) and parts[0] is not None:
        parts[0] = not parts[0]
    if isinstance(formula, Equiv):
        return None if None in parts else parts[0] == parts[1]
    deciding = not isinstance(formula, And)
    return deciding if deciding in parts else None if None in parts else not deciding


def evaluate(term: Term, values: Values) -> Value:
    return evaluator(values)(term)


def evaluator(values: Values) -> Callable[[Term], Value]:
    """A series comes out only if the term is smooth at every point that its start stands for."""
    known = dict(values)

    def go(part: Term) -> Value:
        part = unabbreviated(part)
        if part not in known:
            known[part] = _tamed(_combine(part, [go(inner) for inner in part.parts]))
        return known[part]

    return go


def _tamed(value: Value) -> Value:
    if isinstance(value, fmpq) and value.height_bits() > _MAX_EXACT_BITS:
        return arb(value)
    if isinstance(value, fmpq_poly):
        return value[0] if value.degree() < 1 else value if value.degree() <= _MAX_DEGREE else None
    return None if isinstance(value, arb) and not value.is_finite() else value


def _combine(term: Term, args: list[Value]) -> Value:
    if isinstance(term, Num):
        return exact(term.value)
    op = term.op if isinstance(term, BinOp) else None
    if op == "*" and any(isinstance(arg, fmpq) and arg == 0 for arg in args):
        return fmpq(0)
    kinds = {type(arg) for arg in args}
    if type(None) in kinds or (fmpq_poly in kinds and not kinds <= {fmpq_poly, fmpq}):
        return None
    if isinstance(term, Neg):
        return -args[0]
    if isinstance(term, Func):
        return _call(term.name, args) if BUILTINS.get(term.name) == len(args) else None
    if isinstance(term, Interpreted):
        return _real_function(library_name(term), args)
    if op is None:
        return None
    a, b = args
    if op == "/":
        return None if 0 in signs(b) else a * (1 / b)
    return _power(a, b) if op == "^" else a * b if op == "*" else a + b if op == "+" else a - b


def _power(base: Value, exponent: Value) -> Value:
    if isinstance(exponent, fmpq) and exponent.height_bits() <= _MAX_EXPONENT.bit_length():
        if exponent < 0:
            raised = _tamed(_power(base, -exponent))
            return None if 0 in signs(raised) else 1 / raised
        if exponent.q == 1:
            return _whole_power(base, int(exponent.p))
        if isinstance(base, fmpq) and base >= 0:
            index = int(exponent.q)
            root = fmpq(base.p.root(index), base.q.root(index))
            if root**index == base:
                return _whole_power(root, int(exponent.p))
    if signs(base) != {1} or isinstance(exponent, fmpq_poly):
        return None
    return (_inexact(base).log() * exponent).exp()


def _whole_power(base: Value, exponent: int) -> Value:
    result = fmpq(1)
    for _ in range(exponent):
        if (result := _tamed(result * base)) is None:
            break
    return result


def _inexact(value: Value) -> Value:
    return arb(value) if isinstance(value, fmpq) else value


def _real_function(name: str | None, args: list[Value]) -> Value:
    """A user's implicit function has no name here, and so no value."""
    if name is None or name == "pi":
        return name and arb.pi()
    (x,) = args
    if isinstance(x, fmpq) and x == 0:
        return fmpq(int(name in ("exp", "cos")))
    if isinstance(x, fmpq_poly) or (name == "arcsin" and signs(1 - x * x) != {1}):
        return None
    if name == "tanh":
        divisor = (2 * _inexact(x)).exp() + 1
        return None if 0 in signs(divisor) else 1 - 2 / divisor
    methods = {"exp": "exp", "sin": "sin", "cos": "cos", "arcsin": "asin", "arctan": "atan"}
    return getattr(_inexact(x), methods[name])() if name in methods else None


def _call(name: str, args: list[Value]) -> Value:
    if name == "sqrt":
        return _power(args[0], fmpq(1, 2))
    if name not in ("abs", "min", "max"):
        return None
    a, b = (args[0], -args[0]) if name == "abs" else args
    order = signs(a - b)
    if order in ({1}, {-1}):
        return a if (order == {1}) == (name != "min") else b
    if isinstance(a - b, arb_series | fmpq_poly):
        return None  # it may have a kink
    if isinstance(a - b, fmpq):
        return a
    return arb(a).min(arb(b)) if name == "min" else arb(a).max(arb(b))
