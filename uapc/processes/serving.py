"""The child's side: one thread does the job, and the main thread listens to the parent."""

from __future__ import annotations

import faulthandler
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NoReturn, Protocol

from uapc.processes.interrupts import STOP_SIGNALS
from uapc.processes.messages import CHUNK_BYTES, Decoder, encode

Send = Callable[[Any], None]

_STACK_BYTES = (255 if sys.platform == "win32" else 512) << 20
"""Trees are deep, and generators recurse on the C stack. Only the pages in use cost memory."""


class Job(Protocol):
    """What a child does. It has to pickle."""

    def work(self, send: Send) -> None:
        """The child ends when this returns."""

    def hear(self, message: Any) -> None:
        """Take a message from the parent. This is called in another thread than `work`."""


def serve(job: Job | None, reader: int, writer: int) -> NoReturn:
    """Do a job, or else the one that is the first message, until it ends or the parent does."""

    def send(message: Any) -> None:
        rest = memoryview(encode(message))
        while rest:
            rest = rest[os.write(writer, rest) :]

    def work(job: Job) -> None:
        try:
            threading.stack_size(0)  # the threads that the job starts need no large stack
            job.work(send)
        finally:
            os._exit(0)

    try:
        _detach({reader, writer})
        messages = _messages(reader)
        job = job or next(messages)
        threading.stack_size(_stack_bytes())
        threading.Thread(target=work, args=(job,)).start()
        with suppress(OSError):
            for message in messages:
                job.hear(message)
        if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)
    finally:
        os._exit(1)  # never return into the parent's code, or flush its buffers


def serve_standard_streams() -> NoReturn:
    """Where a new interpreter starts."""
    serve(None, os.dup(0), os.dup(1))


def _detach(own: set[int]) -> None:
    for number in STOP_SIGNALS:
        # On Ctrl-C the parent decides what becomes of its children.
        signal.signal(number, signal.SIG_IGN if number == signal.SIGINT else signal.SIG_DFL)
    for name in ("SIGCHLD", "SIGALRM"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_DFL)
    faulthandler.disable()
    # What a library prints must not end up among the results.
    silence = os.open(os.devnull, os.O_RDWR)
    for stream in {0, 1, 2} - own:
        os.dup2(silence, stream)


def _messages(reader: int) -> Iterator[Any]:
    decoder = Decoder()
    while chunk := os.read(reader, CHUNK_BYTES):
        yield from decoder.feed(chunk)


def _stack_bytes() -> int:
    """Under a cap on memory the whole stack counts, so it gets only a share."""
    try:
        import resource
    except ImportError:
        return _STACK_BYTES
    caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    shares = (max(1, cap >> 24) << 20 for cap in caps if cap != resource.RLIM_INFINITY)
    return min([_STACK_BYTES, *shares])
