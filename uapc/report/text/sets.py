"""One optimal set in words: the first on the model itself, the others by how they differ."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from uapc.analysis.results import Atom, Mutation, MutationSet
from uapc.report.grouping import needing_the_program
from uapc.report.outcomes import alike_words
from uapc.report.result import EntryResult
from uapc.report.text.source import GONE, INSIDE, MIXED, WEAKER, MarkedSource
from uapc.report.text.style import Style, counted, table, with_commas

_KIND_WORDS = {"ode": "ODE", "goal": "claim"}
_LEGEND = {
    GONE: "can go",
    WEAKER: "can be weaker",
    MIXED: "differs between uses of the definition",
    INSIDE: "see its definition",
}


def kind_word(atom: Atom) -> str:
    return "if" if atom.guard else _KIND_WORDS.get(atom.kind, atom.kind.replace("_", " "))


def place(result: EntryResult, atom: Atom) -> str:
    """The line of an atom, and which use of a definition brought it in."""
    origin = atom.origin
    if origin is None:
        return "made by the prover"
    if not origin.via:
        return f"line {origin.line}"
    use = origin.via[-1]
    name = re.match(r"\w*", result.entry.source.text[use.start : use.end])
    return f"line {origin.line}, in {name[0] if name else ''} as used on line {use.line}"


def set_lines(result: EntryResult, index: int, style: Style) -> Iterator[str]:
    found = result.sets[index]
    yield ""
    yield style.paint(f"Set {index + 1}:", "bold") + " " + headline(result, found)
    if index:
        yield from _differences(result, found)
    elif found.mutations:
        yield from changes_on_the_model(result, found.mutations, style, found.fused)
    changed = {mutation.label for mutation in found.mutations}
    for group in found.fused:
        if changed.intersection(group) and (not index or group not in result.sets[0].fused):
            yield from style.wrap(f"Change {' and '.join(group)} alike, or not at all.", "  ")
    for alike in found.alike:
        if not index or alike not in result.sets[0].alike:
            yield from style.wrap(alike_words(alike), "  ")
    hints = {hint.label: hint for hint in result.hints}
    rows = [(hints[mutation.label], mutation) for mutation in found.hints]
    if rows and result.calculus == "diag":
        yield ""
        yield "  The invariants, cuts and ghosts of the proof:"
        yield from _table(result, rows)
    elif found.mutations and not index:
        yield from _written_hints(rows, style)


def headline(result: EntryResult, found: MutationSet) -> str:
    gone = sum(mutation.level == "R" for mutation in found.mutations)
    weaker, total = len(found.mutations) - gone, counted(len(result.atoms), "atom")
    if not found.mutations:
        return f"of {total}, none can go or be weaker with this proof."
    parts = [f"{gone:,} can go"] * bool(gone) + [f"{weaker:,} can be weaker"] * bool(weaker)
    together = ", all at once" if len(found.mutations) > 1 else ""
    return f"of {total}, {' and '.join(parts)}{together}."


def changes_on_the_model(
    result: EntryResult,
    mutations: Sequence[Mutation],
    style: Style,
    fused: Sequence[tuple[str, ...]] = (),
) -> Iterator[str]:
    source = MarkedSource(result.entry, result.atoms, {m.label: m.level for m in mutations})
    yield ""
    yield from source.lines(style)
    yield ""
    legend = (f"{mark * 3} {words}  " for mark, words in _LEGEND.items() if mark in source.symbols)
    yield from style.fill(legend, "  ")
    yield ""
    atoms = {atom.label: atom for atom in result.atoms}
    last = needing_the_program(result, fused)
    ordered = sorted(mutations, key=lambda m: (m.label in last, m.level != "R"))
    lines = _table(result, [(atoms[m.label], m) for m in ordered])
    alone = sum(mutation.label not in last for mutation in mutations)
    if alone < len(lines):
        lines.insert(alone, "  Only by changing the program:")
        lines.insert(0, "  With the program left alone:" + " nothing." * (not alone))
    yield from lines


def _differences(result: EntryResult, found: MutationSet) -> Iterator[str]:
    first, this = ({m.label: m for m in one.mutations} for one in (result.sets[0], found))
    differing = [a for a in result.atoms if first.get(a.label) != this.get(a.label)]
    last = needing_the_program(result, found.fused)
    differing.sort(key=lambda atom: atom.label in last)
    if differing:
        yield "  As set 1, except:"
        yield from _table(result, [(atom, this.get(atom.label)) for atom in differing])
    else:
        yield "  As set 1, except for the proof's own formulas or the lower levels it allows."


def _written_hints(rows: Sequence[tuple[Atom, Mutation]], style: Style) -> Iterator[str]:
    """What changes in the formulas that the user gave the proof, line by line."""
    by_line: dict[int, dict[str, None]] = {}
    for hint, mutation in rows:
        if hint.origin and mutation.level != "id":
            line = (hint.origin.via or (hint.origin,))[0].line
            change = f"drop {hint.text}" if mutation.level == "R" else f"use {mutation.text}"
            by_line.setdefault(line, {})[change] = None
    if by_line:
        yield ""
        yield "  With these changes, the invariants and cuts of the proof shrink too:"
    for line, changes in sorted(by_line.items()):
        yield from style.fill(with_commas(list(changes)), f"    line {line}: ")


def _table(result: EntryResult, rows: Sequence[tuple[Atom, Mutation | None]]) -> list[str]:
    return table(
        [
            (atom.label, kind_word(atom), atom.text, _fate(atom, mutation), place(result, atom))
            for atom, mutation in rows
        ],
        "    ",
    )


def _fate(atom: Atom, mutation: Mutation | None) -> str:
    if mutation is None or mutation.level == "id":
        return "stays"
    return "can go" if mutation.level == "R" else f"can be {mutation.text}"
