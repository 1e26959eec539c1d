"""`auto` as KeYmaera X has it: annotations are orders, and not suggestions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from uapc import ode
from uapc.auto import loops
from uapc.auto.automation import Auto, Plan
from uapc.kernel import Goal


class AnnotatedAuto(Auto):
    """It tries only the annotated invariants of a loop, and proves every annotation of an ODE."""

    def __init__(self, guess: bool) -> None:
        """`guess` says whether a loop without an annotation gets an invariant at all."""
        super().__init__()
        self._guess = guess

    def _loop_plans(self, goal: Goal, at: int) -> Iterator[tuple[Plan, float]]:
        loop = loops.loop_at(goal, at)[0]
        if self._guess and not loop.writes:  # KeYmaera X's auto fails on such a loop
            return
        invariants = loop.invariants
        if self._guess and not invariants:
            yield from super()._loop_plans(goal, at)
        for index, invariant in enumerate(invariants):
            yield (
                partial(loops.induction, at=at, invariant=invariant),
                1 / (len(invariants) - index),
            )

    def _by_ode(self, goal: Goal, at: int) -> Sequence[Goal]:
        return super()._by_ode(*ode.cut_annotations(goal, at))
