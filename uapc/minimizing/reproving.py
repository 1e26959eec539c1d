"""Another proof of a model that has lost an atom, which follows the old proof where that holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.levels import ID, REMOVE, at_level, label_of
from uapc.auto.automation import Auto, Hints
from uapc.check.terms import TRUE, Formula, Node, Statement
from uapc.check.variables import map_atoms
from uapc.editing.tidying import tidied
from uapc.kernel import Goal, Inference, Proof, Sequent
from uapc.minimizing.mending import Mending

Mutate = Callable[[Node], Node]


def prove_without(
    problem: Formula, old: LabelledProof, gone: str, level_of: Mapping[str, str]
) -> Proof | None:
    """A proof of `problem`, which is that of `old` without some atoms, among them `gone`.

    `level_of` is the set that the old proof allows. The end of the time limit raises `OutOfTime`.
    """
    root, tried = Goal(Sequent((), (problem,))), []
    for dropped in _hints_to_drop(old, gone, level_of):
        if dropped not in tried:
            tried.append(dropped)
            if _Dropping(old, _dropping(dropped)).closes(root, 0):
                return root.proof()
    # The invariant that the whole model needed may not be the one that this model has.
    hints = [_hints(old, _dropping(dropped)) for dropped in tried]
    invariants = dict.fromkeys(invariant for some in hints for invariant in some.invariants)
    auto = Auto(replace(hints[-1], invariants=tuple(invariants)))
    return root.proof() if auto.proves(root) else None


def _hints_to_drop(
    old: LabelledProof, gone: str, level_of: Mapping[str, str]
) -> Iterator[frozenset[str]]:
    """A hint that repeats the lost atom may have to go with it, or may follow from the rest."""
    idle = frozenset(hint.label for hint in old.hints if level_of.get(hint.label) == REMOVE)
    lost = next(atom for atom in old.problem.atoms if atom.label == gone)
    twins = frozenset(hint.label for hint in old.hints if hint.text == lost.text)
    yield idle | twins
    yield idle


def _dropping(dropped: frozenset[str]) -> Mutate:
    def mutate(atom: Node) -> Node:
        if atom.tag is None:
            return atom
        drops = label_of(atom) in dropped and not isinstance(atom, Statement)
        return at_level(atom, REMOVE if drops else ID)

    return mutate


def _hints(old: LabelledProof, mutate: Mutate) -> Hints:
    def formulas(rule: str, argument: str) -> tuple[Formula, ...]:
        steps = (node.step for node in old.proof.nodes if node.step.rule == rule)
        found = (tidied(map_atoms(step.arguments[argument], mutate)) for step in steps)
        return tuple(dict.fromkeys(formula for formula in found if formula != TRUE))

    return Hints(invariants=formulas("loop", "invariant"), cuts=formulas("dc", "formula"))


class _Dropping(Mending):
    """Follows the old proof with some of its hints dropped."""

    def __init__(self, old: LabelledProof, mutate: Mutate) -> None:
        super().__init__(old.proof.nodes, _hints(old, mutate))
        self._mutate = mutate

    def apply(self, goal: Goal, node: Inference) -> Sequence[Goal]:
        return goal.apply(node.step.map_hints(lambda hint: map_atoms(hint, self._mutate)))
