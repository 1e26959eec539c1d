"""Where results and complaints go."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

from uapc.api.files import check_writable, write_atomically
from uapc.errors import InputError
from uapc.report.text.style import Style
from uapc.syntax.source import printable

FAILED, BAD_INPUT = 1, 2
_BYTES_IN_MEMORY = 64 << 20
_NARROWEST, _WIDEST = 60, 140


def complain(problem: object, severity: str = "error") -> None:
    text = "\n".join(map(printable, str(problem).split("\n")))
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"uapc: {severity}: {text}", file=sys.stderr, flush=True)


class Output:
    """Standard output gets each piece at once. A file gets all of them on `commit`, or none."""

    def __init__(self, path: str | None, inputs: Sequence[str] = ()) -> None:
        self._path = None if path == "-" else path
        self.before_writing: Callable[[], None] | None = None
        if self._path is not None:
            check_writable(self._path)
            for model in inputs:
                with suppress(OSError):
                    if os.path.isfile(model) and os.path.samefile(model, self._path):
                        raise InputError("the output would replace this model", printable(model))
            from tempfile import SpooledTemporaryFile

            self._spool = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        elif sys.stdout is None:
            raise InputError("standard output is closed")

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
