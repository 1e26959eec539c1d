"""`old(e)`: a ghost variable that keeps the value of e from before a program."""

from __future__ import annotations

import re

from uapc import kernel
from uapc.kernel import Goal, Sequent
from uapc.kernel.sequent import Path
from uapc.syntax.trees import Assign, Cmp, Formula, Func, Node, Term, Var, mask, walk
from uapc.syntax.variables import fresh, replace
from uapc.tactics.shapes import invented


def old(term: Term) -> Term:
    return Func("old", (term,))


def old_terms(node: Node) -> list[Func]:
    found = (part for part in walk(node) if isinstance(part, Func) and part.name == "old")
    return list(dict.fromkeys(part for part in found if len(part.args) == 1))


def at_start(formula: Formula) -> Formula:
    """What a formula with `old` says before the program has run."""
    while uses := old_terms(formula):
        formula = replace(formula, {use: use.args[0] for use in uses})
    return formula


def introduce_old(goal: Goal, at: int, formula: Formula) -> tuple[Goal, int, Formula]:
    """Give each `old(e)` of a formula a variable, with `x_0=e` last on the left.

    The result is the new goal, the new position of the modality, and the formula without `old`.
    """
    while uses := old_terms(formula):
        term = invented(uses[-1].args[0])
        name = _stored(goal.sequent, at, term)
        if name is None:
            name = _ghost_name(term, goal.sequent.names | formula.names)
            (goal,) = goal.apply(kernel.ghost(at, (), Assign(name, term)))
            (goal,) = goal.apply(kernel.assign_equation(at, fresh(name, goal.sequent.names)))
            at = len(goal.sequent.right) if at > 0 else -len(goal.sequent.left)
        formula = replace(formula, {uses[-1]: Var(name)})
    return goal, at, formula


def introduce_old_inside(
    goal: Goal, at: int, path: Path, formula: Formula
) -> tuple[Goal, Path, Formula]:
    """Like `introduce_old` at an inner position, where the ghosts stay assignments."""
    while uses := old_terms(formula):
        term = invented(uses[-1].args[0])
        name = _ghost_name(term, goal.sequent.names | formula.names)
        (goal,) = goal.apply(kernel.ghost(at, path, Assign(name, term)))
        path, formula = (*path, 1), replace(formula, {uses[-1]: Var(name)})
    return goal, path, formula


def _ghost_name(term: Term, taken: int) -> str:
    if isinstance(term, Var):
        return fresh(term.name, taken)
    return fresh("old", taken) if taken & mask("old") else "old"


def stored_term(formula: Formula) -> Term | None:
    """e, if the formula is an `x_0=e` as `introduce_old` makes them."""
    if isinstance(formula, Cmp) and formula.op == "=" and isinstance(formula.left, Var):
        stem = formula.right.name if isinstance(formula.right, Var) else "old"
        if without_index(formula.left.name) == without_index(stem):
            return formula.right
    return None


def without_index(name: str) -> str:
    return re.sub(r"_\d+$", "", name)


def _stored(sequent: Sequent, at: int, term: Term) -> str | None:
    for formula in sequent.left:
        if stored_term(formula) == term and not formula.parts[0].names & sequent[at].writes:
            name: str = formula.parts[0].name
            return name
    return None
