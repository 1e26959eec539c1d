"""From the trees of the syntax to expressions, and to the pieces that a query is made of."""

from __future__ import annotations

import os
from collections.abc import Sequence
from fractions import Fraction

from uapc.arithmetic import calls
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.check import terms as t
from uapc.check.arithmetic.normal_form import Derivative, Signed, normal, signed_parts
from uapc.check.arithmetic.polynomials import MAX_EXPONENT
from uapc.check.functions import unabbreviated
from uapc.check.terms import Formula, Term

VARIABLE, CONSTANT, WITNESS = "variable", "constant", "witness"
"""The head of a symbol is one of these kinds, with a name."""

_WITNESS_NAME = "witness "
"""Starts the name that a witness has in evidence. No name in a model has a blank."""

_trees: dict[Expr | str, Term] = ex.memo()
"""The first tree that gave each term, and the first call that gave each head."""
_terms: dict[Term, Expr] = ex.memo()
_digests: dict[Term, str] = ex.memo()
_formulas: dict[Signed, Expr] = ex.memo()
_skolemised: dict[Expr, Expr] = ex.memo()
_pieces: dict[Expr, tuple[Expr, ...]] = ex.memo()
_by_identity: dict[int, tuple[Formula, Expr]] = ex.memo()
"""Saves comparing a large formula with an equal one each time. An entry keeps its id alive."""


def normalise(formula: Formula) -> Expr:
    """An equivalent expression, but for `UNKNOWN` in place of what is not arithmetic."""
    known = _by_identity.get(id(formula))
    if known is None:
        result = ex.fold((formula, True), _formulas, _signed_parts, _formula)
        known = _by_identity[id(formula)] = formula, result
    return known[1]


def of_term(term: Term) -> Expr:
    return ex.fold(term, _terms, _subterms, _noted)


def tree_of(term: Expr) -> t.Term:
    """A term of the search in the checker's normal form. It must have no bound variable."""

    def parts(node: Expr) -> tuple[Expr, ...]:
        return () if node in _trees else node.args

    def combine(node: Expr, args: list[t.Term]) -> t.Term:
        if node in _trees:
            return _trees[node]
        if node.op == "number":
            return t.Num(Fraction(node.head))
        if node.op == "symbol":
            return witness_variable(node)
        if node.op == "call":
            return _trees[node.head].rebuild(args)
        if node.op == "max":
            return t.Func("max", tuple(args))
        right = args[1] if args[1:] else tree_of(ex.number(node.head))
        return t.BinOp("^" if node.op == "root" else node.op, args[0], right)

    tree: t.Term = normal(ex.fold(term, {}, parts, combine))
    return tree


def pieces(formula: Formula) -> tuple[Expr, ...]:
    """Conjuncts that hold if the formula does, with a witness for each outer existential."""
    whole = key = normalise(formula)
    found = _pieces.get(key)
    if found is None:
        if whole.symbols & ex.UNKNOWN.symbols:
            whole = ex.substitute(whole, ex.UNKNOWN, ex.TRUE)
        whole = skolemise(whole)
        found = _pieces[key] = () if whole is ex.TRUE else tuple(ex.operands(whole, "and"))
    return found


def skolemise(formula: Expr) -> Expr:
    """Name a witness for each existential that no universal encloses.

    Such an existential is a closed statement, so all its occurrences can share one witness.
    """

    def parts(node: Expr) -> Sequence[Expr]:
        if node.op == "exists":
            return (ex.instance(node, witness(node)),)
        return node.args if node.height and node.op != "forall" else ()

    def combine(node: Expr, args: list[Expr]) -> Expr:
        return args[0] if node.op == "exists" else ex.rebuild_if_entered(node, args)

    return ex.fold(formula, _skolemised, parts, combine) if formula.height else formula


def witness(existential: Expr) -> Expr:
    # A solver worker makes witnesses too, and none may be one that it was sent.
    return ex.make("symbol", (WITNESS, (os.getpid(), existential.serial)))


def witness_variable(symbol: Expr) -> t.Var:
    """The variable that `of_term` takes for a witness of this process."""
    return t.Var(f"{_WITNESS_NAME}{symbol.head[1][1]}")


def _signed_parts(signed: Signed) -> Sequence[Signed]:
    return () if isinstance(signed[0], t.Cmp | t.Pred) else signed_parts(signed)


