"""What the literals of a ground program mean: levels of labels, and ranges at the leaves.

An encoding is read through admit/2, pick/2, and covers/2 or covers/3. See docs/encodings.md.
"""

from __future__ import annotations

from collections.abc import Iterator

from uapc.analysis.connected_labels import leaders
from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.leaves.budget import Budget
from uapc.analysis.leaves.conjuncts import ConjunctCache
from uapc.analysis.leaves.failures import failures
from uapc.analysis.leaves.leaf import Leaf
from uapc.analysis.leaves.ranges import ONLY_ID, LevelRange, Levels, Nogood
from uapc.analysis.levels import ID
from uapc.analysis.search.program import LogicProgram

Answer = frozenset[int]
"""The true literals of an answer set, among those that are watched."""
Table = dict[str, dict[str, int]]
"""A literal for each label and each of its levels above id."""


def _by_label(atoms: dict[tuple[str, ...], int]) -> Table:
    table: Table = {}
    for (label, level), literal in atoms.items():
        if level != ID:
            table.setdefault(label, {})[level] = literal
    return table


def _levels(row: dict[str, int], answer: Answer, exact: bool) -> Levels:
    chosen = [level for level, literal in row.items() if literal in answer]
    if not chosen:
        return ONLY_ID
    return frozenset(chosen if exact else [ID, *chosen])


class Literals:
    def __init__(self, labelled: LabelledProof, program: LogicProgram, budget: Budget) -> None:
        self.program, self.budget = program, budget
        self.labels = [atom.label for atom in (*labelled.problem.atoms, *labelled.hints)]
        self.admit = _by_label(program.atoms("admit", 2))
        """That the set admits a level for a label."""
        self.pick = _by_label(program.atoms("pick", 2))
        """That an exact hint takes a level."""
        self.exact = frozenset(label for (label,) in program.atoms("exact", 1))
        self.fused_with = leaders(self.labels, program.atoms("linked", 2))
        reported = {label for (label,) in program.atoms("reported", 1)}
        self.reported = [label for label in self.labels if label in reported]
        self._covers_everywhere = program.atoms("covers", 2)
        self._at_id = {x: lit for (x, level), lit in self._covers_everywhere.items() if level == ID}
        self.covers: dict[int, Table] = {}
        """For the node of each leaf: that it has to hold with a group at a level."""
        self._last_asked: tuple[Answer, dict[int, Levels]] = frozenset(), {}
        self.leaves = list(self._build_leaves(labelled))
        tables = [self.admit, self.pick, *self.covers.values()]
        self.watched = {lit for table in tables for row in table.values() for lit in row.values()}
        self.watched.update(self._at_id.values())

    def _build_leaves(self, labelled: LabelledProof) -> Iterator[Leaf]:
        same = leaders(self.labels, self.program.atoms("same", 2))
        everywhere = _by_label(self._covers_everywhere)
        local: dict[str, dict[tuple[str, ...], int]] = {}
        for (node, *key), literal in self.program.atoms("covers", 3).items():
            local.setdefault(node, {})[tuple(key)] = literal
        examined: dict[str, list[str]] = {}
        for node, label in self.program.atoms("examines", 2):
            examined.setdefault(node, []).append(label)
        exact, cache = frozenset(same[label] for label in self.exact), ConjunctCache()
        for node in sorted(examined, key=int):
            table = _by_label(local[node]) if node in local else everywhere
            group_of = {label: same[label] for label in examined[node] if label in table}
            inference = labelled.proof.nodes[int(node)]
            # A match that the kernel had nothing to note about is a match in every instance.
            if not group_of or (inference.step.rule != "qe" and not inference.notes):
                continue
            covers = self.covers[int(node)] = {group_of[label]: table[label] for label in group_of}
            possible = {group: frozenset({ID, *row}) for group, row in covers.items()}
            conjuncts = cache.conjuncts(inference.sequent, group_of)
            for failure in failures(conjuncts, self.budget.first_wait()):
                yield Leaf(int(node), failure, possible, exact, self.budget)

    def asked_of(self, leaf: Leaf, answer: Answer) -> LevelRange:
        """The instances in which an answer needs a leaf to hold."""
        if answer is not self._last_asked[0]:
            self._last_asked = answer, {}
        covers, of_row, found = self.covers[leaf.number], self._last_asked[1], {}
        for group in leaf.groups:
            row = id(covers[group])  # in a flat encoding, all leaves share the row of a group
            if row not in of_row:
                of_row[row] = _levels(covers[group], answer, group in leaf.exact)
            found[group] = of_row[row]
        return found

    def literals(self, leaf: Leaf, nogood: Nogood) -> list[int]:
        """The literals that are true together exactly where a nogood hits."""
        covers, found = self.covers[leaf.number], []
        for group, levels in nogood.items():
            if group in leaf.exact:
                found += self.inside(leaf, {group: levels})
            else:
                found += [covers[group][level] for level in levels]
        return found

    def inside(self, leaf: Leaf, allowed: LevelRange) -> list[int]:
        """The literals that are true together where a leaf is asked for no more than a range."""
        found = []
        for group, levels in allowed.items():
            row = self.covers[leaf.number][group]
            found += [-literal for level, literal in row.items() if level not in levels]
            found += [] if ID in levels else [-self._at_id[group]]
        return found

    def admitted(self, answer: Answer) -> dict[str, Levels]:
        """The levels that each label takes in the instances of an answer."""
        found = {}
        for label in self.labels:
            if label in self.exact:
                found[label] = _levels(self.pick.get(label, {}), answer, exact=True)
            else:
                found[label] = _levels(self.admit.get(self.fused_with[label], {}), answer, False)
        return found

    def keeping(self, answer: Answer) -> list[int]:
        """The assumptions that leave only the answers that admit all that this one does."""
        rows = (self.admit.get(label, {}) for label in self.reported)
        return [literal for row in rows for literal in row.values() if literal in answer]
