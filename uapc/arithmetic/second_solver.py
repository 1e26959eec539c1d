"""A second opinion, from cvc5, on formulas that Z3 has refuted."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

from uapc.arithmetic import deadline, normal_form, opaque_terms, pool
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.functions import refinement
from uapc.arithmetic.numbers.algebraic import show
from uapc.check.terms import Formula
from uapc.errors import InputError

Opinion = Literal["agree", "no-answer", "conflict"]

_KINDS = {
    "+": "ADD",
    "*": "MULT",
    "<": "LT",
    "<=": "LEQ",
    "=": "EQUAL",
    "!=": "DISTINCT",
    "not": "NOT",
    "and": "AND",
    "or": "OR",
    "forall": "FORALL",
    "exists": "EXISTS",
}


def require_cvc5() -> Any:
    try:
        import cvc5
    except ImportError as error:
        message = "the cross-check needs cvc5: install it with pip install cvc5"
        raise InputError(message) from error
    return cvc5


def cross_check(formulas: Sequence[Formula], seconds: float) -> Opinion:
    """Whether cvc5 also finds that the formulas cannot hold together."""
    require_cvc5()
    pieces = [piece for formula in formulas for piece in normal_form.pieces(formula)]
    pieces += refinement.known_facts(pieces)
    attempts: list[dict[str, str]] = [{}, {"nl-ext": "full", "nl-ext-tplanes": "true"}]
    if any(piece.height for piece in pieces):
        attempts[1:] = [{"enum-inst": "true"}, {"mbqi": "true"}]
    with deadline.within(seconds):
        for tried, options in enumerate(attempts):
            share = deadline.remaining() / (len(attempts) - tried)
            opinion = pool.ask(partial(_ask, options), pieces, share)
            if opinion is not None:
                return opinion
    return "no-answer"


def _ask(options: dict[str, str], pieces: Sequence[Expr]) -> Opinion | None:
    cvc5 = require_cvc5()
    encoder = _Encoder(cvc5)
    assertions = [encoder.term(piece) for piece in pieces]
    opaque = opaque_terms.inside(pieces)
    assertions += [encoder.axiom(term) for term in opaque if term.op in ("root", "call")]
    solver = cvc5.Solver(encoder.manager)
    quantified = any(piece.height for piece in pieces)
    solver.setLogic(("" if quantified else "QF_") + ("UFNRA" if opaque else "NRA"))
    for name, value in options.items():
        solver.setOption(name, value)
    for assertion in assertions:
        solver.assertFormula(assertion)
    result = solver.checkSat()
    return "agree" if result.isUnsat() else "conflict" if result.isSat() else None


class _Encoder:
    """Expressions as cvc5 terms, encoded otherwise than for Z3, so that both are checked.

    A quotient is SMT-LIB's, which is an arbitrary function of the dividend at zero. A maximum is
    a conditional, and a root is a function with an axiom.
    """

    def __init__(self, cvc5: Any) -> None:
        self.manager = cvc5.TermManager()
        self._kinds = cvc5.Kind
        self._terms: dict[Expr, Any] = {}
        self._functions: dict[str, Any] = {}

    def term(self, expression: Expr) -> Any:
        return ex.fold(expression, self._terms, ex.arguments, self._build)

    def axiom(self, term: Expr) -> Any:
        """The definition of an opaque term, for all values of the bound variables in it."""
        formula = self.term(opaque_terms.definition(term))
        for head in range(term.bound.bit_length()):
            if term.bound >> head & 1:
                formula = self._quantify("forall", head, formula)
        return formula

    def _build(self, node: Expr, args: list[Any]) -> Any:
        op, manager = node.op, self.manager
        real = manager.getRealSort()
        if op in ex.QUANTIFIERS:
            return self._quantify(op, node.head, args[0])
        if op in _KINDS:
            return self._apply(_KINDS[op], *args)
        if op == "^":
            return self._apply("MULT", *args * node.head)
        if op == "/":
            return self._apply("DIVISION", *args)
        if op == "max":
            return self._apply("ITE", self._apply("LT", *args), args[1], args[0])
        if op == "number":
            return manager.mkReal(show(node.head))
        if op in ("true", "false"):
            return manager.mkBoolean(op == "true")
        if op == "bound":
            return manager.mkVar(real)
        if op in ("symbol", "flag"):
            return manager.mkConst(manager.getBooleanSort() if op == "flag" else real)
        name = opaque_terms.function(node)[0]
        if name not in self._functions:
            sort = manager.mkFunctionSort([real] * len(args), real) if args else real
            self._functions[name] = manager.mkConst(sort)
        function = self._functions[name]
        return self._apply("APPLY_UF", function, *args) if args else function

    def _quantify(self, op: str, head: int, body: Any) -> Any:
        variables = self._apply("VARIABLE_LIST", self.term(ex.make("bound", head)))
        return self._apply(_KINDS[op], variables, body)

    def _apply(self, kind: str, *args: Any) -> Any:
        return self.manager.mkTerm(getattr(self._kinds, kind), *args)
