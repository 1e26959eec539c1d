"""Turns what the search has refuted into evidence for the checker. Nothing here is trusted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from uapc.arithmetic import deadline
from uapc.arithmetic.solver import DEFAULT_SECONDS, Unsat, refute
from uapc.check.arithmetic.evidence import Evidence, pieces, require_refuted
from uapc.check.errors import Refused
from uapc.check.terms import Formula

_SECONDS = 2 * DEFAULT_SECONDS
"""For finding evidence. A fresh Z3 may need longer than the one of the search did."""


def proposals(formulas: Sequence[Formula]) -> Iterator[tuple[tuple[Formula, ...], Evidence]]:
    """Some pieces of the formulas with evidence against them, the most promising first."""
    from uapc.arithmetic.proposing.planning import evidence_against  # it imports Z3

    for core in _cores(formulas):
        with deadline.within(_SECONDS):
            evidence = evidence_against(core)
        if evidence is not None:
            yield core, evidence


def refuted(formulas: Sequence[Formula], seconds: float) -> bool:
    """Whether the checker accepts that the formulas cannot all hold."""
    with deadline.within(seconds):
        for core, evidence in proposals(formulas):
            with suppress(Refused):
                require_refuted(core, evidence, deadline.remaining())
                return True
    return False


def _cores(formulas: Sequence[Formula]) -> Iterator[tuple[Formula, ...]]:
    """Few pieces that the search refutes, and then all, since a core may be harder or wrong."""
    if not isinstance(whole := refute(formulas, core=True), Unsat):
        return
    found = pieces(formulas[index] for index in sorted(whole.core))
    if isinstance(fewer := refute(found, core=True, briefly=True), Unsat):
        found = [found[index] for index in sorted(fewer.core)]
    yield from dict.fromkeys([tuple(found), tuple(pieces(formulas))])
