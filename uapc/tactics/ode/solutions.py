"""Solving an ODE whose variables do not depend on each other in a cycle."""

from __future__ import annotations

from contextlib import suppress
from typing import Literal

from uapc import kernel
from uapc.kernel import Goal, Refused
from uapc.kernel.derivatives import regularity
from uapc.kernel.odes import moving_variables, ode_of
from uapc.kernel.sequent import Path
from uapc.syntax.trees import TRUE, mask
from uapc.syntax.variables import fresh
from uapc.tactics.ode.shapes import claimed_ode, has_domain


def solve(goal: Goal, at: int, path: Path = (), end_only: bool = False) -> list[Goal]:
    """Replace a modality by its solution, in the times `t_` and `s_`.

    With `end_only`, the domain is assumed at the end alone.
    """
    return [_solve(goal, at, path, end_only, goal.sequent[at].names)]


def run_solution(goal: Goal, at: int, end_only: bool) -> Goal:
    """Solve a claimed box, and assume what is known about the time."""
    ode, _ = claimed_ode(goal, at)
    goal = _solve(goal, at, (), end_only, goal.sequent.names)
    (goal,) = goal.apply(kernel.all_right(at))
    (goal,) = goal.apply(kernel.imply_right(at))
    if has_domain(ode):
        (goal,) = goal.apply(kernel.imply_right(len(goal.sequent.right)))
    return goal


def _solve(goal: Goal, at: int, path: Path, end_only: bool, taken: int) -> Goal:
    ode, _ = ode_of(goal.sequent.place(at, path).formula)
    order = kernel.solution_order(ode)
    if order is None:
        raise Refused("the variables of the ODE depend on each other in a cycle")
    time, instant = (fresh(name, taken) if taken & mask(name) else name for name in ("t_", "s_"))
    domain: Literal["all", "end", "none"]
    domain = "none" if not has_domain(ode) else "end" if end_only else "all"
    guarded = any(regularity(e, moving_variables(ode)) != TRUE for e in ode.equations)
    (goal,) = goal.apply(kernel.solve(at, path, order, time, instant, domain, guarded))
    if guarded and at > 0 and not path:
        guard, goal = goal.apply(kernel.and_right(at))
        guard.apply(kernel.qe())
    elif guarded:
        path = (*path, 1)
    path = (*path, 0, 1) if domain == "none" else (*path, 0, 1, 1)
    for depth in reversed(range(len(order))):
        # An assignment stays where a later loop or ODE would capture it.
        with suppress(Refused):
            (goal,) = goal.apply(kernel.assign(at, path + (1,) * depth))
    return goal
