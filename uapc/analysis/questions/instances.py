"""The concrete instances of some sets: counted, listed and sampled without duplicates."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from uapc.analysis import levels
from uapc.analysis.labels.labelling import LabelledProblem
from uapc.analysis.results import Mutation, MutationSet
from uapc.syntax.printer import show

_State = frozenset[tuple[frozenset[str], ...]]


@dataclass(frozen=True, slots=True)
class Instance:
    mutations: tuple[Mutation, ...]
    formula: str


def _groups(problem: LabelledProblem, found: MutationSet) -> list[tuple[str, ...]]:
    """The atoms in groups that take one level."""
    fused = {label: group for group in found.fused for label in group}
    return list(dict.fromkeys(fused.get(atom.label, (atom.label,)) for atom in problem.atoms))


def _instance(problem: LabelledProblem, chosen: Iterable[tuple[tuple[str, ...], str]]) -> Instance:
    level_of = {label: level for group, level in chosen for label in group}
    mutations = (levels.mutation_of(atom, {level_of[atom.label]}) for atom in problem.atoms)
    formula = show(levels.mutated(problem.formula, level_of))
    return Instance(tuple(m for m in mutations if m.choice != levels.ID), formula)


def list_instances(problem: LabelledProblem, sets: Iterable[MutationSet]) -> Iterator[Instance]:
    """The instances of each set that no earlier one has. A set is asked for only when needed."""
    earlier: list[Mapping[str, frozenset[str]]] = []
    for found in sets:
        groups = _groups(problem, found)
        options = [sorted(found.admitted[group[0]], key=levels.highest_first) for group in groups]
        # From this depth on, an earlier set has all that this one has.
        covers_from = [
            max(
                (i + 1 for i, g in enumerate(groups) if not found.admitted[g[0]] <= old[g[0]]),
                default=0,
            )
            for old in earlier
        ]
        pending: list[tuple[tuple[str, ...], list[int]]] = [((), list(range(len(earlier))))]
        while pending:
            chosen, rivals = pending.pop()
            depth = len(chosen)
            if any(covers_from[rival] <= depth for rival in rivals):
                continue
            if depth == len(groups):
                yield _instance(problem, zip(groups, chosen, strict=True))
                continue
            for level in reversed(options[depth]):
                still = [r for r in rivals if level in earlier[r][groups[depth][0]]]
                pending.append(((*chosen, level), still))
        earlier.append(found.admitted)


class InstanceSpace:
    """The union of the instances of some sets, as a decision diagram over their groups."""

    def __init__(self, problem: LabelledProblem, sets: Iterable[MutationSet]) -> None:
        found = list(sets)
        self._problem = problem
        self._groups = _groups(problem, found[0]) if found else []
        rows = {tuple(one.admitted[group[0]] for group in self._groups) for one in found}
        # A state is what the sets that admit a prefix have left, so that equal rests are shared.
        self._start = frozenset(rows)
        self._edges: list[dict[_State, list[tuple[str, _State]]]] = []
        layer = {self._start}
        for _ in self._groups:
            edges = {state: _branches(state) for state in layer}
            self._edges.append(edges)
            layer = {after for branches in edges.values() for _, after in branches}
        self._sizes = [{state: int(bool(state)) for state in layer}]
        for edges in reversed(self._edges):
            below = self._sizes[-1]
            self._sizes.append({s: sum(below[after] for _, after in b) for s, b in edges.items()})
        self._sizes.reverse()
        self.count: int = self._sizes[0][self._start]

    def nth(self, index: int) -> Instance:
        if not 0 <= index < self.count:
            raise IndexError(index)
        state, chosen = self._start, []
        for edges, sizes in zip(self._edges, self._sizes[1:], strict=True):
            for level, after in edges[state]:
                if index < sizes[after]:
                    chosen.append(level)
                    state = after
                    break
                index -= sizes[after]
        return _instance(self._problem, zip(self._groups, chosen, strict=True))

    def sample(self, size: int, seed: int = 0) -> list[Instance]:
        """Distinct instances, drawn uniformly; all of them if there are no more than `size`."""
        draw = random.Random(seed)
        picked: dict[int, None] = {}
        # Floyd's method, since `random.sample` cannot take a range this large.
        for end in range(max(0, self.count - size), self.count):
            index = draw.randint(0, end)
            picked[end if index in picked else index] = None
        return [self.nth(index) for index in picked]


def _branches(state: _State) -> list[tuple[str, _State]]:
    offered = sorted(frozenset().union(*(row[0] for row in state)), key=levels.highest_first)
    return [(level, frozenset(row[1:] for row in state if level in row[0])) for level in offered]
