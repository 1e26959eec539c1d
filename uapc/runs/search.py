"""Finds a checked run against a formula: short paths and cheap methods first.

>>> from uapc.syntax.parser import parse_formula
>>> run = find_run(parse_formula("x=0 -> [{x:=x+1;}*]x<=1"))
>>> run.start, [step.text for step in run.steps]
({'x': '0'}, ['round 1', 'x:=x+1', 'round 2', 'x:=x+1'])
"""

from __future__ import annotations

import heapq
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Unsat, refute
from uapc.check.terms import Dual, Formula, Loop, walk
from uapc.errors import OutOfTime
from uapc.runs import solving
from uapc.runs.candidates import Candidate, start_symbols
from uapc.runs.checking.paths import Move, Require, ways
from uapc.runs.results import Run
from uapc.runs.unrolling import Unrolling
from uapc.syntax.limits import allow_deep_recursion

if TYPE_CHECKING:
    from uapc.runs.simulating import Simulator

MAX_SECONDS = 60.0
"""For a search without an enclosing time limit."""
_FIRST_SECONDS = 0.2
_SIMULATIONS = 3
_PASSES = 4
_MAX_ROUNDS = 200
_DEEP = 4
"""The more rounds new paths have, up to so many, the less of the time they get."""
_HEAD_START = 0.3
"""Seconds that new paths get before the first path is tried again by dearer methods."""

_ROUND_PENALTY = 1.0
"""Seconds that a path gets before one with a further round has its first turn."""

_Effort = Callable[[], Run | Unsat | None]
"""A short try at one path. `Unsat` says that the path has no run."""


class _Retry(NamedTuple):
    """A path that a glance did not settle."""

    cost: float
    """The seconds that it has had, which count for more on a longer path."""
    serial: int
    rounds: int
    efforts: Iterator[_Effort]
    unfinished: _Effort | None = None


def find_run(formula: Formula) -> Run | None:
    """A run that shows a formula false. None shows nothing, and may take all of the time limit."""
    return RunSearch(formula).advance(MAX_SECONDS if deadline.remaining() == float("inf") else None)


