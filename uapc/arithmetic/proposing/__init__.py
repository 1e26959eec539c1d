"""Turns what the search has refuted into evidence for the checker. Nothing here is trusted."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from uapc.arithmetic import deadline
from uapc.arithmetic.clashes import only_rewrites
from uapc.arithmetic.solver import DEFAULT_SECONDS, Unsat, refute
from uapc.check.arithmetic.evidence import Evidence, pieces, require_refuted
from uapc.check.errors import Refused
from uapc.check.terms import Formula

Core = tuple[Formula, ...]
Accept = Callable[[Core, Evidence, float], None]
"""Checks evidence against a core within some seconds, like `require_refuted`."""

_GUESS_SECONDS = 0.3
_TRIAL_SECONDS = 2 * DEFAULT_SECONDS
"""A fresh Z3 may need longer than the one of the search did."""


def propose(formulas: Sequence[Formula], accept: Accept) -> tuple[Core, Evidence] | None:
    """Offer evidence against some pieces of the formulas until it is accepted, and give that."""
    for core, evidence, seconds in _proposals(formulas):
        with suppress(Refused):
            accept(core, evidence, min(seconds, deadline.remaining()))
            return core, evidence
    return None


def refuted(formulas: Sequence[Formula], seconds: float) -> bool:
    """Whether the checker accepts that the formulas cannot all hold."""
    with deadline.within(seconds):
        return propose(formulas, require_refuted) is not None


def _proposals(formulas: Sequence[Formula]) -> Iterator[tuple[Core, Evidence, float]]:
    """A guess goes first. It is mostly right, and then Z3 is asked only once, by the checker."""
    from uapc.arithmetic.proposing.planning import Planner  # it imports Z3

    for core in _cores(formulas):
        for may_guess in (True, False):
            planner = Planner(may_guess)
            with deadline.within(_TRIAL_SECONDS):
                evidence = planner.against(core, rewriting=only_rewrites(formulas))
            if evidence is not None:
                yield core, evidence, _GUESS_SECONDS if planner.guessed else _TRIAL_SECONDS
            if evidence is None or not planner.guessed:
                break


def _cores(formulas: Sequence[Formula]) -> Iterator[Core]:
    """Few pieces that the search refutes, and then all, since a core may be harder or wrong."""
    if not isinstance(whole := refute(formulas, core=True), Unsat):
        return
    found = pieces(formulas[index] for index in sorted(whole.core))
    if isinstance(fewer := refute(found, core=True, briefly=True), Unsat):
        found = [found[index] for index in sorted(fewer.core)]
    yield tuple(found)
    if (everything := pieces(formulas)) != found:
        yield tuple(everything)
