"""What is noted while a script is mended: where it stood, what it left open, what was changed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from uapc.bellerophon.language import trees
from uapc.bellerophon.language.labels import Task
from uapc.bellerophon.language.trees import Script
from uapc.kernel import Goal
from uapc.tactics.first_order import Stuck


@dataclass(frozen=True)
class Rest:
    """What a script still does with a goal: the steps of one sequence, then of the one around."""

    steps: Sequence[Script] = ()
    outer: Rest | None = None

    def script(self) -> Script:
        return trees.Then([*self.steps, *([self.outer.script()] if self.outer else [])])


@dataclass(frozen=True)
class Spot:
    """A goal on the way of a script, with the step that came next and all that follows it."""

    task: Task
    offset: int
    rest: Rest


@dataclass(eq=False)
class Gap:
    """A goal that a script has left open, since a step failed or took too long."""

    spot: Spot
    goal: Goal
    """That of the spot, or a leaf of arithmetic that its step has put off."""
    failure: Stuck
    late: bool = False
    """Nothing has failed yet: the step, or the leaf, only needs more time."""
    leaf: bool = False


@dataclass(frozen=True)
class Mend:
    """One deviation from a script, such as a skipped step, in words for the report."""

    offset: int
    text: str
    goal: Goal
    """Where it was made. It is void once the proof no longer has this goal."""


@dataclass
class Record:
    """What went otherwise than the script says."""

    gaps: list[Gap] = field(default_factory=list)
    mends: list[Mend] = field(default_factory=list)
    branch_starts: dict[Goal, Spot] = field(default_factory=dict)
    risks: dict[Goal, Spot] = field(default_factory=dict)
    """The goals at which a step was skipped, or may have lost something."""
