"""Trying routes and procedures until a fresh Z3 refutes a state, as the checker's then will."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial

from uapc.arithmetic import attempts, deadline, memory, normal_form, opaque_terms, pool, portfolio
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.answers import statistics
from uapc.arithmetic.engines import Engine
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.proposing.drafts import Draft
from uapc.arithmetic.proposing.routes import Route, routes
from uapc.check.arithmetic import evidence
from uapc.check.arithmetic.evidence import Evidence, State
from uapc.check.arithmetic.procedures import TACTICS, Procedure, ask
from uapc.check.errors import Refused

_BRIEF_STEPS, _BRIEF_SECONDS, _BRIEF_TRIES = 60_000, 0.2, 2
_FIRST_SECONDS, _GROWTH = 0.15, 3
_PATIENCE = 5
"""The likeliest way first gets this many times as long as it took before."""

_Turn = tuple[Route, Procedure, float]

_SMT, _PLAIN, _SOLVING = Procedure("smt"), "nlsat", "solve-eqs nlsat"
_LINEAR = (_SMT, Procedure("fm smt"))
_FEW_SYMBOLS = (
    *(Procedure(_PLAIN), Procedure(_PLAIN, 4, True), Procedure(_PLAIN, 5, True)),
    *(Procedure(_PLAIN, 0, True), _SMT, Procedure(_PLAIN, 4), Procedure(_SOLVING, 1)),
    *(Procedure(_PLAIN, order, classic) for classic in (True, False) for order in (6, 7, 8)),
)
_MANY_SYMBOLS = (
    *(Procedure(_SOLVING, 1), Procedure(_PLAIN), Procedure(_PLAIN, 4), Procedure(_SOLVING, 4)),
    *(Procedure(_PLAIN, 1), _SMT, Procedure("solve-eqs qfnra-nlsat"), Procedure(_SOLVING)),
    *(Procedure(_PLAIN, 5, True), Procedure(_PLAIN, 0, True), Procedure(_PLAIN, 2)),
    *(Procedure(_SOLVING, 5), Procedure(_PLAIN, 6), Procedure(_PLAIN, 7, True)),
)
_QUANTIFIED = (Procedure("nlqsat"), _SMT, Procedure("qe smt"))

_winners: dict[object, tuple[Procedure, float]] = ex.memo()
"""What refuted the last hard state with a goal of this shape, and in how many seconds."""
_stubborn: dict[object, None] = ex.memo()
"""The shapes of the goals on which some trial has failed."""


def guess(state: State) -> Evidence | None:
    """The first thing that `Trials` would try, if that is likely to work and sure to stop."""
    if any(formula.writes for formula in state):
        return None
    route = next(routes(Draft(state)))
    if _goal(state) in _stubborn or not attempts.is_small(route.pieces):
        return None
    procedure = _procedures(route.pieces)[0]
    return route.finish(("z3", *procedure, _functions(route, procedure, _has_calls(route.pieces))))


def _goal(state: State) -> object:
    return memory.shape(normal_form.normalise(state[-1]))


def _functions(route: Route, procedure: Procedure, congruent: bool) -> str:
    if procedure.tactic in ("smt", "qe smt") and _has_calls(route.pieces):
        return "declared"
    return "congruent" if congruent else "free"


def _like(engine: Engine) -> Procedure:
    """The checker's procedure for an engine of the search."""
    options = dict(engine.options)
    names = (name for name, tactics in TACTICS.items() if tactics == engine.tactics[1:])
    order = 5 + options["seed"] if "seed" in options else options.get("variable_ordering_strategy")
    return Procedure(next(names, "qe smt"), order or 0, options.get("lws") is False)


def _procedures(pieces: Sequence[Expr]) -> Sequence[Procedure]:
    if attempts.is_linear(pieces):
        return _LINEAR
    if any(piece.height for piece in pieces):
        return _QUANTIFIED
    return _FEW_SYMBOLS if attempts.has_few_symbols(pieces) else _MANY_SYMBOLS


