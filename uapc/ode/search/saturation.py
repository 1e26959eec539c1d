"""Cutting in every candidate that can be shown, and then keeping only those that were needed.

The search runs on scratch goals. Only the cuts that remain reach the proof.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from uapc import kernel
from uapc.check.terms import Box, Formula
from uapc.kernel import Goal, Refused, Sequent
from uapc.ode.steps.effort import Effort, Method, succeeds
from uapc.ode.steps.invariance import by_domain, by_invariance, try_cut
from uapc.ode.steps.old_values import introduce_old
from uapc.ode.steps.shapes import claimed_ode, initially

plainly: Method = partial(by_invariance, depth=0)


@dataclass(frozen=True)
class Cut:
    formula: Formula
    method: Method = plainly


class Chain:
    """Cuts for a box, each of which can be shown with the help of the earlier ones."""

    def __init__(self, sequent: Sequent, at: int, effort: Effort) -> None:
        self._sequent, self._at, self._effort = sequent, at, effort
        self.cuts: list[Cut] = []

    def shows(self, claim: Cut, given: Sequence[Cut] | None = None) -> bool:
        """Whether a formula holds throughout, by its method and the given cuts or all of them."""
        goal, at = self.assuming(self.cuts if given is None else given)
        goal, at, formula = introduce_old(goal, at, claim.formula)
        scratch = Goal(goal.sequent.put(at, Box(claimed_ode(goal, at)[0], formula)))
        return succeeds(claim.method, scratch, at, self._effort)

    def starts_with(self, formula: Formula) -> bool:
        return self._effort.holds(initially(Goal(self._sequent), self._at, formula))

    def assuming(self, cuts: Sequence[Cut]) -> tuple[Goal, int]:
        goal, at = Goal(self._sequent), self._at
        for cut in cuts:
            goal, at, formula = introduce_old(goal, at, cut.formula)
            goal, _ = goal.apply(kernel.dc(at, formula))
        return goal, at

    def saturate(self, candidates: Sequence[Cut]) -> list[Cut]:
        """Add candidates until no more can be shown, and give the rest."""
        pending, failures = list(candidates), 0
        while failures < len(pending):
            cut = pending.pop(0)
            if cut in self.cuts or self.shows(Cut(cut.formula, by_domain)):
                continue
            if self.shows(cut):
                self.cuts.append(cut)
                failures = 0
            else:
                pending.append(cut)
                failures += 1
        return pending

    def needed_for(self, claim: Cut) -> list[Cut]:
        """The cuts that a claim needs, directly or through others."""
        needed = self._support(claim, self.cuts, [])
        for index, cut in reversed(list(enumerate(self.cuts))):
            if cut in needed:
                needed += self._support(cut, self.cuts[:index], needed)
        return [cut for cut in self.cuts if cut in needed]

    def _support(self, claim: Cut, earlier: list[Cut], free: list[Cut]) -> list[Cut]:
        """Few of the earlier cuts that suffice for a claim, beside those that are there anyway."""

        def suffices(chosen: list[Cut]) -> bool:
            return self.shows(claim, [cut for cut in earlier if cut in chosen or cut in free])

        def shrink(kept: list[Cut], doubtful: list[Cut]) -> list[Cut]:
            if not doubtful or suffices(kept):
                return []
            if len(doubtful) == 1:
                return doubtful
            first, second = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
            second = shrink(kept + first, second)
            return shrink(kept + second, first) + second

        return shrink([], [cut for cut in earlier if cut not in free])

    def prove(self, goal: Goal, at: int, claim: Cut) -> None:
        """Close the real goal, whose postcondition is the claim, with the cuts that it needs."""
        # These queries have other assumptions than the ones that were answered, so may be slower.
        patient = Effort(4 * self._effort.seconds)
        try:
            for cut in self.needed_for(claim):
                found = try_cut(goal, at, cut.formula, cut.method, patient)
                if found is None:
                    raise Refused("a cut could not be shown again")
                goal, at = found
            claim.method(goal, at, patient)
        finally:
            self._effort.unanswered += patient.unanswered
