"""What a query can answer, and the count of the work that it took."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from uapc.arithmetic.models import Model


@dataclass(frozen=True, slots=True)
class Unsat:
    core: frozenset[int]
    """The indices of some formulas that already cannot hold together."""


@dataclass(frozen=True, slots=True)
class Sat:
    model: Model


@dataclass(frozen=True, slots=True)
class Unknown:
    """Neither a proof nor a model was found in time."""


class Effort(IntEnum):
    """How much is done for an answer. Each includes those before it."""

    RECALL = 0
    """Only what is remembered."""
    BRIEF = 1
    """One or two checks in this process, which are limited in steps."""
    FULL = 2
    """All attempts in this process, and then the solver workers."""


@dataclass(slots=True)
class Statistics:
    calls: int = 0
    seconds: float = 0.0


statistics = Statistics()
"""The checks that Z3 has really run."""
