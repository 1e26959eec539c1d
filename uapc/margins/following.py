"""Applies the steps of a proof to the disturbed model, which has a little more structure.

Where the old proof works on `[x:=e;]P`, the goal is now `[w:=*; ?R; x:=e+w;]P`. That becomes
`∀w (R -> [x:=e+w;]P)`, and at the top of a goal R becomes an assumption. Positions and paths of
the old steps are moved past these additions, and R is kept wherever context is dropped.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from uapc import kernel
from uapc.check.rules.sequent import Path
from uapc.check.terms import (
    And,
    AssignAny,
    Cmp,
    Dual,
    Formula,
    Imply,
    Modality,
    Node,
    Program,
    Quantifier,
    Seq,
    Test,
    Var,
    conjuncts,
    walk,
)
from uapc.check.variables import replace
from uapc.kernel import Goal, Refused, Sequent, Step
from uapc.kernel.table import RULES
from uapc.margins.disturbing import Ranges, disturbed
from uapc.margins.sources import stem
from uapc.tactics import steps
from uapc.tactics.shapes import part_at

_WHOLE_FORMULAS = frozenset({"hide", "close_id", "exchange", "cut_left", "cut_right"})
"""The rules that do not look into the formula at their position."""


class Follower:
    def __init__(self, problem: Formula, ranges: Ranges) -> None:
        self.formula = disturbed(problem, ranges)
        self._errors = {source.error for source in ranges}
        changed, unchanged = dict[Node, Node](), set[Node]()
        for old, new in self._counterparts(problem, self.formula):
            if old is new:
                unchanged.update(walk(old))
            elif isinstance(old, Program):
                changed[old] = new
        self._programs = {old: new for old, new in changed.items() if old not in unchanged}

    def _counterparts(self, problem: Node, formula: Node) -> Iterator[tuple[Node, Node]]:
        pending: list[tuple[Any, Any]] = [(problem, formula)]
        while pending:
            old, new = pending.pop()
            yield old, new
            if old is not new and isinstance(old, Formula | Program) and not isinstance(old, Cmp):
                pending += zip(old.parts, self._inside(new, ())[0].parts, strict=True)

    def apply(self, goal: Goal, step: Step) -> Sequence[Goal]:
        """The counterparts of the premises that a step had. A refusal leaves the goal open."""
        try:
            return self._apply(goal, step)
        except Refused:
            goal.undo()
            raise

    def _apply(self, goal: Goal, step: Step) -> Sequence[Goal]:
        # A cut may repeat a part of the program, which has to be disturbed alike.
        step = step.map_hints(lambda hint: replace(hint, self._programs) if hint.writes else hint)
        arguments = dict(step.arguments)
        if "at" in arguments and step.rule not in _WHOLE_FORMULAS:
            goal, path = self._reach(goal, arguments["at"], arguments.get("path", ()))
            if "path" in arguments:
                arguments["path"] = path
        sequent = goal.sequent
        if ranges := self.range_positions(sequent):
            for name, value in arguments.items():
                if type(value) is int:
                    arguments[name] = self._position(sequent, value)
            keep = arguments.get("keep", ())
            if "keep" in RULES[step.rule].parameters and keep is not None:
                arguments["keep"] = keep = tuple(self._position(sequent, at) for at in keep)
                with suppress(Refused):  # as it is when the program chooses this error again
                    return goal.apply(Step(step.rule, {**arguments, "keep": (*keep, *ranges)}))
        return goal.apply(Step(step.rule, arguments))

    def range_positions(self, sequent: Sequent) -> list[int]:
        return [-at for at, fact in enumerate(sequent.left, 1) if self.error_in(fact)]

    def without_ranges(self, sequent: Sequent) -> Sequent:
        return Sequent(tuple(f for f in sequent.left if not self.error_in(f)), sequent.right)

    def error_in(self, formula: Node) -> Var | None:
        """The error whose range a formula is, if it is one. Elsewhere an error is in a sum."""
        first = formula.left if isinstance(formula, And) else formula
        if isinstance(first, Cmp) and isinstance(formula, Formula) and len(conjuncts(formula)) < 3:
            for side in first.parts:
                if isinstance(side, Var) and stem(side.name) in self._errors:
                    return side
        return None

    def _position(self, sequent: Sequent, old: int) -> int:
        if old >= 0:
            return old
        own = [-at for at, fact in enumerate(sequent.left, 1) if not self.error_in(fact)]
        if -old > len(own):
            raise Refused("the goal has lost an assumption")
        return own[-old - 1]

    def _choice_in(self, node: Node) -> Path:
        """If a node begins by choosing an error, the path to what follows. Otherwise nothing."""
        if isinstance(node, Quantifier) and stem(node.var) in self._errors:
            ranged = isinstance(node.body, Imply | And) and self.error_in(node.body.left)
            return (0, 1) if ranged else (0,)
        if not isinstance(node, Seq):
            return ()
        first = node.left.body if isinstance(node.left, Dual) else node.left
        if first is not node.left and isinstance(first, Seq) and self._is_range(first.right):
            return (1,)
        if isinstance(first, AssignAny) and stem(first.var) in self._errors:
            return (
                (1, 1) if isinstance(node.right, Seq) and self._is_range(node.right.left) else (1,)
            )
        return ()

    def _is_range(self, program: Program) -> bool:
        return isinstance(program, Test) and self.error_in(program.formula) is not None

    def _inside(self, node: Any, path: Path) -> tuple[Any, Path]:
        """What stands behind the choices of errors that a node begins with, and its path."""
        while skipped := self._choice_in(node):
            for index in skipped:
                node = node.parts[index]
            path += skipped
        return node, path

    def _reach(self, goal: Goal, old_at: int, old_path: Path) -> tuple[Goal, Path]:
        """Take apart the choices of errors before the formula that a step acts on."""
        while True:
            at = self._position(goal.sequent, old_at)
            if self._choice_in(top := goal.sequent[at]) and steps.is_eigenvariable(top, at):
                goal = self._assume_range(goal, at)
                continue
            node, path = self._inside(top, ())
            for index in old_path:
                if not -len(node.parts) <= index < len(node.parts):
                    raise Refused("the formula has lost a part")
                node, path = self._inside(node.parts[index], (*path, index))
            if not isinstance(node, Modality) or not self._choice_in(node.program):
                return goal, path
            goal = self._quantify(goal, at, path)

    def _quantify(self, goal: Goal, at: int, path: Path) -> Goal:
        """From `[w:=*; ?R; a]P` to `∀w (R -> [a]P)`, and likewise for diamonds and duals."""

        def step(goal: Goal, path: Path) -> Goal:
            if (following := steps.program_step(goal, at, path)) is None:
                raise Refused("the choice of an error cannot be taken apart")
            return following

        while not isinstance(part_at(goal.sequent, at, (*path, 0)), AssignAny):
            goal = step(goal, path)
        rest = part_at(goal.sequent, at, (*path, 1, 0))
        if isinstance(rest, Seq) and self._is_range(rest.left):
            goal, rest = step(goal, (*path, 1)), rest.left
        if self._is_range(rest):
            goal = step(goal, (*path, 1))
        return step(goal, path)

    def _assume_range(self, goal: Goal, at: int) -> Goal:
        """Drop the quantifier of an error and assume its range. The rest keeps its position."""
        ranged = len(self._choice_in(goal.sequent[at])) > 1
        goal = steps.skolemize(goal, at)
        if ranged:
            split = kernel.imply_right(at) if at > 0 else kernel.and_left(-len(goal.sequent.left))
            (goal,) = goal.apply(split)
        elif at > 0:
            return goal
        order = goal.sequent.positions()
        last = len(goal.sequent.right) if at > 0 else -len(goal.sequent.left)
        if last == at:
            return goal
        order.remove(last)
        order.insert(order.index(at), last)
        return goal.apply(kernel.cohide(tuple(order)))[0]
