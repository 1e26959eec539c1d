"""What the rules of `tight` demand of each label, read off the facts, with no search by clingo."""

from __future__ import annotations

from collections import defaultdict

from uapc.analysis.connected_labels import leaders
from uapc.analysis.levels import ID, REMOVE
from uapc.analysis.proof_analysis import Analysis


class Demands:
    """Fused labels form a group, which is named after its first label."""

    def __init__(self, analysis: Analysis) -> None:
        facts = defaultdict(list)
        for name, *arguments in analysis.facts:
            facts[name].append(arguments)
        by_da = {node for node, rule in facts["step"] if rule == "qe"}
        by_da.update(node for (node,) in facts["modality_free"])
        self.leaves: list[int] = sorted(by_da)

        def outside_leaves(name: str) -> list[list[str]]:
            return [rest for node, *rest in facts[name] if node not in by_da]

        labels = [atom.label for atom in (*analysis.atoms, *analysis.hints)]
        self.group_of = leaders(labels, outside_leaves("matches"))
        anchored = {self.group_of[atom.label] for atom in analysis.atoms}
        self.exact = frozenset(self.group_of.values()) - anchored
        """The groups of hints alone, which take one level in all instances."""
        self.free: dict[str, set[str]] = {group: set() for group in self.group_of.values()}
        """The levels above id that only a leaf can object to."""
        loose_hints = (hint for hint in analysis.hints if self.group_of[hint.label] in self.exact)
        for atom in (*analysis.atoms, *loose_hints):
            self.free[self.group_of[atom.label]].update(atom.options)
        pinned = [atom.label for atom in analysis.atoms if atom.kind == "goal"]
        for label in (*pinned, *(label for (label,) in outside_leaves("relies_on"))):
            self.free[self.group_of[label]].clear()
        for label, level in outside_leaves("clash"):
            self._deny(self.group_of[label], level)

    def _deny(self, group: str, level: str) -> None:
        if group in self.exact:
            self.free[group].discard(level)
        else:
            self.free[group] -= set(self.free[group]) if level == ID else {level, REMOVE}
