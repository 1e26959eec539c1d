"""Sequents, and positions in them.

A position counts as in KeYmaera X: 1 is the first formula on the right, -1 the first on the left.
A path goes on from there through `Node.parts`; in an ODE, -1 is the domain.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeVar

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.terms import Formula, Node, mask
from uapc.check.variables import is_game

Path = tuple[int, ...]
T = TypeVar("T")

GOAL, MIXED, ASSUMPTION = 1, 0, -1
"""Polarities: a formula that has to be shown, one that may be used, or both."""


def expect(node: Node, kind: type[T], description: str) -> T:
    if not isinstance(node, kind):
        raise Refused(f"expected {description}, but found {show(node)}")
    return node


def require_no_dual(program: t.Program) -> None:
    """A game has no set of runs that a box ranges over: `[{?false;}^@]true` is false."""
    if is_game(program):
        raise Refused(f"this does not hold for games, and {show(program)} has a dual")


def polarity_of_part(node: Node, index: int, polarity: int) -> int:
    if isinstance(node, t.Equiv | t.DifferentialFormula):
        return MIXED
    # [a^@]P is <a>P, so a dual turns the tests and domains of a around.
    flips = isinstance(node, t.Not | t.Dual) or (isinstance(node, t.Imply | t.Box) and index == 0)
    return -polarity if flips else polarity


@dataclass(frozen=True, slots=True)
class Place:
    """A subformula, with its polarity and the variables that may be bound around it."""

    formula: Formula
    polarity: int
    bound: int


@dataclass(frozen=True, slots=True)
class Sequent:
    left: tuple[Formula, ...] = ()
    right: tuple[Formula, ...] = ()

    def __getitem__(self, at: int) -> Formula:
        side = self.right if at > 0 else self.left
        if not 0 < abs(at) <= len(side):
            raise Refused(f"there is no formula at position {at}")
        return side[abs(at) - 1]

    def positions(self) -> list[int]:
        return [*range(-1, -len(self.left) - 1, -1), *range(1, len(self.right) + 1)]

    @property
    def names(self) -> int:
        return t.names_of(self.left + self.right)

    def on_left(self, at: int, kind: type[T], description: str) -> T:
        if at > 0:
            raise Refused(f"position {at} is not on the left")
        return expect(self[at], kind, description)

    def on_right(self, at: int, kind: type[T], description: str) -> T:
        if at < 0:
            raise Refused(f"position {at} is not on the right")
        return expect(self[at], kind, description)

    def put(self, at: int, *formulas: Formula) -> Sequent:
        """These formulas in place of the one at a position; with none, it is removed."""
        self[at]
        index = abs(at) - 1
        if at > 0:
            return Sequent(self.left, self.right[:index] + formulas + self.right[index + 1 :])
        return Sequent(self.left[:index] + formulas + self.left[index + 1 :], self.right)

    def assume(self, *formulas: Formula) -> Sequent:
        return Sequent(self.left + formulas, self.right)

    def claim(self, *formulas: Formula) -> Sequent:
        return Sequent(self.left, self.right + formulas)

    def only(self, positions: tuple[int, ...]) -> Sequent:
        left = tuple(self[at] for at in positions if at <= 0)
        return Sequent(left, tuple(self[at] for at in positions if at > 0))

    def place(self, at: int, path: Path) -> Place:
        node: Any = self[at]
        polarity, bound = GOAL if at > 0 else ASSUMPTION, 0
        for index in path:
            # Equivalent formulas can have different differentials, so (P)' is no context.
            closed = isinstance(node, (*t.ATOMS, t.DifferentialFormula))
            if closed or not -len(node.parts) <= index < len(node.parts):
                raise Refused(f"{show(node)} has no part {index} that a rule can act on")
            polarity = polarity_of_part(node, index % len(node.parts), polarity)
            if isinstance(node, t.Quantifier):
                bound |= mask(node.var)
            elif isinstance(node.parts[0], t.Program):
                bound |= (node if isinstance(node, t.Program) else node.parts[0]).writes
            node = node.parts[index]
        return Place(expect(node, Formula, "a formula"), polarity, bound)

    def put_inside(self, at: int, path: Path, formula: Formula) -> Sequent:
        """A formula in the place of another. The path must be one that `place` accepts."""
        ancestors: list[Any] = [self[at]]
        for index in path[:-1]:
            ancestors.append(ancestors[-1].parts[index])
        for ancestor, index in zip(reversed(ancestors), reversed(path), strict=False):
            parts = list(ancestor.parts)
            parts[index] = formula
            formula = ancestor.rebuild(parts)
        return self.put(at, formula)
