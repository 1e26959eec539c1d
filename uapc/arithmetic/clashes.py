"""The contradictions that need no Z3."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from uapc.arithmetic import expressions as ex
from uapc.arithmetic import normal_form
from uapc.arithmetic.expressions import Expr
from uapc.check.terms import Formula, Not

_opposites: dict[Expr, Expr] = ex.memo()


def obvious_clash(
    formulas: Sequence[Formula], sources: Mapping[Expr, int]
) -> frozenset[int] | None:
    """Find `false`, or a literal or a quantified formula beside its negation.

    `sources` has the index of a formula for each piece. The result is a core.
    """
    if ex.FALSE in sources:
        return frozenset({sources[ex.FALSE]})
    for piece, index in sources.items():
        if piece.op in ex.RELATIONS or piece.op == "not":
            if piece not in _opposites:
                _opposites[piece] = ex.opposite(piece)
            if _opposites[piece] in sources:
                return frozenset({index, sources[_opposites[piece]]})
    for index, formula in enumerate(formulas):
        if formula.writes and isinstance(formula, Not):
            denied = normal_form.pieces(formula.body)
            if _is_exact(normal_form.normalise(formula.body)) and all(
                piece in sources for piece in denied
            ):
                return frozenset({index, *(sources[piece] for piece in denied)})
    return frozenset(range(len(formulas))) if only_rewrites(formulas) else None


def _is_exact(formula: Expr) -> bool:
    return not formula.symbols & ex.UNKNOWN.symbols


def only_rewrites(formulas: Sequence[Formula]) -> bool:
    """Whether they are `a=b`, `P(a)` and `!P(b)`, which is what rewriting leaves to be shown."""
    if len(formulas) != 3 or not isinstance(denial := formulas[-1], Not):
        return False
    first, second, claim = map(normal_form.normalise, (*formulas[:2], denial.body))
    return _is_exact(claim) and any(
        _replaced(given, *sides) is _replaced(claim, *sides)
        for equation, given in ((first, second), (second, first))
        if equation.op == "="
        for sides in (equation.args, equation.args[::-1])
    )


def _replaced(formula: Expr, old: Expr, new: Expr) -> Expr:
    return ex.substitute(formula, old, new) if old.symbols else formula
