"""Finds a checked run against a formula: short paths and cheap methods first.

>>> from uapc.syntax.parser import parse_formula
>>> run = find_run(parse_formula("x=0 -> [{x:=x+1;}*]x<=1"))
>>> run.start, [step.text for step in run.steps]
({'x': '0'}, ['round 1', 'x:=x+1', 'round 2', 'x:=x+1'])
"""

from __future__ import annotations

import heapq
import time
from collections.abc import Iterator
from importlib import import_module
from itertools import count

from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Unsat, refute
from uapc.errors import OutOfTime
from uapc.runs import solving
from uapc.runs.candidates import Candidate, start_symbols
from uapc.runs.checking.paths import Move, Require, ways
from uapc.runs.results import Run
from uapc.runs.unrolling import Unrolling
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.trees import Dual, Formula, Loop, walk

MAX_SECONDS = 60.0
"""For a search without an enclosing time limit."""
_GLANCE_SECONDS = 0.1
_SIMULATIONS = 3
_RETRIES = 4
_MAX_ROUNDS = 200
_HEAD_START = 0.3
"""Seconds that new paths get before the first path is tried again by dearer methods."""

_Work = Iterator[Run | None]
"""It yields after each small piece of work, so that other work can take turns with it."""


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
        self._retries: list[tuple[float, int, int, Candidate, _Work]] = []
        """Paths that a glance did not settle, by the time that they have had."""
        self._lead = _HEAD_START
        self._push(0, (), (), Require(formula, False))

    @property
    def exhausted(self) -> bool:
        """Whether nothing is left to try. That does not show the formula true."""
        return not self._paths and not self._retries

    def advance(self, seconds: float | None = None) -> Run | None:
        with deadline.within(seconds):
            while not self.exhausted and deadline.remaining() > 0:
                widen = bool(self._paths) and (self._lead > 0 or not self._retries)
                begun = time.monotonic()
                run = self._widen() if widen else self._retry()
                if run is not None:
                    return run
                taken = time.monotonic() - begun
                self._lead += -taken if widen else taken / 2
                if not self._retries:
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
        unrolling = Unrolling().follow(candidate.moves)
        found = solving.solve(candidate, unrolling, _GLANCE_SECONDS)
        if found is None or (isinstance(found, Unsat) and not unrolling.solved):
            if not unrolling.solved:
                if _is_blocked(candidate.moves):
                    return None
                found = solving.solve_nearly(candidate, _GLANCE_SECONDS)
            work = _efforts(candidate, unrolling)
            heapq.heappush(
                self._retries, (0.1 * rounds, next(self._serial), rounds, candidate, work)
            )
        return found if isinstance(found, Run) else None

    def _retry(self) -> Run | None:
        cost, serial, rounds, candidate, work = heapq.heappop(self._retries)
        begun = time.monotonic()
        try:
            run = next(work)
        except StopIteration:
            return None
        except OutOfTime:
            run, work = None, _efforts(candidate, Unrolling().follow(candidate.moves))
        cost += (time.monotonic() - begun) * (1 + rounds)
        heapq.heappush(self._retries, (cost, serial, rounds, candidate, work))
        return run


def _is_blocked(moves: tuple[Move, ...]) -> bool:
    unrolling = Unrolling("relax").follow(moves)
    answer = None if unrolling.guessed else refute(unrolling.conditions, seconds=_GLANCE_SECONDS)
    return isinstance(answer, Unsat)


def _efforts(candidate: Candidate, unrolling: Unrolling) -> _Work:
    """Every method in turn, with more time in each pass."""
    simulator = None
    for attempt in range(_RETRIES):
        seconds = 2 * _GLANCE_SECONDS * 3**attempt
        if unrolling.guessed:
            yield solving.solve_elsewhere(candidate, attempt + 1, seconds)
        if unrolling.solved:
            yield solving.solve_with_fixed_constants(candidate, seconds)
        if attempt or not unrolling.solved:
            from uapc.runs.simulating import Simulator  # SciPy takes a second to import

            simulator = simulator or Simulator(candidate)
            for _ in range(_SIMULATIONS * 2**attempt if simulator.possible else 0):
                yield simulator.attempt()
        if unrolling.solved and not unrolling.guessed:
            found = solving.solve(candidate, unrolling, seconds)
            if isinstance(found, Unsat):
                return
            yield found
