"""Looking for a model in which no quantified variable matters.

`forall t (r-v*t>p | h*t>1)` holds if v=0 and r>p. That is a question without quantifiers, and its
models are models of the universal, however hard the rest of that is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.engines import Outcome, leaves
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies.combinators import Strategy, completed

_MOST_TRIES = 3

_sufficient: dict[Expr, Expr] = ex.memo()
_with_zero: dict[tuple[Expr, Expr], Expr] = ex.memo()


def with_idle_quantifiers(strategy: Strategy) -> Strategy:
    """It only finds models."""
    return partial(_with_idle_quantifiers, strategy)


def _with_idle_quantifiers(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    for stronger in islice(_stronger_queries(pieces), _MOST_TRIES):
        if isinstance(outcome := strategy(stronger), Model):
            return completed(outcome, pieces)
    return None


def _stronger_queries(pieces: Sequence[Expr]) -> Iterator[list[Expr]]:
    """Those with no symbol, and then with one symbol, set to zero in the quantified pieces."""
    if ex.FALSE not in (stronger := [_without_bound_atoms(piece) for piece in pieces]):
        yield stronger
    symbols = (leaf for piece in pieces if piece.height for leaf in leaves(piece))
    for symbol in dict.fromkeys(leaf for leaf in symbols if leaf.op == "symbol"):
        zeroed = [_zeroed(piece, symbol) if piece.height else piece for piece in pieces]
        if ex.FALSE not in zeroed and zeroed != stronger:
            yield [ex.compare("=", symbol, ex.ZERO), *zeroed]


def _zeroed(piece: Expr, symbol: Expr) -> Expr:
    if (piece, symbol) not in _with_zero:
        _with_zero[piece, symbol] = _without_bound_atoms(ex.substitute(piece, symbol, ex.ZERO))
    return _with_zero[piece, symbol]


def _without_bound_atoms(formula: Expr) -> Expr:
    """`false` for each atom with a bound variable. Its quantifier is then left out."""

    def parts(node: Expr) -> Sequence[Expr]:
        return node.args if node.op not in ex.RELATIONS and (node.height or node.bound) else ()

    def combine(node: Expr, args: list[Expr]) -> Expr:
        return ex.FALSE if node.bound and not args else ex.rebuild_if_entered(node, args)

    return ex.fold(formula, _sufficient, parts, combine)