def _formula(signed: Signed, parts: list[Expr]) -> Expr:
    formula, sign = signed
    if isinstance(formula, t.Cmp | t.Pred | t.Bool):
        atom = _atom(formula)
        return atom if sign else ex.opposite(atom)
    if isinstance(formula, t.Not | t.Sealed):
        return parts[0]
    if isinstance(formula, t.And):
        return ex.both(*parts) if sign else ex.either(*parts)
    if isinstance(formula, t.Or | t.Imply):
        return ex.either(*parts) if sign else ex.both(*parts)
    if isinstance(formula, t.Equiv):
        return ex.both(ex.either(*parts[:2]), ex.either(*parts[2:]))
    if isinstance(formula, t.Switch):
        flag = ex.make("flag", formula.flag)
        return ex.both(ex.either(ex.opposite(flag), parts[0]), ex.either(flag, parts[1]))
    if isinstance(formula, t.Quantifier):
        op = "forall" if isinstance(formula, t.Forall) == sign else "exists"
        return ex.quantify(op, _variable(formula.var), parts[0])
    return ex.UNKNOWN


def _atom(atom: t.Cmp | t.Pred | t.Bool) -> Expr:
    if isinstance(atom, t.Bool):
        return ex.TRUE if atom.value else ex.FALSE
    args = [of_term(term) for term in atom.parts]
    if isinstance(atom, t.Cmp):
        if atom.op in (">", ">="):
            return ex.compare(atom.op.replace(">", "<"), args[1], args[0])
        return ex.compare(atom.op, *args)
    if not args:
        return ex.make("flag", atom.name)
    # Every predicate is the sign of some function.
    return ex.compare("<", ex.ZERO, ex.make("call", f"predicate {len(args)} {atom.name}", *args))


def _variable(name: str) -> Expr:
    if name.startswith(_WITNESS_NAME):
        return ex.make("symbol", (WITNESS, (os.getpid(), int(name.removeprefix(_WITNESS_NAME)))))
    return ex.make("symbol", (VARIABLE, name))


def _subterms(term: Term) -> Sequence[Term]:
    return () if isinstance(term, t.Differential) else term.parts


def _noted(term: Term, args: list[Expr]) -> Expr:
    found = _term(term, args)
    _trees.setdefault(found, term)
    if found.op == "call" and found.args == tuple(args):
        _trees.setdefault(found.head, term)
    return found


def _term(term: Term, args: list[Expr]) -> Expr:
    if isinstance(term, t.BinOp):
        if term.op == "-":
            return ex.add(args[0], ex.negate(args[1]))
        return {"+": ex.add, "*": ex.multiply, "/": ex.divide, "^": _power}[term.op](*args)
    if isinstance(term, t.Var):
        return _variable(term.name)
    if isinstance(term, t.Num):
        return ex.number(term.value)
    if isinstance(term, t.Neg):
        return ex.negate(args[0])
    if isinstance(term, t.Func):
        return _application(term.name, args)
    if isinstance(term, t.Interpreted) and isinstance(term.meaning, Derivative):
        return ex.make("call", f"differential {_digest(term.meaning.of)}", *args)
    if isinstance(term, t.Interpreted):
        plain = unabbreviated(term)
        return calls.call(term, args) if plain is term else of_term(plain)
    return of_term(normal(term))  # a differential


def _power(base: Expr, exponent: Expr) -> Expr:
    value = exponent.head
    if exponent.op != "number" or max(abs(value.numerator), value.denominator) > MAX_EXPONENT:
        return ex.make("call", ex.POWER, base, exponent)
    if value.denominator != 1:
        return ex.make("root", value, base)
    return ex.power(base, value) if value >= 0 else ex.divide(ex.ONE, ex.power(base, -value))


def _application(name: str, args: list[Expr]) -> Expr:
    if not args:
        return ex.make("symbol", (CONSTANT, name))
    if t.BUILTINS.get(name) != len(args):
        return ex.make("call", f"function {len(args)} {name}", *args)
    if name == "sqrt":
        return ex.make("root", Fraction(1, 2), *args)
    if name == "abs":
        return ex.maximum(args[0], ex.negate(args[0]))
    return ex.maximum(*args) if name == "max" else ex.negate(ex.maximum(*map(ex.negate, args)))


def _digest(term: Term) -> str:
    import hashlib

    def digest(node: Term, parts: list[str]) -> str:
        head = node.head
        if isinstance(head, Fraction):
            head = hex(head.numerator), hex(head.denominator)  # decimal output is limited
        return hashlib.sha256(repr((type(node).__name__, head, parts)).encode()).hexdigest()

    return ex.fold(term, _digests, lambda node: node.parts, digest)
