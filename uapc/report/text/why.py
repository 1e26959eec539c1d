"""The text report of `why`."""

from __future__ import annotations

from uapc.report.outcomes import NEEDED_WORDS
from uapc.report.result import EntryResult
from uapc.report.text.proofs import reason_lines
from uapc.report.text.runs import run_lines
from uapc.report.text.sets import kind_word, place
from uapc.report.text.style import Style, block
from uapc.syntax.source import printable


def explanations_text(result: EntryResult, set_number: int | None, style: Style) -> str:
    atoms = {atom.label: atom for atom in (*result.atoms, *result.hints)}
    within = f", with set {set_number}" if set_number else ""
    lines = []
    for explanation in result.explanations:
        atom = atoms[explanation.reason.label]
        title = style.paint(printable(f"{atom.label} {atom.text}"), "bold")
        lines += ["", f"{title}  ({kind_word(atom)}, {place(result, atom)}{within})"]
        lines += reason_lines(explanation.reason, style)
        for weakening in explanation.weakenings:
            lines += reason_lines(weakening, style)
        if explanation.needed_by:
            lines += style.wrap(NEEDED_WORDS[explanation.needed_by], "  ")
        if explanation.run:
            lines += run_lines(explanation.run, style)
    if result.has_proof and result.stopped:
        lines += ["", "Incomplete: the work stopped before every answer was found."]
    return block(lines)
