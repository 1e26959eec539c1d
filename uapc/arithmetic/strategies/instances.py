"""Some instances in place of each universal. Whichever terms are chosen, that only weakens it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from uapc.arithmetic import expressions as ex
from uapc.arithmetic import normal_form
from uapc.arithmetic.expressions import Expr

_MAX_INSTANCES = 64
_ROUNDS_OF_MATCHING = 6
_GOOD_MATCH = 0.5
"""The share of the votes that a term needs to be taken at once."""
_MOST_MATCHES = 2
_LARGEST_PATTERN = 400

_at_bounds: dict[Expr, Expr] = ex.memo()
_sides: dict[Expr, tuple[Expr, ...]] = ex.memo()


def at_bounds(formula: Expr) -> Expr:
    """Keep of each universal only its instances at the terms that its variable is compared to.

    For `forall s (0<=s & s<=t -> Q(s))` those are the two ends of the interval.
    """
    return _instantiate(formula, compared_terms, _at_bounds)


def at_matches(pieces: Sequence[Expr]) -> list[Expr]:
    """Keep of each universal the instance that looks most like the rest of a query.

    Beside `v*t0>=r`, that of `forall t (v*t<r)` is at t0. An instance can bring a witness that
    another universal matches better, so a poor match waits. Without any, it is taken `at_bounds`.
    """
    chosen = matches(pieces)
    done: dict[Expr, Expr] = {}
    return [_instantiate(p, lambda q: chosen.get(q) or compared_terms(q), done) for p in pieces]


def matches(pieces: Sequence[Expr]) -> dict[Expr, list[Expr]]:
    """The terms that `at_matches` takes for each universal."""
    current, least = list(pieces), _GOOD_MATCH
    chosen: dict[Expr, list[Expr]] = {}

    def choose(sides: Sequence[Expr], least: float, quantifier: Expr) -> list[Expr]:
        if not chosen.get(quantifier):
            chosen[quantifier] = _matching_terms(sides, least, quantifier)
        return chosen[quantifier]

    for _ in range(_ROUNDS_OF_MATCHING):
        if not any(piece.height for piece in current):
            break
        sides = dict.fromkeys(side for piece in current for side in _compound_sides(piece))
        now = partial(choose, list(sides), least)
        current, before = [_instantiate(piece, now, {}) for piece in current], current
        if current == before and not least:
            break
        least = 0 if current == before else _GOOD_MATCH
    return chosen


def _instantiate(
    formula: Expr, choose: Callable[[Expr], list[Expr]], done: dict[Expr, Expr]
) -> Expr:
    """A universal for which no term is chosen stays."""
    allowance = _MAX_INSTANCES

    def parts(node: Expr) -> Sequence[Expr]:
        nonlocal allowance
        if node.op != "forall":
            return node.args if node.height else ()
        chosen = choose(node)[: max(allowance, 1)]
        allowance -= len(chosen)
        return [normal_form.skolemise(ex.instance(node, term)) for term in chosen]

    def combine(node: Expr, args: list[Expr]) -> Expr:
        if node.op == "forall" and args:
            return ex.all_of(args)
        return ex.rebuild_if_entered(node, args)

    return ex.fold(formula, done, parts, combine) if formula.height else formula


def _comparisons(formula: Expr) -> Iterable[Expr]:
    reached = ex.nodes(formula, lambda node: () if node.op in ex.RELATIONS else node.args)
    return (node for node in reached if node.op in ex.RELATIONS)


def compared_terms(quantifier: Expr) -> list[Expr]:
    variable = ex.make("bound", quantifier.head)
    found = [
        side
        for node in _comparisons(quantifier)
        if variable in node.args
        for side in node.args
        if not side.bound
    ]
    return list(dict.fromkeys(found)) or [ex.ZERO]


def _compound_sides(formula: Expr) -> tuple[Expr, ...]:
    if formula not in _sides:
        sides = (side for node in _comparisons(formula) for side in node.args)
        _sides[formula] = tuple(dict.fromkeys(s for s in sides if 1 < s.size <= _LARGEST_PATTERN))
    return _sides[formula]


def _matching_terms(sides: Sequence[Expr], least: float, quantifier: Expr) -> list[Expr]:
    """Each side with the variable votes, by its size, for the terms that make it another side."""
    variable = ex.make("bound", quantifier.head)
    patterns = [side for side in _compound_sides(quantifier) if side.bound & variable.bound]
    votes: Counter[Expr] = Counter()
    for pattern in patterns:
        found = (_match(pattern, side).get(variable) for side in sides if side.op == pattern.op)
        votes.update({term: pattern.size for term in found if term and not term.bound})
    best, needed = votes.most_common(_MOST_MATCHES), least * sum(side.size for side in patterns)
    return [term for term, count in best if count == best[0][1] >= needed]


def _match(pattern: Expr, term: Expr) -> dict[Expr, Expr]:
    """What the bound variables must be for a pattern to become a term; empty if it cannot."""
    found: dict[Expr, Expr] = {}
    pending = [(pattern, term)]
    while pending:
        pattern, term = pending.pop()
        if pattern.op == "bound":
            if found.setdefault(pattern, term) is not term:
                return {}
        elif pattern.bound and (pattern.op, pattern.head) == (term.op, term.head):
            pending += zip(pattern.args, term.args, strict=True)
        elif pattern is not term:
            return {}
    return found
