"""What every command does around its batch: signals, progress, complaints and the exit status."""

from __future__ import annotations

import gc
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, Self

from uapc.api.file_names import entry_file_names
from uapc.cli.output import BAD_INPUT, FAILED, Output, OutputFolder, complain
from uapc.cli.progress import ProgressBar
from uapc.errors import UapcError
from uapc.processes.interrupts import STOP_SIGNALS
from uapc.report.result import EntryResult
from uapc.syntax.archive import Entry
from uapc.syntax.source import printable
from uapc.workers.batch import Batch, LiveResult
from uapc.workers.tasks import Task

_ECHO_SECONDS = 1.0
"""A second signal ends the command at once, unless it is the first again, sent to the group."""
_RECALLED_STOP = (
    '"{}": this unfinished result is from the cache; a longer --timeout or --no-cache tries again'
)


class Session:
    """Iterating gives the entries in order. The first Ctrl-C ends them with what they have."""

    def __init__(
        self,
        entries: Sequence[Entry],
        task: Task,
        jobs: int,
        output: Output,
        assumed: Output | None = None,
        *,
        certificates: str | None = None,
    ) -> None:
        """`assumed` is where the goals of conditional results go, and `certificates` a folder."""
        self._certificates: tuple[OutputFolder, list[str]] | None = None
        if certificates is not None:
            names = entry_file_names(entries, ".json", between="--")
            self._certificates = OutputFolder(certificates, names), names
            task = replace(task, certificate=True)
        self._assumed = assumed
        self.batch = Batch(entries, task, jobs)
        gc.enable()  # `main` switched it off for the imports
        self._bar = ProgressBar(sys.stderr)
        self.batch.on_tick, output.before_writing = self._bar.draw, self._bar.clear
        self._signal, self._signalled_at, self._unanswered = 0, 0.0, False
        self._complaints: set[str] = set()
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        for number in STOP_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                self._cleanup.callback(signal.signal, number, signal.signal(number, self._stop))
        self._cleanup.callback(self._bar.clear)
        self._cleanup.enter_context(self.batch)
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self._cleanup.close()
        if self._certificates is not None and failure is None:
            folder, names = self._certificates
            for name, live in zip(names, self.batch, strict=True):
                if text := live.result.certificate:
                    folder.write(name, text)
        if self._assumed is not None and failure is None:
            self._save_assumed(self._assumed)

    def _save_assumed(self, output: Output) -> None:
        from uapc.report.assumed_archive import assumed_archive

        if text := assumed_archive([live.result for live in self.batch]):
            output.write_document(text)
            output.commit()
        else:
            self.complain("no goal was assumed, so --save-assumed wrote nothing", "note")

    def _stop(self, number: int, _frame: object) -> None:
        if not self._signal:
            self._signal, self._signalled_at, self.batch.interrupted = (
                number,
                time.monotonic(),
                True,
            )
        elif time.monotonic() > self._signalled_at + _ECHO_SECONDS:
            raise KeyboardInterrupt

    def __iter__(self) -> Iterator[LiveResult]:
        for live in self.batch:
            yield live
            self._report_fault(live.wait())
            if live.recalled_stop:
                self.complain(_RECALLED_STOP.format(printable(live.result.name)), "note")

    def results(self) -> list[EntryResult]:
        return [live.wait() for live in self]

    def complain(self, message: str, severity: str = "error") -> None:
        """Say something once: a fault in a shared definition or an encoding hits every entry."""
        if message not in self._complaints:
            self._complaints.add(message)
            self._bar.clear()
            complain(message, severity)

    def answer(self, live: LiveResult) -> Any:
        """The answer of an entry. Where there is none, it says why and gives None."""
        try:
            return live.answer()
        except UapcError as error:
            self._unanswered = True
            if not _is_fault(live.result):
                self.complain(str(error))
            return None

    def give_up(self, result: EntryResult) -> None:
        """Say that a proved entry has no answer, for the reason at the end of its message."""
        self._unanswered = True
        self.complain(_last_words(result))

    def _report_fault(self, result: EntryResult) -> None:
        for warning in result.warnings:
            place = f"{result.entry.source.path}:{warning.line}:{warning.column}"
            self.complain(f"{place}: {warning.message}", "warning")
        if result.input_error:
            self.complain(str(result.input_error))
        elif _is_fault(result):
            self.complain(_last_words(result), "warning" if result.has_proof else "error")

    @property
    def status(self) -> int:
        results = [live.result for live in self.batch]
        if self._signal:
            return 128 + self._signal
        if any(result.input_error for result in results):
            return BAD_INPUT
        return FAILED if self._unanswered or not all(result.proved for result in results) else 0


def _is_fault(result: EntryResult) -> bool:
    return result.status == "error" or result.stopped == "crash"


def _last_words(result: EntryResult) -> str:
    last = (result.message or "").rpartition("\n")[2]
    return f'"{result.name}": {last}'
