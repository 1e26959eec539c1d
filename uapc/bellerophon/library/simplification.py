"""What `simplify` makes of a term or a formula. Nothing here touches a proof.

It is modest on purpose, since a script goes on with whatever KeYmaera X left: it drops neutral
numbers and truth values, computes with numbers, and settles what a fact says outright.
"""

from __future__ import annotations

from collections.abc import Sequence

from uapc.bellerophon.language.folds import View
from uapc.check.arithmetic.polynomials import number
from uapc.check.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    And,
    BinOp,
    Bool,
    Cmp,
    Connective,
    Differential,
    Equiv,
    Formula,
    Imply,
    Modality,
    Neg,
    Node,
    Not,
    Num,
    Or,
    Quantifier,
    Term,
    conjuncts,
    mask,
)
from uapc.check.variables import free_variables, replace, with_parts

Facts = Sequence[Formula]
"""Formulas that hold, as the view shows them."""

_SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
"""For each relation, the signs that the left side minus the right can have."""


def simpler_term(term: Term, view: View) -> Term:
    if (fold := view.fold(term)) is not None:
        changed = {old: new for old in fold.arguments if (new := simpler_term(old, view)) != old}
        return replace(term, changed) if changed else term
    if isinstance(term, Differential):
        return term
    term = with_parts(term, [simpler_term(part, view) for part in term.parts])
    if isinstance(term, Neg):
        return _negative(term.term, view) if _cancels(term.term, view) else term
    return _simpler_operation(term, view) if isinstance(term, BinOp) else term


def _cancels(term: Term, view: View) -> bool:
    shown = view.shown(term)
    return isinstance(shown, Neg) or (isinstance(shown, Num) and shown.value <= 0)


def _negative(term: Term, view: View) -> Term:
    if not _cancels(term, view):
        return Neg(term)
    return Num(-term.value) if isinstance(term, Num) else term.parts[0]


def _is_literal(term: Node) -> bool:
    return isinstance(term.term if isinstance(term, Neg) else term, Num)


def _simpler_operation(term: BinOp, view: View) -> Term:
    left, right = view.shown(term.left), view.shown(term.right)
    value = number(term) if _is_literal(left) and _is_literal(right) else None
    if value is not None and (term.op in "+-*" or value.denominator == 1):
        return Num(value)
    if right == (ZERO if term.op in "+-" else ONE):
        return term.left
    if left == {"+": ZERO, "*": ONE}.get(term.op):
        return term.right
    if (term.op == "*" and ZERO in (left, right)) or (term.op == "-" and left == right):
        return ZERO
    return _negative(term.right, view) if term.op == "-" and left == ZERO else term


def simpler_formula(formula: Formula, facts: Facts, view: View) -> Formula:
    """The formula without the parts that the facts, and its own earlier parts, settle."""
    shown = view.shown(formula)
    related = (fact for fact in facts if fact.names == shown.names)
    if value := next(filter(None, (settle(shown, fact) for fact in (TRUE, *related))), None):
        return formula if value == shown else value
    if view.is_folded(formula) or not isinstance(formula, Not | Connective | Quantifier | Modality):
        return formula
    if isinstance(formula, Quantifier | Modality):
        body = simpler_formula(formula.body, facts_inside(formula, facts), view)
        vacuous = isinstance(formula, Quantifier) and isinstance(body, Bool)
        return body if vacuous else with_parts(formula, [*formula.parts[:-1], body])
    left = simpler_formula(formula.parts[0], facts, view)
    if isinstance(formula, Not):
        return negated(left) if isinstance(left, Bool) else with_parts(formula, [left])
    known = view.shown(left)
    local = [Not(known)] if isinstance(formula, Or) else conjuncts(known)
    right = simpler_formula(
        formula.right, facts if isinstance(formula, Equiv) else [*facts, *local], view
    )
    return joined(formula, left, right)


def facts_inside(formula: Formula, facts: Facts) -> Facts:
    """Those that count in the parts of a formula."""
    if isinstance(formula, Quantifier):
        return [fact for fact in facts if not free_variables(fact) & mask(formula.var)]
    return () if isinstance(formula, Modality) else facts


def joined(formula: Connective, left: Formula, right: Formula) -> Formula:
    """A connective with new parts, without it if one of them is a truth value."""
    if not isinstance(left, Bool) and not isinstance(right, Bool):
        return with_parts(formula, [left, right])
    left = negated(left) if isinstance(formula, Imply) else left
    constant, other = (left, right) if isinstance(left, Bool) else (right, left)
    if isinstance(formula, Equiv):
        return other if constant == TRUE else negated(other)
    return other if constant == Bool(isinstance(formula, And)) else constant


def negated(formula: Formula) -> Formula:
    return Bool(not formula.value) if isinstance(formula, Bool) else Not(formula)


def settle(formula: Formula, fact: Formula) -> Bool | None:
    """The truth value that one fact gives a formula outright, if any."""
    if fact == formula or (isinstance(fact, Not) and fact.body == formula):
        return Bool(fact == formula)
    if not isinstance(formula, Cmp):
        return None
    possible = _possible_signs(formula, fact)
    if possible <= _SIGNS[formula.op]:
        return TRUE
    return None if possible & _SIGNS[formula.op] else FALSE


def _possible_signs(atom: Cmp, fact: Formula) -> set[int]:
    if atom.left == atom.right:
        return {0}
    if all(map(_is_literal, atom.parts)):
        gap = number(BinOp("-", atom.left, atom.right)) or 0
        return {(gap > 0) - (gap < 0)}
    if not isinstance(fact, Cmp) or set(fact.parts) != set(atom.parts):
        return {-1, 0, 1}
    return {sign if fact.left == atom.left else -sign for sign in _SIGNS[fact.op]}
