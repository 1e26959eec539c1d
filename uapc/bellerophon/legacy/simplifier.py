"""A `simplify` that drops settled comparisons and truth values, and leaves terms as they are."""

from __future__ import annotations

from contextlib import suppress

from uapc import kernel
from uapc.arithmetic.solver import Unsat, refute
from uapc.bellerophon.legacy.registry import legacy
from uapc.bellerophon.library.registry import Results, Use
from uapc.bellerophon.library.simplification import joined, negated
from uapc.check.terms import (
    ATOMS,
    FALSE,
    TRUE,
    And,
    Bool,
    Cmp,
    Connective,
    DifferentialFormula,
    Equiv,
    Formula,
    Imply,
    Not,
    Num,
    Or,
    Quantifier,
    conjuncts,
    mask,
)
from uapc.check.variables import with_parts
from uapc.kernel import Goal, Refused
from uapc.tactics.first_order import decide
from uapc.tactics.rewriting import replace_formula
from uapc.tactics.shapes import Path, invented, is_modal, part_at

_ATOM_SECONDS = 1.0
_UNITS = {And: ("true_and", "and_true"), Imply: ("true_imply", "imply_true")}


@legacy("simplify")
def simplify(use: Use) -> Results:
    return [_simplify(use.goal, use.at, use.path, use_context=not use.path)]


@legacy("fullSimplify")
def simplify_all(use: Use) -> Results:
    goal = use.goal
    for at in goal.sequent.positions():
        goal = _simplify(goal, at, (), use_context=True)
    sequent = goal.sequent
    keep = tuple(at for at in sequent.positions() if sequent[at] != Bool(at < 0))
    return [goal] if keep == tuple(sequent.positions()) else goal.apply(kernel.cohide(keep))


def _simplify(goal: Goal, at: int, path: Path, use_context: bool) -> Goal:
    formula = part_at(goal.sequent, at, path)
    if isinstance(formula, DifferentialFormula):
        return goal
    if is_modal(formula):
        for index, part in enumerate(formula.parts):
            if isinstance(part, Formula):
                goal = _simplify(goal, at, (*path, index), use_context)
        for name in _UNITS.get(type(formula), ()):
            with suppress(Refused):
                return goal.apply(kernel.axiom(at, path, name))[0]
        return goal
    place = goal.sequent.place(at, path)
    others = goal.sequent.put(at).left if use_context and place.polarity else ()
    facts = [part for other in others if not other.names & place.bound for part in conjuncts(other)]
    simpler = _simplified(formula, facts)
    if simpler == formula:
        return goal
    goal, reason = replace_formula(goal, at, path, invented(simpler))
    decide(reason)
    return goal


def _simplified(formula: Formula, facts: list[Formula]) -> Formula:
    if formula in facts:
        return TRUE
    if Not(formula) in facts:
        return FALSE
    if isinstance(formula, ATOMS):
        return _settled(formula, facts) if isinstance(formula, Cmp) else formula
    if isinstance(formula, Quantifier):
        kept = [fact for fact in facts if not fact.names & mask(formula.var)]
        body = _simplified(formula.body, kept)
        return body if isinstance(body, Bool) else with_parts(formula, [body])
    left = _simplified(formula.parts[0], facts)
    if isinstance(formula, Not):
        return negated(left)
    known = [] if isinstance(formula, Equiv) else [Not(left)] if isinstance(formula, Or) else [left]
    right = _simplified(formula.parts[1], facts + [part for k in known for part in conjuncts(k)])
    assert isinstance(formula, Connective)
    return joined(formula, left, right)


def _settled(atom: Cmp, facts: list[Formula]) -> Formula:
    """A truth value, if it has one by itself or by comparisons of the same terms."""
    sides = {side for side in atom.parts if not isinstance(side, Num)}
    related = [
        fact
        for fact in facts
        if isinstance(literal := fact.body if isinstance(fact, Not) else fact, Cmp)
        and {side for side in literal.parts if not isinstance(side, Num)} == sides
    ]
    for value, denial in ((TRUE, Not(atom)), (FALSE, atom)):
        if isinstance(refute([*related, denial], seconds=_ATOM_SECONDS), Unsat):
            return value
    return atom
