"""The question that every leaf asks: can these formulas hold together?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from uapc.arithmetic import deadline, memory, normal_form
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.answers import Sat, Unknown, Unsat, statistics
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.syntax.trees import Formula, Not

__all__ = ["Model", "Sat", "Unknown", "Unsat", "refute", "reset", "statistics"]

DEFAULT_SECONDS = 20.0
MAX_REMEMBERED = 2_000_000
"""Past this many cache entries, everything is forgotten."""


def refute(
    formulas: Sequence[Formula], *, seconds: float | None = None, core: bool = False
) -> Unsat | Sat | Unknown:
    """Show that formulas cannot all hold, or find a model of them all.

    The budget is cut to the enclosing time limit. With `core`, some effort goes into naming few
    formulas. A modality or a differential formula counts as whatever helps to satisfy them.
    """
    if ex.remembered() > MAX_REMEMBERED:
        ex.forget()
    sources: dict[Expr, int] = {}
    for index, formula in enumerate(formulas):
        for piece in normal_form.pieces(formula):
            sources.setdefault(piece, index)
    if not sources:
        return Sat(Model({}, {}))
    clash = _obvious_clash(formulas, sources)
    if clash is not None:
        return Unsat(clash)
    budget = min(DEFAULT_SECONDS if seconds is None else seconds, deadline.remaining())
    answer = _answer(list(sources), budget, core)
    if isinstance(answer, frozenset):
        return Unsat(frozenset(sources[piece] for piece in answer))
    return Unknown() if answer is None else Sat(answer)


def reset() -> None:
    """Clear the counters and every cache. Models that were handed out stay usable."""
    statistics.calls, statistics.seconds = 0, 0.0
    ex.forget()


_opposites: dict[Expr, Expr] = ex.memo()


def _obvious_clash(
    formulas: Sequence[Formula], sources: Mapping[Expr, int]
) -> frozenset[int] | None:
    """Find `false`, or a literal or a quantified formula beside its negation."""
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
            exact = not normal_form.normalise(formula.body).symbols & ex.UNKNOWN.symbols
            if exact and all(piece in sources for piece in denied):
                return frozenset({index, *(sources[piece] for piece in denied)})
    return None


def _answer(pieces: list[Expr], budget: float, small_core: bool) -> memory.Query | Model | None:
    query = frozenset(pieces)
    if query in memory.models:
        return memory.models[query]
    known = memory.core_within(query)
    if known is None and budget <= memory.spent.get(query, 0):
        return None
    if known is not None and (not small_core or memory.was_shrunk(known) or budget <= 0):
        return known
    if known is not None:
        pieces = [piece for piece in pieces if piece in known]
    with deadline.within(budget):
        outcome = _ask_z3(pieces, small_core, refuted=known is not None)
    if isinstance(outcome, frozenset):
        known = frozenset(pieces[position] for position in outcome)
    if known is not None:
        memory.remember_core(known, shrunk=small_core)
        return known
    if isinstance(outcome, Model):
        memory.models[query] = outcome
        return outcome
    memory.spent[query] = budget
    return None


def _ask_z3(pieces: list[Expr], small_core: bool, refuted: bool) -> frozenset[int] | Model | None:
    from ctypes import ArgumentError

    from uapc.arithmetic import portfolio  # imports Z3, which many runs never need

    try:
        return portfolio.shrink(pieces) if refuted else portfolio.decide(pieces, small_core)
    except ArgumentError as error:
        # This is how ctypes reports a Ctrl-C that arrives while it converts an argument.
        if "KeyboardInterrupt" in str(error):
            raise KeyboardInterrupt from None
        raise
