"""Looking for a model with numbers for the coefficients of the quantified pieces.

With a=1 and v=2, the instances of `forall t (a*t^2+v*t>h)` are nearly linear, and a model of
some of them is often one of the universal.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.engines import Outcome, leaves
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies import instances
from uapc.arithmetic.strategies.combinators import Strategy, completed
from uapc.arithmetic.strategies.guessing import plausible_values
from uapc.arithmetic.strategies.truth import satisfies

_coefficients: dict[Expr, int] = ex.memo()
_with_numbers: dict[frozenset[tuple[Expr, Expr]], dict[Expr, Expr]] = ex.memo()


def with_fixed_coefficients(strategy: Strategy, seed: int) -> Strategy:
    """It only finds models."""
    return partial(_with_fixed_coefficients, strategy, seed)


def _with_fixed_coefficients(strategy: Strategy, seed: int, pieces: Sequence[Expr]) -> Outcome:
    wanted = 0
    for piece in (piece for piece in pieces if piece.height):
        wanted |= _coefficients_of(piece)
    symbols = dict.fromkeys(s for piece in pieces for s in leaves(piece) if s.symbols & wanted)
    numbers = plausible_values(list(symbols), pieces, seed)
    done = _with_numbers.setdefault(frozenset(numbers.items()), dict(numbers))
    fixed = [ex.fold(piece, done, ex.arguments, ex.rebuild_if_entered) for piece in pieces]
    if not numbers or ex.FALSE in fixed:
        return None
    weaker = instances.at_matches(fixed)
    for more in ([], [instances.at_bounds(piece) for piece in fixed]):
        found = strategy(list(dict.fromkeys([*more, *weaker])))
        if not isinstance(found, Model):
            return None
        values = {symbol.head: number.head for symbol, number in numbers.items()}
        model = Model({**found.symbols, **values}, found.points, found.total)
        if all(satisfies(model, piece) for piece in pieces):
            return completed(model, pieces)
    return None


def _coefficients_of(piece: Expr) -> int:
    """The symbols of its quotients and powers, and of the shorter factor of each product."""
    if piece not in _coefficients:
        found = 0
        for node in ex.nodes(piece):
            if node.op in ("/", "^"):
                found |= node.symbols
            elif node.op == "*" and all(factor.op != "number" for factor in node.args):
                found |= min(node.args, key=lambda factor: factor.size).symbols
        _coefficients[piece] = found
    return _coefficients[piece]
