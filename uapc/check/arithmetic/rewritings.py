"""The steps of evidence that change the inside of formulas, which are in normal form."""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any

from uapc.check import terms as t
from uapc.check.arithmetic.graphs import fold, mapped, substituted
from uapc.check.arithmetic.normal_form import MAX_NODES, both, either, normal_term
from uapc.check.arithmetic.polynomials import MAX_EXPONENT, is_power
from uapc.check.errors import Refused

_Ratio = tuple[t.Term, Counter[t.Term], tuple[t.Term, ...]]
"""A numerator, the factors of a denominator, and the divisors that must not be zero for that."""
_MAX_DIVISORS = 100
_times = partial(t.BinOp, "*")


def at_outermost(formula: t.Formula, change: Callable[[t.Quantifier], t.Formula]) -> Any:
    """Replace the quantified formulas that lie within no other."""

    def enter(node: t.Node) -> bool:
        return isinstance(node, t.Connective) and bool(node.writes)

    return mapped(formula, enter, lambda f: change(f) if isinstance(f, t.Quantifier) else f)


def opened(formula: t.Formula, choices: Sequence[object]) -> t.Formula:
    """Each outermost quantifier gets some terms: instances, or a new variable as its witness."""
    remaining, witnesses, size = iter(choices), list[object](), 0

    def instances(q: t.Quantifier) -> t.Formula:
        nonlocal size
        if not isinstance(terms := next(remaining, None), tuple):
            raise Refused("a quantifier lacks its terms")
        if (size := size + len(terms) * len([*t.walk(q)])) > MAX_NODES:
            raise Refused("there are too many instances")
        witnesses.extend(terms if isinstance(q, t.Exists) else ())
        bodies = [substituted(q.body, {t.Var(q.var): normal_term(e)}) for e in terms]
        return t.conjunction(bodies or [q])

    result: t.Formula = at_outermost(formula, instances)
    require_fresh(witnesses, formula.names)
    return result


def require_fresh(variables: Sequence[object], taken: int) -> None:
    for variable in variables:
        if not isinstance(variable, t.Var) or variable.names & taken:
            raise Refused("a witness or a defined name must be a new variable")
        taken |= variable.names


def halved(formula: t.Formula, symbol: t.Term) -> Any:
    """The P for which the formula is P(symbol^2), or None if the symbol occurs in another way."""
    halves: dict[t.Node, t.Term] = {_times(symbol, symbol): symbol}
    for node in t.walk(formula):
        if is_power(node) and node.parts[0] == symbol and node.parts[1].value % 2 == 0:
            halves[node] = _power(symbol, node.parts[1].value // 2)
    elsewhere = symbol in t.walk(substituted(formula, dict.fromkeys(halves, t.ZERO)))
    return None if elsewhere else substituted(formula, halves)


def over_squares(node: Any) -> Any:
    """`\\forall x (x<0 | P(x))` for `\\forall x P(x^2)`, and likewise for `\\exists`."""
    if not isinstance(node, t.Quantifier) or not (body := halved(node.body, x := t.Var(node.var))):
        return node
    if isinstance(node, t.Forall):
        return t.Forall(node.var, either(t.Cmp("<", x, t.ZERO), body))
    return t.Exists(node.var, both(t.Cmp("<=", t.ZERO, x), body))


def cleared(node: Any, ratios: dict[t.Term, _Ratio]) -> Any:
    """A comparison multiplied through by its divisors. The result holds where one is zero."""
    if not isinstance(node, t.Cmp):
        return node
    top, bottom, divisors = fold(t.BinOp("-", *node.parts), ratios, _rational_parts, _ratio)
    if node.op in ("<", "<="):  # the sign of top/bottom is that of top*bottom
        top = reduce(_times, (factor for factor, n in bottom.items() if n % 2), top)
    zero: list[t.Formula] = [t.Cmp("=", divisor, t.ZERO) for divisor in dict.fromkeys(divisors)]
    return reduce(either, [*zero, t.Cmp(node.op, top, t.ZERO)]) if divisors else node


def _rational_parts(term: t.Term) -> tuple[t.Term, ...]:
    rational = isinstance(term, t.Neg) or (isinstance(term, t.BinOp) and term.op != "^")
    return term.parts if rational else term.parts[:1] if is_power(term) else ()


def _ratio(term: Any, parts: list[_Ratio]) -> _Ratio:
    divisors = tuple(dict.fromkeys(divisor for part in parts for divisor in part[2]))
    if len(divisors) > _MAX_DIVISORS:
        raise Refused("a comparison has too many divisors")
    if not divisors and not (parts and term.head == "/"):
        return term, Counter(), ()
    (a, under_a, _), (b, under_b, _) = parts[0], parts[-1]
    if isinstance(term, t.Neg):
        return t.Neg(a), under_a, divisors
    if term.op == "^":
        return _power(a, term.right.value), _raised(under_a, term.right.value), divisors
    if term.op == "*":
        return _times(a, b), under_a + under_b, divisors
    if term.op == "/":
        factors = fold(b, {}, _factor_parts, _factors)
        return _scaled(a, under_b), under_a + factors, (*divisors, *factors)
    bottom = under_a | under_b
    top = t.BinOp(term.op, _scaled(a, bottom - under_a), _scaled(b, bottom - under_b))
    return top, bottom, divisors


def _factor_parts(term: t.Term) -> tuple[t.Term, ...]:
    return _rational_parts(term) if term.head in ("*", "^") else ()


def _factors(term: Any, parts: list[Counter[t.Term]]) -> Counter[t.Term]:
    if len(parts) == 1:
        return _raised(parts[0], term.right.value)
    return parts[0] + parts[1] if parts else Counter([term])


def _raised(factors: Counter[t.Term], exponent: Fraction) -> Counter[t.Term]:
    return Counter({factor: n * int(exponent) for factor, n in factors.items()})


def _scaled(term: t.Term, factors: Counter[t.Term]) -> t.Term:
    return reduce(_times, (_power(*factor) for factor in factors.items()), term)


def _power(base: t.Term, exponent: Fraction | int) -> t.Term:
    if exponent > MAX_EXPONENT:
        raise Refused("an exponent is too large")
    return base if exponent == 1 else t.BinOp("^", base, t.Num(Fraction(exponent)))
