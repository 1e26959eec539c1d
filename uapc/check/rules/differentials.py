"""The axioms that push a prime inwards: (e+k)' = (e)'+(k)' and its kin."""

from uapc.check import terms as t
from uapc.check.arithmetic.polynomials import number, numeral
from uapc.check.errors import Refused
from uapc.check.functions import Solution, rate
from uapc.check.printer import show
from uapc.check.rules.derivatives import atom_derivative, over_atoms, regularity
from uapc.check.rules.operations import Operations
from uapc.check.rules.sequent import Place, expect
from uapc.check.rules.steps import rewrite
from uapc.check.terms import ONE, TRUE, ZERO, Differential, Formula, Node, Term, Var, mask, walk
from uapc.check.variables import EVERY_VARIABLE, primes, replace

LAWS = ("constant", "variable", "neg", "plus", "minus", "times", "quotient", "power", "call")
_OPERATORS = {"plus": "+", "minus": "-", "times": "*", "quotient": "/", "power": "^"}


def require_polynomial(ops: Operations, node: Node) -> None:
    """Differentials mean derivatives only for terms that are smooth everywhere."""
    if primes(node.names) or regularity(ops, node, EVERY_VARIABLE) != TRUE:
        raise Refused(f"{show(node)} is not smooth everywhere")


def _push(ops: Operations, term: Term, law: str) -> Term | None:
    """What a law makes of (term)', or None if it is about other terms."""
    if law == "constant":
        return None if term.names else ZERO
    if law == "variable":
        return Var(term.name + "'") if isinstance(term, Var) and "'" not in term.name else None
    if law == "neg" and isinstance(term, t.Neg):
        require_polynomial(ops, term)
        return t.Neg(Differential(term.term))
    if law == "call" and isinstance(term, t.Interpreted) and isinstance(term.meaning, Solution):
        require_polynomial(ops, term)
        return t.BinOp("*", rate(term, term.meaning), Differential(term.args[0]))
    if not isinstance(term, t.BinOp) or term.op != _OPERATORS.get(law):
        return None
    for part in term.parts if law == "quotient" else (term,):
        require_polynomial(ops, part)
    e, k = term.left, term.right
    de, dk = Differential(e), Differential(k)
    if law == "power":
        n = number(k)
        if n is None or n.denominator != 1 or n < 1:
            return None
        return t.BinOp("*", t.BinOp("*", k, t.BinOp("^", e, numeral(n - 1))), de)
    if law in ("plus", "minus"):
        return t.BinOp(term.op, de, dk)
    mixed = t.BinOp("+" if law == "times" else "-", t.BinOp("*", de, k), t.BinOp("*", e, dk))
    return mixed if law == "times" else t.BinOp("/", mixed, t.BinOp("^", k, numeral(2)))


@rewrite
def differentiate(place: Place, ops: Operations, law: str) -> Formula:
    """Apply one of `LAWS` to every differential in an atom that it is about.

    The quotient law holds only where the divisor is not zero, so its result says that.
    """
    if law not in LAWS or not isinstance(place.formula, t.ATOMS):
        raise Refused(f"expected an atom and one of the laws {', '.join(LAWS)}")

    def one(atom: Formula) -> Formula:
        found = [part for part in walk(atom) if isinstance(part, Differential)]
        if any(isinstance(p, Differential) for d in found for p in walk(d.term)):
            raise Refused(f"{show(atom)} has a differential inside another")
        pushed = {d: new for d in found if (new := _push(ops, d.term, law)) is not None}
        result = replace(atom, pushed) if pushed else atom
        if law != "quotient" or not pushed:
            return result
        regular = t.conjunction([t.Cmp("!=", d.term.parts[1], ZERO) for d in pushed])
        return t.Or(t.And(regular, result), t.And(t.Not(regular), atom))

    return ops.from_atom(one, place.formula, seal=law == "quotient")


@rewrite
def differentiate_formula(place: Place, ops: Operations) -> Formula:
    """(P)' is the conjunction of the derivatives of the atoms of P."""
    body = expect(place.formula, t.DifferentialFormula, "a differential formula").body

    def visit(atom: Formula, positive: bool) -> Formula:
        def one(version: Formula) -> Formula:
            require_polynomial(ops, version)
            rates = {name: Var(name + "'") for name in t.unmask(version.names)}
            return atom_derivative(version, positive, rates)

        return ops.from_atom(one, atom, seal=False)

    return over_atoms(body, EVERY_VARIABLE, visit)


@rewrite
def chain_rule(place: Place, ops: Operations) -> Formula:
    """[y:=g(x)][y':=1](f(g(x)))' = (f(y))'*(g(x))' is true, for polynomials f and g."""
    match place.formula:
        case t.Box(t.Assign(y, g), t.Box(_, t.Cmp(_, _, t.BinOp(_, Differential(f))))):
            composed = Differential(replace(f, {Var(y): g}))
            law = t.Cmp("=", composed, t.BinOp("*", Differential(f), Differential(g)))
            expected = t.Box(t.Assign(y + "'", ONE), law)
            if place.formula.body != expected or f.names & ~mask(y) or g.names & mask(y):
                raise Refused(f"{show(place.formula)} is no instance of the chain rule")
            require_polynomial(ops, f)
            require_polynomial(ops, g)
            ops.exact(place.formula)
            return TRUE
    raise Refused(f"{show(place.formula)} is no instance of the chain rule")
