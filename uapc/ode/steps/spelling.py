"""Solutions and derivatives as KeYmaera X writes them, since scripts quote these terms.

They are equal to the kernel's terms, and only take their place through `rewriting.respell`.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from uapc.check.arithmetic.polynomials import Ring, numeral
from uapc.check.terms import ONE, ZERO, BinOp, Equation, Neg, Num, Term, Var
from uapc.check.variables import replace


def same_polynomial(first: Term, second: Term) -> bool:
    ring = Ring([first, second])
    return bool(ring.polynomial(first) == ring.polynomial(second))


def solutions(equations: Sequence[Equation], time: Var) -> dict[str, Term]:
    """`a*(t^2/2)+v*t+x` for x in `x'=v, v'=a`. Each equation comes after those that it reads.

    The result ends before the first equation that multiplies two moving terms.
    """
    found: dict[str, Term] = {}
    for equation in equations:
        rate = replace(equation.term, {Var(name): term for name, term in found.items()})
        if (change := _integral(rate, time)) is None:
            break
        start = Var(equation.var)
        found[equation.var] = start if change == ZERO else BinOp("+", change, start)
    return found


def _integral(term: Term, time: Var) -> Term | None:
    if not term.names & time.names:
        return term if term == ZERO else time if term == ONE else BinOp("*", term, time)
    match term:
        case Var():
            return _monomial(time, 2, Fraction(2))
        case BinOp(op="/", left=BinOp(op="^", left=Var(), right=Num(value=n)), right=Num(value=d)):
            return _monomial(time, int(n) + 1, d * (n + 1))
        case Neg(term=inner):
            result = _integral(inner, time)
            return None if result is None else Neg(result)
        case BinOp(op="+" | "-" as op, left=left, right=right):
            first, second = _integral(left, time), _integral(right, time)
            return None if first is None or second is None else BinOp(op, first, second)
        case BinOp(op="*", left=left, right=right) if not left.names & time.names:
            result = _integral(right, time)
            return None if result is None else BinOp("*", left, result)
        case BinOp(op="*" | "/" as op, left=left, right=right) if not right.names & time.names:
            if (result := _integral(left, time)) is not None:
                return BinOp("*", right, result) if op == "*" else BinOp("/", result, right)
    return None


def _monomial(time: Var, power: int, divisor: Fraction) -> Term:
    return BinOp("/", BinOp("^", time, numeral(power)), numeral(divisor))


def differential(term: Term, moving: int) -> Term | None:
    """`2*x^(2-1)*x'-0` for `x^2-c`: the rules of differentiation, and no arithmetic."""
    if not term.names & moving:
        return ZERO
    if isinstance(term, Var):
        return Var(term.name + "'")
    rates = [differential(part, moving) for part in term.parts]
    if not isinstance(term, Neg | BinOp) or rates[0] is None or rates[-1] is None:
        return None
    if isinstance(term, Neg):
        return Neg(rates[0])
    left, right, first, second = term.left, term.right, rates[0], rates[-1]
    if term.op in "+-":
        return BinOp(term.op, first, second)
    if term.op == "^":
        lowered = BinOp("^", left, BinOp("-", right, ONE))
        return None if right.names & moving else BinOp("*", BinOp("*", right, lowered), first)
    if term.op == "*" and not left.names & moving:
        return BinOp("*", left, second)
    mixed = BinOp("*", first, right), BinOp("*", left, second)
    if term.op == "*":
        return BinOp("+", *mixed)
    return BinOp("/", BinOp("-", *mixed), BinOp("^", right, numeral(2)))


def linear_form(ghost: Equation) -> Equation:
    """`y'=1/2*y+0` for `y'=y/2`: the form `a*y+b`. A ghost that does not read itself stays."""
    y = Var(ghost.var)
    rest: Term
    match ghost.term:
        case BinOp(op="+" | "-" as op, left=left, right=right) if not right.names & y.names:
            factor, rest = _factor(left, y), right if op == "+" else Neg(right)
        case BinOp(op="+" | "-" as op, left=left, right=right) if not left.names & y.names:
            factor, rest = _factor(right if op == "+" else Neg(right), y), left
        case term:
            factor, rest = _factor(term, y), ZERO
    return ghost if factor is None else ghost.rebuild([BinOp("+", BinOp("*", factor, y), rest)])


def _factor(term: Term, y: Var) -> Term | None:
    """The a of a product or a quotient that equals `a*y`."""
    match term:
        case Var() if term == y:
            return ONE
        case Neg(term=inner) if (factor := _factor(inner, y)) is not None:
            return Num(Fraction(-1)) if factor == ONE else Neg(factor)
        case BinOp(op="*", left=left, right=right) if not left.names & y.names:
            if (factor := _factor(right, y)) is not None:
                return left if factor == ONE else BinOp("*", left, factor)
        case BinOp(op="*" | "/" as op, left=left, right=right) if not right.names & y.names:
            if (factor := _factor(left, y)) is not None:
                return right if (op, factor) == ("*", ONE) else BinOp(op, factor, right)
    return None
