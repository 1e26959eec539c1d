"""Sharing the time: every method gets short queries first, and longer ones only if it needs them.

The solver remembers its answers, so a later round pays only for what an earlier one left unknown.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.arithmetic.numbers.algebraic import Irrational
from uapc.arithmetic.solver import Model, Sat, Unknown, Unsat, refute
from uapc.check.rules.propositional import negation
from uapc.kernel import Goal, Refused, Sequent, Step
from uapc.tactics.basics import attempt

SECONDS_PER_QUERY = (0.3, 2.0, 10.0, 45.0)


@dataclass
class Effort:
    """How long one query may take, and how many have been left without an answer."""

    seconds: float
    unanswered: int = 0
    countermodel: Model | None = None
    """That of the last query, if it had one."""

    def holds(self, sequent: Sequent) -> bool:
        deadline.check()
        answer = refute(negation(sequent), seconds=self.seconds)
        self.countermodel = answer.model if isinstance(answer, Sat) else None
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


Method = Callable[[Goal, int, Effort], None]
"""Closes a goal by the box at a position, or refuses."""


def succeeds(method: Method, goal: Goal, at: int, effort: Effort) -> bool:
    return attempt(goal, lambda _: method(goal, at, effort))


def _falsifies(model: Model, goal: Goal) -> bool:
    # Long polynomials can take minutes at an irrational point, and no time limit stops that.
    if any(isinstance(value, Irrational) for value in model.symbols.values()):
        return False
    return all(model.holds(formula) for formula in negation(goal.sequent))


def close_by(goal: Goal, effort: Effort, *steps: Step) -> None:
    """Close a goal by a step whose premises are all arithmetic.

    Of several, the later ones are no easier, so they are tried only while Z3 has answers, and only
    if the countermodel of an earlier one does not rule them out too.
    """
    unanswered = effort.unanswered
    known: list[Model] = []
    for step in steps:
        with suppress(Refused):
            premises = goal.apply(step)
            if not any(_falsifies(model, premise) for model in known for premise in premises):
                try:
                    return effort.close(*premises)
                finally:
                    known += [effort.countermodel] if effort.countermodel else []
        goal.undo()
        if effort.unanswered > unanswered:
            break
    raise Refused("arithmetic does not prove the premises")
