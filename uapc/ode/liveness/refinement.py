"""Changing the goal or the domain of a diamond, at the price of a claim about all runs."""

from __future__ import annotations

from uapc import kernel
from uapc.check.rules.derivatives import difference
from uapc.check.terms import FALSE, ZERO, And, Bool, Cmp, Formula, Neg, Or
from uapc.kernel import Goal, Refused
from uapc.ode.formulas import negation_normal
from uapc.ode.liveness.assumed_boxes import follows_from_domain, unify
from uapc.ode.liveness.shapes import claimed_diamond, last_left, last_right
from uapc.ode.steps.induction import restate
from uapc.ode.steps.shapes import claimed_ode
from uapc.syntax.printer import show
from uapc.tactics.shapes import invented


def against_zero(formula: Formula) -> Formula:
    """The formula with `&` and `|` over `p>0`, `p>=0`, `p=0` and `p!=0`."""
    formula = negation_normal(formula)
    if isinstance(formula, And | Or):
        return type(formula)(*(against_zero(part) for part in formula.parts))
    if isinstance(formula, Bool):
        return invented(formula)
    if not isinstance(formula, Cmp):
        raise Refused(f"{show(formula)} is not made of comparisons")
    if formula.op[0] != "<":
        return invented(Cmp(formula.op, difference(formula), ZERO))
    mirrored = Cmp(">" + formula.op[1:], formula.right, formula.left)
    gap = Neg(formula.left) if formula.right == ZERO else difference(mirrored)
    return invented(Cmp(mirrored.op, gap, ZERO))


def interior(formula: Formula) -> Formula:
    """An open set inside a formula: each of its comparisons made strict."""

    def go(node: Formula) -> Formula:
        if not isinstance(node, Cmp):
            return node.rebuild([go(part) for part in node.parts])
        if node.op == "!=":
            return Or(Cmp(">", *node.parts), Cmp("<", *node.parts))
        return FALSE if node.op == "=" else Cmp(">", *node.parts)

    return go(against_zero(formula))


def refine_goal(goal: Goal, at: int, target: Formula) -> tuple[Goal, Goal]:
    """kDomainDiamond: `<ode&Q>R` for a target R, and `[ode&Q&!P]!R`."""
    reach, ordered = goal.apply(kernel.refine_goal(at, target))
    return reach.apply(kernel.hide(last_left(reach)))[0], unify(ordered, at)


def refine_domain(goal: Goal, at: int, domain: Formula) -> tuple[Goal, Goal]:
    """dDR: `<ode&R>P` for a domain R, and `[ode&R]Q`."""
    reach, within = goal.apply(kernel.refine_domain(at, domain))
    return reach, unify(within, at)


def closure_cut(goal: Goal, at: int) -> tuple[Goal, Goal]:
    """dCClosure: `[ode&Q&closure(P)]interior(P)`, and `interior(P)` at the start."""
    inside = interior(claimed_ode(goal, at)[1])
    throughout, start = restate(goal, at, inside).apply(kernel.closure_cut(at))
    return throughout, start


def refine_closed_domain(goal: Goal, at: int, domain: Formula) -> tuple[Goal, Goal, Goal]:
    """closedRef: `<ode&R>P`, `interior(Q)` now, and `[ode&R&closure(Q)&!P]interior(Q)`.

    The run may end on the boundary of Q, so Q has to contain its boundary.
    """
    _, post = claimed_diamond(goal, at)
    goal, same = goal.apply(kernel.refine_goal(at, invented(post)))
    follows_from_domain(same, at)
    unreached = last_left(goal)
    reach, within = goal.apply(kernel.refine_domain(at, domain))
    throughout, start = closure_cut(within, at)
    throughout, closed = throughout.apply(kernel.use_box(at, unreached))
    try:
        follows_from_domain(closed, at)
    except Refused:
        raise Refused("the domain does not contain its boundary") from None
    reach, start, throughout = (
        premise.apply(kernel.hide(unreached))[0] for premise in (reach, start, throughout)
    )
    return reach, start, unify(throughout, at)


def at_once(goal: Goal, at: int) -> Goal:
    """`Q & P`, for the run of no duration."""
    claimed_diamond(goal, at)
    return goal.apply(kernel.axiom(at, (), "ode_skip"))[0]


def as_claimed_diamond(goal: Goal, at: int) -> tuple[Goal, int]:
    """Claim `<ode>!P` in place of assuming `[ode]P`."""
    (goal,) = goal.apply(kernel.axiom(at, (), "box", backward=True))
    (goal,) = goal.apply(kernel.not_left(at))
    return goal, last_right(goal)
