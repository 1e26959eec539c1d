"""Looks for a proof and for a counterexample in turns, so that a false model fails early."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from uapc.arithmetic import deadline
from uapc.check.terms import Formula
from uapc.runs.results import Run

if TYPE_CHECKING:
    from uapc.runs.search import RunSearch

T = TypeVar("T")

_FIRST_BREAK_SECONDS = 2.0
"""Most proofs are done by then, and never pay for the search."""
_GROWTH = 4
_BREAK_SHARE = 1 / 16
"""Of the time that the proof has had."""
_THOROUGH_SECONDS = 1.5
"""A shorter break only glances at paths, since importing SciPy would outlast it."""
_LAST_SEARCH_SECONDS = 5.0


class _Refuted(BaseException):
    """Ends the search for a proof. It is no `Exception`, which a tactic might catch."""


class Refuter:
    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._run: Run | None = None
        self._begun = time.monotonic()
        self._due = min(_FIRST_BREAK_SECONDS, deadline.remaining() / 10)

    @cached_property
    def _search(self) -> RunSearch:
        from uapc.runs.search import RunSearch  # imports python-flint

        return RunSearch(self._formula)

    def beside(self, proving: Callable[[], T]) -> T | None:
        """What `proving` gives, or None if a run turned up in one of its breaks."""
        try:
            with deadline.meanwhile(self._take_break):
                return proving()
        except _Refuted:
            return None

    def counterexample(self) -> Run | None:
        """The run from a break, or else what some more seconds find."""
        self._run = self._run or self._search.advance(_LAST_SEARCH_SECONDS)
        return self._run

    def _take_break(self, left: float) -> None:
        elapsed = time.monotonic() - self._begun
        seconds = elapsed * _BREAK_SHARE
        # A tactic with a short limit of its own must not lose it to the break.
        if elapsed >= self._due and left > _GROWTH * seconds:
            self._due = elapsed * _GROWTH
            self._run = self._search.advance(seconds, seconds < _THOROUGH_SECONDS)
            if self._run is not None:
                raise _Refuted
