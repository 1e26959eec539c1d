"""The axioms that push a prime inwards: (e+k)' = (e)'+(k)' and its kin."""

from __future__ import annotations

from types import MappingProxyType

from uapc.check.arithmetic.polynomials import number, numeral
from uapc.check.functions import Solution, rate
from uapc.check.terms import (
    ATOMS,
    ONE,
    TRUE,
    ZERO,
    And,
    Assign,
    BinOp,
    Box,
    Cmp,
    Differential,
    DifferentialFormula,
    Formula,
    Interpreted,
    Neg,
    Node,
    Not,
    Or,
    Term,
    Var,
    conjunction,
    mask,
    unmask,
    walk,
)
from uapc.check.variables import EVERY_VARIABLE, primes, replace
from uapc.kernel.derivatives import atom_derivative, over_atoms, regularity
from uapc.kernel.operations import Operations
from uapc.kernel.rules import rewrite
from uapc.kernel.sequent import Place, Refused, expect
from uapc.syntax.printer import show

LAWS = ("constant", "variable", "neg", "plus", "minus", "times", "quotient", "power", "call")
_OPERATORS = MappingProxyType(
    {"plus": "+", "minus": "-", "times": "*", "quotient": "/", "power": "^"}
)


def require_polynomial(node: Node) -> None:
    """Differentials mean derivatives only for terms that are smooth everywhere."""
    if primes(node.names) or regularity(node, EVERY_VARIABLE) != TRUE:
        raise Refused(f"{show(node)} is not smooth everywhere")


def _push(term: Term, law: str) -> Term | None:
    """What a law makes of (term)', or None if it is about other terms."""
    if law == "constant":
        return None if term.names else ZERO
    if law == "variable":
        return Var(term.name + "'") if isinstance(term, Var) and "'" not in term.name else None
    if law == "neg" and isinstance(term, Neg):
        require_polynomial(term)
        return Neg(Differential(term.term))
    if law == "call" and isinstance(term, Interpreted) and isinstance(term.meaning, Solution):
        require_polynomial(term)
        return BinOp("*", rate(term, term.meaning), Differential(term.args[0]))
    if not isinstance(term, BinOp) or term.op != _OPERATORS.get(law):
        return None
    for part in term.parts if law == "quotient" else (term,):
        require_polynomial(part)
    e, k = term.left, term.right
    de, dk = Differential(e), Differential(k)
    if law == "power":
        n = number(k)
        if n is None or n.denominator != 1 or n < 1:
            return None
        return BinOp("*", BinOp("*", k, BinOp("^", e, numeral(n - 1))), de)
    if law in ("plus", "minus"):
        return BinOp(term.op, de, dk)
    mixed = BinOp("+" if law == "times" else "-", BinOp("*", de, k), BinOp("*", e, dk))
    return mixed if law == "times" else BinOp("/", mixed, BinOp("^", k, numeral(2)))


@rewrite()
def differentiate(place: Place, ops: Operations, law: str) -> Formula:
    """Apply one of `LAWS` to every differential in an atom that it is about.

    The quotient law holds only where the divisor is not zero, so its result says that.
    """
    if law not in LAWS or not isinstance(place.formula, ATOMS):
        raise Refused(f"expected an atom and one of the laws {', '.join(LAWS)}")

    def one(atom: Formula) -> Formula:
        found = [part for part in walk(atom) if isinstance(part, Differential)]
        if any(isinstance(p, Differential) for d in found for p in walk(d.term)):
            raise Refused(f"{show(atom)} has a differential inside another")
        pushed = {d: new for d in found if (new := _push(d.term, law)) is not None}
        result = replace(atom, pushed) if pushed else atom
        if law != "quotient" or not pushed:
            return result
        regular = conjunction([Cmp("!=", d.term.parts[1], ZERO) for d in pushed])
        return Or(And(regular, result), And(Not(regular), atom))

    return ops.from_atom(one, place.formula, seal=law == "quotient")


@rewrite()
def differentiate_formula(place: Place, ops: Operations) -> Formula:
    """(P)' is the conjunction of the derivatives of the atoms of P."""
    body = expect(place.formula, DifferentialFormula, "a differential formula").body

    def visit(atom: Formula, positive: bool) -> Formula:
        def one(version: Formula) -> Formula:
            require_polynomial(version)
            rates = {name: Var(name + "'") for name in unmask(version.names)}
            return atom_derivative(version, positive, rates)

        return ops.from_atom(one, atom, seal=False)

    return over_atoms(body, EVERY_VARIABLE, visit)


@rewrite()
def chain_rule(place: Place, ops: Operations) -> Formula:
    """[y:=g(x)][y':=1](f(g(x)))' = (f(y))'*(g(x))' is true, for polynomials f and g."""
    match place.formula:
        case Box(
            program=Assign(var=y, term=inner),
            body=Box(
                program=unit,
                body=Cmp(
                    op="=",
                    left=Differential(term=composed),
                    right=BinOp(op="*", left=Differential(term=outer), right=slope),
                ),
            ),
        ) if (
            unit == Assign(y + "'", ONE)
            and slope == Differential(inner)
            and not (outer.names & ~mask(y) or inner.names & mask(y))
            and composed == replace(outer, {Var(y): inner})
        ):
            require_polynomial(outer)
            require_polynomial(inner)
            ops.exact(place.formula)
            return TRUE
    raise Refused(f"{show(place.formula)} is no instance of the chain rule")
