"""Polynomial solutions by cuts, for ODEs such as `x'=x-y, y'=x-y` that `kernel.solve` refuses."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from itertools import zip_longest
from math import factorial

from uapc import kernel
from uapc.check.arithmetic.polynomials import Ring, numeral
from uapc.check.terms import (
    ODE,
    ONE,
    ZERO,
    BinOp,
    Cmp,
    Equation,
    Formula,
    Term,
    Var,
    conjunction,
)
from uapc.check.variables import replace
from uapc.kernel import Goal, Refused
from uapc.ode.field import Field
from uapc.ode.search.candidates import plain_candidates
from uapc.ode.steps.effort import SECONDS_PER_QUERY, Effort
from uapc.ode.steps.ghosts import start_ghost
from uapc.ode.steps.invariance import by_domain, by_induction, by_invariance, cut_in
from uapc.ode.steps.old_values import introduce_old, old
from uapc.ode.steps.shapes import assumptions, claimed_ode
from uapc.tactics.basics import new_name
from uapc.tactics.shapes import invented

MAX_DEGREE = 6
_MAX_TERMS = 100


def cut_solution(goal: Goal, at: int, effort: Effort) -> tuple[Goal, int]:
    """Add a clock, and put the value of each variable at its time into the domain."""
    goal, at, rest = cut_in(*_with_clock(goal, at), by_induction, effort)
    if rest:
        raise Refused("the solution could not be shown")
    return goal, at


def cut_what_holds(goal: Goal, at: int) -> Goal:
    """Prepare for dW: put the solution into the domain, or else the assumptions that stay true."""
    effort = Effort(SECONDS_PER_QUERY[1])
    with suppress(Refused):
        return _cut_solution_whole(goal, at, effort)
    goal.undo()
    candidates = plain_candidates(claimed_ode(goal, at)[0], assumptions(goal.sequent))
    return cut_in(goal, at, candidates, by_invariance, effort)[0]


def _cut_solution_whole(goal: Goal, at: int, effort: Effort) -> Goal:
    """In one cut, and with the context about the initial values, as scripts expect it."""
    goal, at, cuts = _with_clock(goal, at)
    goal, at, whole = introduce_old(goal, at, conjunction(cuts), rewrite=True)
    use, show = goal.apply(kernel.dc(at, whole))
    show, last, _ = cut_in(show, len(show.sequent.right), cuts, by_induction, effort)
    by_domain(show, last, effort)
    return use


def _with_clock(goal: Goal, at: int) -> tuple[Goal, int, list[Formula]]:
    """The goal and the position of its box, with the cuts that make up the solution."""
    clock = new_name("time_", goal.sequent)
    cuts = _solution_cuts(claimed_ode(goal, at)[0], Var(clock))
    (goal,) = goal.apply(kernel.ode_ghost(at, (), Equation(clock, ONE)))
    return *start_ghost(goal, at, ZERO), cuts


def _solution_cuts(ode: ODE, time: Term) -> list[Formula]:
    """Taylor's formula for the Lie derivatives of the variables, from the last that is not zero."""
    field = Field(ode.equations)
    series = [field.lie_series(x, MAX_DEGREE + 1, _MAX_TERMS) for x in field.variables]
    if not field.is_polynomial or not all(one[-1].is_zero() for one in series):
        raise Refused("the ODE has no polynomial solution")
    orders = list(zip_longest(*series, fillvalue=field.ring.constant(0)))[:-1]
    former = {Var(equation.var): old(Var(equation.var)) for equation in ode.equations}
    cuts: list[Formula] = [Cmp(">=", time, ZERO)]
    for order in reversed(range(len(orders))):
        equations = []
        for index, now in enumerate(orders[order]):
            total: Term = ZERO
            for power, later in enumerate(orders[order:]):
                share = BinOp(
                    "*", numeral(Fraction(1, factorial(power))), BinOp("^", time, numeral(power))
                )
                start = replace(field.ring.term(later[index]), former)
                total = BinOp("+", total, BinOp("*", start, share))
            ring = Ring([total])
            if field.moves(now):
                equations.append(Cmp("=", field.ring.term(now), ring.term(ring.polynomial(total))))
        if equations:
            cuts.append(invented(conjunction(list(dict.fromkeys(equations)))))
    return cuts
