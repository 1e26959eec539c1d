"""Differential variants (dV): what grows at least at a fixed rate becomes positive.

For the goal `q>=0` and the rate eps, q stays above `oldp+eps*t` until the goal holds, where t is a
clock and oldp the first value of q. So it is enough that the solution exists until `t=-oldp/eps`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from uapc import kernel
from uapc.check.arithmetic.polynomials import number, numeral
from uapc.check.rules.derivatives import derivative
from uapc.check.terms import (
    ODE,
    ONE,
    ZERO,
    And,
    BinOp,
    Cmp,
    Equation,
    Exists,
    Forall,
    Formula,
    Func,
    Imply,
    Neg,
    Or,
    Term,
    Var,
    conjunction,
    conjuncts,
)
from uapc.check.variables import is_first_order, with_parts
from uapc.kernel import Goal, Refused
from uapc.ode.formulas import comparisons, negation_normal
from uapc.ode.liveness import ghosts
from uapc.ode.liveness.assumed_boxes import unify
from uapc.ode.liveness.existence import global_existence
from uapc.ode.liveness.refinement import against_zero
from uapc.ode.liveness.shapes import (
    arithmetic_positions,
    claimed_diamond,
    last_left,
    last_right,
    new_name,
    remember,
)
from uapc.ode.steps.effort import Effort, Method, close_by, rounds, succeeds
from uapc.ode.steps.invariance import by_induction
from uapc.ode.steps.shapes import claimed_ode, former_names
from uapc.syntax.printer import show
from uapc.tactics.basics import close_by_arithmetic
from uapc.tactics.shapes import invented

_NOT_YET = (0, -1, 1)
"""The path of `!P` in `[ode&Q&!P]R`."""


class Progress(NamedTuple):
    """What dV leaves open. None stands for a premise that it has closed."""

    derivative: Goal | None
    existence: Goal | None


def inequalities(post: Formula) -> Formula:
    """A goal as `&` and `|` over `q>0` and `q>=0`."""
    target = against_zero(post)

    def check(node: Formula) -> None:
        if isinstance(node, And | Or):
            for part in node.parts:
                check(part)
        elif not isinstance(node, Cmp) or node.op[0] != ">":
            raise Refused(f"{show(post)} is not made of inequalities")

    check(target)
    return target


def _measure(target: Formula) -> Term:
    """A term that is positive where the formula holds: `min` for `&`, and `max` for `|`."""
    if isinstance(target, Cmp):
        return target.left
    return Func("min" if isinstance(target, And) else "max", tuple(map(_measure, target.parts)))


def _above(target: Formula, floor: Term) -> Formula:
    if isinstance(target, Cmp):
        return Cmp(">=", target.left, floor)
    return target.rebuild([_above(part, floor) for part in target.parts])


def rate_of(term: Term, ode: ODE) -> Term:
    """The derivative along an ODE. `e/2` gives `e'*2/4`, which is how scripts quote it."""

    def go(node: Term) -> Term:
        node = with_parts(node, [go(part) for part in node.parts])
        if isinstance(node, BinOp) and node.op == "/" and (divisor := number(node.right)):
            return BinOp("/", BinOp("*", node.left, node.right), numeral(divisor**2))
        return node

    return derivative(go(term), {equation.var: equation.term for equation in ode.equations})


def _until_reached(goal: Goal, at: int, target: Formula) -> Goal:
    """Write the `!P` of a box that `refine_goal` made as `q<0`, and use the assumed boxes."""
    unreached = negation_normal(target, positive=False)
    goal, same = goal.apply(kernel.monotone(at, _NOT_YET, unreached))
    same.apply(kernel.qe())
    return unify(goal, at)


def _premises(goal: Goal, at: int, rate: Term) -> tuple[Goal, Goal]:
    """The box that keeps the measure above its floor, last on the right, and the diamond for time.

    `rate>0` must be last on the left. The diamond comes with the assumption that P is not reached.
    """
    target, positive = inequalities(claimed_diamond(goal, at)[1]), last_left(goal)
    goal, clock = remember(goal, at, "timevar_", ZERO)
    goal, first = remember(goal, at, "oldp", _measure(target))
    (goal,) = ghosts.add_ghosts(goal, at, (Equation(clock.name, ONE),))
    relation = ">" if any(atom.op == ">" for atom in comparisons(target)) else ">="
    late = Cmp(relation, clock, Neg(BinOp("/", first, rate)))
    existence, early = goal.apply(kernel.refine_goal(at, late))
    floor = BinOp("+", first, BinOp("*", rate, clock))
    early, growth = _until_reached(early, at, target).apply(kernel.dc(at, _above(target, floor)))
    (early,) = early.apply(kernel.dw(at, (positive,)))
    early.apply(kernel.qe())
    return growth, existence


def _by_derivatives(goal: Goal, at: int, effort: Effort) -> None:
    (goal,) = goal.apply(kernel.cohide((*arithmetic_positions(goal.sequent), at)))
    at = last_right(goal)
    if not succeeds(by_induction, goal, at, effort):
        if isinstance(claimed_ode(goal, at)[1], Cmp):
            raise Refused("the derivative was not shown to be large enough")
        close_by(goal, effort, kernel.lie_invariant(at, 1, False, None, former_names(goal, at)))


def _unless(method: Method, goal: Goal) -> Goal | None:
    closed = any(succeeds(method, goal, last_right(goal), effort) for effort in rounds())
    return None if closed else goal


def _exists(goal: Goal, at: int, hints: Sequence[Formula] | None) -> Goal | None:
    """The goal that gEx leaves open. Only with hints may it assume `!P`, which scripts do not."""
    if hints is None:
        (goal,) = goal.apply(kernel.hide(last_left(goal)))
    try:
        return next(iter(global_existence(goal, at, hints or ())), None)
    except Refused:
        goal.undo()
        return goal


def progress_at_rate(
    goal: Goal, at: int, rate: Term, hints: Sequence[Formula] | None = None
) -> Progress:
    """dV with eps. With `hints` for gEx, even none, the solution need only exist until P holds."""
    if rate.names & claimed_diamond(goal, at)[0].writes:
        raise Refused(f"the rate {show(rate)} is changed by the ODE")
    goal, positive = goal.apply(kernel.cut(Cmp(">", invented(rate), ZERO)))
    (positive,) = positive.apply(kernel.cohide(arithmetic_positions(positive.sequent)))
    if not close_by_arithmetic(positive):
        raise Refused(f"the rate {show(rate)} was not shown to be positive")
    known = last_left(goal)
    growth, existence = (g.apply(kernel.hide(known))[0] for g in _premises(goal, at, rate))
    return Progress(_unless(_by_derivatives, growth), _exists(existence, at, hints))


def _fast_enough(target: Formula, ode: ODE, rate: Term) -> Formula:
    """Of several inequalities, only those have to grow that decide the measure."""
    if isinstance(target, Cmp):
        return Cmp(">=", rate_of(target.left, ode), rate)
    return conjunction(
        [
            Imply(Cmp("=", atom.left, _measure(target)), Cmp(">", rate_of(atom.left, ode), rate))
            for atom in comparisons(target)
        ]
    )


def _region(goal: Goal, at: int, target: Formula) -> Formula:
    """What is known of a run that has not reached its goal. It is found on a scratch goal."""
    _, early = Goal(goal.sequent).apply(kernel.refine_goal(at, target))
    domain = claimed_ode(_until_reached(early, at, target), at)[0].domain
    readable = [part for part in conjuncts(domain) if is_first_order(part)]
    return invented(domain if is_first_order(domain) else conjunction(readable))


def progress_at_some_rate(
    goal: Goal,
    at: int,
    hints: Sequence[Formula] | None = None,
    decide: Callable[[Goal], object] | None = None,
) -> Progress:
    """dV without eps, which asks arithmetic for one. `decide` is given that goal at once."""
    ode, post = claimed_diamond(goal, at)
    target, rate = inequalities(post), Var(new_name("eps", goal.sequent.names))
    fast = invented(_fast_enough(target, ode, rate))
    everywhere: Formula = Imply(_region(goal, at, target), fast)
    for equation in reversed(ode.equations):
        everywhere = Forall(equation.var, everywhere)
    goal, some = goal.apply(kernel.cut(Exists(rate.name, And(Cmp(">", rate, ZERO), everywhere))))
    (some,) = some.apply(kernel.cohide(arithmetic_positions(some.sequent)))
    if decide:
        decide(some)
    known = last_left(goal)
    (goal,) = goal.apply(kernel.exists_left(known))
    (goal,) = goal.apply(kernel.and_left(known))
    (goal,) = goal.apply(kernel.exchange(known, known - 1))
    growth, existence = _premises(goal, at, rate)
    growth, follows = growth.apply(kernel.dc(last_right(growth), fast))
    (follows,) = follows.apply(kernel.dw(last_right(follows), (known,)))
    for equation in ode.equations:
        (follows,) = follows.apply(kernel.instantiate(-1, (), Var(equation.var)))
    follows.apply(kernel.qe())
    growth, existence = (g.apply(kernel.hide(known))[0] for g in (growth, existence))
    if _unless(_by_derivatives, growth):
        raise Refused(f"{show(post)} may not be differentiable on the domain")
    return Progress(None if decide else some, _exists(existence, at, hints))
