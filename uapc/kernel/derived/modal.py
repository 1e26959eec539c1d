"""The derived rules for programs and ODEs. Each is a case of monotonicity."""

from __future__ import annotations

from uapc.check.rules.axioms import axiom
from uapc.check.rules.congruence import monotone
from uapc.check.rules.odes import dc, ode_of
from uapc.check.rules.operations import Keep, Renaming
from uapc.check.rules.propositional import and_left, close_true, cohide, hide, imply_right
from uapc.check.terms import TRUE, Box, Formula
from uapc.kernel.derived.steps import close_last, last_assumption, last_claim, then
from uapc.kernel.rules import Subgoal, derived


@derived
def generalize(goal: Subgoal, at: int, keep: Keep = (), old: Renaming = ()) -> list[Subgoal]:
    """Γ_const ⊢ P, Δ_const
    ────────────────────────   α has no dual
    Γ ⊢ [α]P, Δ"""
    goal.sequent.on_right(at, Box, "a box")
    trivial, rest = goal.apply(monotone(at, (1,), TRUE, keep, old))
    then(trivial, axiom(at, (), "box_true")).apply(close_true(at))
    return rest.apply(hide(last_assumption(rest)))


@derived
def dw(goal: Subgoal, at: int, keep: Keep = (), old: Renaming = ()) -> list[Subgoal]:
    """Γ_const, Q ⊢ P, Δ_const
    ───────────────────────────
    Γ ⊢ [x'=f & Q]P, Δ"""
    ode_of(goal.sequent.on_right(at, Box, "a box"))
    goal = then(goal, axiom(at, (), "ode_weaken"), generalize(at, keep, old), imply_right(1))
    last = last_claim(goal)
    if last == 1:
        return [goal]
    return goal.apply(cohide((last, *goal.sequent.positions()[:-1])))


@derived
def dr(goal: Subgoal, at: int, formula: Formula) -> list[Subgoal]:
    """Γ ⊢ [x'=f & R]P, Δ    Γ ⊢ [x'=f & Q]R, Δ
    ────────────────────────────────────────────
    Γ ⊢ [x'=f & Q]P, Δ"""
    ode_of(goal.sequent.on_right(at, Box, "a box"))
    use, show = goal.apply(dc(at, formula))
    result, follows = use.apply(monotone(at, (0, -1), formula))
    close_last(then(follows, and_left(-1)))
    if at == last_claim(show):
        return [result, show]
    order = show.sequent.positions()
    order.insert(order.index(at), order.pop())
    return [result, then(show, cohide(tuple(order)))]
