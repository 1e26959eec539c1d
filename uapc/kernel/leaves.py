"""The rules that close a goal."""

from __future__ import annotations

from uapc.arithmetic.solver import Sat, Unsat, refute
from uapc.kernel.occurrences import Notes, unify
from uapc.kernel.proof import rule
from uapc.kernel.sequent import Refused, Sequent
from uapc.syntax.trees import FALSE, TRUE, Formula, Not


class NotValid(Refused):
    """Z3 did not prove a goal. `countermodel` is None if it gave no answer."""

    def __init__(self, countermodel: dict[str, str] | None = None) -> None:
        super().__init__("Z3 gave no answer" if countermodel is None else "Z3 has a countermodel")
        self.countermodel = countermodel


def negation(goal: Sequent) -> list[Formula]:
    """The formulas that hold together exactly where a sequent fails."""
    return [*goal.left, *(Not(formula) for formula in goal.right)]


@rule()
def close_id(goal: Sequent, notes: Notes, assumption: int, at: int) -> list[Sequent]:
    """Γ, P ⊢ P, Δ"""
    assumed = goal.on_left(assumption, Formula, "a formula")
    unify(notes, assumed, goal.on_right(at, Formula, "a formula"))
    return []


@rule()
def close_true(goal: Sequent, notes: Notes, at: int) -> list[Sequent]:
    """Γ ⊢ true, Δ"""
    unify(notes, goal.on_right(at, Formula, "a formula"), TRUE)
    return []


@rule()
def close_false(goal: Sequent, notes: Notes, at: int) -> list[Sequent]:
    """Γ, false ⊢ Δ"""
    unify(notes, goal.on_left(at, Formula, "a formula"), FALSE)
    return []


@rule()
def qe(goal: Sequent, notes: Notes) -> list[Sequent]:
    """Γ ⊢ Δ, if Z3 shows that it holds whatever the truth values of its modalities."""
    answer = refute(negation(goal))
    if isinstance(answer, Unsat):
        return []
    raise NotValid(answer.model.values() if isinstance(answer, Sat) else None)
