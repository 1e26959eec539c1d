"""`--fail-on`, which turns findings into an exit status."""

from __future__ import annotations

from collections.abc import Sequence

from uapc.cli.session import Session
from uapc.errors import InputError
from uapc.report.result import EntryResult
from uapc.syntax.source import printable

_REMOVABLE = "removable"


def failing_kinds(values: Sequence[str]) -> list[str]:
    if not values:
        return []
    from uapc.analysis.findings import FINDING_KINDS

    known = (*FINDING_KINDS, _REMOVABLE)
    kinds = [kind.strip() for value in values for kind in value.split(",")]
    for kind in kinds:
        if kind not in known:
            raise InputError(printable(f'--fail-on: "{kind}" is not one of {", ".join(known)}'))
    return list(dict.fromkeys(kinds))


def _kinds_in(result: EntryResult) -> set[str]:
    removed = any(m.level == "R" for found in result.sets for m in found.mutations)
    beyond_the_limit = result.summary and result.summary.sometimes
    kinds = {finding.kind for finding in result.findings}
    return kinds | {_REMOVABLE} if removed or beyond_the_limit else kinds


def report_failures(session: Session, kinds: Sequence[str]) -> bool:
    """Name each entry that has one of the kinds, and say whether there was one."""
    failed = False
    for result in session.results() if kinds else ():
        if hits := [kind for kind in kinds if kind in _kinds_in(result)]:
            failed = True
            session.complain(f'"{result.name}" fails on {", ".join(hits)}')
        elif result.has_proof and result.stopped not in (None, "limit"):
            message = f'"{result.name}" was not fully analysed, so --fail-on may have missed a case'
            session.complain(message, "warning")
    return failed
