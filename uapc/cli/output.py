"""Where results and complaints go."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress

from uapc.api.files import check_writable, write_atomically
from uapc.cli import guard
from uapc.errors import InputError
from uapc.report.text.style import Style
from uapc.syntax.source import printable

FAILED, BAD_INPUT = 1, 2
PASSED_OVER = "uapc.passed_over"
"""A key of the context's `meta`: the command went on without a file that it could not read."""
_BYTES_IN_MEMORY = 64 << 20
_NARROWEST, _WIDEST = 60, 140


def complain(problem: object, severity: str = "error") -> None:
    text = "\n".join(map(printable, str(problem).split("\n")))
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"uapc: {severity}: {text}", file=sys.stderr, flush=True)


class Output:
    """Standard output gets each piece at once. A file gets all of them on `commit`, or none."""

    def __init__(self, path: str | None, *, in_place: bool = False) -> None:
        """A path that the command reads is refused, unless the user has asked for `in_place`."""
        self._path = None if path == "-" else path
        self.before_writing: Callable[[], None] | None = None
        if self._path is not None:
            check_writable(self._path)
            if not in_place:
                guard.claim(self._path)
            from tempfile import SpooledTemporaryFile

            self._spool = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        elif sys.stdout is None:
            raise InputError("standard output is closed")
        else:
            guard.claim_standard_output()

    @property
    def is_terminal(self) -> bool:
        return self._path is None and sys.stdout.isatty()

    @property
    def style(self) -> Style:
        if not self.is_terminal:
            return Style()
        columns = os.get_terminal_size(sys.stdout.fileno()).columns or Style.width
        colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        return Style(min(max(columns, _NARROWEST), _WIDEST), colour)

    def write(self, text: str) -> None:
        """Text for people. Standard output gets it in the encoding of the locale."""
        encoding = sys.stdout.encoding if self._path is None else "utf-8"
        self.write_bytes(text.encode(encoding, "backslashreplace"))

    def write_document(self, text: str) -> None:
        """Text for programs, which is always UTF-8."""
        self.write_bytes(text.encode("utf-8", "backslashreplace"))

    def write_bytes(self, data: bytes) -> None:
        if self._path is not None:
            self._spool.write(data)
            return
        if self.before_writing:
            self.before_writing()
        try:
            rest = memoryview(data)
            while rest:  # an unbuffered stream may take only a part
                rest = rest[sys.stdout.buffer.write(rest) or 0 :]
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise InputError(f"cannot write to standard output: {error.strerror}") from None

    def commit(self) -> None:
        if self._path is not None:
            with self._spool as spool:
                spool.seek(0)
                write_atomically(self._path, spool)


class OutputFolder:
    """A folder for files of known names, which are all checked before any work is done.

    `uapc.api.file_names` has the names for files about entries.
    """

    def __init__(self, path: str, names: Iterable[str]) -> None:
        self._paths = {name: os.path.join(path, name) for name in names}
        for file in self._paths.values():
            guard.claim(file)
        _make_folder(path)
        for file in self._paths.values():
            if os.path.isdir(os.path.dirname(file)):
                check_writable(file)

    def write(self, name: str, data: str | bytes) -> str:
        """Write one of the files at once, and give its path."""
        path = self._paths[name]
        _make_folder(os.path.dirname(path))
        encoded = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
        write_atomically(path, encoded)
        return path


def _make_folder(path: str) -> None:
    try:
        os.makedirs(path or ".", exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", printable(path)) from None
