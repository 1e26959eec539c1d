"""The findings with their runs, and the record of the audit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from uapc.analysis.results import Finding
from uapc.audit.results import WARNING
from uapc.report.auditing import audit_rows, symptom_words
from uapc.report.grouping import grouped_findings
from uapc.report.result import EntryResult
from uapc.report.text.runs import run_lines
from uapc.report.text.style import Style


def warnings_of(result: EntryResult) -> list[Finding]:
    return [finding for finding in result.findings if finding.severity == WARNING]


def warning_lines(result: EntryResult, warnings: Sequence[Finding], style: Style) -> Iterator[str]:
    if warnings:
        yield style.paint("Warnings", "bad")
    for finding in warnings:
        yield from _finding_lines(result, finding, style)


def note_lines(result: EntryResult, style: Style) -> Iterator[str]:
    notes = [finding for finding in grouped_findings(result) if finding.severity != WARNING]
    if notes:
        yield style.paint("Notes", "bold")
    for finding in notes:
        yield from _finding_lines(result, finding, style)


def _finding_lines(result: EntryResult, finding: Finding, style: Style) -> Iterator[str]:
    yield from style.wrap(f"{finding.kind}: {finding.message}", "  ", "    ")
    if finding.run:
        yield from run_lines(finding.run, style)
    if words := symptom_words(result, finding):
        yield from style.wrap(words, "    ")


def audit_lines(result: EntryResult, style: Style) -> Iterator[str]:
    if rows := audit_rows(result):
        yield style.paint("Audit", "bold")
        width = max(len(kind) for kind, _, _ in rows)
        for kind, outcome, why in rows:
            yield from style.wrap(f"{outcome}. {why}" if why else outcome, f"  {kind:<{width}}  ")
