"""Trying routes and procedures until a fresh Z3 refutes a state, as the checker's then will."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from functools import partial

from uapc.arithmetic import attempts, deadline, opaque_terms, pool
from uapc.arithmetic.answers import statistics
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.proposing.drafts import Draft
from uapc.arithmetic.proposing.routes import Route, routes
from uapc.check.arithmetic import evidence
from uapc.check.arithmetic.evidence import Evidence, State
from uapc.check.arithmetic.procedures import Procedure, ask
from uapc.check.errors import Refused

_BRIEF_STEPS, _BRIEF_SECONDS, _BRIEF_TRIES = 60_000, 0.2, 2
_FIRST_SECONDS, _GROWTH = 0.25, 4

_SMT = Procedure("smt")
_LINEAR = (_SMT, Procedure("fm smt"))
_FEW_SYMBOLS = (
    Procedure("nlsat"),
    *(Procedure("nlsat", order, True) for order in (4, 5, 0)),
    *(_SMT, Procedure("nlsat", 4), Procedure("nlsat", 7), Procedure("solve-eqs nlsat", 1)),
)
_MANY_SYMBOLS = (
    *(Procedure("solve-eqs nlsat", 1), Procedure("nlsat"), Procedure("nlsat", 4), _SMT),
    *(Procedure("nlsat", 1), Procedure("solve-eqs qfnra-nlsat"), Procedure("solve-eqs nlsat")),
    *(Procedure("nlsat", 5, True), Procedure("nlsat", 0, True), Procedure("nlsat", 2)),
    *(Procedure("nlsat", 6), Procedure("nlsat", 7, True)),
)
_QUANTIFIED = (Procedure("nlqsat"), _SMT, Procedure("qe smt"))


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

    def briefly(self) -> Evidence | None:
        """In this process and limited in steps, on the routes where Z3 will stop in time."""
        for route in routes(Draft(self._state)):
            if self._routes.setdefault(route.name, route) is route:
                small = attempts.is_small(route.pieces)
                for procedure in _procedures(route.pieces)[: _BRIEF_TRIES * small]:
                    if found := self._try(route, procedure, None):
                        return found
        return None

    def at_length(self) -> Evidence | None:
        """In a solver worker. Each way gets a turn, and a longer one in each later round."""
        ways, seconds = list(self._ways()), _FIRST_SECONDS
        while ways and deadline.remaining() > 0:
            for route, procedure in list(ways):
                started = time.monotonic()
                if found := self._try(route, procedure, seconds):
                    return found
                if time.monotonic() - started < seconds:  # it would give up again
                    ways.remove((route, procedure))
            seconds *= _GROWTH
        return None

    def _ways(self) -> Iterator[tuple[Route, Procedure]]:
        for rank in range(len(_MANY_SYMBOLS)):
            for route in self._routes.values():
                yield from ((route, one) for one in _procedures(route.pieces)[rank : rank + 1])

    def _try(self, route: Route, procedure: Procedure, seconds: float | None) -> Evidence | None:
        if route.name in self._hopeless or deadline.remaining() <= 0:
            return None
        functions = "congruent" if route.name in self._congruent else "free"
        if procedure.tactic in ("smt", "qe smt") and _has_calls(route.pieces):
            functions = "declared"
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
