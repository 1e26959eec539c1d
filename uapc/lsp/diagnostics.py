"""What is known about the entries of a text, as the editor's diagnostics."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types
from lsprotocol.types import DiagnosticSeverity as Severity

from uapc.api import EntryResult, InputError
from uapc.api.live import Watched
from uapc.api.live.workspace import OpenText
from uapc.lsp.document import Document
from uapc.lsp.places import Occupants, header, span
from uapc.report.outcomes import incompleteness, proof_words
from uapc.report.remarks import REMOVABLE, WEAKENABLE, Remark, full_text, placed_steps, remarks
from uapc.report.text.sets import headline

_SEVERITIES = {"error": Severity.Error, "warning": Severity.Warning, "note": Severity.Information}
_UNUSED_HINT = "unused-hint"


def diagnostics(document: Document, text: OpenText) -> list[types.Diagnostic]:
    found = [_input_error(document, text.error)] if text.error else []
    for one in text.watched:
        found += _of_entry(document, one)
    # A fault in a shared definition is one of each entry.
    return list({(repr(one.range), one.message): one for one in found}.values())


def _diagnostic(
    place: types.Range, severity: Severity, code: str, message: str
) -> types.Diagnostic:
    return types.Diagnostic(place, message.strip(), severity=severity, code=code, source="uapc")


def _input_error(document: Document, error: InputError) -> types.Diagnostic:
    place = document.word_at(error.line or 1, error.column or 1)
    return _diagnostic(place, Severity.Error, "input-error", error.message)


def _of_entry(document: Document, one: Watched) -> Iterator[types.Diagnostic]:
    result, finished = one.result, one.work.finished
    for warning in result.warnings:
        place = document.word_at(warning.line, warning.column)
        yield _diagnostic(place, Severity.Warning, "input-warning", warning.message)
    title = document.range(*header(one.entry))
    if one.work.unreadable and result.input_error:
        yield _input_error(document, result.input_error)
    elif result.status == "error":
        message = result.input_error.message if result.input_error else result.message
        yield _diagnostic(title, Severity.Error, "error", message or "the analysis failed")
    elif result.has_proof:
        # The author should hear that the script as it is written does not prove the entry.
        mended = result.entry.tactics and result.script != "as-written"
        severity = Severity.Warning if mended else Severity.Information
        code = "analysed" if finished else "analysing"
        yield _diagnostic(title, severity, code, status_text(result, finished))
    if finished or result.status != "timeout":  # which is also the status before a verdict
        yield from _remarks(document, result)


def status_text(result: EntryResult, finished: bool) -> str:
    """Of an entry with a proof."""
    words = [f"{'Proved' if result.proved else 'Conditionally proved'} by {proof_words(result)}."]
    if result.sets:
        words.append(f"Set 1: {headline(result, result.sets[0])}")
    if not finished:
        words.append("The analysis goes on.")
    elif result.stopped == "limit":
        words.append(f"There are more than {len(result.sets)} optimal sets; see --limit.")
    elif result.stopped or not result.complete:
        words.append(incompleteness(result))
    elif result.sets[1:]:
        words.append(f"There are {len(result.sets)} optimal sets.")
    return " ".join(words) + f"\n{result.message}" * bool(result.message)


def _faded(result: EntryResult) -> set[str]:
    """Only the first set fades its atoms: all that is faded can go at once."""
    first = result.sets[0] if result.sets else None
    if first is None or not first.certified:
        return set()
    return {m.label for m in (*first.mutations, *first.hints) if m.level == "R"}


def _remarks(document: Document, result: EntryResult) -> Iterator[types.Diagnostic]:
    occupants, faded = Occupants(result), _faded(result)
    for remark in remarks(result):
        text = full_text(result, remark)
        if remark.rule not in (REMOVABLE, WEAKENABLE, _UNUSED_HINT):
            yield _with_evidence(document, result, remark)
            continue
        alike = faded.union(remark.labels)
        for atom in remark.atoms:
            place, alone = occupants.place(atom, alike)
            found = _diagnostic(document.range(*place), Severity.Hint, remark.rule, text)
            if alone and (atom.label in faded or (remark.rule == _UNUSED_HINT and result.proved)):
                found.tags = [types.DiagnosticTag.Unnecessary]
            yield found


def _with_evidence(document: Document, result: EntryResult, remark: Remark) -> types.Diagnostic:
    """It is placed at its first atom. The other atoms and the steps of its run are related."""
    related = [(span(atom.origin), atom.text) for atom in remark.atoms if atom.origin]
    place = related.pop(0)[0] if related else header(result.entry)
    if remark.run:
        related += [(span(step.origin), step.text) for step in placed_steps(result, remark.run)]
    severity, text = _SEVERITIES[remark.level], full_text(result, remark)
    found = _diagnostic(document.range(*place), severity, remark.rule, text)
    found.related_information = [
        types.DiagnosticRelatedInformation(types.Location(document.uri, document.range(*at)), words)
        for at, words in related
    ] or None
    return found
