"""Ranges of levels, and which way a higher level moves a leaf."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto

from uapc.analysis.levels import ID, REMOVE

Levels = frozenset[str]
LevelRange = Mapping[str, Levels]
"""The levels that each group can take. Its instances are all the ways to choose among them."""
Nogood = Mapping[str, Levels]
"""A range fails if, for each of these groups, it has one of these levels."""

ONLY_ID: Levels = frozenset({ID})


class Effect(Enum):
    """What a higher level of a group does to a leaf."""

    HARDER = auto()
    """An assumption gets weaker."""
    EASIER = auto()
    """A claim gets weaker."""
    EITHER = auto()
    """It is on both sides, or it changes in a way that is no weakening."""

    def joined(self, other: Effect | None) -> Effect:
        """The effect of a group that occurs twice."""
        return self if other in (self, None) else Effect.EITHER

    def worst(self, levels: Levels) -> Levels:
        """As few of the levels as fail whenever any of them does."""
        if len(levels) == 1 or self is Effect.EITHER:
            return levels
        hardest, easiest = self._ends()
        return frozenset({hardest}) if hardest in levels else levels - {easiest}

    def no_harder_than(self, levels: Levels, possible: Levels) -> Levels:
        """The possible levels at which the leaf holds if it does at these."""
        if self is Effect.EITHER:
            return levels
        hardest, easiest = self._ends()
        return possible | levels if hardest in levels else levels | {easiest}

    def no_easier_than(self, levels: Levels, possible: Levels) -> Levels:
        """The possible levels at which the leaf fails if it does at each of these."""
        if self is Effect.EITHER:
            return levels
        hardest, easiest = self._ends()
        return possible | levels if easiest in levels else levels | {hardest}

    def _ends(self) -> tuple[str, str]:
        return (REMOVE, ID) if self is Effect.HARDER else (ID, REMOVE)
