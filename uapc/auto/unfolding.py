"""Proves a claim about a function by moving its argument there from where the value is known.

`exp(x)>0` holds for x=0, and stays true while a variable v moves from 0 to x, up or down. Along
that ODE the rules know the derivative of `exp(v)`. Both tactics derive this by solving the ODE.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.check.functions import Solution, at_arguments, library_name
from uapc.check.rules.operations import Operations
from uapc.check.terms import (
    ODE,
    ONE,
    TRUE,
    Assign,
    BinOp,
    Box,
    Cmp,
    Diamond,
    Equation,
    Exists,
    Forall,
    Formula,
    Imply,
    Interpreted,
    Num,
    Or,
    Term,
    Var,
    mask,
    walk,
)
from uapc.errors import OutOfTime
from uapc.kernel import Goal, Refused, Sequent
from uapc.ode import prove_ode
from uapc.syntax.printer import show
from uapc.tactics import steps
from uapc.tactics.basics import attempt, new_name
from uapc.tactics.first_order import Stuck, countermodel, decide, decide_around_modalities
from uapc.tactics.shapes import invented, part_at

_RATES = ONE, Num(Fraction(-1))


def unfold(goal: Goal, at: int, end: Term, start: Term) -> list[Goal]:
    """diffUnfold: for a claim P(end), the goals P(start) and that P stays true on the way.

    There are two of the latter, for an end above the start and for one below it.
    """
    claim = goal.sequent.on_right(at, Formula, "a claim")
    v = Var(new_name("v", goal.sequent, start.names | end.names))
    general = invented(Operations().replace_term(claim, end, v, valid=False))
    if not general.names & v.names:
        raise Refused(f"{show(end)} is not free in the claim")
    ways = (end, start), (start, end)
    domains = Cmp("<=", v, invented(end)), Cmp("<=", invented(end), v)
    lemmas = [Operations().substitute(general, Assign(v.name, start))]
    for rate, domain in zip(_RATES, domains, strict=True):
        stays = Box(ODE((Equation(v.name, rate),), domain), general)
        lemmas.append(Forall(v.name, Imply(Cmp("=", v, start), Imply(general, stays))))
    (goal, *shows), assumed = _cut_each(goal, at, lemmas), len(goal.sequent.left)
    for index, (high, low) in enumerate(ways, 2):
        goal = _run_to(goal, -assumed - index, start, end, BinOp("-", high, low))
    (goal,) = goal.apply(kernel.cohide((*range(-assumed - 1, -assumed - 4, -1), at)))
    decide_around_modalities(goal)
    return [shows[0], *(_introduced(show, 2) for show in shows[1:])]


def unfold_diamond(goal: Goal, at: int, start: Term) -> Goal:
    """diffUnfoldD: for a claim `∃v P(v)`, the goal that v reaches P from the start, up or down."""
    claim = goal.sequent.on_right(at, Exists, "an existential quantifier")
    v, body = claim.var, invented(claim.body)
    if start.names & mask(v):
        raise Refused(f"the start must not mention {v}")
    up, down = (Diamond(ODE((Equation(v, rate),), TRUE), body) for rate in _RATES)
    use, show = _cut_each(goal, at, [Forall(v, Imply(Cmp("=", Var(v), start), Or(up, down)))])
    (use,) = use.apply(kernel.cohide((-len(use.sequent.left), at)))
    time, instant = (new_name(name, use.sequent) for name in ("t_", "s_"))
    for side in (0, 1):
        (use,) = use.apply(kernel.solve(-1, (0, 1, side), (v,), time, instant))
    (use,) = use.apply(kernel.instantiate(-1, (), start))
    trivial, use = use.apply(kernel.imply_left(-1))
    trivial.apply(kernel.qe())
    for case in use.apply(kernel.or_left(-1)):
        case = steps.exhaust(steps.skolemize(case, -1))
        last = -len(case.sequent.left)
        witness = part_at(case.sequent, last, (0,)).term
        (case,) = case.apply(kernel.assign(last, ()))
        (case,) = case.apply(kernel.instantiate(1, (), witness))
        decide_around_modalities(case)
    return _introduced(show, 1)


def decide_or_unfold(goal: Goal) -> None:
    """Close a goal of arithmetic. Where Z3 has no answer, try to unfold the functions in it."""
    if not any(_likely_unfoldings(goal.sequent)):
        return decide(goal)
    with suppress(OutOfTime, Stuck), deadline.within(deadline.remaining() / 4):
        return decide(goal)
    goal.undo()
    if countermodel(goal.sequent) is None and attempt(
        goal, _by_unfolding, deadline.remaining() / 2
    ):
        return None
    return decide(goal)


def _by_unfolding(goal: Goal) -> None:
    def close(goal: Goal, at: int, end: Term, start: Term) -> None:
        initially, *ways = unfold(goal, at, end, start)
        decide(initially)
        if not all(prove_ode(way, len(way.sequent.right), lambda _: False) for way in ways):
            raise Refused("the claim does not stay true")

    goal = steps.exhaust(goal)
    for at, end, start in _likely_unfoldings(goal.sequent):
        if attempt(goal, partial(close, at=at, end=end, start=start), deadline.remaining() / 2):
            return


def _likely_unfoldings(sequent: Sequent) -> Iterator[tuple[int, Term, Term]]:
    """The position of a claim, the argument of a call in it, and where that function starts.

    The user's functions come first, since Z3 knows nothing of them but their initial values.
    """
    found = {}
    for at, claim in enumerate(sequent.right, 1):
        for call in (node for node in walk(claim) if isinstance(node, Interpreted)):
            if isinstance(call.meaning, Solution) and not isinstance(call.args[0], Num):
                start = at_arguments(call.meaning.start, call.args)
                found[at, call.args[0], start] = library_name(call) is not None
    return iter(sorted(found, key=found.__getitem__))


def _cut_each(goal: Goal, at: int, lemmas: list[Formula]) -> list[Goal]:
    """The goal that assumes all lemmas, then for each the goal that shows it without the claim."""
    shows = []
    earlier = len(goal.sequent.left)
    for lemma in lemmas:
        goal, show = goal.apply(kernel.cut(lemma))
        for other in (at, *range(-len(show.sequent.left), -earlier)):
            (show,) = show.apply(kernel.hide(other))
        shows.append(show)
    return [goal, *shows]


def _run_to(goal: Goal, at: int, start: Term, end: Term, duration: Term) -> Goal:
    """Turn the assumed lemma for one direction into what it says once v is at the end."""
    v = goal.sequent.on_left(at, Forall, "a quantifier").var
    time, instant = (new_name(name, goal.sequent) for name in ("t_", "s_"))
    (goal,) = goal.apply(kernel.solve(at, (0, 1, 1), (v,), time, instant))
    (goal,) = goal.apply(kernel.instantiate(at, (), start))
    (goal,) = goal.apply(kernel.instantiate(at, (1, 1), duration))
    after = (1, 1, 1, 1)
    reached = part_at(goal.sequent, at, (*after, 0)).term
    goal, same = goal.apply(kernel.equal_terms(at, after, Cmp("=", end, reached)))
    same.apply(kernel.qe())
    return goal.apply(kernel.assign(at, after))[0]


def _introduced(goal: Goal, assumptions: int) -> Goal:
    """Take the quantifier and some implications off the last claim."""
    goal = steps.skolemize(goal, len(goal.sequent.right))
    for _ in range(assumptions):
        (goal,) = goal.apply(kernel.imply_right(len(goal.sequent.right)))
    return goal
