"""Showing that a postcondition is itself invariant, by the weakest method that does it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from uapc import kernel
from uapc.check.rules.odes import moving_variables
from uapc.check.terms import And, Cmp, Formula, conjunction, conjuncts
from uapc.kernel import Goal, Refused
from uapc.ode.formulas import disjuncts, negation_normal, smooth_form
from uapc.ode.steps.boundaries import by_barrier, by_darboux, by_decay
from uapc.ode.steps.domain import in_domain, weaken
from uapc.ode.steps.effort import Effort, Method, close_by, succeeds
from uapc.ode.steps.induction import induct, restate
from uapc.ode.steps.old_values import at_start, introduce_old
from uapc.ode.steps.shapes import claimed_ode, former_names, has_domain, initially
from uapc.tactics.basics import attempt
from uapc.tactics.shapes import invented

LIE_DEPTHS = (1, 2, 3, 5)


def by_domain(goal: Goal, at: int, effort: Effort) -> None:
    effort.close(weaken(goal, at))


def by_induction(goal: Goal, at: int, effort: Effort) -> None:
    ode, post = claimed_ode(goal, at)
    start, step, defined = induct(restate(goal, at, smooth_form(post, moving_variables(ode))), at)
    effort.close(start, defined, step)


def by_invariance(goal: Goal, at: int, effort: Effort, depth: int = max(LIE_DEPTHS)) -> None:
    """Try every method, with Lie derivatives up to some depth."""
    ode, post = claimed_ode(goal, at)
    if not effort.holds(initially(goal, at, post)):
        raise Refused("the postcondition does not hold at the start")
    if succeeds(by_domain, goal, at, effort) or succeeds(by_induction, goal, at, effort):
        return
    goal = restate(goal, at, negation_normal(smooth_form(post, moving_variables(ode))))
    if not any(succeeds(method, goal, at, effort) for method in _methods(goal, at, effort, depth)):
        raise Refused("the postcondition was not shown to be invariant")


def _methods(goal: Goal, at: int, effort: Effort, depth: int) -> Iterator[Method]:
    ode, post = claimed_ode(goal, at)
    if isinstance(post, Cmp):
        yield by_darboux
        yield by_decay
        unanswered = effort.unanswered
        yield by_barrier
        if effort.unanswered > unanswered:
            return  # Lie derivatives would ask the barrier's question again
    if isinstance(post, And):
        yield partial(_by_conjuncts, depth=depth)
    elif len(disjuncts(post)) > 1:
        yield partial(_by_disjuncts, depth=depth)
    for with_domain in (False, True) if has_domain(ode) else (False,):
        yield partial(_by_lie_derivatives, depth=depth, with_domain=with_domain)


def _by_lie_derivatives(goal: Goal, at: int, effort: Effort, depth: int, with_domain: bool) -> None:
    orders, old = (order for order in LIE_DEPTHS if order <= depth), former_names(goal, at)
    close_by(goal, effort, *(kernel.lie_invariant(at, n, with_domain, None, old) for n in orders))


def _by_conjuncts(goal: Goal, at: int, effort: Effort, depth: int) -> None:
    """Each conjunct with the help of those that are proved already."""
    method = partial(by_invariance, depth=depth)
    parts = [invented(part) for part in conjuncts(claimed_ode(goal, at)[1])]
    goal, at, rest = cut_in(goal, at, parts, method, effort)
    if len(rest) == len(parts):
        raise Refused("no conjunct is invariant by itself")
    if len(rest) > 1:
        goal, at, rest = cut_in(goal, at, [conjunction(rest)], method, effort)
    by_domain(goal, at, effort)


def _by_disjuncts(goal: Goal, at: int, effort: Effort, depth: int) -> None:
    """Split on the disjunct that holds at the start, for each that is invariant by itself."""
    method = partial(by_invariance, depth=depth)
    parts = [invented(part) for part in disjuncts(claimed_ode(goal, at)[1])]
    for part in (part for part in parts if effort.holds(initially(goal, at, part))):
        if succeeds(partial(_through, part=part, method=method), goal, at, effort):
            return
    for part in parts:
        holding, failing = goal.apply(kernel.cut(part))
        if succeeds(partial(_through, part=part, method=method), holding, at, effort):
            goal = failing
            if attempt(goal, lambda rest: effort.close(*rest.apply(kernel.unpack_domain(at)))):
                return
        else:
            goal.undo()
    raise Refused("the disjuncts are not invariant by themselves")


def _through(goal: Goal, at: int, effort: Effort, part: Formula, method: Method) -> None:
    method(restate(goal, at, part), at, effort)


def try_cut(
    goal: Goal, at: int, formula: Formula, method: Method, effort: Effort
) -> tuple[Goal, int] | None:
    """Add a formula to the domain if a method shows it. If not, the goal stays as it was."""
    if not effort.holds(initially(goal, at, at_start(formula))):
        return None
    try:
        prepared, at, formula = introduce_old(goal, at, formula)
        use, show = prepared.apply(kernel.dc(at, formula))
        if succeeds(method, show, len(show.sequent.right), effort):
            return use, at
    except Refused:
        pass
    goal.undo()
    return None


def cut_in(
    goal: Goal, at: int, formulas: Sequence[Formula], method: Method, effort: Effort
) -> tuple[Goal, int, list[Formula]]:
    """Cut in formulas until no more can be shown. Gives the goal, the position and the rest."""
    pending = list(formulas)
    failures = 0
    while failures < len(pending):
        formula = pending.pop(0)
        if in_domain(claimed_ode(goal, at)[0].domain, formula):
            continue
        found = try_cut(goal, at, formula, method, effort)
        if found is None:
            pending.append(formula)
            failures += 1
        else:
            (goal, at), failures = found, 0
    return goal, at, pending
