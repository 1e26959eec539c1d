"""The text report of `minimize`: what goes, and what goes wrong without each atom that stays."""

from __future__ import annotations

from collections.abc import Iterator

from uapc.minimizing.results import Minimal
from uapc.report.result import EntryResult
from uapc.report.text.runs import run_lines
from uapc.report.text.sets import changes_on_the_model, kind_word, place
from uapc.report.text.style import Style, counted, table

_CUT_SHORT = {
    "time": "The time ran out, so an open atom may yet be settled; see --timeout.",
    "interrupted": "The work was interrupted, so an open atom may yet be settled.",
    "crash": "The work ended early, so an open atom may yet be settled.",
}


def minimal_lines(result: EntryResult, minimal: Minimal, style: Style) -> Iterator[str]:
    gone = sum(mutation.level == "R" for mutation in minimal.mutations)
    weaker = len(minimal.mutations) - gone
    changes = [f"{gone:,} can go"] * bool(gone) + [f"{weaker:,} can be weaker"] * bool(weaker)
    yield ""
    yield (
        f"{style.paint('Minimal model:', 'bold')} of {counted(len(result.atoms), 'atom')}, "
        f"{' and '.join(changes) or 'none was shown to be spare'}."
    )
    if minimal.mutations:
        yield from changes_on_the_model(result, minimal.mutations, style)
    yield ""
    yield from _verdicts(result, minimal, style)
    atoms = {atom.label: atom for atom in result.atoms}
    for verdict in minimal.verdicts:
        if verdict.run is not None:
            atom = atoms[verdict.label]
            yield ""
            yield from style.wrap(f"Without {atom.label} {atom.text} ({place(result, atom)}):")
            yield from run_lines(verdict.run, style)


def _verdicts(result: EntryResult, minimal: Minimal, style: Style) -> Iterator[str]:
    if not minimal.verdicts:
        yield "No assumption, test or domain constraint is left."
        return
    texts = {atom.label: atom.text for atom in result.atoms}
    texts |= {mutation.label: mutation.text for mutation in minimal.mutations}
    atoms = {atom.label: atom for atom in result.atoms}
    undecided = sum(verdict.run is None for verdict in minimal.verdicts)
    total = len(minimal.verdicts)
    yield f"{style.paint('What is left:', 'bold')} {total - undecided:,} of {total:,} needed."
    rows = [
        (
            v.label,
            kind_word(atoms[v.label]),
            texts[v.label],
            v.verdict,
            place(result, atoms[v.label]),
        )
        for v in minimal.verdicts
    ]
    yield from table(rows, "    ")
    if undecided:
        words = "An open atom has neither a run against its removal nor a proof without it."
        yield from style.wrap(f"{words} {_CUT_SHORT.get(result.stopped or '', '')}")
