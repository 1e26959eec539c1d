"""What the audit says, as findings about labelled atoms."""

from __future__ import annotations

from dataclasses import replace

from uapc.analysis.findings.model import Model
from uapc.analysis.results import Finding, MutationSet
from uapc.audit import unchallenged
from uapc.audit.auditing import audit
from uapc.audit.loops import ControlLoop, control_loops
from uapc.audit.results import (
    AUDIT_KINDS,
    FOUND,
    NO_ANSWER,
    NOT_APPLICABLE,
    UNCHALLENGED,
    AuditRecord,
    Flaw,
)
from uapc.check.terms import Equiv, Imply, Not, walk


class Audits:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.records: list[AuditRecord] = []
        self.findings: list[Finding] = []

    def run(self) -> None:
        for record, flaw in audit(self._model.problem, self._model.proof):
            self.records.append(record)
            if flaw is not None:
                self._add(record.kind, flaw)

    def skip(self, reason: str) -> None:
        self.records = [AuditRecord(kind, None, NOT_APPLICABLE, reason) for kind in AUDIT_KINDS]

    def learn_from(self, found: MutationSet) -> None:
        """A certified set can do without the guards where automation finds no proof."""
        asked = [at for at, record in enumerate(self.records) if record.kind == UNCHALLENGED]
        for at, site in zip(asked, control_loops(self._model.problem), strict=False):
            if self.records[at].outcome == NO_ANSWER and self._removes_guards(found, site):
                self.records[at] = replace(self.records[at], outcome=FOUND, message="")
                self._add(UNCHALLENGED, unchallenged.without_guards(site))

    def _removes_guards(self, found: MutationSet, site: ControlLoop) -> bool:
        guards = unchallenged.guards_of(site)
        negated = any(isinstance(p, Not | Imply | Equiv) for guard in guards for p in walk(guard))
        labels = set(self._model.labels(guards))
        gone = {mutation.label for mutation in found.mutations if mutation.text == "true"}
        alone = all(labels.isdisjoint(group) or labels.issuperset(group) for group in found.fused)
        return found.certified and bool(labels) and labels <= gone and alone and not negated

    def _add(self, kind: str, flaw: Flaw) -> None:
        labels = self._model.labels(flaw.parts)
        self.findings.append(Finding(kind, labels, flaw.message, flaw.severity, flaw.run))
