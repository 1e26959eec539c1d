"""Closes the gaps that a script has left, each with growing time.

A gap that only needed more time gets it, and the script stays as written. Any other goes to `auto`
with the hints of the rest of its branch: first at the gap itself, then from earlier goals of its
branch, since the mistake often lies before the step that fails.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import DEFAULT_SECONDS
from uapc.auto.automation import Auto
from uapc.bellerophon.language.folds import View
from uapc.bellerophon.language.labels import Task
from uapc.bellerophon.language.trees import Script
from uapc.bellerophon.repair.hints import hints_in
from uapc.bellerophon.repair.mending import Mender
from uapc.bellerophon.repair.records import Gap, Mend, Spot
from uapc.check.terms import Formula
from uapc.errors import OutOfTime
from uapc.kernel import ConditionalProof, Goal, NotValid, Refused, Sequent
from uapc.tactics.first_order import NO_ANSWER, Stuck, countermodel, decide
from uapc.tactics.shapes import is_modal

_FIRST_SECONDS, _GROWTH = 2.0, 3
"""What `auto` gets for one goal in the first round, and by how much each round raises that."""
_LAST_LOOK_SECONDS = 0.2


@dataclass(frozen=True)
class Shortfall:
    """Why a script gave no proof."""

    message: str
    sequent: Sequent
    countermodel: dict[str, str] | None


class PartialProof:
    """What a script has built on a problem. It can be taken further when there is more time."""

    def __init__(
        self,
        mender: Mender,
        script: Script,
        problem: Formula,
        view: View,
        assuming: bool,
        mends: bool,
    ) -> None:
        self._assuming = assuming
        self.root = Goal(Sequent((), (problem,)))
        self._mender, self._record = mender, mender.record
        self._spent: dict[Goal, float] = {}
        """The seconds in which `auto` did not close a goal; infinite if more would not help."""
        self._unanswerable: set[Gap] = set()
        self._parents: dict[Goal, Goal] = {}
        mender.start(script, Task(self.root, view=view), mends)
        self._survey()

    def _survey(self) -> None:
        """Forget what was noted at goals that are no longer in the proof."""
        self._parents, pending = {}, [self.root]
        while pending:
            goal = pending.pop()
            self._parents.update(dict.fromkeys(goal.premises, goal))
            pending += goal.premises
        record, alive = self._record, {self.root, *self._parents}
        record.gaps = [gap for gap in record.gaps if gap.goal in alive and gap.goal.step is None]
        record.mends = [mend for mend in record.mends if mend.goal in alive]

    @property
    def gaps(self) -> list[Gap]:
        return self._record.gaps

    @property
    def failures(self) -> int:
        return sum(not gap.late for gap in self.gaps)

    @property
    def as_written(self) -> bool:
        """Whether no step has failed, or was skipped or replaced, so far."""
        return not self.failures and not self._record.mends

    @property
    def started(self) -> bool:
        """Whether any step has run."""
        return self.root.step is not None or any(gap.leaf for gap in self.gaps)

    @property
    def waiting(self) -> bool:
        """Whether more time alone may let the script close all its goals."""
        return bool(self.gaps) and not self.failures and not self._unanswerable & set(self.gaps)

    @property
    def hopeful(self) -> bool:
        """Whether something is left to try for every gap."""
        return all(map(self._can_be_tried, self.gaps))

    def _can_be_tried(self, gap: Gap) -> bool:
        return (gap.late and gap not in self._unanswerable) or any(
            self._spent.get(goal, 0) < math.inf for goal, _ in self._retreats(gap)
        )

    @property
    def _worth_mending(self) -> bool:
        needed = [gap for gap in self.gaps if not (self._assuming and gap.leaf and gap.late)]
        return any(map(self._can_be_tried, self.gaps)) and all(map(self._can_be_tried, needed))

    @property
    def lacks_only_arithmetic(self) -> bool:
        """Whether each gap is a leaf that the script closes by arithmetic, and Z3 does not."""
        return bool(self.gaps) and all(gap.leaf and gap.late for gap in self.gaps)

    def assuming(self) -> ConditionalProof | None:
        """The proof with its leaves assumed, unless Z3 now has a countermodel of one."""
        for gap in self.gaps:
            sequent = gap.goal.sequent
            keep = tuple(at for at in sequent.positions() if not is_modal(sequent[at]))
            (leaf,) = gap.goal.apply(kernel.cohide(keep))
            try:
                with deadline.within(_LAST_LOOK_SECONDS):
                    leaf.apply(kernel.qe())
            except NotValid as failure:
                if failure.countermodel is not None:
                    return None
                leaf.apply(kernel.assume_arithmetic())
        return self.root.conditional_proof()

    def mends(self) -> list[str]:
        in_order = sorted(self._record.mends, key=lambda mend: mend.offset)
        return list(dict.fromkeys(mend.text for mend in in_order))

    def shortfall(self) -> Shortfall:
        """The failures in the order of the script, then what only ran out of time."""
        gaps = sorted(self.gaps, key=lambda gap: (gap.late, gap.spot.offset))
        lines = dict.fromkeys([*(str(gap.failure) for gap in gaps), *self.mends()])
        first = gaps[0].failure
        if first.countermodel is None and not gaps[0].late and not gaps[0].spot.rest.steps:
            first.countermodel = countermodel(first.sequent)
        return Shortfall("\n".join(lines), first.sequent, first.countermodel)

    def catch_up(self) -> None:
        """Give the time that is left to the late gaps, for as long as nothing fails."""
        while self.waiting and deadline.remaining() > 0:
            gap = min(self.gaps, key=lambda gap: gap.leaf)
            self._retry(gap)
            if any(other.goal is gap.goal for other in self.gaps):
                return

    def _retry(self, gap: Gap) -> None:
        if not gap.leaf:
            self.gaps.remove(gap)
            self._mender.resume(gap.spot)
        else:
            ample = deadline.remaining() > DEFAULT_SECONDS
            try:
                decide(gap.goal)
            except OutOfTime:
                gap.goal.undo()
            except Stuck as stuck:
                gap.goal.undo()
                if stuck.countermodel is not None:
                    where = str(gap.failure).rpartition(": ")[0]
                    gap.failure = Stuck(f"{where}: {stuck}", stuck.sequent, stuck.countermodel)
                    gap.late = False
                elif ample:
                    self._unanswerable.add(gap)
        self._survey()

    def mend(self) -> None:
        """Work on all gaps in rounds, until none is left, one is hopeless, or the time is up."""
        seconds = _FIRST_SECONDS
        while self._worth_mending and deadline.remaining() > 0:
            for gap in sorted(self.gaps, key=lambda gap: gap.late):
                if gap in self.gaps and self._worth_mending:
                    self._work_on(gap, seconds)
            if seconds > deadline.remaining():
                return
            seconds *= _GROWTH

    def _work_on(self, gap: Gap, seconds: float) -> None:
        if gap.late and gap not in self._unanswerable:
            with deadline.within(2 * seconds):
                self._retry(gap)
        for goal, spot in self._retreats(gap) if gap in self.gaps else ():
            if self._by_auto(goal, spot, min(seconds, deadline.remaining())):
                self._note(gap, goal, spot)
                return

    def _retreats(self, gap: Gap) -> Iterator[tuple[Goal, Spot]]:
        """The goals from which `auto` may start over, the nearest first.

        These are the gap, and in each branch around it the steps that may have lost something, and
        the start of the branch.
        """
        found = (
            {} if gap.leaf and gap.goal is gap.spot.task.goal else {gap.spot.task.goal: gap.spot}
        )
        goal: Goal | None = gap.spot.task.goal
        risks: list[Goal] = []
        while goal is not None:
            risks += [goal] if goal in self._record.risks else []
            if goal in self._record.branch_starts or goal is self.root:
                for risk in risks[:1] + risks[-1:]:
                    found.setdefault(risk, self._record.risks[risk])
                found.setdefault(goal, self._record.branch_starts.get(goal, gap.spot))
                risks = []
            goal = self._parents.get(goal)
        # From the root, no part of the script would be kept.
        return ((goal, spot) for goal, spot in found.items() if goal is not self.root)

    def _by_auto(self, goal: Goal, spot: Spot, seconds: float) -> bool:
        if seconds <= self._spent.get(goal, 0):
            return False
        hints = hints_in(self._mender.calls(spot.rest.script()), self._mender.reader)
        trial = Goal(goal.sequent)  # a failure must not cost what the script has built above
        with deadline.within(seconds):
            try:
                Auto(hints).close(trial)
            except (Refused, OutOfTime) as failure:
                # Z3 does not try again in less time than it has had for a question.
                unanswered = str(failure) == NO_ANSWER and seconds < DEFAULT_SECONDS
                self._spent[goal] = seconds if unanswered or deadline.remaining() <= 0 else math.inf
                return False
        goal.undo()
        kernel.rerun(goal, (node.step for node in trial.proof().nodes))
        return True

    def _note(self, gap: Gap, goal: Goal, spot: Spot) -> None:
        before = list(self.gaps)
        self._survey()
        start = "" if goal is gap.spot.task.goal else f" from {self._mender.place(spot.offset)}"
        for closed in before:
            if closed not in self.gaps:
                text = f"{closed.failure}; auto closed the branch{start}"
                self._record.mends.append(Mend(closed.spot.offset, text, goal))
