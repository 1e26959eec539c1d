"""Loop induction with the constant context kept, and guesses at invariants."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from uapc import kernel
from uapc.check.terms import (
    Box,
    Cmp,
    Diamond,
    Formula,
    Func,
    Loop,
    Modality,
    conjunction,
    conjuncts,
    walk,
)
from uapc.check.variables import free_variables
from uapc.kernel import Goal, Refused
from uapc.ode import introduce_old
from uapc.tactics.basics import constant_positions, old_names, split_assumptions
from uapc.tactics.shapes import invented

_MAX_POOL = 24


def loop_at(goal: Goal, at: int, kind: type[Modality] = Box) -> tuple[Loop, Formula]:
    formula = goal.sequent[at]
    if at < 0 or not isinstance(formula, kind) or not isinstance(formula.program, Loop):
        raise Refused(f"expected a loop in a {kind.__name__.lower()} on the right")
    return formula.program, formula.body


def induction(goal: Goal, at: int, invariant: Formula, remember: bool = False) -> tuple[Goal, ...]:
    """The goals Init, Post and Step. With `remember`, facts about initial values survive too."""
    if any(isinstance(part, Func) and part.name == "old" for part in walk(invariant)):
        goal, at, invariant = introduce_old(goal, at, invariant)
    bound = loop_at(goal, at)[0].writes
    if remember:
        old = old_names(goal.sequent, bound, invariant.names)
        return goal.apply(kernel.loop(at, invariant, None, old))
    goal = split_assumptions(goal, bound)
    return goal.apply(kernel.loop(at, invariant, constant_positions(goal.sequent, at, bound)))


def convergence(
    goal: Goal, at: int, var: str, variant: Formula, claims: bool = True
) -> tuple[Goal, ...]:
    """The goals Init, Post and Step for a variant that `var` counts down.

    Without `claims`, the constant facts that are kept are only assumptions.
    """
    bound = loop_at(goal, at, Diamond)[0].writes
    goal = split_assumptions(goal, bound)
    keep = tuple(i for i in constant_positions(goal.sequent, at, bound) if claims or i < 0)
    return goal.apply(kernel.converge(at, var, variant, keep))


def guesses(goal: Goal, at: int, proves: Callable[[Goal], bool] | None) -> Iterator[Formula]:
    """Candidates from the postcondition and the assumptions. The last is sought with `proves`."""
    loop, post = loop_at(goal, at)
    yield invented(post)
    facts = [part for formula in goal.sequent.left for part in conjuncts(formula)]
    facts = [fact for fact in facts if free_variables(fact) & loop.writes]
    pool = [invented(fact) for fact in dict.fromkeys([*conjuncts(post), *facts])]
    if facts:
        yield conjunction(pool)
    pool += [
        Cmp(op, fact.left, fact.right)
        for fact in pool
        if isinstance(fact, Cmp) and fact.op == "="
        for op in ("<=", ">=")
    ]
    if proves and len(pool) <= _MAX_POOL and (kept := _inductive_part(goal, at, pool, proves)):
        yield conjunction(kept)


def _inductive_part(
    goal: Goal, at: int, pool: list[Formula], proves: Callable[[Goal], bool]
) -> list[Formula]:
    """The facts that are left when those that the others do not preserve are dropped, repeatedly.

    The proofs on the way are thrown away. It gives up once the rest misses the postcondition.
    """
    loop, _ = loop_at(goal, at)
    pool = [fact for fact in dict.fromkeys(pool) if proves(Goal(goal.sequent.put(at, fact)))]
    while pool:
        _, post, step = induction(Goal(goal.sequent), at, conjunction(pool))
        if not proves(post):
            break
        kept = [fact for fact in pool if proves(Goal(step.sequent.put(1, Box(loop.body, fact))))]
        if len(kept) == len(pool):
            return pool
        pool = kept
    return []
