"""A batch: one task on some entries, each in a worker of its own, with results in order."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Self

from uapc.analysis.results import MutationSet
from uapc.caching.records import Draft
from uapc.errors import InputError, UapcError
from uapc.processes.child import Child, wait_for_any
from uapc.processes.interrupts import uninterrupted
from uapc.report.outcomes import failure_words
from uapc.report.result import EntryResult
from uapc.syntax.archive import Entry
from uapc.syntax.source import printable
from uapc.workers.schedule import Schedule
from uapc.workers.tasks import EntryJob, Task
from uapc.workers.updates import Update, add_message, apply_update

_TICK_SECONDS = 0.1
_GRACE_SECONDS = 1.0
"""How long a worker may stay silent past its time limit before it is killed."""


class NoAnswer(UapcError):
    """An entry was not proved, or the work on it stopped before the answer."""

    def __init__(self, result: EntryResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return failure_words(self.result)


class LiveResult:
    """The result of one entry while it is being filled in."""

    def __init__(self, result: EntryResult, advance: Callable[[], None]) -> None:
        self.result = result
        self._answer: Any = None
        self.activity = "proving"
        self.finished = False
        self.started = self.last_heard = 0.0
        self.solver_workers = 1
        self.recalled_stop = False
        """Whether the result is the unfinished one of an earlier command."""
        self._advance = advance

    def sets(self) -> Iterator[MutationSet]:
        """Each set as soon as it is found. It ends when all work on the entry has."""
        given = 0
        while given < len(self.result.sets) or not self.finished:
            if given < len(self.result.sets):
                given += 1
                yield self.result.sets[given - 1]
            else:
                self._advance()

    def wait(self) -> EntryResult:
        while not self.finished:
            self._advance()
        return self.result

    def answer(self) -> Any:
        """What the task gave besides the result. A refusal, or the lack of one, is raised."""
        result = self.wait()
        if isinstance(self._answer, UapcError):
            raise UapcError(printable(f'"{result.name}": {self._answer}'))
        if self._answer is None:
            raise result.input_error or NoAnswer(result)
        return self._answer

    def take(self, updates: Sequence[Update]) -> None:
        for update in updates:
            self.last_heard = time.monotonic()
            apply_update(self.result, update)
            if update.action == "answer":
                self._answer = update.value
            elif update.action == "doing":
                self.activity = update.value
            elif update.action == "recalled_stop":
                self.recalled_stop = True
            elif update.action == "done":
                self.finished = True

    def cut_short(self, cause: str, message: str) -> None:
        """End an entry whose worker did not. What it has sent stays."""
        result, self.finished = self.result, True
        result.stopped = cause
        add_message(result, message)
        if cause == "crash" and result.status == "timeout":
            result.status = "error"
        stats, elapsed = result.stats, time.monotonic() - self.started if self.started else 0.0
        if self.activity == "proving":
            stats.prove_seconds = elapsed
        else:
            stats.analyze_seconds = elapsed - stats.prove_seconds


class Batch:
    """Work goes on only while someone waits for a result. Leaving the `with` kills all workers."""

    def __init__(self, entries: Sequence[Entry], task: Task, jobs: int = 1) -> None:
        if jobs < 0:
            raise InputError("the number of jobs cannot be negative")
        for entry in entries:
            if not isinstance(entry, Entry):
                kind = type(entry).__name__
                raise TypeError(f"expected an Entry, one of `load(path).entries`, but got {kind}")
        self._jobs = jobs or _processors()
        self.task = task = replace(task, project=task.project or tuple(entries), jobs=self._jobs)
        task.prepare(entries)
        self._drafts: dict[LiveResult, Draft] = {}
        calculus = task.options.calculus
        self.entries = [
            LiveResult(EntryResult(entry, calculus=calculus), self._advance) for entry in entries
        ]
        self.running: dict[LiveResult, Child] = {}
        self.interrupted = False
        """Set it, also from a signal handler, to end every entry with what it has."""
        self.on_tick: Callable[[Batch], None] | None = None
        self._waiting = Schedule(
            [(live, live.result.entry) for live in self.entries],
            task,
            lambda lemma: LiveResult(EntryResult(lemma), self._advance),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_all()

    def __iter__(self) -> Iterator[LiveResult]:
        return iter(self.entries)

    def results(self) -> list[EntryResult]:
        return [live.wait() for live in self.entries]

    def task_with_lemmas(self) -> Task:
        """The task for a later batch, which need not prove the lemmas of this one again."""
        return replace(self.task, known=self._waiting.settled_lemmas())

    def abandon(self, live: LiveResult) -> None:
        """Stop work on an entry, since enough of its sets have been seen."""
        if live in self.running:
            self._reap(live)
        if not live.finished:
            live.finished, live.result.stopped = True, live.result.stopped or "limit"

    def poll(self) -> None:
        """Take in what has arrived, without waiting for more."""
        self._advance(0)

    def _advance(self, patience: float = _TICK_SECONDS) -> None:
        if self.interrupted:
            self._stop_all()
            return
        while len(self.running) < self._jobs and (ready := self._waiting.next()):
            live, task = ready
            live.started = time.monotonic()
            with uninterrupted():
                self.running[live] = Child(EntryJob(task, live.result.entry))
        self._share_jobs()
        wait_for_any(self.running.values(), patience)
        for live, worker in list(self.running.items()):
            self._take(live, worker.receive())
            self._supervise(live, worker)
        if self.on_tick:
            self.on_tick(self)

    def _take(self, live: LiveResult, updates: Sequence[Update]) -> None:
        live.take(updates)
        for update in updates:
            if update.action == "lemma":
                self._waiting.note(live, update.value)
            elif update.action == "begin_record":
                self._drafts[live] = Draft(update.value[0], [update.value[1]])
            elif update.action == "extend_record" and live in self._drafts:
                self._drafts[live].lines.append(update.value)
            elif update.action == "end_record":
                self._keep(self._drafts.pop(live, None), update.value)

    def _keep(self, draft: Draft | None, key: str | None) -> None:
        if draft and key and self.task.cache:
            self.task.cache.put(key, draft.data())

    def _share_jobs(self) -> None:
        """The jobs that have no entry of their own become solver workers of the running ones."""
        for index, (live, worker) in enumerate(self.running.items()):
            share = len(range(index, self._jobs, len(self.running)))
            if share != live.solver_workers:
                live.solver_workers = share
                worker.send(share)

    def _supervise(self, live: LiveResult, worker: Child) -> None:
        # A worker that was only waiting for its output to be read gets the grace as well.
        due = max(live.started + self.task.timeout, live.last_heard) + _GRACE_SECONDS
        if live.finished or worker.has_ended():
            how = self._reap(live)
            if not live.finished:
                live.cut_short("crash", f"the worker process died while {live.activity} ({how})")
        elif time.monotonic() > due:
            self._reap(live, at_time_limit=True)
            if not live.finished:
                live.cut_short("time", _at_time_limit(live))

    def _reap(self, live: LiveResult, at_time_limit: bool = False) -> str:
        with uninterrupted():
            last, how = self.running.pop(live).kill()
            self._take(live, last)
            self._waiting.note(live, None)
        if (draft := self._drafts.pop(live, None)) and at_time_limit:
            draft.stop_at_time_limit(_at_time_limit(live))
            self._keep(draft, draft.key)
        return how

    def _stop_all(self) -> None:
        with uninterrupted():
            for live in list(self.running):
                self._reap(live)
        self._waiting.clear()
        for live in self.entries:
            if not live.finished:
                when = f"while {live.activity}" if live.started else "before its turn"
                live.cut_short("interrupted", f"interrupted {when}")


def _at_time_limit(live: LiveResult) -> str:
    return f"stopped at the time limit while {live.activity}"


def _processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
