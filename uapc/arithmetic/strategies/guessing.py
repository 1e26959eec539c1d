"""Looking for a model with most symbols fixed, where Z3 is lost among too many of them."""

from __future__ import annotations

import random
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import partial

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.engines import Outcome, leaves
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies.combinators import Strategy

_VALUES: tuple[Fraction | int, ...] = (1, 2, 0, -1, Fraction(1, 2), 3)
_LEFT_TO_Z3 = 4
_FEWEST = 3


def guessing(strategy: Strategy, seed: int) -> Strategy:
    """Add equations such as `b=1`. A model is then one of the pieces, but `unsat` means nothing."""
    return partial(_guessing, strategy, seed)


def plausible_values(
    symbols: Sequence[Expr], pieces: Sequence[Expr], seed: int
) -> dict[Expr, Expr]:
    """Small numbers for some symbols, as far as no piece plainly rules them out."""
    choices = random.Random(seed)
    values: dict[Hashable, Fraction | int] = {}
    numbers, fixed = {}, 0
    for symbol in symbols:
        # Only a piece whose symbols are all fixed can tell that a value is wrong.
        unfixed = ~(fixed | symbol.symbols)
        judges = [p for p in pieces if p.symbols & symbol.symbols and not p.symbols & unfixed]
        for value in choices.sample(_VALUES, len(_VALUES)) if seed % 2 else _VALUES:
            model = Model({**values, symbol.head: value}, {})
            if all(model.value(piece) is not False for piece in judges):
                values[symbol.head], fixed = value, fixed | symbol.symbols
                numbers[symbol] = ex.number(value)
                break
    return numbers


def _guessing(strategy: Strategy, seed: int, pieces: Sequence[Expr]) -> Outcome:
    nonlinear = (leaf for piece in pieces if piece.degree > 1 for leaf in leaves(piece))
    symbols = [leaf for leaf in dict.fromkeys(nonlinear) if leaf.op == "symbol"]
    random.Random(seed).shuffle(symbols)
    if seed == 0:  # a symbol that is in many products makes many of them linear
        symbols.sort(key=lambda s: -sum(p.degree > 1 for p in pieces if p.symbols & s.symbols))
    numbers = plausible_values(symbols[:-_LEFT_TO_Z3], pieces, seed)
    equations = [ex.compare("=", symbol, number) for symbol, number in numbers.items()]
    # Z3 is quick to see that the guesses are wrong, and then gets fewer of them.
    while equations:
        outcome = strategy([*equations, *pieces])
        if not isinstance(outcome, frozenset):
            return outcome
        del equations[len(equations) * 2 // 3 :]
        if len(equations) < _FEWEST:
            break
    return None
