"""The ways from a state to Z3. Each is a trick of the search, said in the checker's steps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from uapc.arithmetic import normal_form
from uapc.arithmetic.attempts import has_quotients
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.normal_form import tree_of
from uapc.arithmetic.proposing.drafts import Draft
from uapc.arithmetic.proposing.quantifiers import with_instances
from uapc.arithmetic.strategies import corners, instances, squares
from uapc.check import terms as t
from uapc.check.arithmetic.evidence import Evidence, Step
from uapc.check.arithmetic.graphs import substituted
from uapc.check.arithmetic.normal_form import normal
from uapc.check.errors import Refused

_BY_EQUATIONS = ("z3", "solve-eqs nlsat", 1, False, "congruent")


class Route(NamedTuple):
    name: str
    pieces: Sequence[Expr]
    """Roughly what Z3 will be asked."""
    finish: Callable[[Step], Evidence]
    """The evidence that asks Z3 with this step."""


def routes(draft: Draft) -> Iterator[Route]:
    """The most promising first. Each is worked out only when it is asked for."""
    quantified = any(formula.writes for formula in draft.state)
    with suppress(Refused):  # a step has met a limit of the checker
        yield from _quantified(draft) if quantified else _ground(draft)
    yield _route("", draft)


def _route(name: str, draft: Draft) -> Route:
    return Route(name, draft.pieces, draft.closed)


def _cleared(name: str, draft: Draft) -> Route:
    return Route(f"{name} cleared", draft.pieces, partial(draft.closed, ("clear",)))


def _quantified(draft: Draft) -> Iterator[Route]:
    pieces = draft.pieces
    at_bounds = with_instances(draft, instances.compared_terms)
    yield from _cleared_first("bounds", at_bounds)
    chosen = instances.matches(pieces)
    matched = with_instances(draft, lambda q: chosen.get(q) or instances.compared_terms(q))
    if matched.state != at_bounds.state:
        yield from _cleared_first("matches", matched)
    if any(squares.over_squares(piece) is not piece for piece in pieces):
        yield from _cleared_first("squares", draft.then("square"))
    if has_quotients(pieces):
        yield _cleared("", draft)


def _cleared_first(name: str, draft: Draft) -> Iterator[Route]:
    if has_quotients(draft.pieces):
        yield _cleared(name, draft)
    yield _route(name, draft)


def _ground(draft: Draft) -> Iterator[Route]:
    pieces = draft.pieces
    if len(squared := squares.only_squared(pieces)) >= squares.FEWEST:
        halved = draft
        for symbol in squared:
            with suppress(Refused):
                halved = halved.then("square", tree_of(symbol))
        yield from _cleared_first("squares", halved)
    if has_quotients(pieces):
        yield _cleared("", draft)
    else:
        yield _route("", draft)
    if (shorter := _abbreviated(draft)) is not draft:
        yield from _cleared_first("abbreviated", shorter)
    if ranges := corners.ranges(pieces):
        trees = [(tree_of(symbol), *map(tree_of, ends)) for symbol, ends in ranges.items()]
        sample = next(corners.corners(pieces, ranges))[1]
        yield Route("corners", sample, partial(_at_corners, draft, trees))


def _abbreviated(draft: Draft) -> Draft:
    """A variable for each nonlinear term that is a side of several comparisons, but the last."""
    sides = Counter(side for f in draft.state if isinstance(f, t.Cmp) for side in f.parts)
    goal = draft.state[-1].parts
    for side, uses in sides.items():
        if uses > 1 and side not in goal and normal_form.of_term(side).degree > 1:
            users = [index for index, formula in enumerate(draft.state) if side in formula.parts]
            draft, _ = draft.naming(side)
            draft = draft.then("rewrite", len(draft.state) - 1, True, *users)
            draft = draft.keeping(draft.state[:-1])
    return draft


def _by_equations(needed: Sequence[t.Formula], draft: Draft) -> Evidence:
    return draft.keeping([*needed, draft.state[-1]]).closed(_BY_EQUATIONS)


def _at_corners(draft: Draft, ranges: Sequence[tuple[t.Term, ...]], ask: Step) -> Evidence:
    """Split into the two ends of each range. The one inequality with u is affine in it."""
    if not ranges:
        return draft.closed(*[("clear",)] * has_quotients(draft.pieces), ask)
    (u, low, high), *others = ranges
    bounds = [t.Cmp("<=", low, u), t.Cmp("<=", u, high)]
    rest = [formula for formula in draft.state if u not in t.walk(formula)]
    own = [formula for formula in draft.state if formula not in (*rest, *bounds)]
    if len(own) != 1 or not isinstance(inequality := own[0], t.Cmp):
        return _at_corners(draft, others, ask)
    at_zero = t.Cmp(inequality.op, t.BinOp("-", *inequality.parts), t.ZERO)
    ends = [normal(substituted(at_zero, {u: end})) for end in (low, high)]

    def between(denied: Draft) -> Evidence:
        """With p and q for the values at the ends, the value at u is a weighted mean of them."""
        if low == high:
            return denied.keeping(f for f in denied.state if f not in rest).closed(_BY_EQUATIONS)
        (denied, p) = denied.naming(ends[0].left)
        (denied, q) = denied.naming(ends[1].left)
        definitions = denied.state[-2:]
        weighted = t.BinOp("*", t.BinOp("-", high, u), p), t.BinOp("*", t.BinOp("-", u, low), q)
        mean = t.Cmp(inequality.op, t.BinOp("+", *weighted), t.ZERO)
        sources: dict[t.Formula, t.Formula] = {mean: inequality}
        for value, end in zip((p, q), ends, strict=True):
            sources[t.Not(t.Cmp(inequality.op, value, t.ZERO))] = normal(t.Not(end))
        for fact, source in sources.items():  # each is its source, once multiplied out
            denied = denied.having(fact, partial(_by_equations, [*definitions, source]))
        return denied.keeping([*bounds, *map(normal, sources)]).closed(_BY_EQUATIONS)

    draft = draft.having(t.Or(*ends), between)
    draft = draft.keeping([*rest, draft.state[-1]])
    return draft.closed(("cases", *(_at_corners(case, others, ask) for case in draft.cases())))
