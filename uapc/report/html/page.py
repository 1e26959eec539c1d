"""One entry's result, arranged for the templates and for the script."""

from __future__ import annotations

from collections import Counter
from typing import Any

from uapc.analysis.results import Atom, ProofNode, Reason
from uapc.report.grouping import grouped_findings, needing_the_program, open_levels, split_undecided
from uapc.report.html.listing import Listing
from uapc.report.html.states import Cell, cells, minimal_cells, shortened, together
from uapc.report.outcomes import VERDICT_WORDS
from uapc.report.result import EntryResult

_KINDS = {
    "goal": "part of the claim",
    "domain": "evolution domain",
    "ode": "differential equation",
    "loop": "loop invariant",
    "converge": "loop variant",
    "dc": "differential cut",
    "dr": "refined domain",
    "refine_domain": "refined domain",
    "refine_goal": "intermediate goal",
    "cut_box": "cut",
    "add_ghosts": "differential ghost",
    "dg": "differential ghost",
    "ode_ghost": "differential ghost",
    "monotone": "intermediate condition",
    "cut_left": "cut",
    "cut_right": "cut",
}
# Sequents grow with the proof, so in full they would make the file grow with its square.
_PROOF_CHARACTERS = 6_000_000
_LEAST_SEQUENT_CHARACTERS = 300
_PATH_ENDS = 4


class EntryPage:
    def __init__(self, result: EntryResult, anchor: str) -> None:
        self.result, self.anchor = result, anchor
        self.findings = grouped_findings(result)
        minimal = result.minimal
        self.listing = Listing(result.entry, result.atoms, () if minimal else result.hints)
        self.atoms = {atom.label: atom for atom in (*result.atoms, *result.hints)}
        self.columns = [cells(result.atoms, result.hints, found) for found in result.sets]
        """For each set, the state of each label. A minimal model is drawn as the one set."""
        if minimal:
            self.columns = [minimal_cells(result.atoms, minimal)]
        self.verdicts = {one.label: one for one in minimal.verdicts} if minimal else {}
        crashes = (x for x, one in self.verdicts.items() if one.run and one.run.samples[1:])
        self.first_crash = next(crashes, None)
        blank = dict.fromkeys(self.atoms, Cell("none"))
        self.marked = [self._marked(column) for column in self.columns or [blank]]
        """For each set, the state of each mark."""
        changes = [minimal.mutations] if minimal else [found.mutations for found in result.sets]
        self.counts = [Counter(change.level for change in listed) for listed in changes]
        self.counts_alone = [
            Counter(m.level for m in found.mutations if m.label not in last)
            for found in result.sets
            for last in [needing_the_program(result, found.fused)]
        ]
        """For each set, the changes that leave the program alone."""
        statements = needing_the_program(result)
        self.statements = [atom for atom in result.atoms if atom.label in statements]
        self.conditions = [atom for atom in result.atoms if atom.label not in statements]
        self.open_levels = open_levels(result)
        self.written_hints = [
            hint for hint in result.hints if hint.origin and any(s.hints for s in result.sets)
        ]
        broken = result.counterexample.broken if result.counterexample else ()
        self.broken_lines = {part.origin.line for part in broken if part.origin}
        summary = result.summary
        verdicts = ("every set", "some sets", "no set", "some or all sets", "undecided")
        settled = (summary.always, summary.sometimes, summary.never) if summary else ()
        groups = (*settled, *split_undecided(result))
        self.goes_in = {
            label: verdict
            for labels, verdict in zip(groups, verdicts, strict=False)
            for label in labels
        }

    def _marked(self, column: dict[str, Cell]) -> list[Cell]:
        found = []
        for mark in self.listing.marks:
            cell = together([shortened(atom, column[atom.label]) for atom in mark.atoms.values()])
            found.append(Cell(cell.state) if mark.is_use else cell)
        return found

    def kind(self, atom: Atom) -> str:
        return "condition of an if" if atom.guard else _KINDS.get(atom.kind, atom.kind)

    def data(self) -> dict[str, Any]:
        """What the script needs. Most reasons are the same in every set, so each is sent once."""
        result = self.result
        reasons: list[dict[str, Any]] = []
        numbers: dict[str, int] = {}

        def number(reason: Reason) -> int:
            described = _reason(reason)
            index = numbers.setdefault(repr(described), len(reasons))
            if index == len(reasons):
                reasons.append(described)
            return index

        room = max(_LEAST_SEQUENT_CHARACTERS, _PROOF_CHARACTERS // max(1, len(result.nodes)))
        sets = [
            {
                "cells": column,
                "marks": self.marked[index],
                "fused": result.sets[index].fused if result.sets else [],
                "bounds": {b.label: b.text for b in result.bounds.get(index, ()) if b.moved},
                "reasons": {x: number(why) for x, why in result.reasons.get(index, {}).items()},
            }
            for index, column in enumerate(self.columns)
        ]
        return {
            "atoms": {label: self._atom(atom) for label, atom in self.atoms.items()},
            "marks": [list(mark.atoms) for mark in self.listing.marks],
            "sets": sets,
            "verdicts": {x: VERDICT_WORDS[v.verdict] for x, v in self.verdicts.items()},
            "minimal": result.minimal is not None,
            "reasons": reasons,
            "steps": [_step(node, room) for node in result.nodes],
        }

    def _atom(self, atom: Atom) -> dict[str, str]:
        origin, about = atom.origin, self.kind(atom)
        if origin is None:
            about += ", found by automation" if atom.label.startswith("h") else ""
        else:
            about += f", line {origin.line}"
            about += f", used on line {origin.via[0].line}" if origin.via else ""
        return {"text": atom.text, "about": about}


def _reason(reason: Reason) -> dict[str, Any]:
    path = [rule for _, rule in reason.path]
    if len(path) > 2 * _PATH_ENDS + 1:
        path[_PATH_ENDS:-_PATH_ENDS] = [f"{len(path) - 2 * _PATH_ENDS} more"]
    return {
        "message": reason.message,
        "step": reason.node,
        "path": path,
        "sequent": reason.sequent,
        "countermodel": list((reason.countermodel or {}).items()),
    }


def _step(node: ProofNode, room: int) -> list[Any]:
    sequent = node.sequent
    if len(sequent) > room:
        sequent = f"{sequent[: room // 2]} … {sequent[-(room // 2) :]}"
    output = [f"{label}: {level}" for label, level in (node.output or {}).items()]
    output += [f"fused {' '.join(group)}" for group in node.fused]
    return [node.rule, sequent, node.premises, ", ".join(output)]
