"""Looking into a goal with an ODE, and the small moves that every tactic on it makes."""

from __future__ import annotations

from uapc import kernel
from uapc.check.rules.odes import ode_of
from uapc.check.rules.operations import Renaming
from uapc.check.terms import ODE, TRUE, Box, Formula, conjuncts
from uapc.check.variables import is_first_order, replace
from uapc.kernel import Goal, Sequent
from uapc.ode.steps.old_values import stored_term
from uapc.tactics.basics import close_by_arithmetic, old_names


def claimed_ode(goal: Goal, at: int) -> tuple[ODE, Formula]:
    """The ODE and the postcondition of a box on the right."""
    return ode_of(goal.sequent.on_right(at, Box, "a box"))


def former_names(goal: Goal, at: int) -> Renaming:
    """The `old` argument with which a rule keeps all context across an ODE."""
    return old_names(goal.sequent, claimed_ode(goal, at)[0].writes)


def has_domain(ode: ODE) -> bool:
    return ode.domain != TRUE


def assume_domain(goal: Goal, at: int) -> Goal:
    """Make use of the domain holding at the start."""
    ode, _ = claimed_ode(goal, at)
    if not has_domain(ode) or ode.domain in goal.sequent.left:
        return goal
    return goal.apply(kernel.unpack_domain(at))[0]


def initially(goal: Goal, at: int, formula: Formula) -> Sequent:
    """The claim that a formula holds when the ODE starts."""
    return goal.sequent.put(at, formula).assume(claimed_ode(goal, at)[0].domain)


def assumptions(sequent: Sequent) -> list[Formula]:
    """The conjuncts on the left that have no modality.

    Beside `x_0=x`, what is known of `x_0` is given for x too.
    """
    facts = [
        part for formula in sequent.left for part in conjuncts(formula) if is_first_order(part)
    ]
    stored = {fact: term for fact in facts if (term := stored_term(fact)) is not None}
    present = {fact.parts[0]: term for fact, term in stored.items()}
    others = (fact for fact in facts if present and fact not in stored and not fact.writes)
    return facts + [now for fact in others if (now := replace(fact, present)) != fact]


def left_open(*goals: Goal) -> list[Goal]:
    """Try arithmetic on each goal, and give those that it does not close."""
    return [goal for goal in goals if not close_by_arithmetic(goal)]
