"""The automation for a claimed diamond over an ODE that has no polynomial solution."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.check.arithmetic.polynomials import Ring
from uapc.check.rules.odes import moving_variables
from uapc.check.terms import TRUE, ZERO, Box, Cmp, Formula, Modality, Not, Term
from uapc.check.variables import is_first_order, replace
from uapc.kernel import Goal, Refused
from uapc.ode.formulas import comparisons, negation_normal
from uapc.ode.liveness import progress, refinement
from uapc.ode.liveness.assumed_boxes import unify
from uapc.ode.liveness.shapes import claimed_diamond, last_right
from uapc.ode.search.annotations import annotated_cuts, usable_cuts
from uapc.ode.search.automation import Finish, prove_ode
from uapc.ode.search.candidates import plain_candidates
from uapc.ode.search.saturation import Chain, Cut
from uapc.ode.steps.domain import weaken
from uapc.ode.steps.effort import Effort, Method, rounds, succeeds
from uapc.ode.steps.invariance import by_domain, by_invariance
from uapc.ode.steps.old_values import introduce_old
from uapc.ode.steps.shapes import assumptions, has_domain
from uapc.syntax.annotations import variants_of
from uapc.tactics.basics import attempt
from uapc.tactics.shapes import invented

_BOX_SHARE = 0.3
"""Of the time that is left, for one claim about all runs."""


def prove_diamond(
    goal: Goal,
    at: int,
    finish: Finish,
    cuts: Sequence[Formula] = (),
    targets: Sequence[Formula] = (),
    rates: Sequence[Term] = (),
) -> bool:
    """Whether the automation closes a goal by a diamond on the right. If not, it is as it was.

    `finish` proves what remains of a postcondition with a modality. `cuts` may hold along the ODE,
    `targets` may be reached no sooner than the postcondition, and `rates` may suit dV.
    """
    search = _Liveness(finish, cuts, targets, rates)
    return any(
        succeeds(method, goal, at, effort)
        for effort in rounds()
        for method in search.methods(goal, at)
    )


class _Liveness:
    def __init__(
        self,
        finish: Finish,
        cuts: Sequence[Formula],
        targets: Sequence[Formula],
        rates: Sequence[Term],
    ) -> None:
        self._finish, self._cuts, self._targets, self._rates = finish, cuts, targets, rates

    def methods(self, goal: Goal, at: int) -> Iterator[Method]:
        ode, post = claimed_diamond(goal, at)
        yield self._at_once
        given = [*variants_of(ode), *usable_cuts(ode, goal.sequent, self._targets)]
        for target in dict.fromkeys([*given, *_targets(post, ode.writes)]):
            if has_domain(ode):
                for way in (self._always_within, self._within_until, self._within_closed):
                    yield partial(self._through, target=target, method=way)
            else:
                yield partial(self._through, target=target, method=self._by_progress)

    def _at_once(self, goal: Goal, at: int, effort: Effort) -> None:
        now = refinement.at_once(goal, at)
        if is_first_order(now.sequent[at]):
            effort.close(now)
        elif not attempt(now, self._finish, _BOX_SHARE * deadline.remaining()):
            raise Refused("the postcondition does not hold at the start")

    def _through(
        self, goal: Goal, at: int, effort: Effort, target: Formula, method: Method
    ) -> None:
        """Show that a run reaches a target, and cannot do so without meeting the postcondition."""
        post = claimed_diamond(goal, at)[1]
        if target == post:
            return method(goal, at, effort)
        reach, ordered = refinement.refine_goal(goal, at, invented(target))
        if succeeds(by_domain, ordered, at, effort):
            return method(reach, at, effort)
        method(reach, at, effort)
        if is_first_order(post):
            return self._all_runs(ordered, at)
        follows = weaken(ordered, at)
        if not attempt(follows, self._finish, _BOX_SHARE * deadline.remaining()):
            raise Refused("the postcondition does not follow from the target")
        return None

    def _all_runs(self, goal: Goal, at: int) -> None:
        prove = partial(prove_ode, at=at, finish=self._finish, cuts=self._cuts)
        if not attempt(goal, prove, _BOX_SHARE * deadline.remaining()):
            raise Refused("a claim about all runs was not shown")

    def _always_within(self, goal: Goal, at: int, effort: Effort) -> None:
        """No run leaves the domain."""
        free, within = refinement.refine_domain(goal, at, TRUE)
        self._by_progress(free, at, effort)
        self._all_runs(within, at)

    def _within_until(self, goal: Goal, at: int, effort: Effort) -> None:
        """No run leaves the domain before it has entered the goal, which contains its boundary."""
        post = invented(claimed_diamond(goal, at)[1])
        there, away = goal.apply(kernel.cut(post))
        self._at_once(there, at, effort)
        before = negation_normal(Not(refinement.interior(post)))
        reach, within = refinement.refine_domain(away, at, before)
        self._within_closed(reach, at, effort)
        self._all_runs(within, at)

    def _within_closed(self, goal: Goal, at: int, effort: Effort) -> None:
        """No run meets the boundary of the domain before the goal."""
        free, start, inside = refinement.refine_closed_domain(goal, at, TRUE)
        effort.close(start)
        self._by_progress(free, at, effort)
        self._all_runs(inside, at)

    def _by_progress(self, goal: Goal, at: int, effort: Effort) -> None:
        if not succeeds(self._at_a_rate, goal, at, effort):
            self._at_a_rate(*self._with_facts(goal, at, effort), effort)

    def _at_a_rate(self, goal: Goal, at: int, effort: Effort) -> None:
        ode, _ = claimed_diamond(goal, at)
        hints = usable_cuts(ode, goal.sequent, self._cuts)
        unanswered = effort.unanswered
        if attempt(goal, lambda _: progress.progress_at_some_rate(goal, at, hints, effort.close)):
            return
        # A rate that is given can only help where Z3 could not say whether there is one.
        for rate in dict.fromkeys([*self._rates, *_constant_rates(goal, at)]):
            by_rate = partial(progress.progress_at_rate, at=at, rate=rate, hints=hints)
            if effort.unanswered > unanswered and attempt(goal, by_rate, 4 * effort.seconds):
                return
        raise Refused("no steady progress towards the goal was shown")

    def _with_facts(self, goal: Goal, at: int, effort: Effort) -> tuple[Goal, int]:
        """Assume boxes for the annotations, signs and directions that hold until the goal does."""
        ode, post = claimed_diamond(goal, at)
        goal, same = goal.apply(kernel.refine_goal(at, invented(post)))
        by_domain(same, at, effort)
        given = [*annotated_cuts(ode, goal.sequent.put(at), effort), *self._cuts]
        candidates = [Cut(fact, by_invariance) for fact in usable_cuts(ode, goal.sequent, given)]
        candidates += map(Cut, plain_candidates(ode, assumptions(goal.sequent)))
        chain = Chain(unify(Goal(goal.sequent.put(at, Box(ode, TRUE))), at).sequent, at, effort)
        chain.saturate(candidates)
        if not chain.cuts:
            raise Refused("nothing more is known of the runs")
        for cut in chain.cuts:
            goal, at, fact = introduce_old(goal, at, cut.formula)
            goal, show = goal.apply(kernel.cut_box(at, (), fact))
            (show,) = show.apply(kernel.hide(at))
            cut.method(unify(show, last_right(show)), last_right(show), effort)
        return goal, at


def _targets(post: Formula, written: int) -> Iterator[Formula]:
    """The postcondition, and its comparisons that change. `p=0` gives `p>=0` and `p<=0`."""
    while isinstance(post, Modality):
        post = post.body
    if not is_first_order(post):
        return
    with suppress(Refused):
        progress.inequalities(post)
        yield post
    for atom in comparisons(post):
        relations = {"=": (">=", "<="), "!=": (">", "<")}.get(atom.op, (atom.op,))
        yield from (Cmp(op, *atom.parts) for op in relations if atom.names & written)


def _constant_rates(goal: Goal, at: int) -> Iterator[Term]:
    """The part of the derivative that no variable of the ODE is in, such as c for `c+y^2`."""
    ode, post = claimed_diamond(goal, at)
    for atom in comparisons(progress.inequalities(post)):
        rate = progress.rate_of(atom.left, ode)
        ring = Ring([rate])
        moving = {part: ZERO for part in ring.generators if part.names & moving_variables(ode)}
        constant = ring.polynomial(replace(ring.term(ring.polynomial(rate)), moving))
        if not constant.is_zero():
            yield ring.term(constant)
