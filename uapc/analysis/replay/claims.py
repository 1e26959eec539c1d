"""A set as a claim for the checker, with a plan that covers its instances in few cases.

`uapc/check/mutation.py` says what a claim means, and checks the plan.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.levels import ID, REMOVE, at_level, highest, highest_first, label_of
from uapc.check.mutation import Claim, Group, all_at_once, covers, places
from uapc.check.terms import Assign, Node, Statement
from uapc.check.variables import map_atoms

Admitted = Mapping[str, frozenset[str]]
Forms = Mapping[str, Node]


def flaws(
    labelled: LabelledProof, admitted: Admitted, group_of: Mapping[str, str]
) -> Iterator[str]:
    """Reasons why a report of a set would promise an instance that its claim does not have."""
    for atom in labelled.problem.atoms:
        label, levels = atom.label, admitted[atom.label]
        if levels != admitted[group_of[label]]:
            yield f"{label} does not admit the same levels as {group_of[label]}"
        if ID not in levels:
            yield f"{label} does not admit id"
        if REMOVE in levels and not levels.issuperset(atom.options):
            yield f"{label} admits R, but not every level below it"


class Plan:
    """The claim of a set, and what each labelled atom of the proof is in each of its cases.

    `group_of` names the first label that each one is fused with. `fixed` gives some their form.
    """

    def __init__(
        self, labelled: LabelledProof, admitted: Admitted, group_of: Mapping[str, str], fixed: Forms
    ) -> None:
        self._admitted, self._group_of, self._fixed = admitted, group_of, fixed
        # No one term stands for x:=*, and an assignment that is needed does not hold for any term.
        self._one_by_one = {
            group_of[atom.label]
            for atom in (*labelled.problem.atoms, *labelled.hints)
            for level in admitted[atom.label]
            if atom.options.get(level, atom.text).endswith(":=*")
            or (atom.kind == "assignment" and REMOVE not in admitted[atom.label])
        }
        members: dict[str, dict[int, tuple[Node, int]]] = {}
        for place, (atom, polarity) in enumerate(places(labelled.problem.formula)):
            label = label_of(atom)
            if label and (admitted[label] != {ID} or label in fixed):
                members.setdefault(group_of[label], {})[place] = atom, polarity
        self._index = {name: index for index, name in enumerate(members)}
        self._groups = tuple(self._group(name, atoms) for name, atoms in members.items())
        self._formula = map_atoms(labelled.problem.formula, lambda atom: at_level(atom, ID))
        self.has_unknown_function = any(
            isinstance(atom, Assign)
            for group, atoms in zip(self._groups, members.values(), strict=True)
            for atom, _ in (atoms.values() if group.symbols else ())
        )
        """Whether a `smooth` claim has other cases."""

    def claim(self, smooth: bool = False) -> Claim:
        return Claim(self._formula, self._groups, smooth)

    def _levels(self, group: str) -> list[str]:
        return sorted(self._admitted[group], key=highest_first)

    def _symbols(self, group: str) -> tuple[str, ...]:
        """They are named like the search's flags, so it has seen the leaves that they lead to."""
        return tuple(f"{group} at {level}" for level in self._levels(group))

    def _at(self, atom: Node, level: str) -> Node:
        return self._fixed.get(label_of(atom)) or at_level(atom, level)

    def _group(self, name: str, members: Mapping[int, tuple[Node, int]]) -> Group:
        levels, atoms = self._levels(name), [atom for atom, _ in members.values()]
        columns = [([self._at(atom, m) for m in levels], sign) for atom, sign in members.values()]
        indices = tuple(range(len(levels)))
        enough = (
            (index,)
            for index in indices
            if all(covers(forms[index], other, sign) for forms, sign in columns for other in forms)
        )
        tried = next(enough, indices if name in self._one_by_one else ())
        rows = tuple(tuple(self._claimed(atom, level) for atom in atoms) for level in levels)
        return Group(tuple(members), rows, tried, () if tried else self._symbols(name))

    def _claimed(self, atom: Node, level: str) -> Node | None:
        gone = level == REMOVE and isinstance(atom, Statement) and label_of(atom) not in self._fixed
        return None if gone else self._at(atom, level)

    def mutate(self, chosen: Sequence[int | None], smooth: bool, atom: Node) -> Node:
        """A labelled atom in the case that has the `chosen` level of each group."""
        label = label_of(atom)
        group = self._group_of[label]
        if label in self._fixed or group not in self._index:
            return self._at(atom, highest(self._admitted[group]))
        levels = self._levels(group)
        if (index := chosen[self._index[group]]) is not None:
            return at_level(atom, levels[index])
        return all_at_once(self._symbols(group), [at_level(atom, m) for m in levels], smooth)
