"""Solving an ODE whose variables do not depend on each other in a cycle."""

from __future__ import annotations

from contextlib import suppress
from typing import Literal, NamedTuple

from uapc import kernel
from uapc.check.rules.odes import moving_variables, ode_of
from uapc.check.rules.sequent import Path
from uapc.check.terms import TRUE, Term, Var, mask
from uapc.check.variables import free_variables, replace
from uapc.kernel import Goal, Refused
from uapc.kernel.operations import regularity
from uapc.ode.steps.shapes import claimed_ode, has_domain
from uapc.ode.steps.spelling import same_polynomial, solutions
from uapc.syntax.naming import fresh
from uapc.tactics import steps
from uapc.tactics.rewriting import respell
from uapc.tactics.shapes import part_at


class _Solved(NamedTuple):
    goal: Goal
    path: Path
    """Where the quantifier over the time stands."""
    terms: dict[str, Term]
    """The solution of each variable, after those that it reads."""
    times: tuple[Var, Var]
    pending: list[Path]
    """The assignments of the solution that could not be substituted, the innermost first."""


def solve(goal: Goal, at: int, path: Path = (), end_only: bool = False) -> list[Goal]:
    """Replace a modality by its solution, in the times `t_` and `s_`.

    With `end_only`, the domain is assumed at the end alone.
    """
    return [_solve(goal, at, path, end_only, goal.sequent[at].names).goal]


def solve_for_script(goal: Goal, at: int, path: Path, end_only: bool) -> Goal:
    """Like `solve`, with the terms and the names that scripts quote.

    Where a solution cannot be substituted it is assumed, and the initial value of x is `x_1`.
    """
    ode, _ = ode_of(part_at(goal.sequent, at, path))
    names = goal.sequent.names
    goal, path, ours, (time, instant), pending = _solve(
        goal, at, path, end_only, goal.sequent[at].names, keep_idle=True
    )
    by_variable = {equation.var: equation for equation in ode.equations}
    theirs = solutions([by_variable[var] for var in ours], time)
    initial = {}
    for inner in pending:
        # An inner solution that was in the way of this one has become an equation.
        if substituted := _substituted(goal, at, inner, keep_idle=True):
            goal = substituted
            continue
        var = part_at(goal.sequent, at, (*inner, 0)).var
        initial[Var(var)] = Var(name := _initial_name(var, names))
        goal = steps.assign_by_quantifier(goal, at, inner, name)
    for var, term in theirs.items():
        if same_polynomial(ours[var], term):
            for renaming in (initial, {**initial, time: instant}):
                old, new = (
                    replace(one, renaming) if renaming else one for one in (ours[var], term)
                )
                goal = respell(goal, at, path, old, new)
    return goal


def _initial_name(var: str, taken: int) -> str:
    """KeYmaera X has named a ghost of its own by then: `x_0` if that is free, else the next."""
    first = fresh(var, 0)
    ghost = fresh(var, taken) if taken & mask(first) else first
    return fresh(var, taken | mask(ghost))


def run_solution(goal: Goal, at: int, end_only: bool) -> Goal:
    """Solve a claimed box, and assume what is known about the time."""
    ode, _ = claimed_ode(goal, at)
    goal = _solve(goal, at, (), end_only, goal.sequent.names).goal
    (goal,) = goal.apply(kernel.all_right(at))
    (goal,) = goal.apply(kernel.imply_right(at))
    if has_domain(ode):
        (goal,) = goal.apply(kernel.imply_right(len(goal.sequent.right)))
    return goal


def _solve(
    goal: Goal, at: int, path: Path, end_only: bool, taken: int, keep_idle: bool = False
) -> _Solved:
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
    inner = (*path, 0, 1) if domain == "none" else (*path, 0, 1, 1)
    places = [inner + (1,) * depth for depth in reversed(range(len(order)))]
    terms = {
        var: part_at(goal.sequent, at, (*place, 0)).term
        for var, place in zip(order, places, strict=True)
    }
    stuck = 0
    for place in places:
        substituted = _substituted(goal, at, place, keep_idle)
        goal, stuck = substituted or goal, stuck + (substituted is None)
    pending = [inner + (1,) * depth for depth in reversed(range(stuck))]
    return _Solved(goal, path, terms, (Var(time), Var(instant)), pending)


def _substituted(goal: Goal, at: int, path: Path, keep_idle: bool) -> Goal | None:
    """None if a later loop or ODE would capture the solution.

    With `keep_idle` that goes for a solution `x:=x` too, which scripts expect as an equation.
    """
    statement, rest = part_at(goal.sequent, at, path).parts
    is_idle = statement.term == Var(statement.var)
    if keep_idle and is_idle and rest.writes & free_variables(rest) & statement.writes:
        return None
    with suppress(Refused):
        return goal.apply(kernel.assign(at, path))[0]
    return None
