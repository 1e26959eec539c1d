"""What text, HTML and SARIF say about the audit, besides its findings."""

from __future__ import annotations

from uapc.analysis.results import ASSUMED_KINDS, STATEMENT_KINDS, Finding
from uapc.audit.results import (
    FOUND,
    NO_ANSWER,
    NOT_APPLICABLE,
    RULED_OUT,
    STUCK,
    TIME_STOPS,
    UNCHALLENGED,
    WARNING,
    AuditRecord,
)
from uapc.report.result import EntryResult

_OUTCOME_WORDS = {
    FOUND: "found",
    RULED_OUT: "ruled out",
    NO_ANSWER: "no answer",
    NOT_APPLICABLE: "does not apply",
}
_NEITHER = "It was neither found nor ruled out."
_LEAVING_IDLE = (
    *("contradictory-assumptions", "safe-by-domain", UNCHALLENGED),
    *(TIME_STOPS, STUCK, "dead-branch"),
)
"""The kinds that leave a part of a model with nothing to do, the most sweeping first."""
_MUCH = 1 / 3


def audit_rows(result: EntryResult) -> list[tuple[str, str, str]]:
    """The kind, the outcome and the reason of each audit of a loop."""
    records = [record for record in result.audits if record.line is not None]
    several = len({record.line for record in records}) > 1
    return [
        (
            record.kind + f", line {record.line}" * several,
            _OUTCOME_WORDS[record.outcome],
            _why(record),
        )
        for record in records
    ]


def _why(record: AuditRecord) -> str:
    return record.message or _NEITHER * (record.outcome == NO_ANSWER)


def symptom_words(result: EntryResult, finding: Finding) -> str:
    """If a warning explains why the first set removes much, words that say so.

    That is so if a third of the atoms go, or a test or an equation that the warning leaves idle.
    """
    causes = [x for x in result.findings if x.severity == WARNING and x.kind in _LEAVING_IDLE]
    if not result.sets or finding != min(causes, key=_reach, default=None):
        return ""
    gone = {mutation.label for mutation in result.sets[0].mutations if mutation.level == "R"}
    atoms = [atom for atom in result.atoms if atom.kind in (*ASSUMED_KINDS, *STATEMENT_KINDS)]
    removed = [atom for atom in atoms if atom.label in gone]
    is_idle = finding.kind in (UNCHALLENGED, TIME_STOPS, "safe-by-domain") and any(
        atom.kind in ("test", "ode") for atom in removed
    )
    if len(removed) < 2 or not (is_idle or len(removed) >= _MUCH * len(atoms)):
        return ""
    return (
        f"This can explain why as many as {len(removed):,} of the {len(result.atoms):,} atoms can "
        "go in set 1: the proof never has to rely on them. Mend the model before you remove any."
    )


def _reach(finding: Finding) -> int:
    return _LEAVING_IDLE.index(finding.kind)
