"""Writing a file so that a failure leaves the old one whole."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from uapc.errors import InputError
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
        if os.path.isdir(target):
            code = errno.EISDIR
        elif not os.path.isdir(folder):
            code = errno.ENOENT
        elif all(os.access(p, os.W_OK) for p in (folder, target) if os.path.exists(p)):
            return
        else:
            code = errno.EACCES
        raise OSError(code, os.strerror(code))


def write_atomically(path: str | os.PathLike[str], data: bytes | Iterable[bytes]) -> None:
    """Replace a file in one step. It keeps its mode, and a symbolic link stays a link."""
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
                with suppress(FileNotFoundError):
                    os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
                file.writelines(pieces)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            with suppress(FileNotFoundError):
                os.unlink(draft)
