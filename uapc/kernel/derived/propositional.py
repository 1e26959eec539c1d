"""The derived propositional and structural rules."""

from __future__ import annotations

from uapc.kernel.derived.steps import close_last, last_assumption, last_claim, move_last_to, then
from uapc.kernel.leaves import close_id
from uapc.kernel.propositional import (
    and_left,
    and_right,
    cohide,
    cut,
    equiv_left,
    equiv_right,
    hide,
    imply_left,
    imply_right,
    not_left,
)
from uapc.kernel.rules import Subgoal, derived
from uapc.kernel.sequent import Refused, expect
from uapc.syntax.trees import And, Equiv, Formula, Imply


@derived()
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


def _weaken(goal: Subgoal, at: int, formula: Formula) -> tuple[Subgoal, Subgoal]:
    """The goal with another assumption at a position, and the goal with that as its last claim."""
    use, show = goal.apply(cut(formula))
    return move_last_to(use, at), show


def _modus_ponens(goal: Subgoal, arrow: int, premise: int, conclusion: int) -> None:
    """Close a goal that assumes P -> Q and P, and claims Q."""
    first, second = then(goal, cohide((premise, arrow, conclusion))).apply(imply_left(-2))
    close_last(first)
    close_last(second)


def _by_equivalence(goal: Subgoal, equivalence: int, assumption: int, claim: int) -> None:
    """Close a goal that assumes an equivalence and one of its sides, and claims the other."""
    sequent = goal.sequent
    assumes_left = sequent[assumption] is sequent[equivalence].parts[0]
    both, neither = then(goal, cohide((assumption, equivalence, claim))).apply(equiv_left(-2))
    then(both, and_left(-2)).apply(close_id(-3 if assumes_left else -2, 1))
    close_last(then(neither, and_left(-2), hide(-3 if assumes_left else -2), not_left(-2)))


@derived("formula")
def cut_right(goal: Subgoal, at: int, formula: Formula) -> list[Subgoal]:
    """Γ ⊢ Q, Δ    Γ ⊢ Q -> P, Δ
    ─────────────────────────────
    Γ ⊢ P, Δ"""
    claimed = goal.sequent.on_right(at, Formula, "a formula")
    arrow, use = _strengthen(goal, at, Imply(formula, claimed))
    first, second = use.apply(imply_left(last_assumption(use)))
    second.apply(close_id(last_assumption(second), at))
    return [move_last_to(first, at), arrow]


@derived("formula")
def cut_left(goal: Subgoal, at: int, formula: Formula) -> list[Subgoal]:
    """Γ, Q ⊢ Δ    Γ ⊢ Δ, P -> Q
    ─────────────────────────────
    Γ, P ⊢ Δ"""
    assumed = goal.sequent.on_left(at, Formula, "a formula")
    use, show = goal.apply(cut(Imply(assumed, formula)))
    first, second = use.apply(imply_left(last_assumption(use)))
    first.apply(close_id(at, last_claim(first)))
    return [move_last_to(second, at), then(show, hide(at))]


@derived()
def commute_equiv(goal: Subgoal, at: int) -> list[Subgoal]:
    """Turn P <-> Q around, on either side."""
    p, q = expect(goal.sequent[at], Equiv, "an equivalence").parts
    if at > 0:
        result, rest = _strengthen(goal, at, Equiv(q, p))
        rest = then(rest, cohide((last_assumption(rest), at)))
    else:
        result, rest = _weaken(goal, at, Equiv(q, p))
        rest = then(rest, cohide((at, last_claim(rest))))
    for direction in rest.apply(equiv_right(1)):
        _by_equivalence(direction, -1, -2, 1)
    return [result]


@derived()
def equivify(goal: Subgoal, at: int) -> list[Subgoal]:
    """Γ ⊢ P <-> Q, Δ
    ──────────────────
    Γ ⊢ P -> Q, Δ"""
    arrow = goal.sequent.on_right(at, Imply, "an implication")
    result, rest = _strengthen(goal, at, Equiv(*arrow.parts))
    _by_equivalence(then(rest, cohide((last_assumption(rest), at)), imply_right(1)), -1, -2, 1)
    return [result]


@derived()
def imply_intro(goal: Subgoal, assumption: int, at: int) -> list[Subgoal]:
    """Γ ⊢ P -> Q, Δ
    ─────────────────
    Γ, P ⊢ Q, Δ"""
    p = goal.sequent.on_left(assumption, Formula, "a formula")
    q = goal.sequent.on_right(at, Formula, "a formula")
    result, rest = _strengthen(goal, at, Imply(p, q))
    _modus_ponens(rest, last_assumption(rest), assumption, at)
    return result.apply(hide(assumption))


@derived()
def and_intro(goal: Subgoal, at: int, other: int) -> list[Subgoal]:
    """Γ, P & Q ⊢ Δ, in the place of P
    ────────────────
    Γ, P, Q ⊢ Δ"""
    p, q = (goal.sequent.on_left(position, Formula, "a formula") for position in (at, other))
    if at == other:
        raise Refused("a formula cannot be joined with itself")
    result, rest = _weaken(goal, at, And(p, q))
    for half, position in zip(rest.apply(and_right(last_claim(rest))), (at, other), strict=True):
        half.apply(close_id(position, last_claim(half)))
    return result.apply(hide(other))
