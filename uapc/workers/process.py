"""A child process that streams messages to its parent, and that can be killed at any moment."""

from __future__ import annotations

import faulthandler
import os
import pickle
import resource
import select
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from uapc.errors import UapcError

Send = Callable[[Any], None]

_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
_STACK_BYTES = 512 << 20
"""Trees are deep, and generators recurse on the C stack. Only the pages in use cost memory."""
_HEADER_BYTES = 8

_readers: set[int] = set()
"""The parent's ends of all pipes. A child closes them, so that each sees its parent go."""


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Let Ctrl-C wait, so that it cannot come between making a process and noting it."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


class Worker:
    """Runs a job in a fork. Messages are pickled, so they must hold no trees."""

    def __init__(self, job: Callable[[Send], None]) -> None:
        self.ended = False
        """Whether the child has closed its end, which it does only by exiting."""
        self._buffer = bytearray()
        pipe: tuple[int, ...] = ()
        try:
            self._reader, writer = pipe = os.pipe()
            _readers.add(self._reader)
            self.pid = os.fork()
        except OSError as error:
            _readers.difference_update(pipe)
            for descriptor in pipe:
                os.close(descriptor)
            raise UapcError(f"cannot start a worker process: {error.strerror}") from None
        if not self.pid:
            _serve(job, writer)
        os.close(writer)
        os.set_blocking(self._reader, False)
        # The child does the same; either may be first.
        with suppress(OSError):
            os.setpgid(self.pid, self.pid)

    def fileno(self) -> int:
        return self._reader

    def receive(self) -> list[Any]:
        """The messages that have arrived whole. It never waits."""
        with suppress(BlockingIOError):
            chunk = os.read(self._reader, 1 << 20)
            self.ended = not chunk
            self._buffer += chunk
        messages, buffer = [], self._buffer
        while len(buffer) >= (end := _HEADER_BYTES + int.from_bytes(buffer[:_HEADER_BYTES])):
            messages.append(pickle.loads(buffer[_HEADER_BYTES:end]))
            del buffer[:end]
        return messages

    def has_exited(self) -> bool:
        """The pipe alone cannot tell: the child's own children hold it open."""
        try:
            return bool(os.waitid(os.P_PID, self.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT))
        except ChildProcessError:  # the host program ignores SIGCHLD
            return True

    def kill(self) -> tuple[list[Any], str]:
        """End the child and all that it started. Gives its last messages, and how it ended."""
        with suppress(OSError):
            os.killpg(self.pid, signal.SIGKILL)
        code = 0
        with suppress(ChildProcessError):
            code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        messages = self.receive()
        _readers.discard(self._reader)
        os.close(self._reader)
        return messages, signal.strsignal(-code) or "" if code < 0 else f"exit status {code}"


def wait_for_any(workers: Iterable[Worker], seconds: float) -> None:
    poller = select.poll()
    for worker in workers:
        poller.register(worker, select.POLLIN)
    poller.poll(seconds * 1000)


def _serve(job: Callable[[Send], None], writer: int) -> NoReturn:
    def send(message: Any) -> None:
        data = pickle.dumps(message)
        rest = memoryview(len(data).to_bytes(_HEADER_BYTES) + data)
        while rest:
            rest = rest[os.write(writer, rest) :]

    def work() -> None:
        try:
            threading.stack_size(0)  # the threads that the job starts need no large stack
            job(send)
        finally:
            os._exit(0)

    try:
        # In a group of its own, it is killed with its children, and Ctrl-C reaches only the parent.
        os.setpgid(0, 0)
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        faulthandler.disable()
        for descriptor in _readers:
            os.close(descriptor)
        _readers.clear()
        # What a library prints must not end up among the results.
        silence = os.open(os.devnull, os.O_RDWR)
        for stream in {0, 1, 2} - {writer}:
            os.dup2(silence, stream)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        threading.stack_size(_stack_bytes())
        threading.Thread(target=work).start()
        # A pipe reports an error to its writer once the reader has gone.
        poller = select.poll()
        poller.register(writer, select.POLLERR | select.POLLHUP)
        poller.poll()
        os.killpg(0, signal.SIGKILL)
    finally:
        os._exit(1)  # never return into the parent's code, or flush its buffers


def _stack_bytes() -> int:
    """Under a cap on memory the whole stack counts, so it gets only a share."""
    caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    shares = (max(1, cap >> 24) << 20 for cap in caps if cap != resource.RLIM_INFINITY)
    return min([_STACK_BYTES, *shares])
