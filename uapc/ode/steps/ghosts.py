"""Differential ghosts (dG)."""

from __future__ import annotations

from uapc import kernel
from uapc.check.terms import Equation, Exists, Formula, Term
from uapc.kernel import Goal, Refused
from uapc.kernel.operations import regularity
from uapc.ode.steps.effort import Effort, rounds
from uapc.ode.steps.invariance import by_invariance, try_cut
from uapc.ode.steps.shapes import claimed_ode, has_domain
from uapc.syntax.naming import fresh
from uapc.tactics.basics import attempt, close_by_arithmetic, old_names
from uapc.tactics.shapes import invented


def diff_ghost(goal: Goal, at: int, equation: Equation, post: Formula | None = None) -> list[Goal]:
    """dG: `∃y [x'=f, y'=a*y+b & Q]post`, where Q and `post` must imply the postcondition."""
    ode, _ = claimed_ode(goal, at)
    bound = ode.writes | equation.writes
    avoid = equation.names | (post.names if post is not None else 0)
    step = kernel.dg(at, equation, None, old_names(goal.sequent, bound, avoid))
    extended, defined = goal.apply(step)
    if not close_by_arithmetic(defined):
        goal.undo()
        goal = _rule_out_singularities(goal, at, regularity(equation, bound, smooth=False))
        extended, defined = goal.apply(step)
        defined.apply(kernel.qe())
    if post is None:
        return [extended]
    if has_domain(claimed_ode(goal, at)[0]):
        (extended,) = extended.apply(kernel.axiom(at, (0,), "ode_weaken"))
    former = old_names(extended.sequent, bound, avoid)
    use, implication = extended.apply(kernel.monotone(at, (0, 1), post, None, former))
    implication.apply(kernel.qe())
    return [use]


def start_ghost(goal: Goal, at: int, value: Term) -> tuple[Goal, int]:
    """Choose the first value of a ghost. Gives the goal and the position of the box."""
    name = goal.sequent.on_right(at, Exists, "a ghost").var
    (goal,) = goal.apply(kernel.instantiate(at, (), value, assign=True))
    (goal,) = goal.apply(kernel.assign_equation(at, fresh(name, goal.sequent.names)))
    return goal, len(goal.sequent.right)


def assume_ghost(goal: Goal, at: int, start: Formula, effort: Effort) -> tuple[Goal, int] | None:
    """Let a ghost start where a formula holds, if it has such a value."""
    former = old_names(goal.sequent, goal.sequent.place(at, (0,)).bound)
    exists, rest = goal.apply(kernel.monotone(at, (0,), invented(start), None, former))
    if attempt(exists, effort.close):
        return rest, 1
    goal.undo()
    return None


def _rule_out_singularities(goal: Goal, at: int, regular: Formula) -> Goal:
    for effort in rounds():
        found = try_cut(goal, at, invented(regular), by_invariance, effort)
        if found is not None:
            return found[0]
    raise Refused("the equation of the ghost may be singular on the domain")
