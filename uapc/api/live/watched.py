"""An entry of an open text, what is known of it so far, and the questions that can be asked."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from uapc.analysis.labels.labelling import label_problem
from uapc.analysis.results import Atom
from uapc.api.live.moving import moved
from uapc.api.live.waiting import finish
from uapc.report.result import EntryResult
from uapc.syntax.archive import Entry
from uapc.workers.batch import Batch
from uapc.workers.follow_ups.applying import Revise, joining, removal_warning
from uapc.workers.follow_ups.questions import Why
from uapc.workers.tasks import Task


@dataclass(eq=False)
class Work:
    """The analysis of one text of an entry. It outlasts the edits that leave that text alone."""

    result: EntryResult
    """Its places are those of the file as it was when the work began."""
    urgency: tuple[int, bool] = (0, False)
    """The number of the edit that asked for it, and whether that edit was to this very entry."""
    activity: str = "waiting"
    finished: bool = False
    unreadable: bool = False
    """Whether the entry has an error of syntax or of names. It is then read anew at each edit."""
    running: asyncio.Task[None] | None = None
    reasons: dict[str, asyncio.Task[EntryResult]] = field(default_factory=dict)
    """The answers of `why`, by label."""

    def stop(self) -> None:
        """Kill its workers. An analysis that was cut off starts afresh when its turn comes."""
        if self.running:
            self.running.cancel()
            self.result = EntryResult(self.result.entry, warnings=self.result.warnings)
            self.running, self.activity = None, "waiting"
        self.stop_questions()

    def stop_questions(self) -> None:
        self.reasons = {label: asked for label, asked in self.reasons.items() if not asked.cancel()}


@dataclass(eq=False)
class Watched:
    entry: Entry
    work: Work
    task: Task
    """With the lemmas that it may use."""
    lemmas: dict[str, Entry] = field(default_factory=dict)
    """Those that it does use, also through others, each under its `Workspace` key."""

    @property
    def result(self) -> EntryResult:
        """What is known so far, with the places of the present text."""
        return moved(self.work.result, self.entry)

    @cached_property
    def atoms(self) -> tuple[Atom, ...]:
        """They need no proof."""
        return () if self.entry.problem is None else label_problem(self.entry.problem).atoms

    async def why(self, label: str, patience: float) -> EntryResult | None:
        """A result with the explanation of one atom; None if that takes too many seconds.

        The work then goes on for the next call, until another atom is asked about.
        """
        work = self.work
        if label not in work.reasons:
            work.stop_questions()
            work.reasons[label] = asyncio.create_task(self._explain(label))
        asked = work.reasons[label]
        await asyncio.wait([asked], timeout=patience)
        return moved(asked.result(), self.entry) if asked.done() and not asked.cancelled() else None

    async def _explain(self, label: str) -> EntryResult:
        return (await finish(Batch([self.entry], replace(self.task, follow_up=Why(label))))).result

    async def apply(self, mutate: Sequence[tuple[str, str]]) -> tuple[str, list[str]]:
        """As `uapc.apply`: the new text of the file, and what its author should be told."""
        batch = Batch([self.entry], replace(self.task, follow_up=Revise(mutate=tuple(mutate))))
        revision = (await finish(batch)).answer()
        joined = await finish(Batch([self.entry], joining([revision], batch.task_with_lemmas())))
        warning = removal_warning(revision, "--keep-program")
        return joined.answer(), [*revision.notes, *filter(None, [warning])]
