"""What a proof shows about its model, besides the levels. What is not confirmed is left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from uapc.analysis.findings import assumptions, dead_branches, divisors, domains, hints
from uapc.analysis.findings.audits import Audits
from uapc.analysis.findings.model import Model
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.results import Finding, MutationSet
from uapc.arithmetic import deadline
from uapc.audit.results import AUDIT_KINDS, WARNING, AuditRecord
from uapc.errors import OutOfTime
from uapc.syntax.limits import allow_deep_recursion

__all__ = ["FINDING_KINDS", "Findings", "find"]

FINDING_KINDS = (
    *(assumptions.KIND, dead_branches.KIND, domains.KIND, hints.KIND, divisors.KIND),
    *AUDIT_KINDS,
)
_SECONDS_PER_KIND = 10.0


def find(analysis: Analysis, sets: Sequence[MutationSet]) -> list[Finding]:
    """The findings but those of the audit, in the order of `FINDING_KINDS`.

    `sets` may be only the first few optimal sets. Without any, hints are not judged. Running out
    of time just gives fewer findings.
    """
    findings = Findings(analysis)
    findings.of_model()
    for found in sets:
        findings.of_set(found)
    if sets:
        findings.of_hints()
    return sorted(findings.found, key=lambda finding: FINDING_KINDS.index(finding.kind))


class Findings:
    """Collects them in stages, so that a report can warn before it lists the sets."""

    def __init__(self, analysis: Analysis) -> None:
        allow_deep_recursion()
        self._analysis, self._model = analysis, Model(analysis)
        self._audits, self._divisors = Audits(self._model), divisors.Divisors(analysis)
        self._found: list[Finding] = []

    @property
    def found(self) -> list[Finding]:
        """Those so far, the warnings first."""
        every = (*self._found, *self._audits.findings)
        return sorted(every, key=lambda x: (x.severity != WARNING, FINDING_KINDS.index(x.kind)))

    @property
    def audits(self) -> list[AuditRecord]:
        return list(self._audits.records)

    @property
    def _is_vacuous(self) -> bool:
        """From a contradiction everything follows, so no other finding would mean anything."""
        return any(finding.kind == assumptions.KIND for finding in self._found)

    def of_model(self) -> None:
        self._add(assumptions.contradiction(self._model), _SECONDS_PER_KIND)
        self._add(dead_branches.dead_branches(self._model), _SECONDS_PER_KIND)
        dead = {label for finding in self._found for label in finding.labels}
        self._add(domains.safe_by_domain(self._model, dead), _SECONDS_PER_KIND)

    def of_audit(self) -> None:
        if self._is_vacuous:
            self._audits.skip("The assumptions cannot all hold.")
        else:
            self._audits.run()

    def of_set(self, found: MutationSet) -> None:
        """Call it with each set, in the order of the report."""
        self._add(self._divisors.unguarded_by(found), _SECONDS_PER_KIND)
        self._audits.learn_from(found)

    def of_hints(self) -> None:
        # No limit of its own: the shared search would remember a question that was cut short.
        self._add(hints.unused_hints(self._analysis), None)

    def _add(self, findings: Iterator[Finding], seconds: float | None) -> None:
        if self._is_vacuous:
            return
        with suppress(OutOfTime), deadline.within(seconds):
            deadline.check()
            for finding in findings:
                self._found.append(finding)
