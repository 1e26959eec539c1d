"""Rewritings that make a formula easier to decide, and perhaps weaker.

Refuting the result refutes the original. A model of the result must be checked against it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import reduce

from uapc.arithmetic import expressions as ex
from uapc.arithmetic import normal_form
from uapc.arithmetic.expressions import Expr

_Factors = Counter[Expr]
_Ratio = tuple[Expr, _Factors, tuple[Expr, ...]]
"""A numerator and a denominator, which give a term's value unless one of some terms is zero."""

_linear: dict[Expr, Expr] = ex.memo()
_cleared: dict[Expr, Expr] = ex.memo()
_ratios: dict[Expr, _Ratio] = ex.memo()


def abbreviate(pieces: Sequence[Expr]) -> list[Expr]:
    """Put a new symbol for each nonlinear term that is a whole side of several comparisons.

    `E>0, old=E` says no more about `old` than `e>0, old=e`, which has fewer variables. The sides
    of the last piece stay. Refuting the result refutes the pieces, but its models mean nothing.
    """
    sides = Counter(side for p in pieces if p.op in ex.RELATIONS for side in p.args)
    symbols = {
        side: _abbreviation(side)
        for side, uses in sides.items()
        if uses > 1 and side.degree > 1 and side not in pieces[-1].args
    }
    return [
        ex.rebuild(piece, [symbols.get(side, side) for side in piece.args])
        if piece.op in ex.RELATIONS
        else piece
        for piece in pieces
    ]


def linearise(formula: Expr) -> Expr:
    """Put a new symbol for each summand that is not linear, in a formula without quantifiers.

    That is enough where a goal only repeats its assumptions. The models of the result mean nothing.
    """

    def parts(node: Expr) -> Sequence[Expr]:
        scaled = node.op == "*" and any(arg.op == "number" for arg in node.args)
        return node.args if scaled or node.op == "+" or node.op in ex.FORMULAS else ()

    def combine(node: Expr, args: list[Expr]) -> Expr:
        if not args and (node.args or node.opaque):
            return _abbreviation(node)
        return ex.rebuild_if_entered(node, args)

    return ex.fold(formula, _linear, parts, combine)


def _abbreviation(term: Expr) -> Expr:
    return ex.make("symbol", (normal_form.WITNESS, ("abbreviation", term.serial)))


def clear_denominators(formula: Expr) -> Expr:
    """Multiply comparisons through by their divisors, and let them hold where one is zero."""

    def parts(node: Expr) -> Sequence[Expr]:
        return node.args if node.opaque and node.op not in ex.RELATIONS else ()

    def combine(node: Expr, args: list[Expr]) -> Expr:
        if node.opaque and node.op in ex.RELATIONS:
            return _clear(node)
        return ex.rebuild_if_entered(node, args)

    return ex.fold(formula, _cleared, parts, combine) if formula.opaque else formula


def _clear(comparison: Expr) -> Expr:
    difference = ex.add(comparison.args[0], ex.negate(comparison.args[1]))
    top, bottom, divisors = ex.fold(difference, _ratios, _rational_parts, _ratio)
    if not divisors:
        return comparison
    if comparison.op in ("<", "<="):
        signs = (factor for factor, exponent in bottom.items() if exponent % 2)
        top = reduce(ex.multiply, signs, top)
    undefined = ex.any_of(ex.compare("=", divisor, ex.ZERO) for divisor in divisors)
    return ex.either(undefined, ex.compare(comparison.op, top, ex.ZERO))


def _rational_parts(term: Expr) -> Sequence[Expr]:
    return term.args if term.opaque and term.op in ("+", "*", "^", "/") else ()


def _ratio(term: Expr, args: list[_Ratio]) -> _Ratio:
    if not args:
        return term, Counter(), ()
    a, under_a, divisors = args[0]
    if term.op == "^":
        raised = Counter({factor: exponent * term.head for factor, exponent in under_a.items()})
        return ex.power(a, term.head), raised, divisors
    b, under_b, more = args[1]
    divisors += more
    if term.op == "*":
        top, bottom = ex.multiply(a, b), under_a + under_b
    elif term.op == "+":
        bottom = under_a | under_b
        top = ex.add(_times(a, bottom - under_a), _times(b, bottom - under_b))
    else:
        factors = _factors(b)
        top, bottom = _times(a, under_b), under_a + factors
        divisors += tuple(factors)
    return top, bottom, tuple(dict.fromkeys(divisors))


def _factors(term: Expr) -> _Factors:
    def combine(node: Expr, args: list[_Factors]) -> _Factors:
        if node.op == "^":
            return Counter({factor: exponent * node.head for factor, exponent in args[0].items()})
        return args[0] + args[1] if args else Counter({node: 1})

    return ex.fold(term, {}, lambda node: node.args if node.op in ("*", "^") else (), combine)


def _times(term: Expr, factors: _Factors) -> Expr:
    return reduce(ex.multiply, (ex.power(*factor) for factor in factors.items()), term)
