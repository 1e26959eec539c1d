"""Derivatives of terms and formulas, and the conditions under which they exist."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from types import MappingProxyType

from uapc.check import terms as t
from uapc.check.arithmetic.polynomials import number, numeral
from uapc.check.errors import Refused
from uapc.check.functions import Abbreviation, Solution, at_arguments, rate, unabbreviated
from uapc.check.printer import show
from uapc.check.rules.implicit_functions import solved_where
from uapc.check.rules.operations import Operations
from uapc.check.terms import ONE, TRUE, ZERO, Formula, Node, Term, Var, mask, walk

Rates = Mapping[str, Term]
"""The derivative of each variable that moves. Every other variable is constant."""

DERIVED = MappingProxyType({"=": "=", "!=": "=", ">": ">=", ">=": ">=", "<": "<=", "<=": "<="})


def _times(left: Term, right: Term) -> Term:
    if ZERO in (left, right):
        return ZERO
    return right if left == ONE else left if right == ONE else t.BinOp("*", left, right)


def _plus(op: str, left: Term, right: Term) -> Term:
    if right == ZERO:
        return left
    return t.BinOp(op, left, right) if left != ZERO else right if op == "+" else t.Neg(right)


def _as_power(term: Node) -> tuple[Term, Fraction | None] | None:
    if isinstance(term, t.Func) and term.name == "sqrt":
        return term.args[0], Fraction(1, 2)
    if isinstance(term, t.BinOp) and term.op == "^":
        return term.left, number(term.right)
    return None


def _solution(call: t.Interpreted, moving: int) -> Solution:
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
        if isinstance(term, t.Neg):
            return _plus("-", ZERO, go(term.term))
        if isinstance(term, t.Interpreted):
            if isinstance(term.meaning, Abbreviation):
                return go(unabbreviated(term))
            return _times(rate(term, _solution(term, moving)), go(term.args[0]))
        base, exponent = _as_power(term) or (term, None)
        if exponent is not None:
            if exponent in (0, 1):
                return go(base) if exponent else ZERO
            lowered = base if exponent == 2 else t.BinOp("^", base, numeral(exponent - 1))
            return _times(_times(numeral(exponent), lowered), go(base))
        if not isinstance(term, t.BinOp) or term.op == "^":
            raise Refused(f"{show(term)} cannot be differentiated")
        left, right = go(term.left), go(term.right)
        if term.op in "+-":
            return _plus(term.op, left, right)
        if term.op == "*":
            return _plus("+", _times(left, term.right), _times(term.left, right))
        if not term.right.names & moving:
            return t.BinOp("/", left, term.right)
        top = _plus("-", _times(left, term.right), _times(term.left, right))
        return t.BinOp("/", top, t.BinOp("^", term.right, numeral(2)))

    return go(root)


def regularity(ops: Operations, root: Node, moving: int, smooth: bool = True) -> Formula:
    """Where the terms in a node are differentiable in the moving variables, or just continuous."""
    conditions: list[Formula] = []
    for term in walk(root):
        if not isinstance(term, Term) or not term.names & moving or isinstance(term, Var | t.Neg):
            continue
        power = _as_power(term)
        if power is not None:
            base, exponent = power
            if exponent is None or exponent.denominator != 1:
                closed = not smooth and exponent is not None and exponent > 0
                conditions.append(t.Cmp(">=" if closed else ">", base, ZERO))
            elif exponent < 0:
                conditions.append(t.Cmp("!=", base, ZERO))
        elif isinstance(term, t.BinOp):
            if term.op == "/" and not number(term.right):
                conditions.append(t.Cmp("!=", term.right, ZERO))
        elif isinstance(term, t.Interpreted):
            if isinstance(term.meaning, Abbreviation):
                needed = regularity(ops, unabbreviated(term), moving, smooth)
            else:
                interval = solved_where(ops, _solution(term, moving), regularity)
                needed = at_arguments(interval, term.args)
            conditions += [part for part in t.conjuncts(needed) if part != TRUE]
        elif smooth or not (isinstance(term, t.Func) and term.name in t.BUILTINS):
            raise Refused(f"{show(term)} may not be {'smooth' if smooth else 'continuous'}")
    return t.conjunction(list(dict.fromkeys(conditions)))


def difference(atom: t.Cmp) -> Term:
    return atom.left if atom.right == ZERO else t.BinOp("-", atom.left, atom.right)


def atom_derivative(atom: Formula, positive: bool, rates: Rates) -> Formula:
    """What keeps an atom true, or its negation if it is not `positive`."""
    if isinstance(atom, t.Cmp):
        op = DERIVED[atom.op if positive else t.NEGATED[atom.op]]
        return t.Cmp(op, derivative(atom.left, rates), derivative(atom.right, rates))
    if atom.names & mask(*rates):
        raise Refused(f"{show(atom)} cannot be differentiated")
    return TRUE


def over_atoms(formula: Formula, moving: int, visit: Callable[[Formula, bool], Formula]) -> Formula:
    """The conjunction of what `visit` makes of each atom and its sign: the shape of (P)'."""

    def go(node: Formula, positive: bool) -> Formula:
        if isinstance(node, t.ATOMS):
            return visit(node, positive)
        if isinstance(node, t.Not):
            return go(node.body, not positive)
        if isinstance(node, t.Equiv):
            return t.And(*(t.And(go(part, True), go(part, False)) for part in node.parts))
        if isinstance(node, t.Connective):
            left = go(node.left, positive != isinstance(node, t.Imply))
            return t.And(left, go(node.right, positive))
        # A quantifier over x' would capture the derivative of x.
        if isinstance(node, t.Quantifier) and "'" not in node.var and not mask(node.var) & moving:
            return t.Forall(node.var, go(node.body, positive))
        raise Refused(f"{show(node)} cannot be differentiated")

    return go(formula, True)
