"""A process that answers one hard question after another, and can be told to drop one."""

from __future__ import annotations

import faulthandler
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any, NamedTuple

from uapc.arithmetic import deadline, transfer
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.answers import statistics
from uapc.arithmetic.expressions import Expr
from uapc.processes.serving import Send
from uapc.syntax.limits import allow_deep_recursion

READY, STOP = "ready", "stop"
_MEGABYTES = 2048
_OVERRUN_SECONDS = 2.0
_INTERRUPT_SECONDS = 0.002

_questions: SimpleQueue[Question] = SimpleQueue()
_idle = threading.Event()


class Question(NamedTuple):
    decide: Callable[[Sequence[Expr]], Any]
    pieces: transfer.Packed
    seconds: float


class Reply(NamedTuple):
    outcome: Any
    calls: int
    engine: Any
    """The last one that refuted something."""


class SolverWorker:
    """Each question starts from empty caches, so its answer does not depend on who gets it."""

    def __init__(self) -> None:
        self._translator: Any = None

    def work(self, send: Send) -> None:
        import z3

        from uapc.arithmetic.engines import last_to_refute
        from uapc.arithmetic.translation import translator

        allow_deep_recursion()
        z3.set_param("memory_max_size", _MEGABYTES)
        while True:
            ex.forget()
            self._translator = translator()
            send(READY)
            question, before = _questions.get(), statistics.calls
            outcome = None
            seconds = question.seconds
            with _ended_if_overdue(seconds), deadline.within(seconds), suppress(z3.Z3Exception):
                outcome = question.decide(transfer.unpack(question.pieces))
            self._translator = None
            _idle.set()
            send(Reply(outcome, statistics.calls - before, last_to_refute.get(None)))

    def hear(self, message: Question | str) -> None:
        if isinstance(message, Question):
            _idle.clear()
            _questions.put(message)
            return
        import z3

        # Z3 forgets an interrupt at its next check, and a strategy may make several.
        while not _idle.is_set():
            if (running := self._translator) is not None:
                with suppress(z3.Z3Exception):
                    running.context.interrupt()
            _idle.wait(_INTERRUPT_SECONDS)


@contextmanager
def _ended_if_overdue(seconds: float) -> Iterator[None]:
    """If the parent has died, this ends even a library that keeps Python's lock."""
    seconds += _OVERRUN_SECONDS
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
        signal.setitimer(signal.ITIMER_REAL, 0)
        return
    with open(os.devnull, "w") as nowhere:
        faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)
        yield
        faulthandler.cancel_dump_traceback_later()
