"""A limit on a search that does not depend on the clock."""

from __future__ import annotations

from collections.abc import Sequence

from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Sat, Unknown, Unsat, refute
from uapc.check.terms import Formula, Quantifier, walk
from uapc.errors import OutOfTime

_QUESTION, _UNANSWERED = 30, 1000


class Work:
    """Counts in evaluations of a short formula. A question to Z3 counts as many of them."""

    def __init__(self, units: int, within: Work | None = None) -> None:
        self._left, self._within = units, within

    def part(self, units: int) -> Work:
        """A smaller limit, whose work counts here too."""
        return Work(units, self)

    def spend(self, units: int = 1) -> None:
        """Raises `OutOfTime` once the limit is used up."""
        deadline.check()
        if self._left <= 0:
            raise OutOfTime("the search has used up its steps")
        if self._within is not None:
            self._within.spend(units)
        self._left -= units

    def ask(self, formulas: Sequence[Formula]) -> Unsat | Sat | Unknown:
        """Whether some formulas can hold together. The answer guides a search, and is no proof."""
        parts = [part for formula in formulas for part in walk(formula)]
        is_quantified = any(isinstance(part, Quantifier) for part in parts)
        self.spend(_QUESTION + len(parts) * (3 if is_quantified else 1) // 3)
        answer = refute(formulas, briefly=True)
        if isinstance(answer, Unknown):
            self.spend(_UNANSWERED)
        return answer
