"""What goes wrong without an atom."""

from __future__ import annotations

from uapc.analysis.levels import REMOVE, mutated
from uapc.analysis.results import MutationSet
from uapc.check.terms import Formula
from uapc.runs.results import Run
from uapc.runs.search import RunSearch

_SECONDS = 5.0


def run_without(labelled: Formula, label: str, within: MutationSet | None = None) -> Run | None:
    """A run that breaks the problem without one atom: as written, or on top of a set."""
    levels = {mutation.label: mutation.choice for mutation in within.mutations} if within else {}
    return RunSearch(mutated(labelled, levels | {label: REMOVE})).advance(_SECONDS)
