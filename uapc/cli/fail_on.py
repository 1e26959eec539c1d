"""`--fail-on`, which turns findings into an exit status."""

from __future__ import annotations

from collections.abc import Sequence

from uapc.cli.session import Session
from uapc.errors import InputError
from uapc.report.baseline import Baseline, Item
from uapc.report.remarks import REMOVABLE
from uapc.report.result import EntryResult
from uapc.syntax.source import printable


def failing_kinds(values: Sequence[str]) -> list[str]:
    if not values:
        return []
    from uapc.analysis.findings import FINDING_KINDS

    known = (*FINDING_KINDS, REMOVABLE)
    kinds = [kind.strip() for value in values for kind in value.split(",")]
    for kind in kinds:
        if kind not in known:
            raise InputError(printable(f'--fail-on: "{kind}" is not one of {", ".join(known)}'))
    return list(dict.fromkeys(kinds))


def report_failures(
    session: Session, kinds: Sequence[str], baseline: Baseline | None = None
) -> bool:
    """Name each entry that has one of the kinds anew, and say whether there was one."""
    failed = False
    results = session.results() if kinds else []
    news = (baseline or Baseline({"entries": []})).new_in(results)
    for result, new in zip(results, news, strict=True):
        if hits := [
            item for kind in kinds for item in new if item.rule == kind and not item.is_minor
        ]:
            failed = True
            rules = ", ".join(dict.fromkeys(item.rule for item in hits))
            session.complain(f'"{result.name}" fails on {rules}')
            for item in hits if baseline else ():
                session.complain(_new_words(result, item), "note")
        elif result.has_proof and result.stopped not in (None, "limit"):
            message = f'"{result.name}" was not fully analysed, so --fail-on may have missed a case'
            session.complain(message, "warning")
    return failed


def _new_words(result: EntryResult, item: Item) -> str:
    atoms = [atom for atom in (*result.atoms, *result.hints) if atom.label in item.labels]
    origin = next((atom.origin for atom in atoms if atom.origin), result.origin)
    texts = ", ".join(dict.fromkeys(atom.text for atom in atoms))
    place = f"{result.entry.source.path}:{origin.line}:{origin.column}"
    return printable(f"{place}: not in the baseline: {item.rule}" + f" ({texts})" * bool(texts))
