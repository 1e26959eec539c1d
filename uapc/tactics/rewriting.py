"""Changing a part of a formula in place, so that its atoms keep their labels where they can.

An atom that a tactic writes anew is a hint, which the analysis ties to the original only through a
leaf. An atom that a rule rewrites is still the user's.
"""

from __future__ import annotations

from collections.abc import Iterator

from uapc import kernel
from uapc.check.rules.sequent import MIXED
from uapc.check.terms import ATOMS, Cmp, Formula, Node, Statement, Term, atoms, walk
from uapc.kernel import Goal, Refused
from uapc.tactics.basics import close_by_arithmetic, constant_positions
from uapc.tactics.shapes import Path, invented, is_modal, part_at

_REASON_SECONDS = 1.0


def replace_formula(
    goal: Goal, at: int, path: Path, formula: Formula, context: bool = True
) -> tuple[Goal, ...]:
    """The goal with the formula put in, and the implication or equivalence that this needs."""
    place = goal.sequent.place(at, path)
    if place.polarity == MIXED:
        return goal.apply(kernel.congruence(at, path, formula))
    if not context:
        return goal.apply(kernel.monotone(at, path, formula))
    keep = constant_positions(goal.sequent, at, place.bound) if place.bound else None
    return goal.apply(kernel.monotone(at, path, formula, keep))


def respell(goal: Goal, at: int, path: Path, old: Term, new: Term) -> Goal:
    """Put one term for another of the same value, such as `x` for `1*x`, in a formula.

    Statements stay as they are, and so does everything if Z3 does not see that the two are equal.
    """
    if old == new:
        return goal
    involved = old.names | new.names
    for inner in list(_holders(part_at(goal.sequent, at, path), path, old, involved)):
        respelled, reason = goal.apply(kernel.equal_terms(at, inner, Cmp("=", new, old)))
        if not close_by_arithmetic(reason, _REASON_SECONDS):
            goal.undo()
            break
        goal = respelled
    return goal


def _holders(node: Node, path: Path, term: Term, involved: int) -> Iterator[Path]:
    """The largest subformulas that have the term and no statement, which a rewrite would fix."""
    if isinstance(node, Statement) or term not in walk(node):
        return
    has_statement = any(isinstance(atom, Statement) for atom in atoms(node))
    if isinstance(node, Formula) and not node.writes & involved and not has_statement:
        yield path
        return
    for index, part in enumerate(() if isinstance(node, ATOMS) else node.parts):
        yield from _holders(part, (*path, index), term, involved)


def rewrite(goal: Goal, equation: int, at: int, backward: bool, pin: bool = False) -> Goal:
    """Rewrite one formula with an assumed equation.

    The kernel's rule pins the equation. Unless that does no harm (`pin`), the formula is written
    anew and arithmetic justifies it, so that the equation can go if nothing needs the result.
    """
    step = kernel.use_equation(equation, at, backward)
    (rewritten,) = goal.apply(step)
    old, new = goal.sequent[at], rewritten.sequent[at]
    goal.undo()
    if new == old:
        return goal
    if not pin and not is_modal(old):
        rewritten, reason = goal.apply(kernel.monotone(at, (), invented(new), (equation,)))
        if close_by_arithmetic(reason, _REASON_SECONDS):
            return rewritten
    return goal.apply(step)[0]


def rewrite_all(
    goal: Goal, equation: int, positions: list[int], backward: bool, pin: bool = False
) -> Goal:
    formula = goal.sequent[equation]
    if not isinstance(formula, Cmp) or formula.op != "=":
        raise Refused("expected an equation")
    for at in positions:
        if at != equation:
            goal = rewrite(goal, equation, at, backward, pin)
    return goal
