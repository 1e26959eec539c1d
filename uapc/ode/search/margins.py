"""A small linear program: the c in [-1,1]ⁿ that makes the least of some products a·c largest.

The simplex method runs on the dual, where a row a is a column. So rows can be added between
solves, and each solve goes on from the basis of the one before.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul

from uapc.arithmetic import deadline

_TINY = 1e-9
_PIVOTS_PER_UNKNOWN = 30


def dot(left: Sequence[float], right: Sequence[float]) -> float:
    total: float = sum(map(mul, left, right))
    return total


class WidestMargin:
    """The dual is: find a convex combination of the rows whose 1-norm is least."""

    def __init__(self, first: Sequence[float]) -> None:
        size = len(first)
        units = [[float(i == j) for j in range(size + 1)] for i in range(size + 1)]
        self._columns = [([s * x for x in unit], 1.0) for unit in units[:-1] for s in (1, -1)]
        self.add(first)
        # The first basis is the first row, with one unit column to cancel each of its entries.
        signs = [1.0 if entry > 0 else -1.0 for entry in first]
        self._inverse = [
            [*(sign * x for x in unit[:-1]), abs(entry)]
            for sign, entry, unit in zip(signs, first, units, strict=False)
        ] + [units[-1]]
        self._costs = [1.0] * size + [0.0]

    def add(self, row: Sequence[float]) -> None:
        self._columns.append(([*(-entry for entry in row), 1.0], 0.0))

    def solve(self) -> tuple[list[float], float]:
        """c, and the margin that it leaves."""
        prices = self._prices()
        for _ in range(_PIVOTS_PER_UNKNOWN * len(self._costs)):
            deadline.check()
            column, cost = min(self._columns, key=lambda pair: pair[1] - dot(prices, pair[0]))
            if cost - dot(prices, column) > -_TINY or not self._enter(column, cost):
                break
            prices = self._prices()
        return prices[:-1], prices[-1]

    def _prices(self) -> list[float]:
        return [dot(self._costs, column) for column in zip(*self._inverse, strict=True)]

    def _enter(self, column: Sequence[float], cost: float) -> bool:
        rates = [dot(row, column) for row in self._inverse]
        rising = [index for index, rate in enumerate(rates) if rate > _TINY]
        if not rising:
            return False
        # The right side is the last unit vector, so the last column holds the basic values.
        leaving = min(rising, key=lambda i: (self._inverse[i][-1] + _TINY) / rates[i])
        pivot = [entry / rates[leaving] for entry in self._inverse[leaving]]
        self._inverse = [
            [entry - rate * unit for entry, unit in zip(row, pivot, strict=True)]
            for row, rate in zip(self._inverse, rates, strict=True)
        ]
        self._inverse[leaving], self._costs[leaving] = pivot, cost
        return True
