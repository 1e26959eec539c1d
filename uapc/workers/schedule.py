"""The order of a batch: an entry waits for its lemmas, so that each of them is proved once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Generic, TypeVar

from uapc.proving.lemmas import Lemmas, key_of
from uapc.proving.prover import AUTO
from uapc.syntax.archive import Entry
from uapc.workers.tasks import Known, Task

Job = TypeVar("Job")


class Schedule(Generic[Job]):
    """A lemma that is no entry of the batch gets a job of its own, with its own time limit."""

    def __init__(
        self, jobs: Sequence[tuple[Job, Entry]], task: Task, extra: Callable[[Entry], Job]
    ) -> None:
        self._task, self._extra = task, extra
        self._finder = Lemmas(task.lemmas, project=task.project)
        self._entries = dict(jobs)
        self._own = set(self._entries)
        self._needs: dict[Job, list[Job]] = {}
        """The jobs that have not started, in order, with the jobs of their lemmas."""
        self._lemmas: dict[str, Job] = {}
        self._proofs: dict[Job, bytes | None] = {}
        self._seen: set[Job] = set()
        for job, _ in jobs:
            self._add(job)

    def _add(self, job: Job) -> None:
        if job in self._seen:
            return
        self._seen.add(job)
        tactic = self._task.tactic if job in self._own else None
        used = self._finder.used_by(self._entries[job], tactic) if self._task.proves else ()
        known = dict(self._task.known)
        lemmas = [self._job_of(entry) for entry in used if key_of(entry) not in known]
        for lemma in lemmas:
            self._add(lemma)
        # A lemma that is not placed by now closes a cycle, which the worker refuses.
        self._needs[job] = [lemma for lemma in lemmas if lemma in self._needs]

    def _job_of(self, entry: Entry) -> Job:
        key = key_of(entry)
        if key not in self._lemmas:
            # A chosen tactic is one for the entries of the batch. A lemma may try all of its own.
            scripts = {script.name for script in entry.tactics} or {AUTO}
            alike = self._task.tactic is None or scripts == {self._task.tactic}
            candidates = self._entries.items() if alike else ()
            job = next((job for job, own in candidates if key_of(own) == key), None)
            self._lemmas[key] = job = self._extra(entry) if job is None else job
            self._entries.setdefault(job, entry)
        return self._lemmas[key]

    def note(self, job: Job, proof: bytes | None) -> None:
        """A job has ended, or has sent the steps of its proof."""
        self._proofs.setdefault(job, proof)

    def next(self) -> tuple[Job, Task] | None:
        """The first job whose lemmas are settled."""
        for job, needs in self._needs.items():
            if all(lemma in self._proofs for lemma in needs):
                del self._needs[job]
                known = (*self._task.known, *self._settled(needs))
                task = replace(self._task, known=known, is_lemma=job in self._lemmas.values())
                return job, task if job in self._own else task.for_lemma()
        return None

    def settled_lemmas(self) -> Known:
        return (*self._task.known, *self._settled(self._lemmas.values()))

    def _settled(self, jobs: Iterable[Job]) -> Known:
        ended = (job for job in jobs if job in self._proofs)
        return tuple((key_of(self._entries[job]), self._proofs[job]) for job in ended)

    def clear(self) -> None:
        self._needs.clear()
