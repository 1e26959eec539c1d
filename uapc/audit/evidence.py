"""All that a finding may rest on, besides a checked run. Every yes has passed the checker."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from uapc.arithmetic import deadline
from uapc.arithmetic.proposing import refuted
from uapc.certifying import confirm
from uapc.check.terms import ODE, Formula, Loop, walk
from uapc.errors import OutOfTime
from uapc.kernel import Goal, Refused, Sequent
from uapc.proving.prover import prove_formula
from uapc.tactics.basics import close_by_arithmetic
from uapc.tactics.chase import chase


def proves(claim: Formula, seconds: float) -> bool:
    """Whether automation proves a formula in time."""
    deadline.check()
    with suppress(OutOfTime), deadline.within(seconds):
        if any(isinstance(part, Loop | ODE) for part in walk(claim)):
            return prove_formula(claim).proof is not None
        root = Goal(Sequent((), (claim,)))
        return close_by_arithmetic(chase(root, 1)) and is_accepted(root)
    return False


def cannot_hold(formulas: Sequence[Formula], seconds: float) -> bool:
    """Whether the checker accepts that some formulas of arithmetic cannot all hold."""
    deadline.check()
    return refuted(formulas, seconds)


def is_accepted(root: Goal) -> bool:
    """Whether a goal of one formula is closed, and the checker accepts its proof."""
    try:
        confirm(root.proof())
    except Refused:
        return False
    return True
