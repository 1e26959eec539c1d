"""A progress bar of one line, for a terminal. It starts no thread, since the parent may fork."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from typing import TextIO

from uapc.report.text.style import columns_of, counted
from uapc.syntax.source import printable
from uapc.workers.batch import Batch

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_BAR_CELLS = 20
_ERASE_LINE = "\r\x1b[K"


class ProgressBar:
    def __init__(self, stream: TextIO | None) -> None:
        usable = stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"
        self._stream = stream if usable else None
        self._started = time.monotonic()
        self._next_draw = self._started + _QUIET_SECONDS
        self._visible = False

    def draw(self, batch: Batch) -> None:
        now = time.monotonic()
        if self._stream is None or now < self._next_draw:
            return
        self._next_draw, self._visible = now + _REDRAW_SECONDS, True
        with suppress(OSError):
            room = (os.get_terminal_size(self._stream.fileno()).columns or 80) - 1
            line = _describe(batch, now - self._started)[:room]
            while columns_of(line) > room:
                line = line[:-1]
            print(_ERASE_LINE + line, end="", file=self._stream, flush=True)

    def clear(self) -> None:
        if self._visible:
            self._visible = False
            with suppress(OSError):
                print(_ERASE_LINE, end="", file=self._stream, flush=True)


def _describe(batch: Batch, seconds: float) -> str:
    done, total = sum(live.finished for live in batch), len(batch.entries)
    bar = ("#" * (_BAR_CELLS * done // total)).ljust(_BAR_CELLS, "-")
    doing = (
        f"{live.activity} {live.result.name}"
        + (f" ({counted(len(live.result.sets), 'set')})" if live.result.sets else "")
        for live in batch.running
    )
    return printable(f"[{bar}] {done}/{total}  {seconds:.0f}s  {'; '.join(doing)}")
