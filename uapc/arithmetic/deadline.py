"""The time limit that everything working on one entry shares."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context

from uapc.errors import OutOfTime

_end: ContextVar[float] = ContextVar("end", default=math.inf)
_aside: ContextVar[Callable[[float], None] | None] = ContextVar("aside", default=None)


@contextmanager
def within(seconds: float | None) -> Iterator[None]:
    """Limit a block to some seconds. An enclosing limit that ends sooner still holds."""
    wanted = math.inf if seconds is None else time.monotonic() + seconds
    token = _end.set(min(_end.get(), wanted))
    try:
        yield
    finally:
        _end.reset(token)


@contextmanager
def meanwhile(task: Callable[[float], None]) -> Iterator[None]:
    """Let each `check` in a block call a task, with the seconds that the checking code has left.

    The task itself runs under the limit that holds outside the block.
    """
    outside = copy_context()
    token = _aside.set(lambda left: outside.run(task, left))
    try:
        yield
    finally:
        _aside.reset(token)


def remaining() -> float:
    return _end.get() - time.monotonic()


def check() -> None:
    if remaining() <= 0:
        raise OutOfTime("the time limit has passed")
    if (task := _aside.get()) is not None:
        task(remaining())
