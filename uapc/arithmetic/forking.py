"""Running a function in a child process that is killed when its time is up."""

from __future__ import annotations

import faulthandler
import os
import pickle
import select
import signal
import threading
import time
from collections.abc import Callable
from typing import NoReturn, TypeVar

_Result = TypeVar("_Result")
_LONGEST = 1e6


def run(job: Callable[[], _Result], seconds: float) -> _Result | None:
    """The result of a job, or None if it takes too long, fails or cannot be started."""
    seconds = min(seconds, _LONGEST)
    if seconds <= 0:
        return None
    end = time.monotonic() + seconds
    # Ctrl-C waits until the child is known, and in the child for ever: its parent kills it.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    child, ours, theirs = 0, [], []
    try:
        results, writer = os.pipe()
        ours.append(results)
        theirs.append(writer)
        lifeline, holder = os.pipe()
        ours.append(holder)
        theirs.append(lifeline)
        child = os.fork()
        if not child:
            _serve(job, seconds, writer, lifeline, holder)
        while theirs:
            os.close(theirs.pop())
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        data = _receive(results, end)
    except OSError:
        return None
    finally:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        if child:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        for descriptor in ours + theirs:
            os.close(descriptor)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    result: _Result | None = pickle.loads(data) if data else None
    return result


def _receive(descriptor: int, end: float) -> bytes | None:
    """A message, if it arrives whole and in time. Its first eight bytes give its length."""
    data = b""
    poller = select.poll()
    poller.register(descriptor, select.POLLIN)
    while len(data) < 8 + int.from_bytes(data[:8]):
        ready = poller.poll(max(0, end - time.monotonic()) * 1000)
        chunk = os.read(descriptor, 1 << 16) if ready else b""
        if not chunk:
            return None
        data += chunk
    return data[8:]


def _serve(
    job: Callable[[], object], seconds: float, writer: int, lifeline: int, holder: int
) -> NoReturn:
    try:
        os.close(holder)
        threading.Thread(target=_exit_with_parent, args=(lifeline,), daemon=True).start()
        # That thread cannot run beside a library that keeps Python's lock, but a timer can.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, seconds + 0.5)
        faulthandler.disable()  # a crash here is no answer, and nothing to report
        silence = os.open(os.devnull, os.O_WRONLY)
        for stream in (1, 2):
            os.dup2(silence, stream)
        data = pickle.dumps(job())
        with open(writer, "wb") as pipe:
            pipe.write(len(data).to_bytes(8) + data)
    finally:
        os._exit(0)  # never return into the parent's code, or flush its buffers


def _exit_with_parent(lifeline: int) -> None:
    os.read(lifeline, 1)
    os._exit(0)
