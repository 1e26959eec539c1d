"""Proves an instance of a law of dL from its shape alone, by a small search in modal logic.

The *letters* of the instance are the parts that stand for the P, Q and a of the law. They are never
taken apart, so the search takes as many steps for a long program as for a short one. The kernel
checks each step on the instance itself, and so refuses a game or a captured variable where the law
does not hold for one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from uapc import kernel
from uapc.check.terms import (
    ODE,
    Assign,
    AssignAny,
    Box,
    Cmp,
    Diamond,
    Exists,
    Forall,
    Loop,
    Modality,
    Node,
    Not,
    Quantifier,
    Var,
)
from uapc.kernel import Goal, Refused
from uapc.tactics import steps
from uapc.tactics.shapes import Path, invented, part_at

_MAX_MOVES = 4
"""On one branch, of those that may have to be taken back."""

_Move = Callable[[Goal], Sequence[Goal]]


class Tableau:
    def __init__(self) -> None:
        # By identity, since a letter may be spelled like a larger part of the law.
        self._letters: dict[int, Node] = {}
        self._obstacle: Refused | None = None

    def letter(self, node: Any) -> Any:
        """Declare a node to be a letter."""
        return self._letters.setdefault(id(node), node)

    def close(self, goal: Goal) -> None:
        """Close a goal, or refuse it with the first side condition that stood in the way."""
        if not any(self._closes(goal, moves) for moves in range(_MAX_MOVES + 1)):
            raise self._obstacle or Refused("the law does not hold of this formula")

    def _is(self, node: Node, kind: Any) -> bool:
        return id(node) not in self._letters and isinstance(node, kind)

    def _copy(self, node: Any) -> Any:
        """A hint with the text of a part of the goal."""
        if id(node) in self._letters:
            return self.letter(invented(node))
        return node.rebuild([self._copy(part) for part in node.parts])

    def _closes(self, goal: Goal, moves: int) -> bool:
        if steps.close_by_identity(goal):
            return True
        forced = next(self._forced_moves(goal), None)
        for move in [forced] if forced else self._moves(goal) if moves else ():
            try:
                if all(self._closes(premise, moves - (not forced)) for premise in move(goal)):
                    return True
            except Refused as refusal:
                self._obstacle = self._obstacle or refusal
            goal.undo()
        return False

    def _forced_moves(self, goal: Goal) -> Iterator[_Move]:
        """The moves to which there is no alternative, in their order. They leave only boxes."""
        sequent = goal.sequent
        formulas: dict[int, Any] = {at: sequent[at] for at in sequent.positions()}
        formulas = {at: formula for at, formula in formulas.items() if self._is(formula, Node)}
        for rules in steps.STRAIGHT, steps.BRANCHING:
            for at, formula in formulas.items():
                if rule := rules.get((type(formula), at > 0)):
                    yield _by(rule(at))
        for at, formula in formulas.items():
            if steps.is_eigenvariable(formula, at):
                yield _by((kernel.all_right if at > 0 else kernel.exists_left)(at))
            elif isinstance(formula, Diamond):
                yield _by(kernel.axiom(at, (), "diamond", backward=True))
            elif isinstance(formula, Box) and self._is(formula.program, Assign | AssignAny):
                idle = formula.program.parts == (Var(formula.program.head),)
                yield _by((kernel.assign if idle else kernel.vacuous)(at, ()))
        for at, formula in formulas.items():
            if isinstance(formula, Quantifier):
                for claim in filter(lambda other: other > 0, formulas):
                    if path := self._quantifier_behind_box(formulas[claim]):
                        yield partial(self._free_variable, at=claim, path=path)
                yield _by(kernel.instantiate(at, (), Var(formula.var)))

    def _moves(self, goal: Goal) -> Iterator[_Move]:
        sequent = goal.sequent
        boxes: dict[int, Any] = {
            at: sequent[at] for at in sequent.positions() if self._is(sequent[at], Box)
        }
        assumed = {at: box for at, box in boxes.items() if at < 0}
        for at, box in boxes.items():
            if at < 0:
                if self._is(box.program, Loop):
                    yield _by(kernel.axiom(at, (), "iterate"))
                continue
            same = [other for other in assumed if assumed[other].program == box.program]
            for chosen in dict.fromkeys([*((other,) for other in same), tuple(same)]):
                yield partial(self._behind_boxes, at=at, assumed=chosen)
            for other in same if self._is(box.program, Loop) else ():
                yield _by(kernel.loop(at, self._copy(assumed[other])))
            if self._is(box.program, ODE):
                yield _by(kernel.unpack_domain(at))
                yield _by(kernel.axiom(at, (), "ode_weaken"))
                for other in assumed.keys() - same:
                    if self._is(assumed[other].program, ODE):
                        yield _by(kernel.dr(at, self._copy(assumed[other].program.domain)))

    def _behind_boxes(self, goal: Goal, at: int, assumed: tuple[int, ...]) -> Sequence[Goal]:
        """From `[a]P, [a]Q ==> [a]R` to `P & Q ==> R`. A game allows just one assumed box."""
        if not assumed:
            return goal.apply(kernel.generalize(at))
        (goal,) = goal.apply(kernel.cohide((*assumed, at)))
        for _ in assumed[1:]:
            (goal,) = goal.apply(kernel.and_intro(-1, -2))
            (goal,) = goal.apply(kernel.axiom(-1, (), "box_and", backward=True))
        return goal.apply(kernel.monotone(1, (1,), self._copy(part_at(goal.sequent, -1, (1,)))))

    def _quantifier_behind_box(self, claim: Any) -> Path:
        """Where `[a]∀x P` or `[a]!∃x P` has its quantifier."""
        if isinstance(claim, Box) and self._is(claim.body, Forall):
            return (1,)
        negated = isinstance(claim, Box) and self._is(claim.body, Not)
        return (1, 0) if negated and self._is(claim.body.body, Exists) else ()

    def _free_variable(self, goal: Goal, at: int, path: Path) -> Sequence[Goal]:
        """From `[a]∀x P` to `[a]P`, if x is free nowhere and a does not write it.

        A run that breaks the claim does so for one x. We name that value, and let x start with it.
        """
        quantified = part_at(goal.sequent, at, path)
        var, body, claimed = quantified.var, quantified.body, isinstance(quantified, Forall)
        chosen: Modality = (Box if claimed else Diamond)(AssignAny(var), self._copy(body))
        goal, same = goal.apply(kernel.monotone(at, path, chosen))
        (same,) = same.apply(kernel.assign_any(-1 if claimed else 1, ()))
        (goal,) = goal.apply(kernel.name_choice(at, path, var))
        value = part_at(goal.sequent, at, (*path, 0)).term
        goal, exists = goal.apply(kernel.cut(Exists(var, Cmp("=", Var(var), value))))
        (exists,) = exists.apply(kernel.cohide((len(exists.sequent.right),)))
        exists.apply(kernel.qe())
        equation = -len(goal.sequent.left)
        (goal,) = goal.apply(kernel.exists_left(equation))
        goal, idle = goal.apply(kernel.monotone(at, path, self._copy(body), (equation,)))
        side = 1 if claimed else -2
        (idle,) = idle.apply(kernel.use_equation(-1, side, backward=True))
        return [same, *idle.apply(kernel.assign(side, ())), goal]


def _by(step: kernel.Step) -> _Move:
    return lambda goal: goal.apply(step)
