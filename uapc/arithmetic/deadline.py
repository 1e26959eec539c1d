"""The time limit that everything working on one entry shares."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from uapc.errors import OutOfTime

_end: ContextVar[float] = ContextVar("end", default=math.inf)


@contextmanager
def within(seconds: float | None) -> Iterator[None]:
    """Limit a block to some seconds. An enclosing limit that ends sooner still holds."""
    wanted = math.inf if seconds is None else time.monotonic() + seconds
    token = _end.set(min(_end.get(), wanted))
    try:
        yield
    finally:
        _end.reset(token)


def remaining() -> float:
    return _end.get() - time.monotonic()


def check() -> None:
    if remaining() <= 0:
        raise OutOfTime("the time limit has passed")
