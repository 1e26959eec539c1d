"""The solver workers of this process, which take the questions that might never end.

    request = pool.submit(strategy, pieces, seconds)    # starts it, if a worker is free
    pool.wait([request, another])                       # until one of them is done
    request.outcome                                     # None if it failed or took too long

A worker whose time is up is interrupted and used again. Only one that does not react is killed.
"""

from __future__ import annotations

import atexit
import math
import os
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from uapc.arithmetic import deadline, transfer
from uapc.arithmetic.answers import statistics
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.solver_worker import READY, STOP, Question, Reply, SolverWorker
from uapc.errors import UapcError
from uapc.processes import starting
from uapc.processes.child import Child, wait_for_any
from uapc.processes.interrupts import uninterrupted

_Outcome = TypeVar("_Outcome")
_LONGEST_SECONDS = 1e6
_TICK_SECONDS = 0.1


class Request(Generic[_Outcome]):
    def __init__(self, question: Question) -> None:
        self.question = question
        self.done = False
        self.outcome: _Outcome | None = None
        self.seconds = 0.0
        """How long a worker spent on it. Waiting for the worker does not count."""
        self.timed_out = False
        self.engine: Any = None
        """The last of Z3's procedures that refuted something for it."""

    def cancel(self) -> None:
        self.done = True
        _pool.advance()


def _seconds_to_react() -> float:
    """An interrupted worker gets about as long as another would take to start."""
    return 0.03 if starting.forks() else 0.3


class _Worker:
    def __init__(self) -> None:
        self.child = Child(SolverWorker(), own_group=False)
        self.ready = False
        self.request: Request[object] | None = None
        self.started = 0.0
        self.due = math.inf
        """When its request is to be stopped; or, without one, when it is given up."""

    def begin(self, request: Request[object]) -> None:
        self.request, self.ready, self.started = request, False, time.monotonic()
        self.due = self.started + request.question.seconds
        self.child.send(request.question)

    def finish(self, reply: Reply | None) -> None:
        """End its request. Without a reply, the request counts as one call."""
        request, self.request, self.due = self.request, None, math.inf
        if request is not None:
            request.seconds = time.monotonic() - self.started
            request.timed_out = request.seconds >= request.question.seconds
            request.outcome = None if reply is None or request.done else reply.outcome
            request.engine, request.done = reply and reply.engine, True
            statistics.calls += reply.calls if reply else 1
            statistics.seconds += request.seconds

    def attend(self) -> bool:
        """Take in its messages, and stop it if that is due. False if it is of no more use."""
        for message in self.child.receive():
            if message == READY:
                self.ready = True
            else:
                self.finish(message)
        now = time.monotonic()
        if self.request is not None and (self.request.done or now >= self.due):
            self.finish(None)
            self.child.send(STOP)
            self.due = now + _seconds_to_react()
        return now < self.due and not self.child.has_ended()


class _Pool:
    def __init__(self) -> None:
        self.size = 1
        self._workers: list[_Worker] = []
        self._waiting: deque[Request[object]] = deque()

    def disown(self) -> None:
        """In a forked process, the workers are still those of its parent."""
        self._workers, self._waiting = [], deque()

    def add(self, request: Request[object]) -> None:
        self._waiting.append(request)
        self.advance()

    def advance(self) -> None:
        self._waiting = deque(request for request in self._waiting if not request.done)
        for worker in list(self._workers):
            if not worker.attend():
                self._drop(worker)
            elif worker.ready and self._waiting and self._busy() < self.size:
                worker.begin(self._waiting.popleft())
        wanted = min(self.size, self._busy() + len(self._waiting))
        while len(self._workers) < wanted and self._waiting:
            try:
                with uninterrupted():
                    self._workers.append(_Worker())
            except UapcError:
                if self._workers:
                    return
                self._waiting.popleft().done = True

    def _busy(self) -> int:
        return sum(worker.request is not None for worker in self._workers)

    def _drop(self, worker: _Worker) -> None:
        with uninterrupted():
            self._workers.remove(worker)
            worker.child.kill()
        worker.finish(None)
        if not worker.started and self._waiting:  # it could not even start, and nor may the next
            self._waiting.popleft().done = True

    def sleep(self) -> None:
        due = min((worker.due for worker in self._workers), default=math.inf)
        seconds = min(_TICK_SECONDS, due - time.monotonic(), deadline.remaining())
        wait_for_any([worker.child for worker in self._workers], seconds)

    def close(self) -> None:
        while self._waiting:
            self._waiting.pop().done = True
        for worker in list(self._workers):
            self._drop(worker)


_pool = _Pool()
close = _pool.close
"""End all workers, and with them every request. The next request starts another."""
atexit.register(close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.disown)


def size() -> int:
    """How many requests are worked on at once."""
    return _pool.size


def resize(workers: int) -> None:
    _pool.size = max(1, workers)


def submit(
    decide: Callable[[Sequence[Expr]], _Outcome | None], pieces: Sequence[Expr], seconds: float
) -> Request[_Outcome]:
    """`decide` and its outcome have to pickle. Requests start in the order of their submission."""
    seconds = min(seconds, deadline.remaining(), _LONGEST_SECONDS)
    request: Request[_Outcome] = Request(Question(decide, transfer.pack(pieces), seconds))
    if seconds > 0:
        _pool.add(request)  # type: ignore[arg-type]
    else:
        request.done = request.timed_out = True
    return request


def poll() -> None:
    """Take in the answers that have come, and hand out waiting requests."""
    _pool.advance()


def wait(requests: Sequence[Request[_Outcome]]) -> None:
    """Wait until one of the requests is done. At the enclosing time limit, all are cancelled."""
    try:
        while requests and not any(request.done for request in requests):
            if deadline.remaining() <= 0:
                for request in requests:
                    request.timed_out = True
                    request.cancel()
            else:
                _pool.sleep()
                _pool.advance()
    except BaseException:
        close()  # after Ctrl-C nobody would stop them
        raise


def ask(
    decide: Callable[[Sequence[Expr]], _Outcome | None], pieces: Sequence[Expr], seconds: float
) -> _Outcome | None:
    request = submit(decide, pieces, seconds)
    wait([request])
    return request.outcome
