"""Whether a formula with quantifiers is true in a model.

With the model's numbers in it, `forall t (t>=0 -> x+v*t>0)` has one variable left, and Z3 decides
it at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from uapc.arithmetic import deadline, engines, normal_form
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model

_LARGEST = 3000
_HIGHEST_DEGREE = 12
_GROUND, _QUANTIFIED = engines.SUBSTITUTING.briefly(), engines.NLQSAT.briefly()

_decided: dict[Expr, bool] = ex.memo()


def satisfies(model: Model, formula: Expr) -> bool:
    """Whether a formula is surely true. False also where that is not known."""
    truth = model.value(formula)
    if truth is not None or not formula.height:
        return truth is True
    sentence = _with_values(model, formula)
    return sentence.size <= _LARGEST and sentence.degree <= _HIGHEST_DEGREE and _is_true(sentence)


def _with_values(model: Model, formula: Expr) -> Expr:
    """A formula without symbols that implies this one: an atom that lacks a value is false."""

    def parts(node: Expr) -> Sequence[Expr]:
        return node.args if node.bound or node.height else ()

    def combine(node: Expr, args: list[Expr | None]) -> Expr | None:
        known = [arg for arg in args if arg is not None]
        if args and len(known) == len(args):
            return ex.rebuild(node, known)
        if node.op == "bound":
            return node
        value = None if args else model.value(node)
        if node.op in ex.FORMULAS:
            return ex.TRUE if value else ex.FALSE
        return ex.number(value) if isinstance(value, int | Fraction) else None

    return ex.fold(formula, model.with_values, parts, combine) or ex.FALSE


def _is_true(sentence: Expr) -> bool:
    if sentence.op in ("and", "or"):
        smallest_first = sorted(ex.operands(sentence, sentence.op), key=lambda part: part.size)
        return (all if sentence.op == "and" else any)(map(_is_true, smallest_first))
    if sentence in (ex.TRUE, ex.FALSE):
        return sentence is ex.TRUE
    known = _decided.get(sentence)
    if known is None:
        known = _ask_z3(sentence)
        if deadline.remaining() > 0:
            _decided[sentence] = known
    return known


def _ask_z3(sentence: Expr) -> bool:
    if not (example := normal_form.skolemise(sentence)).height:
        found = engines.check([example], _GROUND)
        # It may not choose the values of functions, which the model has chosen already.
        return isinstance(found, Model) and not found.points
    exception = normal_form.skolemise(ex.negation(sentence))
    engine = _QUANTIFIED if exception.height else _GROUND
    return isinstance(engines.check([exception], engine), frozenset)
