"""Using up the equations that define a symbol, such as `v=v_0+a*t`.

Z3 does that itself, but not when it is asked for a core, and is then often lost.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.engines import Outcome
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies.combinators import Strategy, completed

_LARGEST_DEFINITION = 60

_substituted: dict[tuple[Expr, Expr, Expr], Expr] = ex.memo()


def substituting(strategy: Strategy) -> Strategy:
    """A core gets the equations that went into its pieces, and a model the values they define."""
    return partial(_substituting, strategy)


def _substituting(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    current, definitions = list(pieces), []
    follows_from = [{position} for position in range(len(pieces))]
    for position in range(len(pieces)):
        if definition := _definition(current[position]):
            definitions.append(definition)
            for other, piece in enumerate(current):
                if piece.symbols & definition[0].symbols:
                    current[other] = _substitute(piece, *definition)
                    follows_from[other] |= follows_from[position]
    left = {piece: position for position, piece in enumerate(current) if piece is not ex.TRUE}
    outcome = strategy(list(left)) if left else Model({}, {})
    if isinstance(outcome, frozenset):
        positions = list(left.values())
        return frozenset().union(*(follows_from[positions[index]] for index in outcome))
    if outcome is None or not definitions:
        return outcome
    # It is asked only about terms whose symbols have their final values.
    growing = Model(outcome.symbols, outcome.points, outcome.total)
    for symbol, term in reversed(definitions):
        if (value := growing.value(term)) is None:
            return None
        growing.symbols[symbol.head] = value
    return completed(growing, pieces)


def _definition(piece: Expr) -> tuple[Expr, Expr] | None:
    """A symbol, and the polynomial in other symbols that a piece equates it to."""
    if piece.op == "=" and not piece.opaque and piece.size <= _LARGEST_DEFINITION:
        for symbol, term in (piece.args, piece.args[::-1]):
            if symbol.op == "symbol" and not symbol.symbols & term.symbols:
                return symbol, term
    return None


def _substitute(piece: Expr, symbol: Expr, term: Expr) -> Expr:
    key = piece, symbol, term
    if key not in _substituted:
        _substituted[key] = ex.substitute(*key)
    return _substituted[key]
