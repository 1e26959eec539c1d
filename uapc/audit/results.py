"""What the audit gives back."""

from __future__ import annotations

from dataclasses import dataclass

from uapc.check.terms import Node
from uapc.runs.results import Run

STUCK, TIME_STOPS = "stuck", "time-stops"
UNCHALLENGED, HELPFUL_ENVIRONMENT = "unchallenged", "helpful-environment"
AUDIT_KINDS = (STUCK, TIME_STOPS, UNCHALLENGED, HELPFUL_ENVIRONMENT)

WARNING, NOTE = "warning", "note"
FOUND, RULED_OUT, NO_ANSWER, NOT_APPLICABLE = "found", "ruled-out", "no-answer", "not-applicable"


@dataclass(frozen=True)
class Flaw:
    severity: str
    parts: tuple[Node, ...]
    """The parts of the problem that it is about."""
    message: str
    run: Run | None = None


@dataclass(frozen=True)
class Verdict:
    """What one kind of audit says of one loop."""

    outcome: str
    message: str = ""
    flaw: Flaw | None = None


def found(flaw: Flaw) -> Verdict:
    return Verdict(FOUND, "", flaw)


@dataclass(frozen=True, slots=True)
class AuditRecord:
    """That an audit was run on a loop, and what came of it. It can go between processes."""

    kind: str
    line: int | None
    """Of the loop; None if the claim has none."""
    outcome: str
    """`found`, `ruled-out` if the opposite is proved, `no-answer` or `not-applicable`."""
    message: str
