"""The parent's side of a child that can be killed at any moment."""

from __future__ import annotations

import os
import selectors
import signal
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from uapc.errors import UapcError
from uapc.processes import starting
from uapc.processes.messages import CHUNK_BYTES, Decoder, encode
from uapc.processes.serving import Job

_LAST_WORDS_SECONDS = 0.2


class Child:
    """A process that does one job. Neither sending nor receiving ever waits for it."""

    def __init__(self, job: Job, own_group: bool = True) -> None:
        try:
            self._process, self.socket = starting.start(job, own_group)
        except OSError as error:
            raise UapcError(f"cannot start a worker process: {error.strerror}") from None
        self.socket.setblocking(False)
        self.unsent = bytearray()
        self._own_group, self._decoder, self._hung_up = own_group, Decoder(), False

    @property
    def pid(self) -> int:
        return self._process.pid

    def send(self, message: Any) -> None:
        self.unsent += encode(message)
        self._flush()

    def _flush(self) -> None:
        try:
            del self.unsent[: self.socket.send(self.unsent) if self.unsent else 0]
        except BlockingIOError:
            pass
        except OSError:  # it has died, which `has_ended` tells
            self.unsent.clear()

    def receive(self) -> list[Any]:
        """The messages that have arrived whole."""
        self._flush()
        try:
            chunk = self.socket.recv(CHUNK_BYTES)
        except BlockingIOError:
            return []
        except OSError:
            chunk = b""
        self._hung_up = not chunk
        return self._decoder.feed(chunk)

    def has_ended(self) -> bool:
        """The socket alone cannot tell: the child's own children may hold it open."""
        return self._hung_up or self._process.poll() is not None

    def kill(self) -> tuple[list[Any], str]:
        """End the child and all that it started. Gives its last messages, and how it ended."""
        if self._own_group and hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(self.pid, signal.SIGKILL)
        with suppress(OSError):
            self._process.kill()  # without groups, its children end as they see their parent go
        code = self._process.wait()
        messages, end = self.receive(), time.monotonic() + _LAST_WORDS_SECONDS
        while not self._hung_up and (left := end - time.monotonic()) > 0:
            wait_for_any([self], left)
            messages += self.receive()
        starting.hang_up(self.socket)
        return messages, signal.strsignal(-code) or "" if code < 0 else f"exit status {code}"


def wait_for_any(children: Iterable[Child], seconds: float) -> None:
    """Wait until one of the children has sent something, or can take more."""
    with selectors.DefaultSelector() as selector:
        for child in children:
            writing = selectors.EVENT_WRITE if child.unsent else 0
            selector.register(child.socket, selectors.EVENT_READ | writing)
        if selector.get_map():
            selector.select(seconds)
        else:
            time.sleep(max(0, seconds))
