"""What one search of a proof can pass on to a later one: its nogoods and its doubts.

Both only keep atoms. That a level holds is never passed on, so Z3 is asked that again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from uapc.analysis.leaves.ranges import LevelRange, Nogood


@dataclass(frozen=True)
class Lesson:
    """About one leaf, which its `number` and its `possible` levels identify."""

    number: int
    possible: LevelRange
    nogoods: tuple[Nogood, ...]
    doubts: tuple[Nogood, ...]
    """Those on which Z3 has had all the time that it gets."""


Tutor = Callable[[Any, Any], None]
"""It is called with an `Analysis` and its search, before that begins."""
_tutor: ContextVar[Tutor | None] = ContextVar("tutor", default=None)


@contextmanager
def tutored_by(tutor: Tutor) -> Iterator[None]:
    token = _tutor.set(tutor)
    try:
        yield
    finally:
        _tutor.reset(token)


def current_tutor() -> Tutor | None:
    return _tutor.get()