class Trials:
    """The search for evidence against one state."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._routes: dict[str, Route] = {}
        self._congruent: set[str] = set()
        self._hopeless: set[str] = set()
        """The routes that lead to satisfiable questions."""

    def run(self) -> Evidence | None:
        return self._briefly() or self._at_length()

    def _briefly(self) -> Evidence | None:
        """In this process and limited in steps, on the routes where Z3 will stop in time."""
        for route in routes(Draft(self._state)):
            if self._routes.setdefault(route.name, route) is route:
                small = attempts.is_small(route.pieces)
                for procedure in _procedures(route.pieces)[: _BRIEF_TRIES * small]:
                    if found := self._try(route, procedure, None):
                        return found
        return None

    def _at_length(self) -> Evidence | None:
        """In a solver worker. Each way gets a turn, and a longer one in each later round."""
        pieces = Draft(self._state).pieces
        goal = _goal(self._state)
        favourites = [_winners[goal]] if goal in _winners else []
        if refuter := portfolio.refuter(pieces):
            favourites.append((_like(refuter[0]), refuter[1]))
        turns = deque(self._first_turns(favourites))
        while turns and deadline.remaining() > 0:
            route, procedure, seconds = turns.popleft()
            started = time.monotonic()
            found = self._try(route, procedure, seconds)
            spent = time.monotonic() - started
            if found:
                _winners[goal] = procedure, spent
                return found
            if spent >= seconds:  # one that gave up early would do so again
                turns.append((route, procedure, seconds * _GROWTH))
        return None

    def _first_turns(self, favourites: list[tuple[Procedure, float]]) -> Iterator[_Turn]:
        ordered = sorted(self._routes.values(), key=lambda route: route.name != "corners")
        ways = [(route, _procedures(route.pieces)) for route in ordered]
        for procedure, seconds in favourites:
            for rank, (route, usual) in enumerate(ways):
                if procedure in usual or (usual is not _QUANTIFIED and procedure.order):
                    yield route, procedure, (2 if rank else _PATIENCE) * (seconds + _FIRST_SECONDS)
        for rank in range(len(_MANY_SYMBOLS)):
            yield from ((r, usual[rank], _FIRST_SECONDS) for r, usual in ways if usual[rank:])

    def _try(self, route: Route, procedure: Procedure, seconds: float | None) -> Evidence | None:
        if route.name in self._hopeless or deadline.remaining() <= 0:
            return None
        functions = _functions(route, procedure, route.name in self._congruent)
        try:
            steps = route.finish(("z3", *procedure, functions))
            asked = list(evidence.follow(self._state, steps))
        except Refused:
            self._hopeless.add(route.name)
            return None
        if seconds is None:
            answer: str | None = _in_this_process(asked)
        else:
            seconds = min(seconds, deadline.remaining())
            answer = pool.ask(partial(_answer, asked, seconds, 0), (), seconds)
        if answer != "unsat":
            _stubborn[_goal(self._state)] = None
        if answer == "sat" and functions == "free":
            self._congruent.add(route.name)
            return self._try(route, procedure, seconds)
        if answer == "sat" and not any(piece.height for piece in route.pieces):
            self._hopeless.add(route.name)
        return steps if answer == "unsat" else None


def _has_calls(pieces: Sequence[Expr]) -> bool:
    return any(term.op == "call" or term.bound for term in opaque_terms.inside(pieces))


def _in_this_process(asked: Sequence[tuple[str, Procedure]]) -> str:
    started = time.perf_counter()
    answer = _answer(asked, min(_BRIEF_SECONDS, deadline.remaining()), _BRIEF_STEPS)
    statistics.seconds += time.perf_counter() - started
    return answer


def _answer(asked: Sequence[tuple[str, Procedure]], seconds: float, steps: int, *_: object) -> str:
    """`unsat` if each question is, and otherwise the first other answer."""
    end = time.monotonic() + seconds
    for script, procedure in asked:
        statistics.calls += 1
        if (answer := ask(script, procedure, end - time.monotonic(), steps)) != "unsat":
            return answer
    return "unsat"
