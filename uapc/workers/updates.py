"""How a worker tells its parent what it has found out about an entry."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Any, NamedTuple

from uapc.arithmetic.answers import statistics
from uapc.errors import InputError, InternalError, OutOfTime, UapcError
from uapc.processes.serving import Send
from uapc.report.result import EntryResult, Stats


class Update(NamedTuple):
    action: str
    """The method of `Channel` that sent it."""
    value: Any
    stats: Stats


def apply_update(result: EntryResult, update: Update) -> None:
    result.stats = update.stats
    if update.action == "assign":
        for name, value in update.value.items():
            setattr(result, name, value)
    elif update.action == "add":
        name, keys, item = update.value
        place = getattr(result, name)
        if not keys:
            place.append(item)
        elif len(keys) == 1:
            place.setdefault(keys[0], []).append(item)
        else:
            place.setdefault(keys[0], {})[keys[1]] = item
    elif update.action == "note":
        add_message(result, update.value)


def add_message(result: EntryResult, message: str) -> None:
    result.message = f"{result.message}\n{message}" if result.message else message


class Channel:
    """The worker's side. Each finding is sent at once, so that a later fault cannot lose it."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._stats = Stats()
        self._timed: tuple[str, float] | None = None
        self._listener: Callable[[str, Any], None] | None = None
        self.recalled_proving_seconds = 0.0

    @property
    def proving_seconds(self) -> float:
        """What it took to find the proof, even if that was in an earlier command."""
        return max(self._stats.prove_seconds, self.recalled_proving_seconds)

    @property
    def stats(self) -> Stats:
        return self._stats

    def assign(self, **fields: object) -> None:
        self.post("assign", fields)

    def add(self, name: str, item: object, *keys: object) -> None:
        """Add to a list of the result, to a list under one key, or to a table under two."""
        self.post("add", (name, keys, item))

    def note(self, message: str) -> None:
        self.post("note", message)

    def answer(self, value: object) -> None:
        """Send what a task gives besides the result, such as a fact base."""
        self.post("answer", value)

    def lemma(self, steps: bytes | None) -> None:
        """Send the pickled steps of the proof, for the entries that use this one."""
        self.post("lemma", steps)

    def doing(self, activity: str) -> None:
        self.post("doing", activity)

    def done(self) -> None:
        self.post("done", None)

    def begin_record(self, key: str, head: str) -> None:
        """Start a record for the cache. If the time limit kills the worker, it gets this key."""
        self.post("begin_record", (key, head))

    def extend_record(self, line: str) -> None:
        self.post("extend_record", line)

    def end_record(self, key: str | None) -> None:
        """Without a key, it is dropped."""
        self.post("end_record", key)

    def recalled_stop(self) -> None:
        """Say that the result is the unfinished one of an earlier command."""
        self.post("recalled_stop", None)

    @contextmanager
    def overheard_by(self, listener: Callable[[str, Any], None]) -> Iterator[None]:
        self._listener = listener
        try:
            yield
        finally:
            self._listener = None

    @contextmanager
    def passing_on_refusals(self) -> Iterator[None]:
        """Make a reasoned refusal the answer. Otherwise it would count as a fault of ours."""
        try:
            yield
        except (InputError, OutOfTime, InternalError):
            raise
        except UapcError as refusal:
            self.answer(UapcError(str(refusal)))

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        """Count the time of a block in a field of `Stats`."""
        self._timed = name, perf_counter()
        try:
            yield
        finally:
            self._stats, self._timed = self._current_stats(), None

    def _current_stats(self) -> Stats:
        stats = replace(self._stats, z3_calls=statistics.calls)
        if self._timed:
            setattr(stats, self._timed[0], perf_counter() - self._timed[1])
        return stats

    def post(self, action: str, value: object) -> None:
        if self._listener:
            self._listener(action, value)
        self._send(Update(action, value, self._current_stats()))
