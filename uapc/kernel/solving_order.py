"""The order in which the rule `solve` can integrate an ODE."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter

from uapc.check.rules.odes import moving_variables
from uapc.check.terms import ODE, unmask


def solution_order(ode: ODE) -> tuple[str, ...] | None:
    """The variables of an ODE, each after those that its equation reads; None on a cycle."""
    moving = moving_variables(ode)
    graph = {equation.var: unmask(equation.term.names & moving) for equation in ode.equations}
    try:
        return tuple(TopologicalSorter(graph).static_order())
    except CycleError:
        return None
