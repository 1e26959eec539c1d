"""Sharing the time: every method gets short queries first, and longer ones only if it needs them.

The solver remembers its answers, so a later round pays only for what an earlier one left unknown.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Unknown, Unsat, refute
from uapc.kernel import Goal, Sequent, Step
from uapc.kernel.leaves import negation

SECONDS_PER_QUERY = (0.3, 2.0, 10.0, 45.0)


@dataclass
class Effort:
    """How long one query may take, and how many have been left without an answer."""

    seconds: float
    unanswered: int = 0

    def holds(self, sequent: Sequent) -> bool:
        deadline.check()
        answer = refute(negation(sequent), seconds=self.seconds)
        self.unanswered += isinstance(answer, Unknown)
        return isinstance(answer, Unsat)

    def close(self, *goals: Goal) -> None:
        """Close goals by arithmetic, or refuse at the first that stays open."""
        for goal in goals:
            if not self.holds(goal.sequent):
                raise kernel.NotValid
            goal.apply(kernel.qe())


def rounds() -> Iterator[Effort]:
    """Growing efforts, for as long as more time could change an answer."""
    for seconds in SECONDS_PER_QUERY:
        effort = Effort(seconds)
        yield effort
        if not effort.unanswered:
            return


def close_by(goal: Goal, step: Step, effort: Effort) -> None:
    """Apply a rule whose premises are all arithmetic."""
    effort.close(*goal.apply(step))
