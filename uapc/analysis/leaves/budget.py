"""The time that all leaves of a proof share."""

from __future__ import annotations

import time

from uapc.arithmetic import deadline
from uapc.arithmetic.solver import DEFAULT_SECONDS

_SHARE_OF_TIME = 0.8
"""Of the time limit; the rest is for replay, which may ask for more."""
_SHARE_PER_QUESTION = 0.25
_FIRST_WAIT, _SHORTEST_WAIT = 2.0, 0.25


class Budget:
    """Once it is spent, only what is known counts."""

    def __init__(self) -> None:
        self._end = time.monotonic() + deadline.remaining() * _SHARE_OF_TIME
        self._first_wait = _FIRST_WAIT

    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def set_aside(self, seconds: float) -> None:
        """End so early that some seconds of the time limit are left."""
        self._end = min(self._end, time.monotonic() + deadline.remaining() - seconds)

    def patience(self) -> float:
        """How long to wait for an answer that the sets depend on."""
        return min(DEFAULT_SECONDS, self.left(), _SHORTEST_WAIT + self.left() * _SHARE_PER_QUESTION)

    def first_wait(self) -> float:
        """How long to wait for one that they may turn out not to need."""
        return min(self._first_wait, self.patience())

    def waited_in_vain(self) -> None:
        self._first_wait = max(_SHORTEST_WAIT, self._first_wait / 2)
