"""Puts off hard arithmetic, so that a script can go on and the time can be shared afterwards."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from uapc.kernel import Goal


@dataclass
class Postponed:
    """The goals on which `decide` got no answer in some seconds. It left them open."""

    seconds: float
    goals: list[Goal] = field(default_factory=list)


current: ContextVar[Postponed | None] = ContextVar("postponed", default=None)


@contextmanager
def into(postponed: Postponed | None) -> Iterator[None]:
    """With None nothing is put off, which a tactic needs if it acts on whether a goal closes."""
    token = current.set(postponed)
    try:
        yield
    finally:
        current.reset(token)
