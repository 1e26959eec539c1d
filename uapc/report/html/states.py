"""What each optimal set does to each atom, in the words and signs of the page."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from uapc.analysis.results import Atom, Mutation, MutationSet
from uapc.minimizing.results import Minimal


class Look(NamedTuple):
    sign: str
    words: str


STATES = {
    "R": Look("✕", "can go"),
    "G": Look("→", "can be weaker"),
    "id": Look("●", "stays"),
    "needed": Look("■", "needed"),
    "open": Look("?", "open"),
    "claim": Look("◇", "the claim"),
    "mixed": Look("◐", "differs by use"),
    "none": Look("–", "not judged"),
}
_RELATION = re.compile(r"[<>]=?|=")
_SIGNS = {">=": "≥", "<=": "≤"}


class Cell(NamedTuple):
    state: str
    """A key of `STATES`."""
    text: str = ""
    """The weaker form, at G."""


def cells(atoms: Sequence[Atom], hints: Sequence[Atom], found: MutationSet) -> dict[str, Cell]:
    """The state of every label in one set. Not every calculus gives hints a level."""
    table = _unchanged(atoms) | {hint.label: Cell("none") for hint in hints}
    return table | _changed([*found.mutations, *found.hints])


def minimal_cells(atoms: Sequence[Atom], minimal: Minimal) -> dict[str, Cell]:
    """An atom that is left shows its verdict, unless it has a weaker form to show."""
    table = _unchanged(atoms) | {one.label: Cell(one.verdict) for one in minimal.verdicts}
    return table | _changed(minimal.mutations)


def _unchanged(atoms: Sequence[Atom]) -> dict[str, Cell]:
    return {atom.label: Cell("claim" if atom.kind == "goal" else "id") for atom in atoms}


def _changed(changes: Sequence[Mutation]) -> dict[str, Cell]:
    return {one.label: Cell(one.level, one.text if one.level == "G" else "") for one in changes}


def shortened(atom: Atom, cell: Cell) -> Cell:
    """The cell with only the new relation as its text, if nothing else changes."""
    relation = _RELATION.search(cell.text)
    before, after = (_RELATION.sub("", text).replace(" ", "") for text in (atom.text, cell.text))
    if relation is None or before != after:
        return cell
    return Cell(cell.state, _SIGNS.get(relation[0], relation[0]))


def together(parts: Sequence[Cell]) -> Cell:
    """The state of a place in the file that several atoms come from."""
    judged = [cell for cell in parts if cell.state != "none"] or [Cell("none")]
    if len(set(judged)) == 1:
        return judged[0]
    states = {cell.state for cell in judged}
    return Cell("id" if states == {"id", "claim"} else "G" if states == {"G"} else "mixed")
