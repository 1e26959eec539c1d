"""Model rotation: from a countermodel without one assumption to one without another, with no Z3.

A model that breaks just one of some contradictory formulas shows that this one is needed. Moving
one variable to repair it often breaks just one other, which is then needed too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from uapc.arithmetic.solver import Model
from uapc.check.terms import BinOp, Cmp, Formula, Func, Not, Term, Var, walk

_MARGIN = Fraction(1, 8)
_MOST_SYMBOLS = 6
"""A comparison with more symbols is repaired by its first few only."""


def _symbols(formula: Formula) -> list[Term]:
    found = (n for n in walk(formula) if isinstance(n, Var) or (isinstance(n, Func) and not n.args))
    # A differential reads x' without naming it, so x' is never moved.
    return [symbol for symbol in dict.fromkeys(found) if not symbol.name.endswith("'")]


def _repairs(formula: Formula, symbol: Term, model: Model) -> Iterator[Model]:
    """Models that satisfy a comparison by another value of a symbol in which it is linear."""
    atom = formula.body if isinstance(formula, Not) else formula
    if not isinstance(atom, Cmp):
        return
    gap, start = BinOp("-", atom.left, atom.right), model.rational(symbol)
    if start is None:
        return
    here, ahead = model.rational(gap), model.moved(symbol, start + 1).rational(gap)
    if here is None or ahead is None or here == ahead:
        return
    zero = start - here / (ahead - here)
    for value in (zero, zero + _MARGIN, zero - _MARGIN):
        moved = model.moved(symbol, value)
        if moved.holds(formula):
            yield moved
            return


class Rotation:
    def __init__(self, formulas: Sequence[Formula]) -> None:
        self._formulas = formulas
        self._symbols = [_symbols(formula) for formula in formulas]
        self._readers: dict[Term, list[int]] = {}
        for index, symbols in enumerate(self._symbols):
            for symbol in symbols:
                self._readers.setdefault(symbol, []).append(index)
        self._visited: set[int] = set()

    def starting_at(self, broken: int, model: Model) -> Iterator[tuple[int, Model]]:
        """Further formulas, each with a model of all others. `model` may fail only `broken`."""
        self._visited.add(broken)
        pending = [(broken, model)]
        while pending:
            broken, model = pending.pop()
            for symbol in self._symbols[broken][:_MOST_SYMBOLS]:
                readers = self._readers[symbol]
                if self._visited.issuperset(readers):
                    continue
                for moved in _repairs(self._formulas[broken], symbol, model):
                    failing = [i for i in readers if not moved.holds(self._formulas[i])]
                    if len(failing) == 1 and failing[0] not in self._visited:
                        self._visited.add(failing[0])
                        pending.append((failing[0], moved))
                        yield failing[0], moved
