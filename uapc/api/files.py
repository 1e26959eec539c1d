"""Writing a file so that a failure leaves the old one whole."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from uapc.errors import InputError
from uapc.processes.interrupts import uninterrupted
from uapc.syntax.source import printable


@contextmanager
def _failure_as_input_error(path: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write the file: {reason}", printable(path)) from None


def _is_stream(path: str) -> bool:
    """A device or a pipe, which must be written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def check_writable(path: str) -> None:
    """Refuse a place that cannot be written, before any time is spent on what goes there."""
    with _failure_as_input_error(path):
        target = os.path.realpath(path)
        folder = os.path.dirname(target)
        if _is_stream(path):
            return
        if os.path.isdir(target) or os.path.basename(path) in ("", ".", ".."):
            code = errno.EISDIR
        elif not os.path.isdir(folder):
            code = errno.ENOENT
        elif all(os.access(p, os.W_OK) for p in (folder, target) if os.path.exists(p)):
            return
        else:
            code = errno.EACCES
        raise OSError(code, os.strerror(code))


def write_atomically(path: str | os.PathLike[str], data: bytes | Iterable[bytes]) -> None:
    """Replace a file in one step. It keeps its owner and mode, and a symbolic link stays a link.

    Where only its owner could give the file a successor, the new bytes are written into it.
    """
    path, pieces = os.fspath(path), [data] if isinstance(data, bytes) else data
    check_writable(path)
    with _failure_as_input_error(path):
        if _is_stream(path):
            with open(path, "wb") as stream:
                stream.writelines(pieces)
            return
        target = os.path.realpath(path)
        draft = os.path.join(os.path.dirname(target), f".uapc-{os.urandom(6).hex()}.tmp")
        try:
            with open(draft, "xb") as file:
                can_replace = _take_after(target, draft)
                file.writelines(pieces)
                file.flush()
                os.fsync(file.fileno())
            (os.replace if can_replace else _write_over)(draft, target)
        finally:
            with suppress(FileNotFoundError):
                os.unlink(draft)


def _take_after(target: str, draft: str) -> bool:
    """Give a draft the owner, group, mode and attributes of a file, and say if that worked."""
    from shutil import copystat

    if not os.path.exists(target):
        return True
    old, new = os.stat(target), os.stat(draft)
    same_owner = (old.st_uid, old.st_gid) == (new.st_uid, new.st_gid)
    if not same_owner:
        with suppress(OSError):
            os.chown(draft, old.st_uid, old.st_gid)
            same_owner = True
    copystat(target, draft)
    os.utime(draft)
    return same_owner


def _write_over(draft: str, target: str) -> None:
    """This takes more than one step, so a failure puts the old bytes back."""

    def fill(data: bytes) -> None:
        with open(target, "r+b") as file:
            file.write(data)
            file.truncate()
            os.fsync(file.fileno())

    old, new = Path(target).read_bytes(), Path(draft).read_bytes()
    with uninterrupted():
        try:
            fill(new)
        except OSError:
            fill(old)
            raise
