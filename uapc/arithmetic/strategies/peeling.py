"""Setting aside the pieces that can always be satisfied last.

If `x` occurs only in `x<y+1` and `x<=z`, some small `x` satisfies both whatever the rest is.
Without those two, `y` may be in the same position, and so a whole chain of inequalities can go.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Sequence
from functools import partial

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.engines import Outcome, leaves
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies.combinators import Strategy, completed, on_slice


def peeled(strategy: Strategy) -> Strategy:
    """Decide the other pieces. A model of them is extended, and then checked against all."""
    return partial(_peeled, strategy)


def _peeled(strategy: Strategy, pieces: Sequence[Expr]) -> Outcome:
    layers, rest = _peel(pieces)
    outcome = on_slice(strategy, pieces, rest) if rest else Model({}, {})
    if not layers or not isinstance(outcome, Model):
        return outcome
    # It is asked only about terms whose symbols have their final values.
    growing = Model(outcome.symbols, outcome.points, outcome.total)
    for symbol, bounds in reversed(layers):
        side = bounds[0].args.index(symbol)
        limits = [growing.value(bound.args[1 - side]) for bound in bounds]
        if any(limit is None for limit in limits):
            return strategy(pieces)
        margin = int(any(bound.op in ("<", "!=") for bound in bounds))
        growing.symbols[symbol.head] = max(limits) + margin if side else min(limits) + -margin
    model = Model(growing.symbols, growing.points, growing.total)
    fits = all(model.value(bound) is True for _, bounds in layers for bound in bounds)
    return completed(model, pieces) if fits else strategy(pieces)


def _peel(pieces: Sequence[Expr]) -> tuple[list[tuple[Expr, list[Expr]]], list[int]]:
    """Symbols with the pieces that they can satisfy, outermost first; and the positions left."""
    readers: dict[Expr, dict[int, Expr]] = {}
    for position, piece in enumerate(pieces):
        for leaf in leaves(piece):
            readers.setdefault(leaf, {})[position] = piece
    # A symbol with many pieces waits in line once, not once for each of them that goes.
    layers, gone, pending = [], set(), OrderedDict.fromkeys(reversed(readers))
    while pending:
        symbol, _ = pending.popitem(last=False)
        own = readers[symbol]
        if own and _can_satisfy(symbol, own):
            layers.append((symbol, list(own.values())))
            for position in list(own):
                gone.add(position)
                for leaf in leaves(pieces[position]):
                    del readers[leaf][position]
                    pending[leaf] = None
    return layers, [position for position in range(len(pieces)) if position not in gone]


def _can_satisfy(symbol: Expr, pieces: dict[int, Expr]) -> bool:
    """Whether it is alone on the same side of inequalities, or on a side of one comparison."""
    sides = set()
    for piece in pieces.values():
        if piece.op not in (("<", "<=") if len(pieces) > 1 else ex.RELATIONS):
            return False
        side = int(piece.args[1] is symbol)
        sides.add(side)
        if piece.args[side] is not symbol or piece.args[1 - side].symbols & symbol.symbols:
            return False
        if len(sides) > 1:
            return False
    return True
