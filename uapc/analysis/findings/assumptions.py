"""Assumptions that cannot all hold."""

from __future__ import annotations

from collections.abc import Iterator

from uapc.analysis.findings.model import Model, ask, cannot_hold, minimal
from uapc.analysis.results import Finding
from uapc.arithmetic.solver import Unsat
from uapc.audit.wording import listed_formulas
from uapc.check.terms import Forall, Formula, Imply, conjuncts, mask

KIND = "contradictory-assumptions"


def initial_assumptions(problem: Formula) -> list[Formula]:
    """The conjuncts of A and B in `A -> B -> claim`, which all speak of the same state."""
    found: list[Formula] = []
    while True:
        if isinstance(problem, Imply):
            found += conjuncts(problem.left)
            problem = problem.right
        elif isinstance(problem, Forall) and not any(f.names & mask(problem.var) for f in found):
            problem = problem.body
        else:
            return found


def contradiction(model: Model) -> Iterator[Finding]:
    assumed = initial_assumptions(model.problem)
    answer = ask(assumed, core=True)
    if not isinstance(answer, Unsat):
        return
    core = [assumed[index] for index in sorted(answer.core)]
    core = minimal(core, lambda rest: isinstance(ask(rest), Unsat))
    if not cannot_hold(core):
        return
    texts = listed_formulas(core)
    if len(core) == 1:
        clash = f"The assumption {texts} can never hold."
    else:
        clash = f"The assumptions {texts} cannot {'both' if len(core) == 2 else 'all'} hold."
    message = f"{clash} Any claim follows from that, so the proof says nothing about the system."
    yield Finding(KIND, model.labels(core), message)