class RunSearch:
    """A search that can be left and taken up again."""

    def __init__(self, formula: Formula) -> None:
        allow_deep_recursion()
        import_module("uapc.arithmetic.portfolio")  # or loading Z3 would use up the first glance
        self._formula, self._symbols = formula, start_symbols(formula)
        self._serial = count()
        self._paths: list[tuple[int, int, tuple[int, ...], tuple[Move, ...], Require | None]] = []
        """Paths to go on with, by their number of rounds."""
        self._retries: list[_Retry] = []
        self._lead = _HEAD_START
        self._push(0, (), (), Require(formula, False))

    @property
    def exhausted(self) -> bool:
        """Whether nothing is left to try. That does not show the formula true."""
        return not self._paths and not self._retries

    def advance(self, seconds: float | None = None, glances_only: bool = False) -> Run | None:
        """A glance at a path starts no process, and does not import SciPy."""
        with deadline.within(seconds):
            while (
                self._paths or (self._retries and not glances_only)
            ) and deadline.remaining() > 0:
                widen = bool(self._paths) and (glances_only or self._lead > 0 or not self._retries)
                begun, rounds = time.monotonic(), self._paths[0][0] if widen else 0
                run = self._widen() if widen else self._retry()
                if run is not None:
                    return run
                taken = time.monotonic() - begun
                self._lead += -taken * min(rounds, _DEEP) / 2 if widen else taken / 2
                if glances_only or not self._retries:
                    self._lead = max(self._lead, 0.0)
        return None

    def _push(
        self, rounds: int, turns: tuple[int, ...], moves: tuple[Move, ...], rest: Require | None
    ) -> None:
        heapq.heappush(self._paths, (rounds, len(moves), turns, moves, rest))

    def _widen(self) -> Run | None:
        """Take the shortest path one way further, or try it if it is complete."""
        taken = heapq.heappop(self._paths)
        rounds, _, turns, moves, rest = taken
        try:
            if rest is None:
                return self._glance(rounds, Candidate(self._formula, self._symbols, turns, moves))
            if rounds > 1 and isinstance(moves[-1], Loop) and _is_blocked(moves):
                return None
        except OutOfTime:
            heapq.heappush(self._paths, taken)
            return None
        if not turns and any(isinstance(part, Dual) for part in walk(self._formula)):
            self._push(0, (), (rest,), None)  # a game has strategies, not runs
            return None
        for turn, (made, later) in enumerate(ways(rest)):
            more = rounds + sum(isinstance(move, Loop) for move in made)
            if more <= _MAX_ROUNDS:
                self._push(more, (*turns, turn), moves + made, later)
        return None

    def _glance(self, rounds: int, candidate: Candidate) -> Run | None:
        unrolling = Unrolling("simplify").follow(candidate.moves)
        exact = unrolling.solved and not unrolling.simplified
        found = solving.solve(candidate, unrolling)
        if found is None:
            found = solving.solve_by_guessing(candidate, unrolling)
        if unrolling.simplified and not isinstance(found, Run):
            found = solving.solve(candidate, Unrolling("skip").follow(candidate.moves))
        if isinstance(found, Run):
            return found
        if isinstance(found, Unsat) if exact else _is_blocked(candidate.moves):
            return None
        deadline.check()  # a glance that was cut short is taken again
        efforts = _efforts(candidate, unrolling, exact)
        self._queue(_Retry(_ROUND_PENALTY * max(rounds, 1), next(self._serial), rounds, efforts))
        return None

    def _queue(self, retry: _Retry) -> None:
        heapq.heappush(self._retries, retry)

    def _retry(self) -> Run | None:
        retry = heapq.heappop(self._retries)
        effort = retry.unfinished or next(retry.efforts, None)
        if effort is None:
            return None
        begun, found = time.monotonic(), None
        with suppress(OutOfTime):
            found = effort()
        if not isinstance(found, Unsat):
            cost = retry.cost + (time.monotonic() - begun) * max(retry.rounds, 1)
            cut_short = found is None and deadline.remaining() <= 0
            self._queue(retry._replace(cost=cost, unfinished=effort if cut_short else None))
        return found if isinstance(found, Run) else None


def _is_blocked(moves: tuple[Move, ...]) -> bool:
    unrolling = Unrolling("relax").follow(moves)
    answer = None if unrolling.guessed else refute(unrolling.conditions, briefly=True)
    return isinstance(answer, Unsat)


def _efforts(candidate: Candidate, unrolling: Unrolling, exact: bool) -> Iterator[_Effort]:
    """Every method in turn, with more time in each pass. An `exact` unrolling loses no run."""

    @cache
    def simulator() -> Simulator:
        from uapc.runs.simulating import Simulator  # SciPy takes a second to import

        return Simulator(candidate)

    # The errors of several Taylor polynomials add up to solutions that are none.
    if not exact and len(unrolling.flows) == 1:
        for duration in solving.SHORT_RUNS:
            yield partial(solving.solve_for_short_time, candidate, duration)
    for index in range(_PASSES):
        seconds = _FIRST_SECONDS * 3**index
        if unrolling.guessed:
            yield partial(solving.solve_elsewhere, candidate, index + 1, seconds)
        else:
            yield partial(_solve_again, candidate, unrolling, seconds, exact)
        if index or not exact:
            yield from [lambda: simulator().attempt()] * (_SIMULATIONS * 2**index)
        yield partial(solving.solve_by_guessing, candidate, unrolling, seconds)


def _solve_again(
    candidate: Candidate, unrolling: Unrolling, seconds: float, exact: bool
) -> Run | Unsat | None:
    found = solving.solve(candidate, unrolling, seconds)
    return found if exact or isinstance(found, Run) else None
