"""The two steps of `apply`: a revision of each entry, and the file that they make together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from uapc.analysis.labels.labelling import check_options
from uapc.analysis.options import Options
from uapc.errors import UapcError
from uapc.kernel import AnyProof
from uapc.proving.lemmas import Lemmas, key_of
from uapc.report.text.style import counted
from uapc.syntax.archive import Entry, loads
from uapc.syntax.source import Source, printable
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


def joining(revisions: Sequence[Revision], task: Task) -> Task:
    """Its answer is the new text of a file. It needs a worker, since it may prove lemmas again."""
    return _Join(
        timeout=task.timeout,
        lemmas=task.lemmas,
        project=task.project,
        known=task.known,
        cache=None,
        revisions=tuple(revisions),
    )


def joined_text(entry: Entry, revisions: Sequence[Revision], task: Task) -> str:
    """The new text of the file of an entry."""
    with Batch([entry], joining(revisions, task)) as batch:
        text: str = batch.entries[0].answer()
    return text


def check_users_in_other_files(texts: Mapping[Source, str], task: Task) -> None:
    """Refuse new texts for some files of a project if an entry loses a lemma from another file."""
    before = task.for_lemma()
    new_of: dict[Entry, Entry] = {}
    for source, text in texts.items():
        for given in task.project, task.lemmas:
            own = [entry for entry in given if entry.source == source]
            new_of |= zip(own, loads(text, source.path).entries, strict=False)
    lemmas, project = (tuple(new_of.get(x, x) for x in old) for old in (task.lemmas, task.project))
    after = replace(before, lemmas=lemmas, project=project)
    changed = {key_of(new) for old, new in new_of.items() if key_of(new) != key_of(old)}
    finder = Lemmas(lemmas, project=project)
    users = {
        (old, new): lemma
        for old, new in zip(task.project, project, strict=True)
        for lemma in finder.used_by(new)
        if lemma.source != new.source and key_of(lemma) in changed
    }
    now = _standings([new for _, new in users], after)
    doubtful = {pair: standing for pair, standing in zip(users, now, strict=True) if standing < 2}
    earlier = _standings([old for old, _ in doubtful], before)
    for (old, new), standing in zip(doubtful, earlier, strict=True):
        if doubtful[old, new] < standing:
            lemma = users[old, new]
            raise UapcError(
                printable(
                    f'the entry "{old.name}" of {old.source.path} uses "{lemma.name}" of '
                    f"{lemma.source.path} as a lemma, and would not prove again; --entry chooses "
                    "what to change"
                )
            )


def _standings(entries: Sequence[Entry], task: Task) -> list[int]:
    """2 if a script proves an entry as it is written, 1 if one does when mended, and else 0."""
    with Batch(entries, task) as batch:
        return [{"as-written": 2, "repaired": 1}.get(x.script or "", 0) for x in batch.results()]


def removal_warning(revision: Revision, remedy: str) -> str | None:
    """What a user must hear if a revision deletes statements. `remedy` is the way to keep them."""
    if not revision.removed_statements:
        return None
    count = counted(len(revision.removed_statements), "statement")
    listed = ", ".join(f"{atom.label} ({atom.text})" for atom in revision.removed_statements)
    return printable(
        f'"{revision.name}": this removes {count}: {listed}. That makes a different model, not a '
        f"more general one; {remedy} leaves the program alone"
    )
