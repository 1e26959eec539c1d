"""The paths through a formula: lists of moves that, if they can all be made, show it false.

`x>0 -> [x:=x-1; ++ x:=2;]x>0` has two. One is: require `x>0`, do `x:=x-1`, require `!(x>0)`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from uapc.check.terms import (
    ODE,
    And,
    Assign,
    AssignAny,
    Choice,
    Diamond,
    Equiv,
    Exists,
    Formula,
    Imply,
    Loop,
    Modality,
    Not,
    Or,
    Quantifier,
    Seq,
    Test,
)


@dataclass(frozen=True, slots=True)
class Require:
    """A formula must have this truth value in the present state."""

    formula: Formula
    truth: bool
    test: Test | None = None
    """The statement that asks for it, if one does."""


Move = Require | Assign | AssignAny | ODE | Loop
"""A loop stands for the start of one of its rounds, and does nothing."""


class Way(NamedTuple):
    """Some moves, and what is required after them. With nothing required, the path is complete."""

    moves: tuple[Move, ...]
    rest: Require | None


def path(formula: Formula, turns: Iterable[int]) -> list[Move] | None:
    """The moves that come of taking these ways one after another, if they complete a path."""
    moves: list[Move] = []
    rest: Require | None = Require(formula, False)
    for turn in turns:
        if rest is None:
            return None
        made, rest = ways(rest)[turn]
        moves += made
    return moves if rest is None else None


def ways(wanted: Require) -> list[Way]:
    """Ways to meet a requirement, each of which is enough."""
    formula, truth = wanted.formula, wanted.truth
    if isinstance(formula, Imply) and not truth and not _has_choices(formula.left, True):
        return [Way((Require(formula.left, True),), Require(formula.right, False))]
    if not _has_choices(formula, truth):
        return [Way((wanted,), None)]
    if isinstance(formula, Not):
        return [Way((), Require(formula.body, not truth))]
    if isinstance(formula, Quantifier):
        return [Way((AssignAny(formula.var, origin=formula.origin),), Require(formula.body, truth))]
    if isinstance(formula, Modality):
        return _through_program(formula, truth)
    left, right = formula.parts
    if isinstance(formula, Equiv):
        return [_both(Require(left, a), Require(right, a == truth)) for a in (True, False)]
    sides = Require(left, truth != isinstance(formula, Imply)), Require(right, truth)
    if isinstance(formula, And) == truth:
        return [_both(*sides)]
    return [Way((), side) for side in sides]


def _both(first: Require, second: Require) -> Way:
    """A path follows one formula only. The other is required as a whole, before any move."""
    if _has_choices(second.formula, second.truth):
        return Way((first,), second)
    return Way((second,), first)


def _has_choices(formula: Formula, truth: bool) -> bool:
    """Whether one value of a quantifier, or one run of a program, can settle some part."""
    if isinstance(formula, Quantifier | Modality):
        return isinstance(formula, Exists | Diamond) == truth
    if isinstance(formula, Not):
        return _has_choices(formula.body, not truth)
    if isinstance(formula, Equiv):
        return any(_has_choices(part, t) for part in formula.parts for t in (True, False))
    if isinstance(formula, And | Or | Imply):
        flipped = isinstance(formula, Imply)
        return _has_choices(formula.left, truth != flipped) or _has_choices(formula.right, truth)
    return False


def _through_program(formula: Modality, truth: bool) -> list[Way]:
    program, after, modality = formula.program, Require(formula.body, truth), type(formula)
    if isinstance(program, Assign | AssignAny | ODE):
        return [Way((program,), after)]
    if isinstance(program, Test):
        return [Way((Require(program.formula, True, program),), after)]
    if isinstance(program, Seq):
        nested = modality(program.left, modality(program.right, formula.body))
        return [Way((), Require(nested, truth))]
    if isinstance(program, Choice):
        return [Way((), Require(modality(part, formula.body), truth)) for part in program.parts]
    if isinstance(program, Loop):
        return [Way((), after), Way((program,), Require(modality(program.body, formula), truth))]
    return [Way((Require(formula, truth),), None)]  # the choices in a dual are not ours
