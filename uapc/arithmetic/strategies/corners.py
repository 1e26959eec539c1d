"""Deciding a query at the corners of its parameters' ranges.

In `1<=u & u<=2 & u*x^3+y>0 & …`, the symbol u has numbers for bounds, and is otherwise only in one
inequality, which is affine in it. If that holds for some u, then it does for u=1 or for u=2.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

from uapc.arithmetic import engines
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.engines import Outcome
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies.combinators import Strategy, completed

Ranges = dict[Expr, tuple[Expr, Expr]]

_MOST_PARAMETERS = 6


def _is_affine(term: Expr, symbol: Expr) -> bool:
    def combine(node: Expr, degrees: list[int]) -> int:
        if not node.symbols & symbol.symbols or node is symbol:
            return int(node is symbol)
        return {"+": max(degrees), "*": sum(degrees)}.get(node.op, 2)

    return ex.fold(term, {}, ex.arguments, combine) <= 1


def ranges(pieces: Sequence[Expr]) -> Ranges:
    """The symbols that need only be tried at two numbers, with those numbers."""
    found = {}
    for symbol in dict.fromkeys(leaf for piece in pieces for leaf in engines.leaves(piece)):
        own = [piece for piece in pieces if piece.symbols & symbol.symbols]
        if len(own) != 3 or any(piece.op not in ("<", "<=") for piece in own):
            continue
        closed = [piece.args for piece in own if piece.op == "<="]
        lows = [a for a, b in closed if a.op == "number" and b is symbol]
        highs = [b for a, b in closed if b.op == "number" and a is symbol]
        affine = all(_is_affine(side, symbol) for piece in own for side in piece.args)
        if len(lows) == len(highs) == 1 and affine:
            found[symbol] = lows[0], highs[0]
    return dict(list(found.items())[:_MOST_PARAMETERS])


def corners(
    pieces: Sequence[Expr], parameters: Ranges
) -> Iterator[tuple[dict[Expr, Expr], list[Expr]]]:
    """Each choice of a number for each parameter, and the pieces with those numbers."""
    for numbers in product(*parameters.values()):
        corner, fixed = dict(zip(parameters, numbers, strict=True)), list(pieces)
        for symbol, value in corner.items():
            fixed = [ex.substitute(piece, symbol, value) for piece in fixed]
        yield corner, fixed


def at_corners(strategy: Strategy) -> Strategy:
    return partial(_at_corners, strategy)


def _at_corners(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    for corner, fixed in corners(pieces, ranges(pieces)):
        outcome = strategy(fixed)
        if isinstance(outcome, Model):
            values = {symbol.head: number.head for symbol, number in corner.items()}
            model = Model({**outcome.symbols, **values}, outcome.points, outcome.total)
            return completed(model, pieces)
        if outcome is None:
            return None
    return frozenset(range(len(pieces)))
