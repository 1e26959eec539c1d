"""Adding and dropping equations that nothing else reads. They must not blow up in finite time."""

from __future__ import annotations

from collections.abc import Sequence

from uapc import kernel
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.rules.liveness import dot_product
from uapc.check.rules.odes import ode_of
from uapc.check.rules.operations import Keep, Renaming
from uapc.check.terms import TRUE, ZERO, BinOp, Cmp, Equation, Formula, Term, Var, mask
from uapc.kernel import Goal, Refused
from uapc.kernel.operations import regularity
from uapc.ode.liveness.shapes import (
    arithmetic_positions,
    claimed_diamond,
    last_left,
    last_right,
    remember,
)
from uapc.ode.steps.boundaries import by_cofactors
from uapc.ode.steps.effort import SECONDS_PER_QUERY, Effort
from uapc.tactics.basics import close_by_arithmetic, old_names


def squared_norm(equations: Sequence[Equation]) -> Term:
    variables = [Var(equation.var) for equation in equations]
    return dot_product(variables, variables)


def norm_rate(equations: Sequence[Equation]) -> Term:
    """The derivative of `squared_norm`."""
    variables = [Var(equation.var) for equation in equations]
    return BinOp("*", numeral(2), dot_product(variables, [e.term for e in equations]))


def _context(
    goal: Goal, at: int, ghosts: Sequence[Equation], bound: Term | None
) -> tuple[Keep, Renaming]:
    """What the premise "defined" may assume: everything if there is a singularity, else nothing."""
    written, taken = ode_of(goal.sequent[at])[0].writes, bound.names if bound else 0
    for ghost in ghosts:
        written, taken = written | ghost.writes, taken | ghost.names
    if all(regularity(node, written, smooth=False) == TRUE for node in (*ghosts, bound or ZERO)):
        return (), ()
    return arithmetic_positions(goal.sequent), old_names(goal.sequent, written, taken)


def _without_singularities(premises: Sequence[Goal]) -> list[Goal]:
    """Close the premise "defined", which is the second if there is one, and give the others."""
    if len(premises) > 1 and not close_by_arithmetic(premises[1]):
        raise Refused("the equations or their bound may be singular on the domain")
    return [premises[0], *premises[2:]]


def add_ghosts(
    goal: Goal, at: int, ghosts: tuple[Equation, ...], bound: Term | None = None
) -> list[Goal]:
    """vDG, and with a bound bDG: the goal with more equations, then that they keep the bound."""
    step = kernel.add_ghosts(at, ghosts, bound, *_context(goal, at, ghosts, bound))
    return _without_singularities(goal.apply(step))


def drop_affine(goal: Goal, at: int, ghosts: Sequence[Equation]) -> Goal:
    return drop_bounded(goal, at, ghosts, None)[0]


def drop_bounded(goal: Goal, at: int, ghosts: Sequence[Equation], bound: Term | None) -> list[Goal]:
    """dBDG: the goal without some equations, then `[ode]|y|^2<=bound`, last on the right."""
    variables = tuple(ghost.var for ghost in ghosts)
    step = kernel.drop_ghosts(at, variables, bound, *_context(goal, at, ghosts, bound))
    return _without_singularities(goal.apply(step))


def drop_slow(
    goal: Goal, at: int, ghosts: Sequence[Equation], factor: Term, offset: Term
) -> list[Goal]:
    """dDDG: the goal without some equations, then `[ode](|y|^2)'<=L*|y|^2+M`, last on the right.

    |y|^2 then stays below the solution of `z'=L*z+M`, which is affine and so never blows up.
    """
    claimed_diamond(goal, at)
    if (factor.names | offset.names) & mask(*(ghost.var for ghost in ghosts)):
        raise Refused("the bound on the growth reads a variable that it is to bound")

    def affine(term: Term) -> Term:
        return BinOp("+", BinOp("*", factor, term), offset)

    norm = squared_norm(ghosts)
    slow: Formula = Cmp("<=", norm_rate(ghosts), affine(norm))
    goal, ceiling = remember(goal, at, "ceiling", norm)
    start = last_left(goal)
    comparison = Equation(ceiling.name, affine(ceiling))
    (goal,) = add_ghosts(goal, at, (comparison,))
    rest, below = drop_bounded(goal, at, ghosts, ceiling)
    box = last_right(below)
    below, growth = below.apply(kernel.dc(box, slow))
    by_cofactors(below, box, Effort(SECONDS_PER_QUERY[2]), [factor])
    (growth,) = growth.apply(kernel.drop_equation(box, (), ceiling.name))
    rest = drop_affine(rest, at, [comparison])
    return [premise.apply(kernel.hide(start))[0] for premise in (rest, growth)]
