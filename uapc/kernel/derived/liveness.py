"""The derived rules for diamonds over ODEs.

They cut in parts of the goal itself. A tactic that did so would bring in copies with labels of
their own, which could follow the originals only at the cost of sets.
"""

from __future__ import annotations

from uapc.check.rules.axioms import axiom
from uapc.check.rules.liveness import drop_ghosts
from uapc.check.rules.odes import dc, ode_of, rotate
from uapc.check.rules.operations import Keep, Renaming
from uapc.check.rules.propositional import close_id, cohide, cut, hide, not_left, not_right
from uapc.check.rules.sequent import Path, expect
from uapc.check.terms import ODE, Box, Diamond, Equation, Formula, Modality, Not, Term
from uapc.kernel.derived.modal import dr
from uapc.kernel.derived.steps import close_last, last_assumption, last_claim, move_last_to, then
from uapc.kernel.rules import Subgoal, derived


def _last_at(goal: Subgoal, at: int) -> Subgoal:
    """Move the last formula of a side forward to a position."""
    order = goal.sequent.positions()
    last = last_claim(goal) if at > 0 else last_assumption(goal)
    place = order.index(at)
    order.remove(last)
    return then(goal, cohide((*order[:place], last, *order[place:])))


def _negated(goal: Subgoal, at: int) -> Subgoal:
    """Put `[α]!P` last on the other side for `<α>P`."""
    return then(goal, axiom(at, (), "diamond", True), (not_right if at > 0 else not_left)(at))


def _replace(goal: Subgoal, at: int, formula: Formula) -> tuple[Subgoal, Subgoal, int]:
    """The goal with a formula in place of another one, and the goal that justifies it.

    That one has the formula last on the other side, at the position that is given too.
    """
    assumed, claimed = goal.apply(cut(formula))
    if at > 0:
        return move_last_to(claimed, at), assumed, last_assumption(assumed)
    return move_last_to(assumed, at), claimed, last_claim(claimed)


@derived
def cut_box(goal: Subgoal, at: int, path: Path, formula: Formula) -> list[Subgoal]:
    """Γ, [α]R ⊢ Δ    Γ ⊢ Δ, [α]R
    ──────────────────────────────   α is the program of the modality at the position
    Γ ⊢ Δ"""
    modality = expect(goal.sequent.place(at, path).formula, Modality, "a modality")
    return goal.apply(cut(Box(modality.program, formula)))


@derived
def refine_goal(goal: Subgoal, at: int, formula: Formula) -> list[Subgoal]:
    """Γ, [x'=f & Q]!P ⊢ <x'=f & Q>R, Δ    Γ ⊢ [x'=f & Q & !P]!R, Δ
    ────────────────────────────────────────────────────────────────
    Γ ⊢ <x'=f & Q>P, Δ"""
    ode, post = ode_of(goal.sequent.on_right(at, Diamond, "a diamond"))
    reached, reach = _negated(goal, at).apply(cut(Diamond(ode, formula)))
    never = _negated(reached, last_assumption(reached))
    ordered, known = never.apply(dc(last_claim(never), Not(post)))
    close_last(known)
    return [_last_at(reach, at), _last_at(then(ordered, hide(last_assumption(ordered))), at)]


@derived
def refine_domain(goal: Subgoal, at: int, formula: Formula) -> list[Subgoal]:
    """Γ ⊢ <x'=f & R>P, Δ    Γ ⊢ [x'=f & R]Q, Δ
    ────────────────────────────────────────────   likewise an assumed box
    Γ ⊢ <x'=f & Q>P, Δ

    A claimed box and an assumed diamond have `[x'=f & Q]R` in the second premise. For an
    assumption, that box is last.
    """
    ode, post = ode_of(goal.sequent[at])
    refined = goal.sequent[at].rebuild([ODE(ode.equations, formula, ode.invariants), post])
    result, same, other = _replace(goal, at, refined)
    assumption, claim = sorted((at, other))
    if isinstance(refined, Diamond):
        same = _negated(_negated(same, assumption), claim)
        assumption, claim = last_assumption(same), last_claim(same)
    known, within = same.apply(dr(claim, ode_of(same.sequent[assumption])[0].domain))
    known.apply(close_id(assumption, claim))
    within = then(within, hide(assumption))
    return [result, _last_at(within, at) if 0 < at < claim else within]


@derived
def use_box(goal: Subgoal, at: int, assumption: int) -> list[Subgoal]:
    """Γ ⊢ [x'=f, y'=g & Q & A]P, Δ    Γ ⊢ [x'=f, y'=g & Q]R, Δ
    ────────────────────────────────────────────────────────────   the equations in any order
    Γ ⊢ [x'=f, y'=g & Q]P, Δ        where Γ has [x'=f & R]A"""
    ode, _ = ode_of(goal.sequent.on_right(at, Box, "a box"))
    part, known = ode_of(goal.sequent.on_left(assumption, Box, "a box"))
    use, show = goal.apply(dc(at, known))
    last = last_claim(show)
    same, within = show.apply(dr(last, part.domain))
    order = [equation.var for equation in part.equations]
    if others := tuple(e.var for e in ode.equations if e.var not in order):
        same = then(same, drop_ghosts(last, others))
    for var in order:
        present = [equation.var for equation in ode_of(same.sequent[last])[0].equations]
        same = then(same, rotate(last, (), present.index(var) if var in present else 0))
    same.apply(close_id(assumption, last))
    return [use, _last_at(within, at)]


@derived
def add_ghosts(
    goal: Subgoal,
    at: int,
    equations: tuple[Equation, ...],
    bound: Term | None = None,
    keep: Keep = (),
    old: Renaming = (),
) -> list[Subgoal]:
    """`drop_ghosts` backwards: the equations go in front of an ODE, on either side.

    A claimed box and an assumed diamond have the further premises of that rule.
    """
    ode, post = ode_of(goal.sequent[at])
    larger = ODE((*equations, *ode.equations), ode.domain, ode.invariants)
    result, same, other = _replace(goal, at, goal.sequent[at].rebuild([larger, post]))
    if keep is None:
        keep = tuple(position for position in goal.sequent.positions() if position != at)
    variables = tuple(equation.var for equation in equations)
    same, *existence = same.apply(drop_ghosts(other, variables, bound, keep, old))
    same.apply(close_id(*sorted((at, other))))
    existence[1:] = [then(bounded, hide(at)) for bounded in existence[1:]]
    return [result, *existence]
