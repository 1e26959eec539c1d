"""Results arranged as people read them, for text and HTML. JSON has them as they were found."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from uapc.analysis.results import Atom, Finding, OpenLevel
from uapc.report.result import EntryResult

_UNUSED_HINT = "unused-hint"


def needing_the_program(
    result: EntryResult, fused: Iterable[tuple[str, ...]] = ()
) -> frozenset[str]:
    """The labels that change only with the program: its own, and atoms fused with them."""
    statements = frozenset(atom.label for atom in result.atoms if atom.shapes_program)
    return statements.union(*(group for group in fused if statements.intersection(group)))


def split_undecided(result: EntryResult) -> tuple[list[str], list[str]]:
    """The undecided atoms that a listed set removes, and the others.

    Of the first kind it is only open whether they can go in every set.
    """
    undecided = result.summary.undecided if result.summary else ()
    gone = {m.label for found in result.sets for m in found.mutations if m.level == "R"}
    return [x for x in undecided if x in gone], [x for x in undecided if x not in gone]


def open_levels(result: EntryResult) -> list[OpenLevel]:
    """The levels without an answer, but for those that a listed set has after all."""
    changes = {(m.label, m.text) for found in result.sets for m in found.mutations}
    return [level for level in result.undecided if (level.label, level.text) not in changes]


def grouped_findings(result: EntryResult) -> list[Finding]:
    """The findings in their order, with one in the place of all that are about unused hints."""
    unused = [finding for finding in result.findings if finding.kind == _UNUSED_HINT]
    if len(unused) < 2:
        return result.findings
    labels = {label for finding in unused for label in finding.labels}
    copies: dict[str, list[Atom]] = {}
    for hint in sorted((hint for hint in result.hints if hint.label in labels), key=_line):
        copies.setdefault(hint.text, []).append(hint)
    listed = "; ".join(f"`{text}` on {_lines(hints)}" for text, hints in copies.items())
    message = (
        f"{len(unused):,} invariants and cuts have parts that the proof does not need. "
        f"It holds without them all, for every optimal set: {listed}."
    )
    first_copies = tuple(hints[0].label for hints in copies.values())
    group = replace(unused[0], labels=first_copies, message=message)
    return [group if one is unused[0] else one for one in result.findings if one not in unused[1:]]


def _line(hint: Atom) -> int:
    """Where the user wrote it, or the use of the definition that holds it."""
    return (hint.origin.via or (hint.origin,))[0].line if hint.origin else 0


def _lines(hints: list[Atom]) -> str:
    numbers = [str(line) for line in dict.fromkeys(map(_line, hints))]
    return f"line{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
