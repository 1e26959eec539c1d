"""Turns what the search has refuted into evidence for the checker. Nothing here is trusted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Unsat, refute
from uapc.check.arithmetic.evidence import Evidence, pieces, require_refuted
from uapc.check.errors import Refused
from uapc.check.terms import Formula


def proposals(formulas: Sequence[Formula]) -> Iterator[tuple[tuple[Formula, ...], Evidence]]:
    """Some pieces of the formulas with evidence against them, the most promising first."""
    found = pieces(formulas)
    answer = refute(found, core=True)
    if isinstance(answer, Unsat):
        core = tuple(found[index] for index in sorted(answer.core))
        yield core, (("z3", "solve-eqs nlsat", 1, False, "congruent"),)
        yield core, (("z3", "nlqsat", 0, False, "congruent"),)
        yield core, (("z3", "smt", 0, False, "declared"),)


def refuted(formulas: Sequence[Formula], seconds: float) -> bool:
    """Whether the checker accepts that the formulas cannot all hold."""
    with deadline.within(seconds):
        for core, evidence in proposals(formulas):
            with suppress(Refused):
                require_refuted(core, evidence, deadline.remaining())
                return True
    return False
