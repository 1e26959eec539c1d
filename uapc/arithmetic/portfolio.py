"""Which strategies a hard query gets from the solver workers, in which order, and for how long.

Each strategy gets a turn, and a longer one in each later round. Several workers take several turns
at once. A query that is asked again goes on where it stopped.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from uapc.arithmetic import deadline, memory, opaque_terms, pool
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.attempts import has_few_symbols, has_quotients, is_linear
from uapc.arithmetic.engines import CLASSIC, NLQSAT, NLSAT, SMT, SUBSTITUTING, Engine
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.memory import Pieces, Query
from uapc.arithmetic.models import Model
from uapc.arithmetic.strategies import squares
from uapc.arithmetic.strategies.combinators import (
    Strategy,
    abbreviated,
    cleared,
    direct,
    first_of,
    growing,
    instantiated,
    matched,
    within_goal,
)
from uapc.arithmetic.strategies.corners import at_corners, corners, ranges
from uapc.arithmetic.strategies.guessing import guessing
from uapc.arithmetic.strategies.idle import with_idle_quantifiers
from uapc.arithmetic.strategies.squares import (
    on_squares,
    only_squared,
    over_squares,
    quantifying_squares,
)
from uapc.arithmetic.translation import Arbitrary

_SOLVE_EQUATIONS = Engine(("simplify", "propagate-values", "solve-eqs", "qfnra-nlsat"))
_ELIMINATE = Engine(("simplify", "qe-light", "qe", "smt"))

_Answer = frozenset[int] | Model

_FIRST_SECONDS = 0.25
_GROWTH = 4

_winners: dict[object, tuple[Strategy, float]] = ex.memo()
"""What settled the last query whose largest piece had this shape, and in how many seconds."""
_schedules: dict[Query, _Schedule] = ex.memo()
_refuters: dict[Query, tuple[Engine, float]] = ex.memo()


def refuter(pieces: Sequence[Expr]) -> tuple[Engine, float] | None:
    """How a worker last refuted a core that is these pieces, or more or fewer; and how fast."""
    query = frozenset(pieces)
    fitting = (core for core in reversed(_refuters) if core <= query or query <= core)
    return next(map(_refuters.get, fitting), None)


class _Schedule:
    """The turns that remain for some pieces: strategies, each with the seconds that it will get."""

    def __init__(self, pieces: Pieces) -> None:
        self.pieces = pieces
        self.spent = 0.0
        self._kind = memory.shape(max(pieces, key=lambda piece: piece.size))
        strategies = _strategies(pieces)
        # A lone strategy has no rival to make way for, so starting it again would only waste time.
        first = _FIRST_SECONDS if len(strategies) > 1 else float("inf")
        self.turns = [(strategy, first) for strategy in strategies]
        if len(strategies) > 1 and self._kind in _winners:
            strategy, seconds = _winners[self._kind]
            self.turns.insert(0, (strategy, 2 * seconds + _FIRST_SECONDS))
        self._leaders = [strategy for strategy, _ in self.turns[:3]]

    def note(self, strategy: Strategy, seconds: float, request: pool.Request[_Answer]) -> None:
        self.spent += request.seconds
        if request.outcome is not None:
            _winners[self._kind] = strategy, request.seconds
            if isinstance(request.outcome, frozenset) and request.engine:
                core = frozenset(self.pieces[position] for position in request.outcome)
                _refuters[core] = request.engine, request.seconds
        elif deadline.remaining() <= 0:
            self.turns.insert(0, (strategy, seconds))
        elif request.timed_out:  # one that gave up early would do so again
            growth = _GROWTH if strategy in self._leaders else _GROWTH / 2
            self.turns.append((strategy, seconds * growth))


class Race:
    """Keeps the workers busy with some queries. Leaving its `with` block stops them."""

    def __init__(self) -> None:
        self._running: dict[pool.Request[_Answer], tuple[_Schedule, Strategy, float]] = {}
        self._asked: set[Query] = set()

    def __enter__(self) -> Race:
        return self

    def __exit__(self, *_: object) -> None:
        self._keep_only([])
        # Strategies that gave up may have lost their worker, so a later question gets them again.
        for query in self._asked:
            if not _schedules[query].turns:
                del _schedules[query]

    def next_settled(self, queries: Sequence[Pieces]) -> tuple[Pieces, _Answer] | None:
        """The first of some queries to be settled; None once the time or the strategies run out."""
        for pieces in queries:
            self._asked.add(frozenset(pieces))
            if frozenset(pieces) not in _schedules:
                _schedules[frozenset(pieces)] = _Schedule(pieces)
        schedules = [_schedules[frozenset(pieces)] for pieces in queries]
        self._keep_only(schedules)
        while deadline.remaining() > 0:
            while len(self._running) < pool.size() and (ready := [s for s in schedules if s.turns]):
                schedule = min(ready, key=self._share)
                strategy, seconds = schedule.turns.pop(0)
                request = pool.submit(strategy, schedule.pieces, seconds)
                self._running[request] = schedule, strategy, seconds
            if not self._running:
                break
            pool.wait(list(self._running))
            for request in [request for request in self._running if request.done]:
                schedule, strategy, seconds = self._running.pop(request)
                schedule.note(strategy, seconds, request)
                if request.outcome is not None:
                    return schedule.pieces, request.outcome
        return None

    def _share(self, schedule: _Schedule) -> tuple[int, float]:
        """What a query has had: the workers that are on it, and their time so far."""
        return sum(one is schedule for one, _, _ in self._running.values()), schedule.spent

    def _keep_only(self, wanted: Sequence[_Schedule]) -> None:
        for request, (schedule, strategy, seconds) in list(self._running.items()):
            if schedule not in wanted:
                del self._running[request]
                schedule.turns.insert(0, (strategy, seconds))
                request.cancel()


def _strategies(pieces: Sequence[Expr]) -> list[Strategy]:
    if is_linear(pieces):
        return [direct(SMT, Arbitrary.FUNCTIONS, track=True)]
    ground = _ground_strategies(has_few_symbols(pieces), has_quotients(pieces))
    if not any(piece.height for piece in pieces):
        if parameters := ranges(pieces):
            few = has_few_symbols(next(corners(pieces, parameters))[1])
            first, second, *_ = _ground_strategies(few, has_quotients(pieces))
            ground = [at_corners(first), ground[0], at_corners(second), *ground[1:]]
        if len(only_squared(pieces)) < squares.FEWEST:
            return ground
        return [on_squares(ground[0]), ground[0], on_squares(ground[1]), *ground[1:]]
    instances = [instantiated(strategy) for strategy in ground[:6]]
    exact = [direct(SMT, Arbitrary.FUNCTIONS), growing(direct(NLQSAT)), direct(_ELIMINATE)]
    if opaque_terms.inside(pieces):
        exact[1:1] = [cleared(direct(NLQSAT)), direct(NLQSAT, Arbitrary.FIXED)]
    leaders = [instances[0], direct(NLQSAT), matched(ground[0]), with_idle_quantifiers(ground[0])]
    if any(over_squares(piece) is not piece for piece in pieces):
        leaders.insert(0, quantifying_squares(direct(NLQSAT)))
    return [*leaders, *instances[1:3], *exact, matched(ground[1]), *instances[3:]]


@cache
def _ground_strategies(few_symbols: bool, quotients: bool) -> list[Strategy]:
    def ordered(engine: Engine, order: int) -> Strategy:
        plain = direct(engine.using(variable_ordering_strategy=order))
        return first_of(cleared(plain), plain) if quotients else plain

    def shuffled(engine: Engine, seed: int) -> Strategy:
        return ordered(engine.using(shuffle_vars=True, reorder=False, seed=seed), 0)

    if few_symbols:
        classic = [ordered(CLASSIC, order) for order in (5, 4, 0)]
        others = [direct(SMT), ordered(NLSAT, 4), shuffled(NLSAT, 2)]
        return [*classic, *others, growing(classic[0])]
    guesses = (guessing(direct(SUBSTITUTING.briefly()), seed) for seed in range(3, 40))
    return [
        ordered(SUBSTITUTING, 1),
        ordered(NLSAT, 4),
        direct(SMT),
        growing(ordered(NLSAT, 1)),
        direct(_SOLVE_EQUATIONS),
        abbreviated(growing(ordered(SUBSTITUTING, 1))),
        ordered(SUBSTITUTING, 0),
        first_of(*guesses),
        ordered(CLASSIC, 5),
        within_goal(ordered(CLASSIC, 0)),
        ordered(NLSAT, 2),
        shuffled(NLSAT, 1),
        shuffled(CLASSIC, 2),
    ]
