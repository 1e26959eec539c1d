"""What a proof shows about its model, besides the levels. What is not confirmed is left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from uapc.analysis.findings import assumptions, dead_branches, divisors, domains, hints
from uapc.analysis.findings.model import Model
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.results import Finding, MutationSet
from uapc.arithmetic import deadline
from uapc.errors import OutOfTime
from uapc.syntax.limits import allow_deep_recursion

__all__ = ["FINDING_KINDS", "find"]

FINDING_KINDS = (assumptions.KIND, dead_branches.KIND, domains.KIND, hints.KIND, divisors.KIND)
_SECONDS_PER_KIND = 10.0


def find(analysis: Analysis, sets: Sequence[MutationSet]) -> list[Finding]:
    """The findings, in the order of `FINDING_KINDS`. Running out of time just gives fewer.

    `sets` may be only the first few optimal sets. Without any, hints are not judged.
    """
    allow_deep_recursion()
    model = Model(analysis)
    # From a contradiction everything follows, so no other finding would mean anything.
    if contradiction := _in_time(assumptions.contradiction(model), _SECONDS_PER_KIND):
        return contradiction
    found = _in_time(dead_branches.dead_branches(model), _SECONDS_PER_KIND)
    dead = {label for finding in found for label in finding.labels}
    found += _in_time(domains.safe_by_domain(model, dead), _SECONDS_PER_KIND)
    unguarded = _in_time(divisors.unguarded_divisors(analysis, sets), _SECONDS_PER_KIND)
    # No limit of its own: the shared search would remember a question that was cut short.
    found += _in_time(hints.unused_hints(analysis), None) if sets else []
    return found + unguarded


def _in_time(findings: Iterator[Finding], seconds: float | None) -> list[Finding]:
    found = []
    with suppress(OutOfTime), deadline.within(seconds):
        deadline.check()
        for finding in findings:
            found.append(finding)
    return found
