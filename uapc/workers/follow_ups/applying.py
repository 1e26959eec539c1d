"""The two steps of `apply`: a revision of each entry, and the file that they make together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from uapc.analysis.labels.labelling import check_options
from uapc.analysis.options import Options
from uapc.kernel import AnyProof
from uapc.syntax.archive import Entry
from uapc.workers.batch import Batch
from uapc.workers.follow_ups.analysing import open_analysis
from uapc.workers.tasks import Task
from uapc.workers.updates import Channel

if TYPE_CHECKING:
    from uapc.editing import Revision


@dataclass(frozen=True)
class Revise:
    set_number: int | None = None
    mutate: tuple[tuple[str, str], ...] = ()

    def check(self, entries: Sequence[Entry]) -> None:
        """Refuse an ATOM that none of the entries has."""
        if self.mutate:
            problems = [(e.problem, e.scope) for e in entries if e.problem is not None]
            check_options(Options(keep=tuple(atom for atom, _ in self.mutate)), problems)

    def __call__(self, entry: Entry, proof: AnyProof, options: Options, channel: Channel) -> None:
        from uapc.editing import revise

        analysis = open_analysis(entry, proof, options, channel)
        channel.doing("rewriting")
        with channel.passing_on_refusals():
            number, mutate = self.set_number, self.mutate
            channel.answer(revise(entry, analysis, set_number=number, mutate=mutate, lenient=True))


@dataclass(frozen=True)
class _Join(Task):
    revisions: tuple[Revision, ...] = ()
    proves = False

    def work(self, entry: Entry, channel: Channel) -> None:
        from uapc.editing import apply_all

        channel.doing("checking the new file")
        with channel.passing_on_refusals():
            channel.answer(apply_all(entry.source, self.revisions))


def joined_text(
    entry: Entry, revisions: Sequence[Revision], timeout: float, lemmas: tuple[Entry, ...] = ()
) -> str:
    """The new text of the file of an entry. It needs a worker, since it may prove lemmas again."""
    with Batch([entry], _Join(timeout=timeout, lemmas=lemmas, revisions=tuple(revisions))) as batch:
        text: str = batch.entries[0].answer()
    return text
