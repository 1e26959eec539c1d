"""Two ways to start a child. Either gives the parent a socket to talk through.

A new interpreter works everywhere. Where there is `fork` it is used instead, since it starts in
milliseconds with everything imported. `multiprocessing` would not do: without `fork` it runs the
user's main program again in each child.
"""

from __future__ import annotations

import gc
import os
import signal
import socket
import sys
import threading
from contextlib import suppress
from typing import IO, Protocol

from uapc.processes.messages import CHUNK_BYTES, encode
from uapc.processes.serving import Job, serve

_BOOT = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from uapc.processes.serving import serve_standard_streams; serve_standard_streams()"
)
_MOST_FILES = 1 << 16
_parent_ends: set[socket.socket] = set()
"""A forked child closes these, so that each of its siblings sees their parent go."""


class Process(Protocol):
    """The part of `subprocess.Popen` that a child needs."""

    pid: int

    def poll(self) -> int | None: ...
    def kill(self) -> None: ...
    def wait(self) -> int: ...


def forks() -> bool:
    return hasattr(os, "fork")


def start(job: Job, own_group: bool) -> tuple[Process, socket.socket]:
    """With `own_group`, the child's own children die with it.

    Without, it dies with its parent's group. Such a child may last, so it keeps none of its
    parent's files open.
    """
    ours, theirs = socket.socketpair()
    _parent_ends.add(ours)
    try:
        process = _Forked(job, theirs, own_group) if forks() else _spawn(job, theirs, own_group)
    except BaseException:
        hang_up(ours)
        theirs.close()
        raise
    return process, ours


def hang_up(end: socket.socket) -> None:
    _parent_ends.discard(end)
    end.close()


class _Forked:
    def __init__(self, job: Job, end: socket.socket, own_group: bool) -> None:
        self._status: int | None = None
        self.pid = os.fork()
        if own_group:
            with suppress(OSError):  # both do this, since either may be first
                os.setpgid(self.pid, self.pid)
        if not self.pid:
            gc.freeze()  # a collection would copy every page that is shared with the parent
            while _parent_ends:
                _parent_ends.pop().close()
            if not own_group:
                os.closerange(3, end.fileno())
                os.closerange(end.fileno() + 1, _MOST_FILES)
            serve(job, end.fileno(), end.fileno())
        end.close()

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def kill(self) -> None:
        if self._status is None:
            os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> int:
        return self._reap(0) or 0

    def _reap(self, options: int) -> int | None:
        if self._status is None:
            try:
                ended, status = os.waitpid(self.pid, options)
                self._status = os.waitstatus_to_exitcode(status) if ended else None
            except ChildProcessError:  # the host program ignores SIGCHLD
                self._status = 0
        return self._status


def _spawn(job: Job, end: socket.socket, own_group: bool) -> Process:
    """Not every system can wait on a pipe, so two threads join the child's pipes to the socket."""
    import subprocess

    first = encode(job)
    process = subprocess.Popen(
        [sys.executable, "-c", _BOOT, *map(str, sys.path)],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=own_group,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    threading.Thread(target=_to_child, args=(first, end.dup(), process.stdin), daemon=True).start()
    threading.Thread(target=_from_child, args=(process.stdout, end), daemon=True).start()
    return process


def _to_child(data: bytes, end: socket.socket, pipe: IO[bytes]) -> None:
    with suppress(OSError), end, pipe:
        while data:
            data = data[pipe.write(data) :] or end.recv(CHUNK_BYTES)


def _from_child(pipe: IO[bytes], end: socket.socket) -> None:
    with suppress(OSError), end, pipe:
        while data := pipe.read(CHUNK_BYTES):
            end.sendall(data)
        end.shutdown(socket.SHUT_WR)
