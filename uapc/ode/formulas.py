"""Equivalent forms of a formula that the rules for ODEs can work on."""

from __future__ import annotations

from uapc.check.arithmetic.polynomials import Ring
from uapc.check.rules.derivatives import difference
from uapc.check.terms import (
    NEGATED,
    And,
    Bool,
    Cmp,
    Equiv,
    Formula,
    Func,
    Imply,
    Neg,
    Not,
    Or,
    Term,
    walk,
)
from uapc.check.variables import replace


def negation_normal(formula: Formula, positive: bool = True) -> Formula:
    """The formula, or its negation, with `&` and `|` as its only connectives above the atoms."""
    if isinstance(formula, Not):
        return negation_normal(formula.body, not positive)
    if isinstance(formula, Equiv):
        left, right = formula.parts
        return negation_normal(And(Imply(left, right), Imply(right, left)), positive)
    if isinstance(formula, And | Or | Imply):
        left = negation_normal(formula.left, positive != isinstance(formula, Imply))
        right = negation_normal(formula.right, positive)
        return And(left, right) if isinstance(formula, And) == positive else Or(left, right)
    if positive:
        return formula
    if isinstance(formula, Cmp):
        return Cmp(NEGATED[formula.op], formula.left, formula.right)
    return Bool(not formula.value) if isinstance(formula, Bool) else Not(formula)


def disjuncts(formula: Formula) -> list[Formula]:
    """The cases of a formula; `!=` has two."""
    if isinstance(formula, Or):
        return disjuncts(formula.left) + disjuncts(formula.right)
    if isinstance(formula, Cmp) and formula.op == "!=":
        return [Cmp(op, formula.left, formula.right) for op in "><"]
    return [formula]


def comparisons(formula: Formula) -> list[Cmp]:
    """The comparisons of a formula's negation normal form."""
    return [node for node in walk(negation_normal(formula)) if isinstance(node, Cmp)]


def _kink(formula: Formula, moving: int) -> Func | None:
    """The first use of abs, min or max on something that moves."""
    for node in walk(formula):
        if isinstance(node, Func) and node.name in ("abs", "min", "max") and node.names & moving:
            return node
    return None


def smooth_form(formula: Formula, moving: int) -> Formula:
    """The formula with cases in place of each abs, min and max that moves."""
    if _kink(formula, moving) is None:
        return formula
    formula = negation_normal(formula)
    if isinstance(formula, And | Or):
        return type(formula)(*(smooth_form(part, moving) for part in formula.parts))
    kink = _kink(formula, moving)
    if kink is None or not isinstance(formula, Cmp):
        return formula
    return smooth_form(_cases(formula, kink), moving)


def _cases(atom: Cmp, kink: Func) -> Formula:
    first, second = (kink.args[0], Neg(kink.args[0])) if kink.name == "abs" else kink.args
    one, other = replace(atom, {kink: first}), replace(atom, {kink: second})
    slope = _slope(difference(atom), kink)
    if slope and atom.op not in ("=", "!="):
        # The atom is monotone in the kink, so it need not say which case it is in.
        wants_large = (slope > 0) == (atom.op[0] == ">")
        return Or(one, other) if wants_large == (kink.name != "min") else And(one, other)
    op = "<=" if kink.name == "min" else ">="
    return Or(And(Cmp(op, first, second), one), And(Cmp(op, second, first), other))


def _slope(term: Term, part: Term) -> int:
    """The sign of the factor with which a term depends on a part; 0 if that is no number."""
    ring = Ring([part, term])
    if any(part in walk(generator) for generator in ring.generators[1:]):
        return 0
    rate = ring.polynomial(term).derivative(0)
    if rate.is_zero() or not rate.is_constant():
        return 0
    return 1 if rate.leading_coefficient() > 0 else -1
