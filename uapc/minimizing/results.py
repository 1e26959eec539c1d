"""What `minimize` reports, as plain data."""

from __future__ import annotations

from dataclasses import dataclass

from uapc.analysis.results import Mutation
from uapc.runs.results import Run


@dataclass(frozen=True, slots=True)
class Verdict:
    """On an assumption, a test or a domain constraint that is left in a minimal model."""

    label: str
    verdict: str
    """`needed` if a run breaks the claim without it. Otherwise `open`."""
    run: Run | None = None


@dataclass(frozen=True, slots=True)
class Minimal:
    formula: str
    mutations: tuple[Mutation, ...]
    """The atoms that go or are weaker, by their labels in the original problem."""
    certified: bool
    verdicts: tuple[Verdict, ...]
