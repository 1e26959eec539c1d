"""Expressions as Z3 terms, through the C interface, which is several times faster than z3py.

Z3 gets polynomials only: never its own division or power.
"""

from __future__ import annotations

import weakref
from collections.abc import Sequence
from enum import Enum, auto
from typing import Any

import z3

from uapc.arithmetic import expressions as ex
from uapc.arithmetic import opaque_terms
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import DEFAULT
from uapc.arithmetic.numbers import algebraic

Ast = Any


class Arbitrary(Enum):
    """What Z3 is told of the values of arbitrary functions, such as `f(x)` and `x/0`."""

    FREE = auto()
    """Nothing. Each term has any value, so a model must be checked."""
    CONGRUENT = auto()
    """Outside quantifiers, equal arguments give equal values."""
    FUNCTIONS = auto()
    """They are Z3's uninterpreted functions, which only its SMT core handles."""
    FIXED = auto()
    """They are all `DEFAULT`. That finds models, but `unsat` means nothing."""


def array(asts: Sequence[Ast]) -> Any:
    return (z3.Ast * len(asts))(*asts)


_BINARY = {"<": z3.Z3_mk_lt, "<=": z3.Z3_mk_le, "=": z3.Z3_mk_eq}
_NARY = {
    "+": z3.Z3_mk_add,
    "*": z3.Z3_mk_mul,
    "and": z3.Z3_mk_and,
    "or": z3.Z3_mk_or,
    "!=": z3.Z3_mk_distinct,
}


class Translator:
    """A Z3 context, which keeps every term that it has built until it is dropped."""

    def __init__(self) -> None:
        z3.set_param("model.compact", False)  # it serves functions only, and slows every model
        self.context = z3.Context()
        self.ref = self.context.ref()
        self._real = z3.RealSort(self.context)
        self._bool = z3.BoolSort(self.context)
        self._asts: dict[Expr, Ast] = {}
        self._quantified: dict[Arbitrary, dict[Expr, Ast]] = {way: {} for way in Arbitrary}
        self._functions: dict[str, Any] = {}
        self._kept: list[Ast] = []
        weakref.finalize(self, _release, self.context, self._kept)

    def ast(self, expression: Expr) -> Ast:
        """A term or a formula without quantifiers, with an unknown for each opaque term."""
        found = self._asts.get(expression)
        if found is None:
            found = ex.fold(expression, self._asts, _polynomial_parts, self._build)
        return found

    def formula(self, formula: Expr, way: Arbitrary) -> Ast:
        if not formula.height:
            return self.ast(formula)

        def parts(node: Expr) -> Sequence[Expr]:
            return node.args if node.op not in ex.RELATIONS and (node.height or node.bound) else ()

        def combine(node: Expr, args: list[Ast]) -> Ast:
            if node.op in ex.QUANTIFIERS:
                return self._quantify(node.op, [ex.make("bound", node.head)], args[0])
            if args:
                return self._apply(node.op, args)
            # A term that varies with a quantified variable gets its unknown next to its atom.
            local = [term for term in opaque_terms.inside([node]) if term.bound]
            if not local:
                return self.ast(node)
            body = self._apply("and", [*self._meanings(local, way), self.ast(node)])
            return self._quantify("exists", local, body)

        return ex.fold(formula, self._quantified[way], parts, combine)

    def background(self, formulas: Sequence[Expr], way: Arbitrary) -> list[Ast]:
        """What must be asserted of the opaque terms that no quantifier reaches."""
        terms = [term for term in opaque_terms.inside(formulas) if not term.bound]
        asts = self._meanings(terms, way)
        if way is Arbitrary.CONGRUENT:
            asts += map(self.ast, opaque_terms.congruences(terms))
        return asts

    def _meanings(self, terms: Sequence[Expr], way: Arbitrary) -> list[Ast]:
        asts = [self.ast(opaque_terms.definition(term)) for term in terms]
        if way in (Arbitrary.FUNCTIONS, Arbitrary.FIXED):
            for term in terms:
                specified = ex.opposite(opaque_terms.unspecified(term))
                if specified is not ex.TRUE:
                    fixed = way is Arbitrary.FIXED
                    value = self.ast(ex.number(DEFAULT)) if fixed else self._call(term)
                    equation = self._apply("=", [self.ast(term), value])
                    asts.append(self._apply("or", [self.ast(specified), equation]))
        return asts

    def _call(self, term: Expr) -> Ast:
        name, args = opaque_terms.function(term)
        if name not in self._functions:
            sorts = [self._real] * (len(args) + 1)
            self._functions[name] = z3.Function(f"f{len(self._functions)}", *sorts)
        asts = array([self.ast(arg) for arg in args])
        return self._keep(z3.Z3_mk_app(self.ref, self._functions[name].ast, len(args), asts))

    def _quantify(self, op: str, variables: Sequence[Expr], body: Ast) -> Ast:
        asts = array([self.ast(variable) for variable in variables])
        build = z3.Z3_mk_forall_const if op == "forall" else z3.Z3_mk_exists_const
        return self._keep(build(self.ref, 1, len(variables), asts, 0, None, body))

    def _build(self, node: Expr, args: list[Ast]) -> Ast:
        op, ref = node.op, self.ref
        if op == "^":
            return self._apply("*", args * node.head)
        if op == "not":
            return self._keep(z3.Z3_mk_not(ref, args[0]))
        if args:
            return self._apply(op, args)
        if op == "number":
            return self._keep(z3.Z3_mk_numeral(ref, algebraic.show(node.head), self._real.ast))
        if op in ("true", "false"):
            return self._keep(z3.Z3_mk_true(ref) if op == "true" else z3.Z3_mk_false(ref))
        # The user's names never reach Z3, so none can clash or need quoting.
        name = z3.Z3_mk_string_symbol(ref, f"v{node.serial}")
        sort = self._bool if op == "flag" else self._real
        return self._keep(z3.Z3_mk_const(ref, name, sort.ast))

    def _apply(self, op: str, args: Sequence[Ast]) -> Ast:
        if op in _BINARY:
            return self._keep(_BINARY[op](self.ref, *args))
        return self._keep(_NARY[op](self.ref, len(args), array(args)))

    def _keep(self, ast: Ast) -> Ast:
        z3.Z3_inc_ref(self.ref, ast)
        self._kept.append(ast)
        return ast


def _release(context: Any, asts: Sequence[Ast]) -> None:
    # Z3 frees what is left in a context too, but in time quadratic in the depth of the terms.
    for ast in asts:
        z3.Z3_dec_ref(context.ref(), ast)


def _polynomial_parts(node: Expr) -> Sequence[Expr]:
    return () if node.op in ex.OPAQUE else node.args


_current: dict[None, Translator] = ex.memo()


def translator() -> Translator:
    if not _current:
        _current[None] = Translator()
    return _current[None]
