"""The loop between clingo and Z3: clingo proposes a maximal set, and the leaves object."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from uapc.analysis.connected_labels import leaders, members
from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.leaves.conjuncts import ONLY_ID, LevelRange, Levels
from uapc.analysis.leaves.failure_query import queries
from uapc.analysis.leaves.leaf import Budget, Leaf, Nogood
from uapc.analysis.levels import ID
from uapc.analysis.search.program import LogicProgram
from uapc.arithmetic import deadline

Answer = frozenset[int]
"""The true literals of an answer set, among those that the search reads."""
Literals = dict[str, dict[str, int]]
"""A literal for each label and each of its levels above id."""


def _by_label(atoms: dict[tuple[str, ...], int]) -> Literals:
    table: Literals = {}
    for (label, level), literal in atoms.items():
        if level != ID:
            table.setdefault(label, {})[level] = literal
    return table


class Search:
    """Reads an encoding through admit/2, pick/2, covers/2 or covers/3, and gain/2."""

    def __init__(self, labelled: LabelledProof, program: LogicProgram, budget: Budget) -> None:
        self.program, self.budget = program, budget
        self.labels = [atom.label for atom in (*labelled.problem.atoms, *labelled.hints)]
        self.admit = _by_label(program.atoms("admit", 2))
        self.pick = _by_label(program.atoms("pick", 2))
        self.exact = frozenset(label for (label,) in program.atoms("exact", 1))
        self.fused_with = leaders(self.labels, program.atoms("linked", 2))
        reported = {label for (label,) in program.atoms("reported", 1)}
        self.reported = [label for label in self.labels if label in reported]
        self._threads = bool(program.atoms("threads", 0))
        self._covers_everywhere = program.atoms("covers", 2)
        self._at_id = {x: lit for (x, level), lit in self._covers_everywhere.items() if level == ID}
        self._few = 1
        self.covers: dict[int, Literals] = {}
        """For each leaf, the literals of its groups."""
        self.leaves = list(self._build_leaves(labelled))
        self._gains = [(literal, int(w)) for (_, w), literal in program.atoms("gain", 2).items()]
        tables = [self.admit, self.pick, *self.covers.values()]
        self.watched = {lit for table in tables for row in table.values() for lit in row.values()}
        self.watched.update(self._at_id.values(), (literal for literal, _ in self._gains))

    def _build_leaves(self, labelled: LabelledProof) -> Iterator[Leaf]:
        same = leaders(self.labels, self.program.atoms("same", 2))
        everywhere = _by_label(self._covers_everywhere)
        local: dict[str, dict[tuple[str, ...], int]] = {}
        for (node, *key), literal in self.program.atoms("covers", 3).items():
            local.setdefault(node, {})[tuple(key)] = literal
        examined: dict[str, list[str]] = {}
        for node, label in self.program.atoms("examines", 2):
            examined.setdefault(node, []).append(label)
        exact = frozenset(same[label] for label in self.exact)
        for node in sorted(examined, key=int):
            table = _by_label(local[node]) if node in local else everywhere
            group_of = {label: same[label] for label in examined[node] if label in table}
            inference = labelled.proof.nodes[int(node)]
            # A match that the kernel had nothing to note about is a match in every instance.
            if not group_of or (inference.step.rule != "qe" and not inference.notes):
                continue
            covers = self.covers[int(node)] = {group_of[label]: table[label] for label in group_of}
            possible = {group: frozenset({ID, *row}) for group, row in covers.items()}
            for query in queries(inference.sequent, group_of, self.budget.patience()):
                yield Leaf(int(node), query, possible, exact, self.budget)

    def box(self, leaf: Leaf, answer: Answer) -> LevelRange:
        """The instances that an answer asks of a leaf."""
        covers = self.covers[leaf.number]
        return {g: _levels(covers[g], answer, g in leaf.exact) for g in leaf.groups}

    def literals(self, leaf: Leaf, nogood: Nogood) -> list[int]:
        """The literals that are true together exactly where a nogood hits."""
        covers, found = self.covers[leaf.number], []
        for group, levels in nogood.items():
            if group in leaf.exact:
                found += self.inside(leaf, {group: levels})
            else:
                found += [covers[group][level] for level in levels]
        return found

    def inside(self, leaf: Leaf, box: LevelRange) -> list[int]:
        """The literals that are true together where the leaf is asked for no more than a box."""
        found = []
        for group, levels in box.items():
            row = self.covers[leaf.number][group]
            found += [-literal for level, literal in row.items() if level not in levels]
            found += [] if ID in levels else [-self._at_id[group]]
        return found

    def learn(self, objections: Sequence[tuple[Leaf, Nogood]]) -> None:
        self.program.forbid([self.literals(leaf, nogood) for leaf, nogood in objections])

    def objections(self, answer: Answer) -> list[tuple[Leaf, Nogood]]:
        """What the first few failing leaves have against an answer.

        Later leaves are better asked about the next proposal, which is likelier to hold. How many
        count as few doubles each time, except with threading, where each branch waits its turn.
        """
        found: list[tuple[Leaf, Nogood]] = []
        failing = 0
        for leaf in self.leaves:
            nogoods = leaf.review(self.box(leaf, answer), likely_valid=self._few > 1)
            found += [(leaf, nogood) for nogood in nogoods]
            failing += bool(nogoods)
            if failing == (1 if self._threads else self._few):
                self._few = min(2 * self._few, len(self.leaves) + 1)
                break
        return found

    def find(self, assumptions: Sequence[int] = ()) -> Answer | None:
        """The first maximal answer under some literals that every leaf accepts."""
        while True:
            deadline.check()
            answer = self.program.solve(assumptions, self.watched)
            objections = [] if answer is None else self.objections(answer)
            if not objections:
                return answer
            self.learn(objections)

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

    def independent_parts(self, joined: Sequence[str] = ()) -> list[tuple[str, ...]]:
        """The labels, in parts whose levels do not bear on each other. `joined` stay together.

        That takes every nogood, so the leaves are first asked for those that are missing.
        """
        for leaf in self.leaves:
            while missing := leaf.missing_nogoods():
                self.learn([(leaf, nogood) for nogood in missing])
        links = [[*nogood] for leaf in self.leaves for nogood in leaf.nogoods]
        links += [[*joined], *map(list, self.fused_with.items())]
        return members(self.labels, leaders(self.labels, filter(None, links)))

    def preferred(self) -> list[int]:
        """The assumptions that leave only the answers with the highest gain."""
        assumptions: list[int] = []
        answer = self.find() if self._gains else None
        while answer is not None:
            gain = sum(weight for literal, weight in self._gains if literal in answer)
            assumptions = [self.program.at_least(gain, self._gains)] if gain else []
            answer = self.find([self.program.at_least(gain + 1, self._gains)])
        return assumptions

    def answers(
        self, assumptions: Sequence[int] = (), part: Sequence[str] | None = None
    ) -> Iterator[Answer]:
        """Every optimal answer, in an order that depends on the proof alone.

        With an independent `part`, just one for each choice of levels within it.
        """
        listing = self.program.new_switch()
        compared = self.reported if part is None else sorted(set(part).intersection(self.reported))
        literals = [x for label in compared for x in self.admit.get(label, {}).values()]
        while (answer := self.find([*assumptions, listing])) is not None:
            yield answer
            self.program.forbid([[listing, *(-x for x in literals if x not in answer)]])


def _levels(row: dict[str, int], answer: Answer, exact: bool) -> Levels:
    chosen = [level for level, literal in row.items() if literal in answer]
    if not chosen:
        return ONLY_ID
    return frozenset(chosen if exact else [ID, *chosen])
