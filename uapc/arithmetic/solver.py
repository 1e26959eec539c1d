"""The question that every leaf asks: can these formulas hold together?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from uapc.arithmetic import deadline, memory, normal_form
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.answers import Effort, Sat, Unknown, Unsat, statistics
from uapc.arithmetic.clashes import obvious_clash
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.functions import refinement
from uapc.arithmetic.memory import Pieces, Query
from uapc.arithmetic.models import Model
from uapc.check.terms import Formula

__all__ = [
    "Model",
    "Sat",
    "Unknown",
    "Unsat",
    "refute",
    "reset",
    "satisfies",
    "settle_ahead",
    "statistics",
]

DEFAULT_SECONDS = 20.0
MAX_REMEMBERED = 2_000_000
"""Past this many cache entries, everything is forgotten."""


def refute(
    formulas: Sequence[Formula],
    *,
    seconds: float | None = None,
    core: bool = False,
    briefly: bool = False,
) -> Unsat | Sat | Unknown:
    """Show that formulas cannot all hold, or find a model of them all.

    The budget is cut to the enclosing time limit. With `core`, some effort goes into naming few
    formulas. A modality or a differential formula counts as whatever helps to satisfy them.
    `briefly` gives up after a check or two, whose limits do not depend on the clock.
    """
    if ex.remembered() > MAX_REMEMBERED:
        ex.forget()
    sources = _sources(formulas)
    if not sources:
        return Sat(Model({}, {}))
    clash = obvious_clash(formulas, sources)
    if clash is not None:
        return Unsat(clash)
    budget = min(DEFAULT_SECONDS if seconds is None else seconds, deadline.remaining())
    ask = partial(_answer, small_core=core, briefly=briefly)
    if refinement.is_needed(pieces := tuple(sources)):
        with deadline.within(budget):
            answer = refinement.decide(pieces, budget, ask)
    else:
        answer = ask(pieces, budget)
    if isinstance(answer, frozenset):
        return Unsat(frozenset(sources[piece] for piece in answer))
    return Unknown() if answer is None else Sat(answer)


def core_without_facts(formulas: Sequence[Formula]) -> frozenset[int] | None:
    """A core that is known or found briefly. Z3 is told no law of exp, sin or their kin."""
    sources = _sources(formulas)
    answer = _answer(tuple(sources), deadline.remaining(), True, True) if sources else None
    return frozenset(map(sources.__getitem__, answer)) if isinstance(answer, frozenset) else None


def settle_ahead(questions: Sequence[Sequence[Formula]], seconds: float) -> None:
    """Work on several questions side by side, until one has a model or all are refuted.

    `refute` then remembers the answers, and goes on from here with the others.
    """
    queries = [pieces for formulas in questions if (pieces := tuple(_sources(formulas)))]
    queries = [(*refinement.known_facts(pieces), *pieces) for pieces in queries]
    with deadline.within(seconds):
        _settle(queries, Effort.FULL, small_core=True)


def satisfies(model: Model, formula: Formula) -> bool:
    """Whether a formula is surely true in a model. Unlike `Model.holds`, it asks Z3 if need be."""
    if (known := model.holds(formula)) is not None:
        return known
    from uapc.arithmetic.strategies import truth

    with _interruptible():
        return truth.satisfies(model, normal_form.normalise(formula))


def _sources(formulas: Sequence[Formula]) -> dict[Expr, int]:
    """The pieces of some formulas, each with the index of the first formula that has it."""
    sources: dict[Expr, int] = {}
    for index, formula in enumerate(formulas):
        for piece in normal_form.pieces(formula):
            sources.setdefault(piece, index)
    return sources


def reset() -> None:
    """Clear the counters and every cache. Models that were handed out stay usable."""
    statistics.calls, statistics.seconds = 0, 0.0
    ex.forget()


def _answer(pieces: Pieces, budget: float, small_core: bool, briefly: bool) -> Query | Model | None:
    query = frozenset(pieces)
    if budget <= 0:
        effort = Effort.RECALL
    else:
        effort = Effort.BRIEF if briefly or budget <= memory.spent.get(query, 0) else Effort.FULL
    with deadline.within(budget):
        (answer,) = _settle([pieces], effort, small_core)
    if answer is None and effort is Effort.FULL:
        memory.spent[query] = budget
    return answer


def _settle(
    queries: Sequence[Pieces], effort: Effort, small_core: bool
) -> list[Query | Model | None]:
    """For each query a core or a model, as far as they are found before the first model is."""
    from uapc.arithmetic import portfolio, subqueries  # they import Z3, which many runs never need

    found: list[subqueries.Progress] = [[pieces] for pieces in queries]
    stale: Sequence[int] = range(len(queries))
    with _interruptible(), portfolio.Race() as race:
        while True:
            for index in stale:
                found[index] = subqueries.examine(queries[index], effort, small_core)
                if isinstance(found[index], Model):
                    break
            still_open = {i: one for i, one in enumerate(found) if isinstance(one, list)}
            if effort is not Effort.FULL or any(isinstance(one, Model) for one in found):
                break
            settled = race.next_settled([pieces for one in still_open.values() for pieces in one])
            if settled is None:
                break
            # A core may settle other subqueries too, but only ones that have all its pieces.
            within = subqueries.record(*settled)
            stale = [i for i, one in still_open.items() if any(map(within.issubset, one))]
    return [None if isinstance(one, list) else one for one in found]


@contextmanager
def _interruptible() -> Iterator[None]:
    from ctypes import ArgumentError

    try:
        yield
    except ArgumentError as error:
        # This is how ctypes reports a Ctrl-C that arrives while it converts an argument.
        if "KeyboardInterrupt" in str(error):
            raise KeyboardInterrupt from None
        raise
