"""An interpretation of every symbol, and the exact truth of formulas in it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from uapc.arithmetic import calls, deadline, normal_form, opaque_terms
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.numbers import algebraic, enclosures, reals
from uapc.arithmetic.numbers.algebraic import Value
from uapc.check.terms import Formula, Term

DEFAULT = 1
"""The value of whatever a model does not list. It is positive, as a power may have to be."""

Point = tuple[str, tuple[Value, ...]]
"""An arbitrary function's name, with values for its arguments."""


class Model:
    def __init__(
        self,
        symbols: Mapping[Hashable, Value],
        points: Mapping[Point, Value],
        total: bool = True,
    ) -> None:
        self.symbols = dict(symbols)
        """Values by the head of a symbol or a flag."""
        self.points = dict(points)
        self.total = total
        """Whether functions are `DEFAULT` away from the points. If not, they are unknown there."""
        self.reals: dict[Hashable, reals.Real] = {}
        """The values that are not algebraic. `symbols` has rational numbers close to them."""
        self.with_values: dict[Expr, Expr | None] = {}
        """What `strategies/truth.py` has made of some expressions."""
        self._values: dict[Expr, Any] = {}
        self._truths: dict[Expr, bool | None] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        if self.reals:  # solver workers make none
            raise TypeError("a model with values that are not algebraic cannot be pickled")
        return Model, (self.symbols, self.points, self.total)

    def holds(self, formula: Formula) -> bool | None:
        """The truth value of any formula, or None if it cannot be computed."""
        normal = normal_form.normalise(formula)
        if normal not in self._truths:
            self._truths[normal] = self.truth(normal)
        return self._truths[normal]

    def truth(self, formula: Expr) -> bool | None:
        """Like `value`, but it also decides what enclosures of exp, sin and their kin can."""
        truth: bool | None = self.value(formula)
        if truth is None and (
            self.reals or any(calls.is_interpreted(t.head) for t in opaque_terms.inside([formula]))
        ):
            truth = reals.evaluate(formula, self._exact)
        return truth

    def real(self, term: Expr) -> reals.Real | None:
        """The value of a term with the real functions."""
        value: reals.Real | None = reals.evaluate(term, self._exact)
        return value

    def _exact(self, node: Expr) -> Any:
        is_real = node.op == "symbol" and node.head in self.reals
        return self.reals[node.head] if is_real else self.value(node)

    def rational(self, term: Term) -> Fraction | None:
        """The value of a term, if it is a rational number."""
        value = self.value(normal_form.of_term(term))
        return Fraction(value) if isinstance(value, int | Fraction) else None

    def moved(self, symbol: Term, value: Fraction) -> Model:
        """This interpretation with another value for one variable or constant."""
        return self._with(normal_form.of_term(symbol).head, value)

    def with_real(self, symbol: Expr, value: reals.Real) -> Model | None:
        """Like `moved`. None if the value is not known well enough to be shown."""
        if (close := enclosures.close_to(value.ball)) is None:
            return None
        moved = self._with(symbol.head, close)
        moved.reals[symbol.head] = value
        return moved

    def with_points(self, points: Mapping[Point, Value]) -> Model:
        changed = Model(self.symbols, points, self.total)
        changed.reals = dict(self.reals)
        return changed

    def _with(self, head: Hashable, value: Value) -> Model:
        moved = Model({**self.symbols, head: value}, self.points, self.total)
        moved.reals = {other: real for other, real in self.reals.items() if other != head}
        return moved

    def values(self) -> dict[str, str]:
        """The variables and constants of the query, sorted by name."""
        shown = {}
        for head, value in self.symbols.items():
            if isinstance(head, tuple) and head[0] != normal_form.WITNESS:
                kind, name = head
                if kind == normal_form.CONSTANT and (normal_form.VARIABLE, name) in self.symbols:
                    name += "()"
                shown[name] = (algebraic.digits if head in self.reals else algebraic.show)(value)
        return dict(sorted(shown.items()))

    def value(self, expression: Expr) -> Any:
        """The number or truth value of an expression, or None."""
        if expression in self._values:
            return self._values[expression]
        return ex.fold(expression, self._values, _evaluated_parts, self._combine)

    def is_known_to_break(self, formulas: Iterable[Expr]) -> bool:
        """Whether one of them has been found false here before. Nothing is computed."""
        return False in map(self._values.get, formulas)

    def adopt(self, term: Expr, value: Value) -> bool:
        """While building a model: give an opaque term a value that satisfies its definition.

        Inner terms come first. False means that the value cannot be shown to fit the others.
        """
        arbitrary = self.value(opaque_terms.unspecified(term))
        if arbitrary is None or opaque_terms.is_oversized_power(term):
            return False
        self._values[term] = value
        if not arbitrary:
            return True
        name, args = opaque_terms.function(term)
        at = tuple(self.value(arg) for arg in args)
        return None not in at and self.points.setdefault((name, at), value) == value

    def _combine(self, node: Expr, args: list[Any]) -> Any:
        op = node.op
        if op == "number":
            return node.head
        if op == "symbol":
            return None if node.head in self.reals else self.symbols.get(node.head, DEFAULT)
        if op in ("and", "or"):
            deciding = op == "or"
            return deciding if deciding in args else None if None in args else not deciding
        for arg in args:
            if arg is None:
                return None
        if op in ex.RELATIONS:
            return ex.RELATIONS[op](*args)
        if op == "flag":
            return bool(self.symbols.get(node.head, DEFAULT))
        if op == "not":
            return not args[0]
        if not args and op != "call":
            return {"true": True, "false": False}.get(op)
        # A long term has many operations, and each may be slow on irrational numbers.
        if algebraic.Irrational in map(type, args) and deadline.remaining() <= 0:
            return None
        try:
            return self._calculate(node, args)
        except algebraic.TooLarge:
            return None

    def _calculate(self, term: Expr, args: list[Any]) -> Any:
        op = term.op
        if op == "+":
            return args[0] + args[1]
        if op == "*":
            return algebraic.checked(args[0] * args[1])
        if op == "^":
            return algebraic.checked(args[0], term.head) ** term.head
        if op == "max":
            return max(args)
        if op == "/" and args[1] != 0:
            return algebraic.checked(args[0] * algebraic.inverse(args[1]))
        if op == "root" and (args[0] > 0 or (args[0] == 0 and term.head > 0)):
            exponent = abs(term.head.numerator)
            root = algebraic.root(args[0], term.head.denominator)
            raised = algebraic.checked(root, exponent) ** exponent
            return raised if term.head > 0 else algebraic.inverse(raised)
        if opaque_terms.is_oversized_power(term):
            return None
        name, used = opaque_terms.function(term)
        if calls.is_interpreted(name):
            start = calls.rational_start(name)
            known = start[1] if start and args[0] == start[0] else None
            return self.points.get((name, tuple(args)), known)
        return self.points.get((name, tuple(args[: len(used)])), DEFAULT if self.total else None)


def _evaluated_parts(node: Expr) -> Sequence[Expr]:
    return () if node.op in ex.QUANTIFIERS else node.args
