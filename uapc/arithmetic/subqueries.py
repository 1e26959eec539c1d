"""A query is settled through smaller ones, and each of those is remembered on its own.

    cases   `A, B | C` is refuted if `A, B` and `A, C` both are. A model of either will do.
    parts   `A, B` with no symbol in common is refuted if one is. A model needs both.

A goal `P & Q` is negated to `!P | !Q`, so its cases are its conjuncts.
"""

from __future__ import annotations

from collections.abc import Sequence

from uapc.arithmetic import attempts, components, deadline, memory
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.answers import Effort
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.memory import Pieces, Query
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies.combinators import completed, restricted
from uapc.arithmetic.strategies.truth import satisfies

Progress = Query | Model | list[Pieces]
"""Some pieces that cannot hold together, a model of all, or the subqueries that are still open."""

_MOST_CASES = 40
_LARGEST_DIVIDED = 5000


def examine(pieces: Pieces, effort: Effort, small_core: bool) -> Progress:
    """Settle what memory and the attempts in this process can."""
    query = frozenset(pieces)
    if query in memory.models:
        return memory.models[query]
    core = memory.core_within(query)
    if core is not None:
        if not small_core or memory.was_shrunk(core) or effort is Effort.RECALL:
            return core
        if core in memory.tried:  # only a worker could refute it
            return core
        pieces, effort = tuple(piece for piece in pieces if piece in core), Effort.BRIEF
    progress = _divide(pieces, effort, small_core)
    if isinstance(progress, frozenset):
        core = progress
    if core is not None:
        memory.remember_core(core, shrunk=small_core and effort is not Effort.RECALL)
        return core
    if isinstance(progress, Model):
        memory.models[query] = progress
    return progress


def record(pieces: Pieces, outcome: frozenset[int] | Model) -> Query:
    """Remember an answer about an open subquery. Gives the pieces that the answer rests on."""
    if isinstance(outcome, Model):
        memory.models[frozenset(pieces)] = outcome
        memory.remember_model(outcome)
        return frozenset(pieces)
    core = _noted(pieces, frozenset(pieces[position] for position in outcome))
    memory.remember_core(core, shrunk=False)
    return core


def cases_of(pieces: Sequence[Expr]) -> list[Expr]:
    """The operands of the last piece, if the query is divided by them."""
    last = pieces[-1]
    divisible = last.op == "or" and last.size <= _LARGEST_DIVIDED and not attempts.is_linear(pieces)
    return cases if divisible and len(cases := ex.operands(last, "or")) <= _MOST_CASES else []


def _divide(pieces: Pieces, effort: Effort, small_core: bool) -> Progress:
    if attempts.is_linear(pieces):  # Z3 divides those faster itself
        return _attempt(pieces, effort, small_core)
    if cases := cases_of(pieces):
        return _by_cases(pieces, cases, effort, small_core)
    parts = [tuple(pieces[position] for position in part) for part in components.split(pieces)]
    return (
        _by_parts(parts, effort, small_core) if parts[1:] else _attempt(pieces, effort, small_core)
    )


def _by_cases(pieces: Pieces, cases: Sequence[Expr], effort: Effort, small_core: bool) -> Progress:
    """`cases` are the operands of the last piece."""
    common, disjunction = frozenset(pieces[:-1]), pieces[-1]
    core, still_open = {disjunction}, []
    for case in cases:
        own = [piece for piece in ex.operands(case, "and") if piece not in common]
        denial = next((d for piece in own for d in ex.denials(piece) if d in common), None)
        if denial is not None:
            core.add(denial)
            continue
        progress = examine((*pieces[:-1], *own), effort, small_core)
        if isinstance(progress, Model):  # copied, since the case's own may be joined with others
            return completed(components.join([progress]), pieces)
        if isinstance(progress, frozenset) and progress <= common:
            return progress
        if isinstance(progress, frozenset):
            core |= progress & common
        else:
            still_open += progress
    return still_open or frozenset(core)


def _by_parts(parts: Sequence[Pieces], effort: Effort, small_core: bool) -> Progress:
    """The last part has the last piece, which is usually the goal, so it goes first."""
    *others, goal = parts
    linear = tuple(piece for part in others if attempts.is_linear(part) for piece in part)
    models, still_open = [], []
    for part in filter(None, (goal, linear, *(p for p in others if not attempts.is_linear(p)))):
        progress = examine(part, effort, small_core)
        if isinstance(progress, frozenset):
            return progress
        if isinstance(progress, Model):
            models.append(progress)
        else:
            still_open += progress
    return still_open or components.join(models)


def _attempt(pieces: Pieces, effort: Effort, small_core: bool) -> Progress:
    query = frozenset(pieces)
    for step in (Effort.BRIEF, Effort.FULL):
        if memory.tried.get(query, Effort.RECALL) < step <= effort:
            if step is Effort.BRIEF and (model := _earlier_model(pieces)):
                return model
            if step is Effort.BRIEF and (core := _like_an_earlier_core(pieces)):
                return core
            outcome = attempts.attempt(pieces, step, small_core)
            if isinstance(outcome, frozenset):
                return _noted(pieces, frozenset(pieces[position] for position in outcome))
            if outcome is not None:
                memory.remember_model(outcome)
                return outcome
            if deadline.remaining() > 0:
                memory.tried[query] = step
    return [pieces]


def _earlier_model(pieces: Pieces) -> Model | None:
    """A model of another query that satisfies this one too, cut down to the symbols of this one."""
    # The goal is the likeliest to be false, and a quantifier is the dearest to check.
    ordered = sorted((pieces[-1], *pieces[:-1]), key=lambda piece: piece.height)
    for model in memory.recent_models():
        if not model.is_known_to_break(pieces) and all(satisfies(model, p) for p in ordered):
            memory.remember_model(model)
            return restricted(model, pieces)
    return None


def _like_an_earlier_core(pieces: Pieces) -> Query | None:
    """Try the pieces that refuted this goal before, though some may have become weaker since."""
    likely = memory.likely_core(pieces)
    if likely is None or frozenset(likely) in memory.models or frozenset(likely) in memory.tried:
        return None
    outcome = attempts.attempt(likely, Effort.BRIEF, small_core=False)
    if isinstance(outcome, frozenset):
        return frozenset(likely[position] for position in outcome)
    if outcome is not None:
        record(likely, outcome)
    return None


def _noted(pieces: Pieces, core: Query) -> Query:
    if len(core) < len(pieces) and not attempts.is_linear(pieces):
        memory.remember_shape(pieces[-1], core)
    return core
