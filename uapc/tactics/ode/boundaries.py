"""The tactics for one comparison that is never crossed: Darboux (dbx) and barrier."""

from __future__ import annotations

from functools import partial

from uapc import kernel
from uapc.kernel import Goal, Step
from uapc.kernel.odes import moving_variables
from uapc.kernel.sequent import expect
from uapc.syntax.trees import Cmp, Term, conjuncts
from uapc.tactics.basics import attempt
from uapc.tactics.ode.cofactors import cofactors
from uapc.tactics.ode.effort import close_by, rounds
from uapc.tactics.ode.formulas import difference, negation_normal
from uapc.tactics.ode.induction import restate
from uapc.tactics.ode.shapes import assumptions, claimed_ode, former_names, left_open


def known_zeros(goal: Goal, at: int) -> tuple[Term, ...]:
    """The terms that vanish all along the ODE, by its domain or by a constant assumption."""
    ode, _ = claimed_ode(goal, at)
    moving = moving_variables(ode)
    facts = [fact for fact in assumptions(goal.sequent) if not fact.names & moving]
    facts += conjuncts(ode.domain)
    return tuple(difference(fact) for fact in facts if isinstance(fact, Cmp) and fact.op == "=")


def likely_cofactors(goal: Goal, at: int) -> list[Term]:
    ode, post = claimed_ode(goal, at)
    atom = expect(post, Cmp, "a comparison")
    return cofactors(difference(atom), ode.equations, known_zeros(goal, at))


def darboux_step(goal: Goal, at: int, cofactor: Term) -> Step:
    return kernel.darboux(at, cofactor, None, former_names(goal, at))


def darboux(goal: Goal, at: int, cofactor: Term | None = None) -> list[Goal]:
    """dbx: what arithmetic leaves of the start and of `p' >= cofactor*p`."""
    goal = restate(goal, at, negation_normal(claimed_ode(goal, at)[1]))
    if cofactor is None:
        guesses = likely_cofactors(goal, at)
        for effort in rounds():
            for guess in guesses:
                if attempt(
                    goal, partial(close_by, step=darboux_step(goal, at, guess), effort=effort)
                ):
                    return []
        cofactor = guesses[0]
    start, step, defined = goal.apply(darboux_step(goal, at, cofactor))
    defined.apply(kernel.qe())
    return left_open(start, step)


def barrier(goal: Goal, at: int) -> list[Goal]:
    """What arithmetic leaves of the start and of `p=0 -> p'>0`."""
    post = negation_normal(claimed_ode(goal, at)[1])
    goal = restate(goal, at, post)
    if not isinstance(post, Cmp):
        # `p>=0 & q>=0` has the barrier min(p,q), whose derivative this rule takes by cases.
        rule = kernel.lie_invariant(at, 1, False, None, former_names(goal, at))
        return left_open(*goal.apply(rule))
    start, step, defined = goal.apply(kernel.barrier(at, None, former_names(goal, at)))
    defined.apply(kernel.qe())
    return left_open(start, step)
