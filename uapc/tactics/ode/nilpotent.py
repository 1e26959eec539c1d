"""Polynomial solutions by cuts, for ODEs such as `x'=x-y, y'=x-y` that `kernel.solve` refuses."""

from __future__ import annotations

from fractions import Fraction
from math import factorial

from uapc import kernel
from uapc.arithmetic.polynomials import Ring, numeral
from uapc.kernel import Goal, Refused
from uapc.syntax.trees import (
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
    mask,
)
from uapc.syntax.variables import fresh, replace
from uapc.tactics.ode.effort import Effort
from uapc.tactics.ode.field import Field
from uapc.tactics.ode.ghosts import start_ghost
from uapc.tactics.ode.invariance import by_induction, cut_in
from uapc.tactics.ode.old_values import old
from uapc.tactics.ode.shapes import claimed_ode
from uapc.tactics.shapes import invented

MAX_DEGREE = 6
_MAX_TERMS = 100


def cut_solution(goal: Goal, at: int, effort: Effort) -> tuple[Goal, int]:
    """Add a clock, and put the value of each variable at its time into the domain."""
    ode, _ = claimed_ode(goal, at)
    taken = goal.sequent.names
    clock = fresh("time_", taken) if taken & mask("time_") else "time_"
    cuts = _solution_cuts(ode, Var(clock))
    (goal,) = goal.apply(kernel.ode_ghost(at, (), Equation(clock, ONE)))
    goal, at = start_ghost(goal, at, ZERO)
    goal, at, rest = cut_in(goal, at, cuts, by_induction, effort)
    if rest:
        raise Refused("the solution could not be shown")
    return goal, at


def _solution_cuts(ode: ODE, time: Term) -> list[Formula]:
    """Taylor's formula for the Lie derivatives of the variables, from the last that is not zero."""
    field = Field(ode.equations)
    orders = [field.variables]
    while field.is_polynomial and not all(p.is_zero() for p in orders[-1]):
        if len(orders) > MAX_DEGREE + 1 or any(len(p) > _MAX_TERMS for p in orders[-1]):
            break
        orders.append([field.lie(p) for p in orders[-1]])
    if not all(p.is_zero() for p in orders.pop()):
        raise Refused("the ODE has no polynomial solution")
    former = {Var(equation.var): old(Var(equation.var)) for equation in ode.equations}
    cuts: list[Formula] = [Cmp(">=", time, ZERO)]
    for order in reversed(range(len(orders))):
        equations = []
        for index, now in enumerate(orders[order]):
            total: Term = ZERO
            for power, later in enumerate(orders[order:]):
                share = BinOp("*", numeral(Fraction(1, factorial(power))), _power(time, power))
                start = replace(field.ring.term(later[index]), former)
                total = BinOp("+", total, BinOp("*", start, share))
            ring = Ring([total])
            if field.moves(now):
                equations.append(Cmp("=", field.ring.term(now), ring.term(ring.polynomial(total))))
        if equations:
            cuts.append(invented(conjunction(list(dict.fromkeys(equations)))))
    return cuts


def _power(term: Term, exponent: int) -> Term:
    return BinOp("^", term, numeral(exponent))
