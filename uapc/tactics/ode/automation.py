"""The whole automation for an ODE, and the script tactics ODE and ODEinv."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from uapc.kernel import Goal, Refused
from uapc.syntax.trees import Equation, Formula
from uapc.syntax.variables import is_first_order
from uapc.tactics.basics import attempt
from uapc.tactics.ode.annotations import annotated_cuts
from uapc.tactics.ode.domain import diff_weaken, weaken
from uapc.tactics.ode.effort import Effort, rounds
from uapc.tactics.ode.invariance import by_invariance, cut_in, succeeds
from uapc.tactics.ode.shapes import assume_domain, claimed_ode
from uapc.tactics.ode.solutions import run_solution

Ghost = tuple[Equation, Formula | None]


def prove_ode(
    goal: Goal,
    at: int,
    finish: Callable[[Goal], bool],
    cuts: Sequence[Formula] = (),
    ghosts: Sequence[Ghost] = (),
) -> bool:
    """Whether the automation closes a goal by a box on the right. If not, the goal is as it was."""
    system, post = claimed_ode(goal, at)

    def end(rest: Goal, effort: Effort) -> None:
        if is_first_order(post):
            effort.close(rest)
        elif not finish(rest):
            raise Refused("the postcondition was not proved")

    def hinted(goal: Goal, at: int, effort: Effort) -> None:
        hints = [*annotated_cuts(system, goal.sequent.put(at), effort), *cuts]
        goal, at, _ = cut_in(assume_domain(goal, at), at, hints, by_invariance, effort)
        if not attempt(goal, lambda _: end(weaken(goal, at), effort)):
            by_invariance(goal, at, effort)

    methods: list[Callable[[Goal, int, Effort], None]] = [
        lambda g, a, e: end(weaken(g, a), e),
        *([hinted] if system.invariants else []),
        lambda g, a, e: end(run_solution(assume_domain(g, a), a, True), e),
        lambda g, a, e: end(run_solution(g, a, False), e),
        hinted,
    ]
    return any(succeeds(method, goal, at, effort) for effort in rounds() for method in methods)


def invariant(goal: Goal, at: int) -> list[Goal]:
    """ODEinv: show that the postcondition is invariant. Failing that, the goal stays open."""
    claimed_ode(goal, at)
    return [] if any(succeeds(by_invariance, goal, at, e) for e in rounds()) else [goal]


def ode(goal: Goal, at: int) -> list[Goal]:
    """ODE: close the goal. A postcondition with a modality is left, after the annotations."""
    system, post = claimed_ode(goal, at)
    if not is_first_order(post):
        effort = Effort(10)
        hints = annotated_cuts(system, goal.sequent.put(at), effort)
        goal, at, _ = cut_in(goal, at, hints, by_invariance, effort)
        return diff_weaken(goal, at, keep_all=True)
    if not prove_ode(goal, at, lambda _: False):
        raise Refused("no invariant was found that proves the postcondition")
    return []
