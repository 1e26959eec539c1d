"""The order in which Z3's procedures are tried."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from uapc.arithmetic import deadline, forking
from uapc.arithmetic.answers import statistics
from uapc.arithmetic.engines import Engine, Outcome, check
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.translation import Arbitrary

SMT = Engine()
NLSAT = Engine(("simplify", "tseitin-cnf", "nlsat"))
NLQSAT = Engine(("simplify", "nlqsat"))


def decide(pieces: Sequence[Expr], small_core: bool) -> Outcome:
    outcome = None
    quantified = any(piece.height for piece in pieces)
    degree = max(piece.degree for piece in pieces)
    if not quantified and degree <= 1:
        outcome = check(pieces, SMT.using(rlimit=200_000), track=True)
    elif not quantified and degree <= 6:
        outcome = check(pieces, NLSAT.using(rlimit=50_000, timeout=200), track=small_core)
    jobs = [
        partial(check, pieces, NLQSAT if quantified else Engine(("qfnra-nlsat",))),
        partial(check, pieces, SMT, Arbitrary.FUNCTIONS),
    ]
    for seconds in (0.5, 4, 30):
        for job in jobs:
            if outcome is None:
                statistics.calls += 1
                outcome = forking.run(job, min(seconds, deadline.remaining()))
    return outcome
