"""Progress inside a *staging set*: a set that a run can leave only by reaching its goal.

If a term grows at a fixed rate in that set and is never positive there, the run has to leave it.
"""

from __future__ import annotations

from uapc import kernel
from uapc.check.terms import ODE, TRUE, ZERO, And, Box, Cmp, Formula, Not, Term
from uapc.kernel import Goal, Refused
from uapc.ode.liveness.assumed_boxes import follows_from_domain, unify
from uapc.ode.liveness.progress import progress_at_rate, rate_of
from uapc.ode.liveness.shapes import claimed_diamond, last_left, last_right
from uapc.ode.steps.induction import restate
from uapc.tactics.shapes import invented


def progress_in_stage(goal: Goal, at: int, stage: Formula, measure: Term, rate: Term) -> list[Goal]:
    """DV on `<ode&Q>P`, with S for the stage, q for the measure and eps for the rate.

    It leaves `[ode&S](q<=0 & q'>=eps)`, `[ode&!P]S` and `[ode]Q`; then that the solution
    exists for long enough, unless gEx shows it.
    """
    ode, _ = claimed_diamond(goal, at)
    goal, within = goal.apply(kernel.refine_domain(at, TRUE))
    leave, staged = goal.apply(kernel.refine_goal(at, Not(stage)))
    (leave,) = leave.apply(kernel.hide(last_left(leave)))

    grows = And(Cmp("<=", measure, ZERO), Cmp(">=", rate_of(measure, ode), rate))
    leave, growth = leave.apply(kernel.cut(invented(Box(ODE(ode.equations, stage), grows))))
    (growth,) = growth.apply(kernel.exchange(at, last_right(growth)))
    (growth,) = growth.apply(kernel.hide(last_right(growth)))

    rise, bounded = leave.apply(kernel.refine_goal(at, invented(Cmp(">", measure, ZERO))))
    follows_from_domain(unify(bounded, at), at)
    # `unify` takes the boxes in order, and the one about growth needs the run to be in the stage.
    (rise,) = rise.apply(kernel.exchange(last_left(rise), last_left(rise) + 1))
    derivative, existence = progress_at_rate(rise, at, rate)
    if derivative is not None:
        raise Refused("the derivative was not shown to be large enough")
    return [growth, restate(staged, at, stage), within, *filter(None, [existence])]
