"""Taking apart a claim about systems that run side by side and have nothing to do with each other.

Each part is then searched with its own runs, which the blow-up of another part cannot cut short.
"""

from __future__ import annotations

from collections.abc import Sequence

from uapc import kernel
from uapc.check.rules.odes import moving_variables
from uapc.check.terms import ODE, Formula, conjunction, conjuncts, mask
from uapc.kernel import Goal
from uapc.ode.formulas import negation_normal
from uapc.ode.steps.induction import restate
from uapc.ode.steps.shapes import claimed_ode
from uapc.tactics.basics import split_assumptions
from uapc.tactics.shapes import invented


def _joined(groups: Sequence[int]) -> list[int]:
    """Sets of variables, united wherever they overlap."""
    found: list[int] = []
    for group in filter(None, groups):
        for other in [other for other in found if other & group]:
            found.remove(other)
            group |= other
        found.append(group)
    return found


def independent_claims(ode: ODE, post: Formula) -> dict[int, Formula]:
    """For each group of variables that nothing links to the others, what is claimed of it."""
    moving, claims = moving_variables(ode), conjuncts(negation_normal(post))
    # A domain that stops one system stops the others too.
    if ode.domain.names & moving or not all(claim.names & moving for claim in claims):
        return {moving: post}
    return {
        group: invented(conjunction(own))
        for group in _joined([node.names & moving for node in (*ode.equations, *claims)])
        if (own := [claim for claim in claims if claim.names & group])
    }


def split_systems(goal: Goal, at: int) -> list[Goal]:
    """One goal for each independent claim, with its equations and the assumptions about them."""
    ode, post = claimed_ode(goal, at)
    claims = independent_claims(ode, post)
    goal = restate(split_assumptions(goal), at, conjunction(list(claims.values())))
    goals = []
    for _ in range(len(claims) - 1):
        (goal,) = goal.apply(kernel.axiom(at, (), "box_and"))
        first, goal = goal.apply(kernel.and_right(at))
        goals.append(first)
    return [_within(one, at, group) for one, group in zip((*goals, goal), claims, strict=True)]


def _within(goal: Goal, at: int, group: int) -> Goal:
    ode, _ = claimed_ode(goal, at)
    others = tuple(equation.var for equation in ode.equations if not mask(equation.var) & group)
    (goal,) = goal.apply(kernel.drop_ghosts(at, others))
    facts, own = goal.sequent.left, goal.sequent[at].names
    linked = next(one for one in _joined([own, *(fact.names for fact in facts)]) if one & own)
    for index in range(len(facts), 0, -1):
        if facts[index - 1].names & mask(*others) and not facts[index - 1].names & linked:
            (goal,) = goal.apply(kernel.hide(-index))
    return goal
