"""Halving the degree of a query in the symbols that occur only squared, as in Lyapunov functions.

`x^2+y^2=1 & x^2+y^4<1/2` becomes `x+y=1 & x+y^2<1/2 & x>=0 & y>=0`. The squares of a model of the
first are a model of the second, so refuting the second is enough.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.engines import Outcome
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.strategies.combinators import Strategy

FEWEST = 2
"""With fewer such symbols, halving does not pay."""

_over_squares: dict[Expr, Expr] = ex.memo()


def _half_exponent(node: Expr) -> int:
    """n for `x^(2*n)`, 1 for `x*x`, and 0 for all that is no even power of a symbol or variable."""
    if not node.args or node.args[0].op not in ("symbol", "bound"):
        return 0
    if node.op == "^" and node.head % 2 == 0:
        return int(node.head) // 2
    return int(node.op == "*" and node.args[0] is node.args[1])


def only_squared(pieces: Sequence[Expr], op: str = "symbol") -> list[Expr]:
    """The symbols, or the bound variables, whose every occurrence is an even power."""
    seen = [
        node
        for piece in pieces
        for node in ex.nodes(piece, lambda node: () if _half_exponent(node) else node.args)
    ]
    plain = {node for node in seen if node.op == op}
    bases = dict.fromkeys(node.args[0] for node in seen if _half_exponent(node))
    return [base for base in bases if base.op == op and base not in plain]


def on_squares(strategy: Strategy) -> Strategy:
    """Refute the pieces with a symbol for each such square. It gives no model."""
    return partial(_on_squares, strategy)


def _halved(formula: Expr, squared: Sequence[Expr]) -> Expr:
    def combine(node: Expr, args: list[Expr]) -> Expr:
        if (half := _half_exponent(node)) and node.args[0] in squared:
            return ex.power(node.args[0], half)
        return ex.rebuild_if_entered(node, args)

    return ex.fold(formula, {}, ex.arguments, combine)


def _on_squares(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    squared = only_squared(pieces)
    halved = [_halved(piece, squared) for piece in pieces]
    signs = [ex.compare("<=", ex.ZERO, symbol) for symbol in squared]
    outcome = strategy([*signs, *halved])
    if not isinstance(outcome, frozenset):
        return None
    return frozenset(position - len(signs) for position in outcome if position >= len(signs))


def over_squares(formula: Expr) -> Expr:
    """An equivalent formula, whose quantifiers range over the square where only that occurs.

    `forall x (x^2<d -> x^4<e)` becomes `forall x (x<0 | (x<d -> x^2<e))`.
    """

    def combine(node: Expr, args: list[Expr]) -> Expr:
        if node.op in ex.QUANTIFIERS:
            variable = ex.make("bound", node.head)
            if variable in only_squared(args, "bound"):
                sign, body = ex.compare("<=", ex.ZERO, variable), _halved(args[0], [variable])
                exists = node.op == "exists"
                args = [ex.both(sign, body) if exists else ex.either(ex.opposite(sign), body)]
        return ex.rebuild_if_entered(node, args)

    return ex.fold(formula, _over_squares, lambda node: node.args if node.height else (), combine)


def quantifying_squares(strategy: Strategy) -> Strategy:
    return partial(_quantifying_squares, strategy)


def _quantifying_squares(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    return strategy([over_squares(piece) for piece in pieces])
