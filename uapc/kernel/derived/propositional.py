"""The derived propositional and structural rules."""

from __future__ import annotations

from uapc.check.errors import Refused
from uapc.check.rules.propositional import (
    and_left,
    close_id,
    cohide,
    cut,
    equiv_left,
    equiv_right,
    hide,
    imply_left,
    imply_right,
    not_left,
)
from uapc.check.rules.sequent import expect
from uapc.check.terms import Equiv, Formula, Imply
from uapc.kernel.derived.steps import close_last, last_assumption, last_claim, move_last_to, then
from uapc.kernel.rules import Subgoal, derived


@derived
def exchange(goal: Subgoal, at: int, other: int) -> list[Subgoal]:
    """Swap two formulas on one side."""
    if (at > 0) != (other > 0):
        raise Refused("the two formulas are on different sides")
    goal.sequent.only((at, other))  # refuses a position that is not there
    swapped = {at: other, other: at}
    return goal.apply(cohide(tuple(swapped.get(one, one) for one in goal.sequent.positions())))


def _strengthen(goal: Subgoal, at: int, formula: Formula) -> tuple[Subgoal, Subgoal]:
    """The goal with another claim at a position, and the goal with that as its last assumption."""
    use, show = goal.apply(cut(formula))
    return move_last_to(show, at), use


@derived
def cut_right(goal: Subgoal, at: int, formula: Formula) -> list[Subgoal]:
    """Γ ⊢ Q, Δ    Γ ⊢ Q -> P, Δ
    ─────────────────────────────
    Γ ⊢ P, Δ"""
    claimed = goal.sequent.on_right(at, Formula, "a formula")
    arrow, use = _strengthen(goal, at, Imply(formula, claimed))
    first, second = use.apply(imply_left(last_assumption(use)))
    second.apply(close_id(last_assumption(second), at))
    return [move_last_to(first, at), arrow]


@derived
def cut_left(goal: Subgoal, at: int, formula: Formula) -> list[Subgoal]:
    """Γ, Q ⊢ Δ    Γ ⊢ Δ, P -> Q
    ─────────────────────────────
    Γ, P ⊢ Δ"""
    assumed = goal.sequent.on_left(at, Formula, "a formula")
    use, show = goal.apply(cut(Imply(assumed, formula)))
    first, second = use.apply(imply_left(last_assumption(use)))
    first.apply(close_id(at, last_claim(first)))
    return [move_last_to(second, at), then(show, hide(at))]


@derived
def equivify(goal: Subgoal, at: int) -> list[Subgoal]:
    """Γ ⊢ P <-> Q, Δ
    ──────────────────
    Γ ⊢ P -> Q, Δ"""
    arrow = goal.sequent.on_right(at, Imply, "an implication")
    result, rest = _strengthen(goal, at, Equiv(*arrow.parts))
    rest = then(rest, cohide((last_assumption(rest), at)), imply_right(1))
    both, neither = rest.apply(equiv_left(-1))
    close_last(then(both, and_left(-1)))
    then(neither, and_left(-1), not_left(-2)).apply(close_id(-1, 2))
    return [result]


@derived
def commute_equiv(goal: Subgoal, at: int) -> list[Subgoal]:
    """Turn P <-> Q around, on either side."""
    p, q = expect(goal.sequent[at], Equiv, "an equivalence").parts
    use, show = goal.apply(cut(Equiv(q, p)))
    result, rest = (show, use) if at > 0 else (use, show)
    rest = then(rest, cohide((last_assumption(rest), at) if at > 0 else (at, last_claim(rest))))
    for index, direction in enumerate(rest.apply(equiv_right(1))):
        both, neither = direction.apply(equiv_left(-1))
        then(both, and_left(-1)).apply(close_id(-2 - index, 1))
        then(neither, and_left(-1), not_left(-3 + index)).apply(close_id(-1, 2))
    return [move_last_to(result, at)]


@derived
def imply_intro(goal: Subgoal, assumption: int, at: int) -> list[Subgoal]:
    """Γ ⊢ P -> Q, Δ
    ─────────────────
    Γ, P ⊢ Q, Δ"""
    p = goal.sequent.on_left(assumption, Formula, "a formula")
    q = goal.sequent.on_right(at, Formula, "a formula")
    result, rest = _strengthen(goal, at, Imply(p, q))
    first, second = rest.apply(imply_left(last_assumption(rest)))
    first.apply(close_id(assumption, last_claim(first)))
    second.apply(close_id(last_assumption(second), at))
    return result.apply(hide(assumption))
