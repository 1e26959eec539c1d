"""Edited models: a certified instance, written into the text of the user's file."""

from __future__ import annotations

from collections.abc import Sequence

from uapc.analysis.session import Analysis
from uapc.report.apply.diffs import diff
from uapc.report.apply.revision import Revision, apply_all, revise
from uapc.syntax.archive import Entry

__all__ = ["Revision", "apply", "apply_all", "diff", "revise"]


def apply(
    entry: Entry,
    analysis: Analysis,
    *,
    set_number: int | None = None,
    mutate: Sequence[tuple[str, str]] = (),
) -> str:
    """The new text of the whole file, with one instance of one entry in it.

    The instance is the top of an optimal set, which count from 1, and by default the first. Or it
    is given by `mutate`: pairs of an ATOM and `id`, `G`, `R`, `>=` or `<=`, of which a later one
    overrides an earlier one. A refusal is a `UapcError` with the reason.
    """
    revision = revise(entry, analysis, set_number=set_number, mutate=mutate)
    return apply_all(entry.source, [revision])
