"""Polynomial solutions of ODEs."""

from collections.abc import Sequence
from typing import Literal

from uapc.check import terms as t
from uapc.check.arithmetic.polynomials import Ring, generators, number
from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.rules.derivatives import regularity
from uapc.check.rules.odes import moving_variables, ode_of, require_no_primes
from uapc.check.rules.operations import Operations
from uapc.check.rules.programs import over_all_runs
from uapc.check.rules.sequent import GOAL, MIXED, Place
from uapc.check.rules.steps import rewrite
from uapc.check.terms import ONE, TRUE, ZERO, Formula, Term, Var, mask
from uapc.check.variables import with_parts


def _with_reciprocals(term: Term, moving: int) -> Term:
    """`e*(1/d)` for `e/d`, which is the same where the constant d is not zero."""
    if not term.names & moving:
        return term
    term = with_parts(term, [_with_reciprocals(part, moving) for part in term.parts])
    if isinstance(term, t.BinOp) and term.op == "/" and not number(term.right):
        return t.BinOp("*", term.left, t.BinOp("/", ONE, term.right))
    return term


def _solve(equations: Sequence[t.Equation], time: str) -> dict[str, Term]:
    """The value of each variable after some time, in terms of the initial values."""
    moving = mask(*(equation.var for equation in equations))
    sides = [_with_reciprocals(equation.term, moving) for equation in equations]
    # Sorted, so that removing one equation does not reorder the solutions of the others.
    constants = sorted(generators(sides), key=show)
    ring = Ring([Var(time), *(Var(equation.var) for equation in equations), *constants], "lex")
    for generator in ring.generators:
        if generator.names & moving and not isinstance(generator, Var):
            raise Refused(f"{show(generator)} is no polynomial")
    start = list(ring.context.gens())
    values, later = list(start), moving
    for index, (equation, side) in enumerate(zip(equations, sides, strict=True), 1):
        # Reading only earlier variables is what makes the solution unique.
        if side.names & later:
            raise Refused(f"{show(equation)} reads a variable that is not solved before it")
        later &= ~mask(equation.var)
        values[index] = start[index] + ring.polynomial(side).compose(*values).integral(0)
    return {e.var: ring.term(values[index]) for index, e in enumerate(equations, 1)}


@rewrite
def solve(
    place: Place,
    ops: Operations,
    order: tuple[str, ...],
    time: str,
    instant: str,
    domain: Literal["all", "end", "none"] = "all",
    guarded: bool = False,
) -> Formula:
    """[x'=f & Q]P is ∀t (t>=0 -> ∀s (0<=s & s<=t -> Q(y(s))) -> [x:=y(t)]P). Likewise diamonds.

    In `order`, each equation reads only earlier ones. t is `time` and s is `instant`. Where every
    run counts, Q may be assumed only at the "end", or "none" of the time. An ODE that divides by a
    constant must be `guarded`: the result then also asks for that constant not to be zero.
    """
    ode, post = ode_of(place.formula)
    by_variable, moving = {e.var: e for e in ode.equations}, moving_variables(ode)
    if sorted(order) != sorted(by_variable) or time == instant:
        raise Refused("the order must list each variable of the ODE, and the two times must differ")
    if domain != "all" and not over_all_runs(place):
        if ode.domain != TRUE:
            raise Refused("the domain must hold at all times here")
        ops.exact(ode.domain)
    require_no_primes(ops, ode, post)
    for name in (time, instant):
        ops.fresh((ode,), name)
    ops.unread(post, mask(time), "which must be a new variable")
    equations = [by_variable[var] for var in order]

    def conditions(equation: t.Equation) -> Formula:
        needed = regularity(ops, equation, moving)
        if needed != TRUE and not guarded:
            raise Refused(f"{show(equation)} is no polynomial unless {show(needed)}")
        return needed

    guard = t.conjunction([ops.condition(conditions, e) for e in equations])
    assignments = ops.solution(lambda system: _solve(system, time), equations)
    box, end, now = isinstance(place.formula, t.Box), Var(time), Var(instant)
    result, held, joined = post, ode.domain, t.Imply if box else t.And
    for assignment in assignments:
        result = place.formula.rebuild([assignment, result])
        if domain != "none":
            held = ops.substitute(held, assignment)
    if domain == "all":
        during = t.And(t.Cmp("<=", ZERO, now), t.Cmp("<=", now, end))
        held = t.Forall(instant, t.Imply(during, ops.swap(held, ((time, instant),))))
    if domain != "none":
        result = joined(held, result)
    result = (t.Forall if box else t.Exists)(time, joined(t.Cmp(">=", end, ZERO), result))
    if not guarded:
        return result
    if place.polarity == MIXED:
        raise Refused("a guarded solution is no equivalence")
    return t.And(guard, result) if place.polarity == GOAL else t.Imply(guard, result)
