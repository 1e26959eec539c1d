"""What an assumed `[x'=f & R]A` says about a claim on the same ODE, or on a larger one."""

from __future__ import annotations

from uapc import kernel
from uapc.check.terms import ODE, TRUE, Box
from uapc.kernel import Goal, Refused, Sequent
from uapc.ode.steps.domain import in_domain
from uapc.ode.steps.effort import SECONDS_PER_QUERY, Effort
from uapc.ode.steps.invariance import by_domain
from uapc.ode.steps.shapes import claimed_ode


def compatible_boxes(sequent: Sequent, ode: ODE) -> list[int]:
    """The positions of the assumed boxes whose equations are among those of an ODE."""
    return [
        -index
        for index, formula in enumerate(sequent.left, 1)
        if isinstance(formula, Box)
        and isinstance(formula.program, ODE)
        and set(formula.program.equations) <= set(ode.equations)
    ]


def unify(goal: Goal, at: int) -> Goal:
    """odeUnify: add to the domain of a claimed box what the assumed boxes say of its runs."""
    for other in compatible_boxes(goal.sequent, claimed_ode(goal, at)[0]):
        if in_domain(claimed_ode(goal, at)[0].domain, goal.sequent[other].parts[1]):
            continue
        try:
            extended, within = goal.apply(kernel.use_box(at, other))
            follows_from_domain(within, at)
            goal = extended
        except Refused:
            goal.undo()
    return goal


def follows_from_domain(goal: Goal, at: int) -> None:
    """Close a box by its domain, without the context if the domain has it word for word."""
    ode, post = claimed_ode(goal, at)
    if post != TRUE and not in_domain(ode.domain, post):
        return by_domain(goal, at, Effort(SECONDS_PER_QUERY[1]))
    (weakened,) = goal.apply(kernel.dw(at))
    weakened.apply(kernel.close_true(1) if post == TRUE else kernel.qe())
    return None
