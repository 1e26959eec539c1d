"""Which strategies a query gets, in which order, and for how long.

Small queries are first tried in this process, under limits on Z3's own count of steps. All the
rest goes to the solver workers, each strategy in turn, for a time that grows with each round.
Several workers try several strategies at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial, reduce
from operator import or_

from uapc.arithmetic import components, deadline, opaque_terms, pool
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.engines import NLQSAT, NLSAT, SMT, Engine, Outcome
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies import (
    Strategy,
    cleared,
    direct,
    first_of,
    growing,
    instantiated,
    on_slice,
    with_core,
    within_goal,
)
from uapc.arithmetic.translation import Arbitrary

_SOLVE_EQUATIONS = Engine(("simplify", "propagate-values", "solve-eqs", "qfnra-nlsat"))
_ELIMINATE = Engine(("simplify", "qe-light", "qe", "smt"))
# The older projection is often far better with two or three variables, and worse with many.
_CLASSIC = NLSAT.using(lws=False)

_Answer = frozenset[int] | Model

_FIRST_SECONDS = 0.25
_GROWTH = 4

_winners: dict[Expr, tuple[Strategy, float]] = ex.memo()
"""What settled the last query with this largest piece, and in how many seconds."""


def decide(pieces: Sequence[Expr], small_core: bool) -> Outcome:
    """Refute or satisfy the pieces within the enclosing time limit."""
    outcome = _quick(pieces, small_core)
    if outcome is not None:
        return outcome
    parts = components.split(pieces)
    models: list[Model] = []
    searches: dict[_Search, list[int]] = {}
    for part in parts:
        if len(parts) > 1:
            outcome = on_slice(partial(_quick, small_core=small_core), pieces, part)
        if isinstance(outcome, frozenset):
            return outcome
        if outcome is None:
            searches[_Search([pieces[position] for position in part])] = part
        else:
            models.append(outcome)
    while searches and (settled := _first_settled(list(searches))):
        search, outcome = settled
        part = searches.pop(search)
        if isinstance(outcome, frozenset):
            core = [part[position] for position in sorted(outcome)]
            smaller = on_slice(_shrink_slowly, pieces, core) if small_core else None
            return smaller if isinstance(smaller, frozenset) else frozenset(core)
        models.append(outcome)
    return components.join(models) if len(models) == len(parts) else None


def shrink(core: Sequence[Expr]) -> Outcome:
    """Look briefly for fewer of some refuted pieces that suffice."""
    if len(core) <= 2 or _is_linear(core):
        return None
    return _quick(core, small_core=True) or _shrink_slowly(core)


def _shrink_slowly(core: Sequence[Expr]) -> Outcome:
    if len(core) <= 2 or _is_linear(core) or _largest(core) not in _winners:
        return None
    strategy, seconds = _winners[_largest(core)]
    return pool.ask(growing(strategy), core, 2 * seconds + 0.1)


def _largest(pieces: Sequence[Expr]) -> Expr:
    return max(pieces, key=lambda piece: piece.size)


def _is_linear(pieces: Sequence[Expr]) -> bool:
    return all(piece.degree <= 1 and not piece.height for piece in pieces)


def _has_few_symbols(pieces: Sequence[Expr]) -> bool:
    return reduce(or_, (piece.symbols for piece in pieces)).bit_count() <= 3


def _has_quotients(pieces: Sequence[Expr]) -> bool:
    return any(term.op == "/" for term in opaque_terms.inside(pieces))


_QUICK_SMT = SMT.using(rlimit=300_000)
_QUICK_NLSAT = NLSAT.briefly()
_QUICK_CLASSIC = _CLASSIC.using(variable_ordering_strategy=4).briefly()
_QUICK_NLQSAT = NLQSAT.briefly()


def _quick(pieces: Sequence[Expr], small_core: bool) -> Outcome:
    """Try in this process, unless the query is so large that Z3 might not stop."""
    degree = max(piece.degree for piece in pieces)
    size = sum(piece.size for piece in pieces)
    if len(opaque_terms.inside(pieces)) > 50:  # each pair of them may need a congruence
        return None
    if _is_linear(pieces):
        return direct(_QUICK_SMT, track=True)(pieces) if size <= 50_000 else None
    if size > 2000 or (degree > 6 and (degree > 12 or not _has_few_symbols(pieces))):
        return None
    if any(piece.height for piece in pieces):
        attempts = [instantiated(partial(_quick_ground, small_core=small_core))]
        if size <= 300:
            eliminate = direct(_QUICK_NLQSAT)
            if small_core:
                eliminate = first_of(growing(eliminate), eliminate)
            attempts += [cleared(eliminate), eliminate] if _has_quotients(pieces) else [eliminate]
        return first_of(*attempts)(pieces)
    return _quick_ground(pieces, small_core)


def _quick_ground(pieces: Sequence[Expr], small_core: bool) -> Outcome:
    if _is_linear(pieces):
        return direct(_QUICK_SMT, track=True)(pieces)
    run = with_core if small_core else direct
    attempts = [run(_QUICK_NLSAT), run(_QUICK_CLASSIC)]
    if _has_quotients(pieces):
        attempts.insert(0, cleared(attempts[0]))
    return first_of(*attempts)(pieces)


class _Search:
    """The attempts that remain for some pieces, each with the seconds that it will get."""

    def __init__(self, pieces: Sequence[Expr]) -> None:
        self.pieces = pieces
        self.spent = 0.0
        strategies = _strategies(pieces)
        # A lone strategy has no rival to make way for, so starting it again would only waste time.
        first = _FIRST_SECONDS if len(strategies) > 1 else deadline.remaining()
        self.queue = [(strategy, first) for strategy in strategies]
        if len(strategies) > 1 and _largest(pieces) in _winners:
            strategy, seconds = _winners[_largest(pieces)]
            self.queue.insert(0, (strategy, 2 * seconds + _FIRST_SECONDS))
        self._leaders = [strategy for strategy, _ in self.queue[:3]]

    def note(self, strategy: Strategy, request: pool.Request[_Answer]) -> None:
        self.spent += request.seconds
        if request.outcome is not None:
            _winners[_largest(self.pieces)] = strategy, request.seconds
        elif request.timed_out:  # one that gave up early would do so again
            growth = _GROWTH if strategy in self._leaders else _GROWTH / 2
            self.queue.append((strategy, request.question.seconds * growth))


def _first_settled(searches: Sequence[_Search]) -> tuple[_Search, _Answer] | None:
    """Keep the workers busy, with the search that has had the least time first."""
    running: dict[pool.Request[_Answer], tuple[_Search, Strategy]] = {}
    try:
        while deadline.remaining() > 0:
            while len(running) < pool.size() and (waiting := [s for s in searches if s.queue]):
                search = min(waiting, key=lambda one: one.spent)
                strategy, seconds = search.queue.pop(0)
                running[pool.submit(strategy, search.pieces, seconds)] = search, strategy
            if not running:
                break
            pool.wait(list(running))
            for request in [request for request in running if request.done]:
                search, strategy = running.pop(request)
                search.note(strategy, request)
                if request.outcome is not None:
                    return search, request.outcome
        return None
    finally:
        for request, (search, strategy) in running.items():
            search.queue.insert(0, (strategy, request.question.seconds))
            request.cancel()


def _strategies(pieces: Sequence[Expr]) -> list[Strategy]:
    if _is_linear(pieces):
        return [direct(SMT, Arbitrary.FUNCTIONS, track=True)]
    ground = _ground_strategies(_has_few_symbols(pieces), _has_quotients(pieces))
    if not any(piece.height for piece in pieces):
        return ground
    instances = [instantiated(strategy) for strategy in ground[:5]]
    exact = [direct(SMT, Arbitrary.FUNCTIONS), growing(direct(NLQSAT)), direct(_ELIMINATE)]
    if opaque_terms.inside(pieces):
        exact[1:1] = [cleared(direct(NLQSAT)), direct(NLQSAT, Arbitrary.FIXED)]
    return [instances[0], direct(NLQSAT), *instances[1:3], *exact, *instances[3:]]


@cache
def _ground_strategies(few_symbols: bool, quotients: bool) -> list[Strategy]:
    def ordered(engine: Engine, order: int) -> Strategy:
        plain = direct(engine.using(variable_ordering_strategy=order))
        return first_of(cleared(plain), plain) if quotients else plain

    def shuffled(engine: Engine, seed: int) -> Strategy:
        return ordered(engine.using(shuffle_vars=True, reorder=False, seed=seed), 0)

    if few_symbols:
        classic = [ordered(_CLASSIC, order) for order in (5, 4, 0)]
        others = [direct(SMT), ordered(NLSAT, 4), shuffled(NLSAT, 2)]
        return [*classic, *others, growing(classic[0])]
    return [
        ordered(NLSAT, 4),
        direct(SMT),
        direct(_SOLVE_EQUATIONS),
        growing(ordered(NLSAT, 1)),
        ordered(_CLASSIC, 5),
        within_goal(ordered(_CLASSIC, 0)),
        ordered(NLSAT, 2),
        shuffled(NLSAT, 1),
        shuffled(_CLASSIC, 2),
    ]
