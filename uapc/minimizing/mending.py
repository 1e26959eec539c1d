"""Follows the steps of an old proof on a changed model, and lets `auto` mend what breaks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from uapc.arithmetic import deadline
from uapc.auto.automation import Auto, Hints
from uapc.check.terms import ODE, Loop, walk
from uapc.kernel import Goal, Inference, Refused, Sequent
from uapc.tactics.basics import attempt
from uapc.tactics.shapes import is_modal


class Mending(ABC):
    """Applies the old steps. Where they fail, `auto` gets the goal at the start of that stage.

    So a leaf that fails is tried with the facts that were hidden on the way to it, and then the
    ODE that it came from gets another proof, while the other branches stay.
    """

    def __init__(self, nodes: Sequence[Inference], hints: Hints) -> None:
        self._nodes, self._auto = nodes, Auto(hints)

    @abstractmethod
    def apply(self, goal: Goal, node: Inference) -> Sequence[Goal]:
        """Do on a goal what a node of the old proof did, or raise `Refused`."""

    def stage(self, sequent: Sequent) -> int:
        """How much of the model a goal still holds: 2 with a loop, 1 with an ODE, and else 0."""
        kinds = {type(node) for claim in sequent.right if is_modal(claim) for node in walk(claim)}
        return 2 if Loop in kinds else int(ODE in kinds)

    def closes(self, goal: Goal, number: int = 0) -> bool:
        """Whether the steps from a node on close a goal. The root is not given to `auto`."""
        pending, stage = [(goal, number)], self.stage(goal.sequent)
        while pending:
            deadline.check()
            current, index = pending.pop()
            if stage and self.stage(current.sequent) < stage:
                holds = self.closes(current, index)
            else:
                node = self._nodes[index]
                try:
                    premises, holds = self.apply(current, node), True
                except Refused:
                    premises, holds = (), False
                pending += reversed(list(zip(premises, node.premises, strict=False)))
            if not holds:
                goal.undo()
                return bool(number) and attempt(goal, self._auto.close, deadline.remaining() / 2)
        return True
