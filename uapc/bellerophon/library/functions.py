"""The tactics for exp, sin and implicit functions."""

from __future__ import annotations

from uapc.auto import unfolding
from uapc.bellerophon.language.labels import labelled
from uapc.bellerophon.library.registry import Results, Use, tactic


@tactic("diffUnfold", "R", 2)
def unfold(use: Use) -> Results:
    goals = unfolding.unfold(use.goal, use.at, use.term(0), use.term(1))
    return labelled(goals, "Init", *(goal.sequent.right[-1] for goal in goals[1:]))


@tactic("diffUnfoldD", "R", 1)
def unfold_diamond(use: Use) -> Results:
    return [unfolding.unfold_diamond(use.goal, use.at, use.term())]
