"""Another proof of a model that has lost an atom, which follows the old proof where that holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.levels import ID, REMOVE, at_level, label_of
from uapc.arithmetic import deadline
from uapc.auto.automation import Auto, Hints
from uapc.check.terms import ODE, TRUE, Formula, Loop, Node, Statement, walk
from uapc.check.variables import map_atoms
from uapc.editing.tidying import tidied
from uapc.kernel import Goal, Proof, Refused, Sequent
from uapc.tactics.basics import attempt
from uapc.tactics.shapes import is_modal

Mutate = Callable[[Node], Node]


def prove_without(
    problem: Formula, old: LabelledProof, gone: str, level_of: Mapping[str, str]
) -> Proof | None:
    """A proof of `problem`, which is that of `old` with `true` for some atoms, among them `gone`.

    `level_of` is the set that the old proof allows. The end of the time limit raises `OutOfTime`.
    """
    root, tried = Goal(Sequent((), (problem,))), []
    for dropped in _hints_to_drop(old, gone, level_of):
        if dropped not in tried:
            tried.append(dropped)
            if _Mending(old, _dropping(dropped)).closes(root, 0):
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
    text = next(atom.text for atom in old.problem.atoms if atom.label == gone)
    twins = frozenset(hint.label for hint in old.hints if hint.text == text)
    yield idle | twins
    yield idle


def _dropping(dropped: frozenset[str]) -> Mutate:
    def mutate(atom: Node) -> Node:
        if atom.tag is None:
            return atom
        drops = label_of(atom) in dropped and not isinstance(atom, Statement)
        return TRUE if drops else at_level(atom, ID)

    return mutate


def _hints(old: LabelledProof, mutate: Mutate) -> Hints:
    def formulas(rule: str, argument: str) -> tuple[Formula, ...]:
        steps = (node.step for node in old.proof.nodes if node.step.rule == rule)
        found = (tidied(map_atoms(step.arguments[argument], mutate)) for step in steps)
        return tuple(dict.fromkeys(formula for formula in found if formula != TRUE))

    return Hints(invariants=formulas("loop", "invariant"), cuts=formulas("dc", "formula"))


def _stage(sequent: Sequent) -> int:
    """How much of the model a goal still holds: 2 with a loop, 1 with an ODE, and else 0."""
    kinds = {type(node) for claim in sequent.right if is_modal(claim) for node in walk(claim)}
    return 2 if Loop in kinds else int(ODE in kinds)


class _Mending:
    """Applies the old steps. Where they fail, `auto` gets the goal at the start of that stage.

    So a leaf that fails is tried with the facts that were hidden on the way to it, and then the
    ODE that it came from gets another proof, while the other branches stay.
    """

    def __init__(self, old: LabelledProof, mutate: Mutate) -> None:
        self._nodes, self._mutate = old.proof.nodes, mutate
        self._auto = Auto(_hints(old, mutate))

    def closes(self, goal: Goal, number: int) -> bool:
        pending, stage = [(goal, number)], _stage(goal.sequent)
        while pending:
            current, index = pending.pop()
            if stage and _stage(current.sequent) < stage:
                holds = self.closes(current, index)
            else:
                premises = self._apply(current, index)
                holds = premises is not None
                pending += reversed(
                    list(zip(premises or (), self._nodes[index].premises, strict=False))
                )
            if not holds:
                goal.undo()
                return bool(number) and attempt(goal, self._auto.close, deadline.remaining() / 2)
        return True

    def _apply(self, goal: Goal, index: int) -> Sequence[Goal] | None:
        deadline.check()
        step = self._nodes[index].step
        with suppress(Refused):
            return goal.apply(step.map_hints(lambda hint: map_atoms(hint, self._mutate)))
        return None
