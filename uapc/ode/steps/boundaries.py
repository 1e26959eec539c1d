"""The tactics for one comparison that is never crossed: Darboux (dbx) and barrier."""

from __future__ import annotations

from collections.abc import Sequence

from uapc import kernel
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.rules.derivatives import difference
from uapc.check.rules.odes import moving_variables
from uapc.check.rules.sequent import expect
from uapc.check.terms import Cmp, Term, conjuncts
from uapc.kernel import Goal
from uapc.ode.formulas import negation_normal
from uapc.ode.steps.cofactors import cofactors
from uapc.ode.steps.effort import SECONDS_PER_QUERY, Effort, Method, close_by, rounds, succeeds
from uapc.ode.steps.induction import restate
from uapc.ode.steps.shapes import assumptions, claimed_ode, former_names, left_open
from uapc.tactics.basics import attempt

_STEEP = (numeral(-100), numeral(-10_000))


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


def by_cofactors(goal: Goal, at: int, effort: Effort, guesses: Sequence[Term]) -> None:
    old = former_names(goal, at)
    close_by(goal, effort, *(kernel.darboux(at, guess, None, old) for guess in guesses))


def by_darboux(goal: Goal, at: int, effort: Effort) -> None:
    by_cofactors(goal, at, effort, likely_cofactors(goal, at))


def by_decay(goal: Goal, at: int, effort: Effort) -> None:
    """Darboux with the cofactor -1, for which many barrier certificates are made."""
    by_cofactors(goal, at, effort, [numeral(-1)])


def by_barrier(goal: Goal, at: int, effort: Effort) -> None:
    """The barrier rule, or where Z3 has no quick answer to it, Darboux for the strict inequality.

    With a steep cofactor that says as much on a bounded set. But it has no equation, so Z3 needs
    no irrational numbers.
    """
    post = expect(claimed_ode(goal, at)[1], Cmp, "a comparison")
    rule, glance = kernel.barrier(at, None, former_names(goal, at)), Effort(SECONDS_PER_QUERY[0])

    def strictly(_: Goal) -> None:
        by_cofactors(restate(goal, at, Cmp(post.op[0], *post.parts)), at, effort, _STEEP)

    if attempt(goal, lambda _: close_by(goal, glance, rule)):
        return
    if not (glance.unanswered and attempt(goal, strictly)):
        close_by(goal, effort, rule)


def darboux(goal: Goal, at: int, cofactor: Term | None = None) -> list[Goal]:
    """dbx: what arithmetic leaves of the start and of `p' >= cofactor*p`."""
    goal = restate(goal, at, negation_normal(claimed_ode(goal, at)[1]))
    if cofactor is None:
        if _closes(goal, at, by_darboux, by_decay):
            return []
        cofactor = likely_cofactors(goal, at)[0]
    start, step, defined = goal.apply(kernel.darboux(at, cofactor, None, former_names(goal, at)))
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
    if _closes(goal, at, by_barrier, by_decay):
        return []
    start, step, defined = goal.apply(kernel.barrier(at, None, former_names(goal, at)))
    defined.apply(kernel.qe())
    return left_open(start, step)


def _closes(goal: Goal, at: int, *methods: Method) -> bool:
    return any(succeeds(method, goal, at, effort) for effort in rounds() for method in methods)
