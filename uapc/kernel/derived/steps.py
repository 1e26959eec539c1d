"""What the derived rules share."""

from __future__ import annotations

from uapc.check.rules.propositional import close_id, cohide
from uapc.kernel.rules import Step, Subgoal


def then(goal: Subgoal, *steps: Step) -> Subgoal:
    """The goal after some steps, each of which has one premise."""
    for step in steps:
        (goal,) = goal.apply(step)
    return goal


def last_assumption(goal: Subgoal) -> int:
    return -len(goal.sequent.left)


def last_claim(goal: Subgoal) -> int:
    return len(goal.sequent.right)


def close_last(goal: Subgoal) -> None:
    """Close Γ, P ⊢ Δ, P."""
    goal.apply(close_id(last_assumption(goal), last_claim(goal)))


def move_last_to(goal: Subgoal, at: int) -> Subgoal:
    """Put the last formula of a side in the place of another one, which is dropped."""
    last = last_claim(goal) if at > 0 else last_assumption(goal)
    kept = (last if other == at else other for other in goal.sequent.positions() if other != last)
    return then(goal, cohide(tuple(kept)))
