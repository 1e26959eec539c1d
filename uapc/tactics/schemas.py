"""Laws of dL that are given as text, such as `[a;]P -> [a;](P|Q)`, and used on their instances.

P, Q, R and C stand for formulas, a for a program or a game, e and f for terms, x for a variable,
and `x'=f` for any system of equations. Nothing here is trusted: the kernel proves each instance, so
a law needs no side condition, and a false one is never used.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from uapc import kernel
from uapc.check.rules.sequent import ASSUMPTION, MIXED
from uapc.check.terms import (
    ODE,
    TRUE,
    And,
    Cmp,
    Equiv,
    Formula,
    Imply,
    Loop,
    Node,
    Pred,
    ProgramName,
    Quantifier,
    Statement,
    Var,
    atoms,
)
from uapc.kernel import Goal, Refused, Sequent
from uapc.syntax.parser import parse_formula
from uapc.syntax.printer import show
from uapc.tactics import laws
from uapc.tactics.first_order import decide
from uapc.tactics.rewriting import replace_formula
from uapc.tactics.shapes import Path, invented
from uapc.tactics.tableau import Tableau

Given = Iterable[tuple[str, Node]]
"""The letters that only the new side of a law has."""

_LETTERS = Pred, ProgramName, Var


class _Instance:
    """What the letters of a law stand for in one use."""

    def __init__(self, given: Given = ()) -> None:
        self.tableau = Tableau()
        self._given = dict(given)
        self._found: dict[str, Any] = {}

    def match(self, pattern: Any, node: Any) -> None:
        if isinstance(pattern, _LETTERS):
            return self._bind(pattern.name, self.tableau.letter(node))
        if type(pattern) is not type(node) or (isinstance(node, Cmp) and pattern.op != node.op):
            raise Refused(f"{show(node)} does not have the form {show(pattern)}")
        if isinstance(node, ODE):
            self._bind("ode", node.rebuild([*node.equations, TRUE]))
            return self.match(pattern.domain, node.domain)
        if isinstance(node, Quantifier | Statement):
            self._bind(pattern.var, Var(node.var))
        if isinstance(node, Loop):
            self._found["annotations"] = node.invariants
        for inner, part in zip(pattern.parts, node.parts, strict=True):
            self.match(inner, part)
        return None

    def _bind(self, letter: str, node: Node) -> None:
        if self._found.setdefault(letter, node) != node:
            raise Refused(f"{show(self._found[letter])} and {show(node)} differ")

    def _value(self, letter: str) -> Any:
        if letter not in self._found and letter not in self._given:
            raise Refused(f"the axiom needs to be given {letter}")
        return invented(self._found[letter]) if letter in self._found else self._given[letter]

    def build(self, pattern: Any) -> Any:
        if isinstance(pattern, _LETTERS):
            return self.tableau.letter(self._value(pattern.name))
        if isinstance(pattern, ODE):
            ode = self._value("ode")
            return ode.rebuild([*ode.equations, self.build(pattern.domain)])
        parts = [self.build(part) for part in pattern.parts]
        if isinstance(pattern, Quantifier | Statement):
            if not isinstance(variable := self._value(pattern.var), Var):
                raise Refused(f"{show(variable)} is no variable")
            return type(pattern)(variable.name, *parts)
        if isinstance(pattern, Loop):
            return Loop(parts[0], self._found.get("annotations", ()))
        return pattern.rebuild(parts)


@dataclass(frozen=True)
class Schema:
    text: str
    chain: laws.Law = ()
    """Optional: axioms that rewrite left to right in place, so that no part has to be copied."""

    @cached_property
    def formula(self) -> Formula:
        return parse_formula(self.text)

    def rewrite(
        self, goal: Goal, at: int, path: Path, backward: bool = False, given: Given = ()
    ) -> Goal:
        """An equivalence goes from left to right; an implication as the polarity allows."""
        if self.chain:
            return laws.follow(
                goal, at, path, laws.converse(self.chain) if backward else self.chain
            )
        place, refusals = goal.sequent.place(at, path), []
        for old, new in self._sides(place.polarity, backward):
            instance = _Instance(given)
            try:
                instance.match(old, place.formula)
                result = instance.build(new)
            except Refused as refusal:
                refusals.append(refusal)
                continue
            if not self._is_arithmetic and isinstance(self.formula, Equiv):
                # The proof needs only one direction, but the law has to hold in both.
                instance.tableau.close(Goal(Sequent((), (Equiv(place.formula, result),))))
            goal, reason = replace_formula(goal, at, path, result, context=False)
            self._prove(reason, instance)
            return goal
        raise refusals[0]

    def close(self, goal: Goal, at: int) -> None:
        """Close a goal that claims an instance."""
        instance = _Instance()
        instance.match(self.formula, goal.sequent[at])
        (goal,) = goal.apply(kernel.cohide((at,)))
        self._prove(self.rewrite(goal, 1, (0,)) if self.chain else goal, instance)

    def _sides(self, polarity: int, backward: bool) -> Iterator[tuple[Formula, Formula]]:
        """A pattern to look for, with the one to put in its place."""
        left, right = self.formula.parts
        if isinstance(self.formula, Equiv):
            yield (right, left) if backward else (left, right)
        elif polarity == MIXED:
            raise Refused("an implication cannot be used in a formula that is assumed and claimed")
        elif polarity == ASSUMPTION:
            yield left, right
        else:
            yield right, left
            if isinstance(right, Imply):
                yield right.right, And(left, right.left)

    @cached_property
    def _is_arithmetic(self) -> bool:
        return all(isinstance(atom, Cmp) for atom in atoms(self.formula))

    def _prove(self, goal: Goal, instance: _Instance) -> None:
        (decide if self._is_arithmetic else instance.tableau.close)(goal)
