"""Keeps the analyses of some texts up to date while they are edited."""

from __future__ import annotations

import asyncio
import os
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from uapc.api.live.lenders import archives_beside, archives_in, entries_on_disk
from uapc.api.live.waiting import finish
from uapc.api.live.watched import Watched, Work
from uapc.errors import InputError, UapcError
from uapc.proving.lemmas import Lemmas, key_of
from uapc.report.result import EntryResult
from uapc.syntax.archive import Entry, loads
from uapc.syntax.source import Source
from uapc.workers.batch import Batch, LiveResult
from uapc.workers.tasks import Task

_PAUSE_SECONDS = 0.1
"""After an edit that closely follows another, so that typing starts no worker for each key."""
_TYPING_SECONDS = 0.5
_KEPT_FOR_UNDO = 16


@dataclass
class OpenText:
    source: Source
    entries: tuple[Entry, ...] = ()
    error: InputError | None = None
    """Why it could not be split into entries."""
    watched: list[Watched] = field(default_factory=list)
    works: dict[str, Work] = field(default_factory=dict)
    """By key, those of its entries, after some finished ones that an undo would bring back."""

    @property
    def uses_lemmas(self) -> bool:
        return "useLemma" in self.source.text


class Workspace:
    """An entry is analysed again only if its text, a shared definition or a lemma of it changes.

    `on_news` is called with the path of a text whenever more or less is known about it.
    """

    def __init__(
        self,
        task: Task,
        on_news: Callable[[str], None],
        jobs: int = 1,
        lemmas: Sequence[str] = (),
    ) -> None:
        """`lemmas` names further archives and folders. Those beside a text always count."""
        if jobs < 0:
            raise InputError("the number of jobs cannot be negative")
        task.prepare([])
        self._task, self._on_news, self._lemma_places = task, on_news, lemmas
        self._jobs = jobs or os.cpu_count() or 1
        self.texts: dict[str, OpenText] = {}
        self._edits, self._edited_at, self._typing = 0, 0.0, False
        self._lemma_proofs: dict[str, bytes] = {}

    def update(self, path: str, text: str) -> None:
        """Open a text or replace it. Errors of syntax and of names are known when this returns."""
        before = self.texts.get(path)
        self._typing = time.monotonic() < self._edited_at + _TYPING_SECONDS
        self._edits, self._edited_at = self._edits + 1, time.monotonic()
        now = self.texts[path] = OpenText(Source(path, text), works=before.works if before else {})
        try:
            now.entries = loads(text, path).entries
        except InputError as error:
            now.error = error.with_traceback(None)
        self._watch(now, before)
        self._on_news(path)
        self.look_at_lemmas(but=now)

    def close(self, path: str) -> None:
        if text := self.texts.pop(path, None):
            for work in text.works.values():
                work.stop()
            self.look_at_lemmas()

    def close_all(self) -> None:
        texts, self.texts = self.texts, {}
        for text in texts.values():
            for work in text.works.values():
                work.stop()

    def look_at_lemmas(self, but: OpenText | None = None) -> None:
        """Take note of changes to the files that lend lemmas."""
        for path, text in self.texts.items():
            if text is not but and text.uses_lemmas:
                works = [one.work for one in text.watched]
                self._watch(text, None)
                if works != [one.work for one in text.watched]:
                    self._on_news(path)
        used = {key for one in self._watched() for key in one.lemmas}
        self._lemma_proofs = {k: proof for k, proof in self._lemma_proofs.items() if k in used}
        self._schedule()

    def unfinished(self) -> list[Watched]:
        """The most urgent first."""
        left = {one.work: one for one in self._watched() if not one.work.finished}
        return sorted(left.values(), key=lambda one: one.work.urgency, reverse=True)

    def _watched(self) -> Iterable[Watched]:
        return (one for text in self.texts.values() for one in text.watched)

    def _watch(self, text: OpenText, before: OpenText | None) -> None:
        """Give each entry its work, and stop the work on what is no longer there."""
        task = replace(self._task, project=text.entries)
        if text.uses_lemmas:
            beside = self._entries_of([*self.texts, *archives_beside(text.source.path)])
            further = self._entries_of(archives_in(self._lemma_places), but=text)
            task = replace(task, lemmas=further, project=beside)
        keys = _Keys(Lemmas(task.lemmas, project=task.project))
        unedited = set(map(key_of, before.entries if before else ()))
        present: dict[str, Work] = {}
        text.watched = []
        for entry in text.entries:
            key, lemmas = keys.of(entry)
            work = None if entry.outline.error else present.get(key) or text.works.pop(key, None)
            if work is None:
                urgency = (self._edits, key_of(entry) not in unedited) if before else (0, False)
                work = _new_work(entry, urgency)
            if not work.unreadable:
                present[key] = work
            text.watched.append(Watched(entry, work, task, lemmas))
        for work in text.works.values():
            work.stop()
        spare = [(key, work) for key, work in text.works.items() if work.finished]
        text.works = dict(spare[-_KEPT_FOR_UNDO:]) | present

    def _entries_of(self, paths: Iterable[str], but: OpenText | None = None) -> tuple[Entry, ...]:
        """An open text stands for its file."""
        open_texts = {os.path.realpath(path): text for path, text in self.texts.items()}
        found: list[Entry] = []
        for real, path in {os.path.realpath(path): path for path in paths}.items():
            if real not in open_texts:
                found += entries_on_disk(path)
            elif open_texts[real] is not but:
                found += open_texts[real].entries
        return tuple(found)

    def _schedule(self) -> None:
        """An edited entry gets a job beyond the others, so that it never waits for them."""
        waiting = self.unfinished()
        room = self._jobs + any(one.work.urgency[1] for one in waiting)
        for one in waiting[room:]:
            if one.work.running:
                one.work.stop()
                self._on_news(one.entry.source.path)
        for one in waiting[:room]:
            one.work.running = one.work.running or asyncio.create_task(self._analyse(one))

    async def _analyse(self, one: Watched) -> None:
        work, path = one.work, one.entry.source.path

        def take(live: LiveResult) -> None:
            work.result, work.activity = live.result, live.activity
            self._on_news(path)

        await asyncio.sleep(_PAUSE_SECONDS if self._typing and work.urgency[0] else 0)
        proofs = self._lemma_proofs
        known = tuple((key_of(x), proofs[key]) for key, x in one.lemmas.items() if key in proofs)
        try:
            one.task.preload()
            batch = Batch([one.entry], replace(one.task, known=known))
            work.activity = "proving"
            work.result = (await finish(batch, take)).result
        except UapcError as error:
            work.result = EntryResult(one.entry, "error", str(error))
        else:
            settled = dict(batch.task_with_lemmas().known)
            for key, lemma in one.lemmas.items():
                if proof := settled.get(key_of(lemma)):
                    self._lemma_proofs[key] = proof
        work.finished, work.running = True, None
        self._on_news(path)
        self._schedule()


def _new_work(entry: Entry, urgency: tuple[int, bool]) -> Work:
    if error := entry.error:
        result = EntryResult(entry, "error", input_error=error, warnings=entry.warnings)
        return Work(result, finished=True, unreadable=True)
    return Work(EntryResult(entry, warnings=entry.warnings), urgency)


class _Keys:
    """The key of an entry changes with all that its proof can read."""

    def __init__(self, finder: Lemmas) -> None:
        self._finder = finder
        self._used: dict[str, list[Entry]] = {}

    def of(self, entry: Entry) -> tuple[str, dict[str, Entry]]:
        """Also its lemmas, by their keys."""
        _, *lemmas = self._reach(entry).values()
        return self._key(entry), {self._key(lemma): lemma for lemma in lemmas}

    def _key(self, entry: Entry) -> str:
        return " ".join(self._reach(entry))

    def _reach(self, entry: Entry) -> dict[str, Entry]:
        found, pending = {}, [entry]
        while pending:
            if (key := key_of(user := pending.pop())) not in found:
                found[key] = user
                if key not in self._used:
                    self._used[key] = self._finder.used_by(user)
                pending += self._used[key]
        return found
