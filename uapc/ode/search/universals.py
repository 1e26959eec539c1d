"""Assumptions about every state, such as `\\forall x \\forall y (x^2+y^2=1 -> V>=k)`.

Such an assumption holds all along an ODE for x and y. In the domain it needs no quantifier, which
Z3 would have to instantiate itself.
"""

from __future__ import annotations

from uapc import kernel
from uapc.check.rules.odes import moving_variables
from uapc.check.terms import Forall, Formula, Var, mask
from uapc.check.variables import free_variables, is_first_order
from uapc.kernel import Goal
from uapc.ode.steps.shapes import claimed_ode
from uapc.tactics.shapes import invented


def _opened(formula: Formula, moving: int) -> tuple[list[str], Formula]:
    names = []
    while isinstance(formula, Forall) and mask(formula.var) & moving:
        names.append(formula.var)
        formula = formula.body
    return names, formula


def universals_to_domain(goal: Goal, at: int) -> Goal:
    """Move each assumption about all values of the ODE's variables into its domain."""
    ode, _ = claimed_ode(goal, at)
    for other in range(-len(goal.sequent.left), 0):
        assumed = goal.sequent[other]
        names, body = _opened(assumed, moving_variables(ode))
        if not names or body.writes or not is_first_order(body):
            continue
        if free_variables(assumed) & ode.writes:
            continue
        goal, show = goal.apply(kernel.dc(at, invented(body)))
        (show,) = show.apply(kernel.dw(len(show.sequent.right), (other,)))
        for name in names:
            (show,) = show.apply(kernel.instantiate(-1, (), Var(name)))
        show.apply(kernel.cohide((-1, 1)))[0].apply(kernel.qe())
        (goal,) = goal.apply(kernel.hide(other))
    return goal
