"""Runs each kind of audit on each loop of a claim.

>>> from uapc.syntax.parser import parse_formula
>>> tank = parse_formula("l=0 -> [{?l<=8; t:=0; {l'=1, t'=1 & t<=1}}*]l<=9")
>>> [(record.kind, record.outcome) for record, _ in audit(tank)][0]
('stuck', 'found')
"""

from __future__ import annotations

from collections.abc import Iterator

from uapc.arithmetic import deadline
from uapc.audit import environment, stuck, time_stops, unchallenged
from uapc.audit.knowledge import Knowledge
from uapc.audit.loops import ControlLoop, control_loops
from uapc.audit.results import (
    AUDIT_KINDS,
    NO_ANSWER,
    NOT_APPLICABLE,
    AuditRecord,
    Flaw,
    Verdict,
)
from uapc.check.terms import Differential, DifferentialFormula, Formula, ProgramName, Var, walk
from uapc.errors import OutOfTime
from uapc.kernel import AnyProof, Refused
from uapc.runs.work import Work
from uapc.syntax.limits import allow_deep_recursion

_AUDITS = dict(zip(AUDIT_KINDS, (stuck, time_stops, unchallenged, environment), strict=True))
_WORK = 16_000
_SECONDS = 10.0
"""For one kind on one loop. The work nearly always runs out first."""


def audit(
    problem: Formula, proof: AnyProof | None = None
) -> Iterator[tuple[AuditRecord, Flaw | None]]:
    """A record for each kind and loop, even once the time is up. A proof lends its invariants."""
    allow_deep_recursion()
    sites = control_loops(problem)
    for kind in AUDIT_KINDS if not sites else ():
        yield (
            AuditRecord(kind, None, NOT_APPLICABLE, "The claim is not about every run of a loop."),
            None,
        )
    for site in sites:
        line = site.loop.origin.line if site.loop.origin else None
        for kind, verdict in zip(AUDIT_KINDS, _verdicts(site, proof), strict=True):
            yield AuditRecord(kind, line, verdict.outcome, verdict.message), verdict.flaw


def _verdicts(site: ControlLoop, proof: AnyProof | None) -> Iterator[Verdict]:
    if reason := _out_of_reach(site):
        yield from (Verdict(NO_ANSWER, reason) for _ in AUDIT_KINDS)
        return
    known = Knowledge(site, proof)
    for module in _AUDITS.values():
        try:
            with deadline.within(_SECONDS):
                verdict = module.audit(site, known, Work(_WORK))
        except (OutOfTime, Refused):
            verdict = Verdict(NO_ANSWER)
        yield verdict


def _out_of_reach(site: ControlLoop) -> str | None:
    for part in (part for root in (site.lead, site.loop, site.claim) for part in walk(root)):
        if isinstance(part, ProgramName):
            return f"The program `{part.name}` is not specified."
        if isinstance(part, Differential | DifferentialFormula) or (
            isinstance(part, Var) and part.name.endswith("'")
        ):
            return "The model reads a differential symbol."
    return None
