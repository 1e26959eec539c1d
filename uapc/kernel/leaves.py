"""The rules that close a goal."""

from __future__ import annotations

from uapc.arithmetic.solver import Sat, Unsat, refute
from uapc.check.terms import FALSE, TRUE, Formula, Not
from uapc.kernel.operations import Operations
from uapc.kernel.rules import rule
from uapc.kernel.sequent import Refused, Sequent


class NotValid(Refused):
    """Z3 did not prove a goal. `countermodel` is None if it gave no answer."""

    def __init__(self, countermodel: dict[str, str] | None = None) -> None:
        super().__init__("Z3 gave no answer" if countermodel is None else "Z3 has a countermodel")
        self.countermodel = countermodel


def negation(goal: Sequent) -> list[Formula]:
    """The formulas that hold together exactly where a sequent fails."""
    return [*goal.left, *(Not(formula) for formula in goal.right)]


@rule()
def close_id(goal: Sequent, ops: Operations, assumption: int, at: int) -> list[Sequent]:
    """Γ, P ⊢ P, Δ"""
    assumed = goal.on_left(assumption, Formula, "a formula")
    ops.same(assumed, goal.on_right(at, Formula, "a formula"))
    return []


@rule()
def close_true(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ ⊢ true, Δ"""
    ops.same(goal.on_right(at, Formula, "a formula"), TRUE)
    return []


@rule()
def close_false(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ, false ⊢ Δ"""
    ops.same(goal.on_left(at, Formula, "a formula"), FALSE)
    return []


@rule()
def qe(goal: Sequent, ops: Operations) -> list[Sequent]:
    """Γ ⊢ Δ, if Z3 shows that it holds whatever the truth values of its modalities."""
    answer = refute(negation(goal))
    if isinstance(answer, Unsat):
        return []
    raise NotValid(answer.model.values() if isinstance(answer, Sat) else None)


@rule()
def assume_arithmetic(goal: Sequent, ops: Operations) -> list[Sequent]:
    """Take Γ ⊢ Δ for granted. What rests on this step is a `ConditionalProof`, never a `Proof`."""
    for formula in goal.left + goal.right:
        ops.exact(formula)
    return []
