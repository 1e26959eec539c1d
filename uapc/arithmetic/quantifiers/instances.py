"""Some instances in place of each universal. Whichever terms are chosen, that only weakens it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from uapc.arithmetic import expressions as ex
from uapc.arithmetic import normal_form
from uapc.arithmetic.expressions import Expr

_MAX_INSTANCES = 64
_ROUNDS_OF_MATCHING = 4
_MOST_MATCHES = 2
_LARGEST_PATTERN = 400

_at_bounds: dict[Expr, Expr] = ex.memo()
_sides: dict[Expr, tuple[Expr, ...]] = ex.memo()


def at_bounds(formula: Expr) -> Expr:
    """Keep of each universal only its instances at the terms that its variable is compared to.

    For `forall s (0<=s & s<=t -> Q(s))` those are the two ends of the interval.
    """
    return _instantiate(formula, _compared_terms, _at_bounds)


def at_matches(pieces: Sequence[Expr]) -> list[Expr]:
    """Keep of each universal the instance that looks most like the rest of a query.

    Beside `v*t0>=r`, that of `forall t (v*t<r)` is at t0. An instance can bring a witness that
    another universal matches in the next round. One without a match is taken `at_bounds`.
    """
    current, before = list(pieces), None
    for _ in range(_ROUNDS_OF_MATCHING):
        if current == before or not any(piece.height for piece in current):
            break
        sides = (side for piece in current for side in _compound_sides(piece))
        choose = partial(_matching_terms, list(dict.fromkeys(s for s in sides if not s.bound)))
        current, before = [_instantiate(piece, choose, {}) for piece in current], current
    return [at_bounds(piece) for piece in current]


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


def _compared_terms(quantifier: Expr) -> list[Expr]:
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


def _matching_terms(ground: Sequence[Expr], quantifier: Expr) -> list[Expr]:
    """Each side with the variable votes, by its size, for the terms that make it a ground one."""
    variable = ex.make("bound", quantifier.head)
    votes: Counter[Expr] = Counter()
    for pattern in _compound_sides(quantifier):
        if pattern.bound & variable.bound:
            found = (_match(pattern, side).get(variable) for side in ground)
            votes.update(dict.fromkeys(filter(None, found), pattern.size))
    best = votes.most_common(_MOST_MATCHES)
    return [term for term, count in best if count == best[0][1]]


def _match(pattern: Expr, term: Expr) -> dict[Expr, Expr]:
    """What the bound variables must be for a pattern to become a term; empty if it cannot."""
    found: dict[Expr, Expr] = {}
    pending = [(pattern, term)]
    while pending:
        pattern, term = pending.pop()
        if pattern.op == "bound":
            pattern = found.setdefault(pattern, term)
        if pattern.bound and (pattern.op, pattern.head) == (term.op, term.head):
            pending += zip(pattern.args, term.args, strict=True)
        elif pattern is not term:
            return {}
    return found
