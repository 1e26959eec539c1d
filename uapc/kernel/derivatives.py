"""Derivatives of terms and formulas, and the conditions under which they exist."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from types import MappingProxyType

from uapc.check.arithmetic.polynomials import number, numeral
from uapc.check.functions import Abbreviation, Solution, at_arguments, rate, unabbreviated
from uapc.check.terms import (
    ATOMS,
    BUILTINS,
    ONE,
    TRUE,
    ZERO,
    And,
    BinOp,
    Cmp,
    Connective,
    Equiv,
    Forall,
    Formula,
    Func,
    Imply,
    Interpreted,
    Neg,
    Node,
    Not,
    Quantifier,
    Term,
    Var,
    conjunction,
    conjuncts,
    mask,
    walk,
)
from uapc.kernel.implicit_functions import solved_where
from uapc.kernel.sequent import Refused
from uapc.syntax.printer import show

Rates = Mapping[str, Term]
"""The derivative of each variable that moves. Every other variable is constant."""

DERIVED = MappingProxyType({"=": "=", "!=": "=", ">": ">=", ">=": ">=", "<": "<=", "<=": "<="})
_OPPOSITE = MappingProxyType({"=": "=", ">=": "<=", "<=": ">="})


def _times(left: Term, right: Term) -> Term:
    if ZERO in (left, right):
        return ZERO
    return right if left == ONE else left if right == ONE else BinOp("*", left, right)


def _plus(op: str, left: Term, right: Term) -> Term:
    if right == ZERO:
        return left
    return BinOp(op, left, right) if left != ZERO else right if op == "+" else Neg(right)


def _as_power(term: Node) -> tuple[Term, Fraction | None] | None:
    if isinstance(term, Func) and term.name == "sqrt":
        return term.args[0], Fraction(1, 2)
    if isinstance(term, BinOp) and term.op == "^":
        return term.left, number(term.right)
    return None


def _solution(call: Interpreted, moving: int) -> Solution:
    """The ODE that defines a function, whose constants must stay constant."""
    if not isinstance(call.meaning, Solution) or any(c.names & moving for c in call.args[1:]):
        raise Refused(f"{show(call)} cannot be differentiated")
    return call.meaning


def derivative(root: Term, rates: Rates) -> Term:
    """The derivative of a term, wherever `regularity` holds."""
    moving = mask(*rates)
    done: dict[Term, Term] = {}

    def go(term: Term) -> Term:
        if not term.names & moving:
            return ZERO
        if term not in done:
            done[term] = build(term)
        return done[term]

    def build(term: Term) -> Term:
        if isinstance(term, Var):
            return rates[term.name]
        if isinstance(term, Neg):
            return _plus("-", ZERO, go(term.term))
        if isinstance(term, Interpreted):
            if isinstance(term.meaning, Abbreviation):
                return go(unabbreviated(term))
            return _times(rate(term, _solution(term, moving)), go(term.args[0]))
        base, exponent = _as_power(term) or (term, None)
        if exponent is not None:
            if exponent in (0, 1):
                return go(base) if exponent else ZERO
            lowered = base if exponent == 2 else BinOp("^", base, numeral(exponent - 1))
            return _times(_times(numeral(exponent), lowered), go(base))
        if not isinstance(term, BinOp) or term.op == "^":
            raise Refused(f"{show(term)} cannot be differentiated")
        left, right = go(term.left), go(term.right)
        if term.op in "+-":
            return _plus(term.op, left, right)
        if term.op == "*":
            return _plus("+", _times(left, term.right), _times(term.left, right))
        if not term.right.names & moving:
            return BinOp("/", left, term.right)
        top = _plus("-", _times(left, term.right), _times(term.left, right))
        return BinOp("/", top, BinOp("^", term.right, numeral(2)))

    return go(root)


def regularity(root: Node, moving: int, smooth: bool = True) -> Formula:
    """Where the terms in a node are differentiable in the moving variables, or just continuous."""
    conditions: list[Formula] = []
    for term in walk(root):
        if not isinstance(term, Term) or not term.names & moving or isinstance(term, Var | Neg):
            continue
        power = _as_power(term)
        if power is not None:
            base, exponent = power
            if exponent is None or exponent.denominator != 1:
                closed = not smooth and exponent is not None and exponent > 0
                conditions.append(Cmp(">=" if closed else ">", base, ZERO))
            elif exponent < 0:
                conditions.append(Cmp("!=", base, ZERO))
        elif isinstance(term, BinOp):
            if term.op == "/" and not number(term.right):
                conditions.append(Cmp("!=", term.right, ZERO))
        elif isinstance(term, Interpreted):
            if isinstance(term.meaning, Abbreviation):
                needed = regularity(unabbreviated(term), moving, smooth)
            else:
                needed = at_arguments(solved_where(_solution(term, moving), regularity), term.args)
            conditions += [part for part in conjuncts(needed) if part != TRUE]
        elif smooth or not (isinstance(term, Func) and term.name in BUILTINS):
            raise Refused(f"{show(term)} may not be {'smooth' if smooth else 'continuous'}")
    return conjunction(list(dict.fromkeys(conditions)))


def difference(atom: Cmp) -> Term:
    return atom.left if atom.right == ZERO else BinOp("-", atom.left, atom.right)


def atom_derivative(atom: Formula, positive: bool, rates: Rates) -> Formula:
    """What keeps an atom true, or its negation if it is not `positive`."""
    if isinstance(atom, Cmp):
        op = DERIVED[atom.op] if positive else _OPPOSITE[DERIVED[atom.op]]
        return Cmp(op, derivative(atom.left, rates), derivative(atom.right, rates))
    if atom.names & mask(*rates):
        raise Refused(f"{show(atom)} cannot be differentiated")
    return TRUE


def over_atoms(formula: Formula, moving: int, visit: Callable[[Formula, bool], Formula]) -> Formula:
    """The conjunction of what `visit` makes of each atom and its sign: the shape of (P)'."""

    def go(node: Formula, positive: bool) -> Formula:
        if isinstance(node, ATOMS):
            return visit(node, positive)
        if isinstance(node, Not):
            return go(node.body, not positive)
        if isinstance(node, Equiv):
            return And(*(And(go(part, True), go(part, False)) for part in node.parts))
        if isinstance(node, Connective):
            return And(go(node.left, positive != isinstance(node, Imply)), go(node.right, positive))
        # A quantifier over x' would capture the derivative of x.
        if isinstance(node, Quantifier) and "'" not in node.var and not mask(node.var) & moving:
            return Forall(node.var, go(node.body, positive))
        raise Refused(f"{show(node)} cannot be differentiated")

    return go(formula, True)
