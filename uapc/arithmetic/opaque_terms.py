"""What quotients, roots, maxima and function calls mean, said with polynomials.

Z3 sees each such term as an unknown of its own. The formulas here are true of every
interpretation, and some value of the unknown always satisfies them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations

from uapc.arithmetic import calls
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr

_inside: dict[Expr, tuple[Expr, ...]] = ex.memo()
_definitions: dict[Expr, Expr] = ex.memo()


def inside(formulas: Iterable[Expr]) -> list[Expr]:
    """The opaque terms in some formulas, each after those in its arguments."""
    found: list[Expr] = []
    for formula in formulas:
        if formula.opaque:
            if formula not in _inside:
                reached = ex.nodes(formula, lambda node: node.args if node.opaque else ())
                _inside[formula] = tuple(node for node in reached if node.op in ex.OPAQUE)
            found += _inside[formula]
    return list(dict.fromkeys(found))


def unspecified(term: Expr) -> Expr:
    """The condition under which a term is the value of an arbitrary function."""
    if term.op == "/":
        return ex.compare("=", term.args[1], ex.ZERO)
    if term.op == "root":
        return ex.compare("<" if term.head > 0 else "<=", term.args[0], ex.ZERO)
    return ex.TRUE if term.op == "call" else ex.FALSE


def function(term: Expr) -> tuple[str, tuple[Expr, ...]]:
    """The name of that arbitrary function, and its arguments."""
    if term.op == "call":
        return term.head, term.args
    return f"{term.op} {term.head}", term.args[:1]


def is_oversized_power(term: Expr) -> bool:
    """Whether a term has a value that is not computed, because its exponent is too large."""
    return term.op == "call" and term.head == ex.POWER and term.args[1].op == "number"


def definition(term: Expr) -> Expr:
    if term not in _definitions:
        _definitions[term] = _define(term)
    return _definitions[term]


def _define(term: Expr) -> Expr:
    if term.op == "/":
        top, bottom = term.args
        return ex.either(unspecified(term), ex.compare("=", ex.multiply(term, bottom), top))
    if term.op == "root":
        raised = ex.power(term, term.head.denominator)
        base = ex.power(term.args[0], abs(term.head.numerator))
        sides = (raised, base) if term.head > 0 else (ex.multiply(raised, base), ex.ONE)
        exact = ex.both(ex.compare("<=", ex.ZERO, term), ex.compare("=", *sides))
        return ex.either(unspecified(term), exact)
    if term.op == "max":
        above = ex.all_of(ex.compare("<=", arg, term) for arg in term.args)
        return ex.both(above, ex.any_of(ex.compare("=", arg, term) for arg in term.args))
    if term.head == ex.POWER:
        return ex.either(ex.compare("<=", term.args[0], ex.ZERO), ex.compare("<", ex.ZERO, term))
    return calls.bounds(term) if calls.is_interpreted(term.head) else ex.TRUE


def congruences(terms: Iterable[Expr]) -> Iterator[Expr]:
    """Formulas that say that an arbitrary function has one value at one point."""
    uses: dict[str, list[Expr]] = {}
    for term in terms:
        if term.op != "max":
            uses.setdefault(function(term)[0], []).append(term)
    for group in uses.values():
        for a, b in combinations(group, 2):
            pairs = zip(function(a)[1], function(b)[1], strict=True)
            apart = [ex.compare("!=", *pair) for pair in pairs]
            specified = [ex.opposite(unspecified(term)) for term in (a, b)]
            yield ex.any_of([*specified, *apart, ex.compare("=", a, b)])
