"""`old(e)`: a ghost variable that keeps the value of e from before a program."""

from __future__ import annotations

from uapc import kernel
from uapc.check.rules.sequent import Path
from uapc.check.terms import Assign, Cmp, Formula, Func, Node, Term, Var, mask, walk
from uapc.check.variables import replace
from uapc.kernel import Goal, Sequent
from uapc.syntax.naming import fresh, without_index
from uapc.tactics.basics import new_name
from uapc.tactics.rewriting import rewrite_all
from uapc.tactics.shapes import invented, unused_name

_CONST = Func("const")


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


def with_old_for_const(formula: Formula, sequent: Sequent) -> Formula:
    """In a cut, `e=const()` is short for `e=old(e)`, unless the goal has such a constant."""
    if _CONST not in walk(formula):
        return formula
    if any(_CONST in walk(known) for known in sequent.left + sequent.right):
        return formula
    found = (n for n in walk(formula) if isinstance(n, Cmp) and n.op == "=" and n.right == _CONST)
    return replace(formula, {atom: atom.rebuild([atom.left, old(atom.left)]) for atom in found})


def store(goal: Goal, at: int, ghost: Assign, rewrite: bool = True) -> tuple[Goal, int]:
    """Assume `z=e` for a ghost `z:=e`. Gives the goal and the new position of the formula.

    With `rewrite`, z takes the place of e in the other formulas, so that what they say of e
    survives a program that changes it. Scripts expect a call of a defined function to stay.
    """
    rewrite = rewrite and not (ghost.term.origin and ghost.term.origin.via and ghost.term.parts)
    # If z is new, its unused former value must not take the `z_0` that a later step expects.
    is_shown = goal.sequent.names & mask(ghost.var)
    (goal,) = goal.apply(kernel.ghost(at, (), ghost))
    taken = goal.sequent.names
    former = fresh(ghost.var, taken) if is_shown else unused_name("unset", taken)
    (goal,) = goal.apply(kernel.assign_equation(at, former))
    last = -len(goal.sequent.left)
    equation, at = (last, len(goal.sequent.right)) if at > 0 else (last + 1, last)
    others = [other for other in goal.sequent.positions() if rewrite and other != at]
    return rewrite_all(goal, equation, others, backward=True, pin=True), at


def introduce_old(
    goal: Goal, at: int, formula: Formula, rewrite: bool = False
) -> tuple[Goal, int, Formula]:
    """Give each `old(e)` of a formula a variable, as `store` does.

    The result is the new goal, the new position of the modality, and the formula without `old`.
    """
    while use := _first_old(formula):
        term = invented(use.args[0])
        name = _stored(goal.sequent, at, term)
        if name is None:
            name = _ghost_name(term, goal.sequent, formula)
            goal, at = store(goal, at, Assign(name, term), rewrite)
        formula = replace(formula, {use: Var(name)})
    return goal, at, formula


def _first_old(formula: Formula) -> Func | None:
    return next((use for use in old_terms(formula) if not old_terms(use.args[0])), None)


def introduce_old_inside(
    goal: Goal, at: int, path: Path, formula: Formula
) -> tuple[Goal, Path, Formula]:
    """Like `introduce_old` at an inner position, where the ghosts stay assignments."""
    while use := _first_old(formula):
        term = invented(use.args[0])
        name = _ghost_name(term, goal.sequent, formula)
        (goal,) = goal.apply(kernel.ghost(at, path, Assign(name, term)))
        path, formula = (*path, 1), replace(formula, {use: Var(name)})
    return goal, path, formula


def _ghost_name(term: Term, sequent: Sequent, formula: Formula) -> str:
    return new_name(term.name if isinstance(term, Var) else "old", sequent, formula.names)


def stored_term(formula: Formula) -> Term | None:
    """e, if the formula is an `x_0=e` as `introduce_old` makes them."""
    if isinstance(formula, Cmp) and formula.op == "=" and isinstance(formula.left, Var):
        stem = formula.right.name if isinstance(formula.right, Var) else "old"
        if without_index(formula.left.name) == without_index(stem):
            return formula.right
    return None


def _stored(sequent: Sequent, at: int, term: Term) -> str | None:
    for formula in sequent.left:
        if stored_term(formula) == term and not formula.parts[0].names & sequent[at].writes:
            name: str = formula.parts[0].name
            return name
    return None
