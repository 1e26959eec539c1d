"""The checked edits for one entry, and the new file that those of several entries make."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from uapc.analysis.levels import ID, REMOVE
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.results import STATEMENT_KINDS, Atom
from uapc.bellerophon.language.parser import readable_calls
from uapc.editing.edits import Edit, splice
from uapc.editing.instance import Instance, choose
from uapc.editing.proving import Reprover
from uapc.errors import InputError, UapcError
from uapc.proving.prover import prove
from uapc.syntax.archive import Entry, loads
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.source import Source, printable


@dataclass(frozen=True)
class Revision:
    """Plain data, so it can go between processes."""

    name: str
    """The name of the entry."""
    edits: tuple[Edit, ...] = ()
    """In the characters of the original file. There are none if no atom changes."""
    notes: tuple[str, ...] = ()
    """For the user: a changed claim or `if`, and tactics that were replaced, added or unchecked."""
    removed_statements: tuple[Atom, ...] = ()
    """The assignments and equations that the edits delete."""


def revise(
    entry: Entry,
    analysis: Analysis,
    *,
    set_number: int | None = None,
    mutate: Sequence[tuple[str, str]] = (),
    lenient: bool = False,
) -> Revision:
    """All the work of `apply` on one entry, under the enclosing `deadline.within`.

    The instance is the top of an optimal set, by default the first. Or it is given by `mutate`:
    pairs of an ATOM and `id`, `G`, `R`, `>=` or `<=`, of which a later one overrides an earlier.
    With `lenient`, an ATOM that this entry lacks is passed over, since it may be another's.
    """
    allow_deep_recursion()
    if analysis.proof.conclusion.right != (entry.problem,):
        raise InputError(printable(f'the analysis is not of the entry "{entry.name}"'))
    instance = choose(analysis, set_number, mutate, lenient)
    if instance is None:
        return Revision(entry.name)
    return revision_for(entry, analysis, instance)


def revision_for(entry: Entry, analysis: Analysis, instance: Instance) -> Revision:
    """The checked edits that turn an entry into an instance of an analysis."""
    reprover = Reprover(entry, analysis, instance)
    edits = tuple(reprover.draft().edits())
    notes = (*_changes_of_meaning(analysis, instance), *reprover.notes)
    statements = (atom for atom in analysis.atoms if atom.kind in STATEMENT_KINDS)
    removed = tuple(atom for atom in statements if instance.level_of[atom.label] == REMOVE)
    return Revision(entry.name, edits, notes, removed)


def _changes_of_meaning(analysis: Analysis, instance: Instance) -> Iterator[str]:
    goals = (atom.label for atom in analysis.atoms if atom.kind == "goal")
    if changed := [label for label in goals if instance.level_of[label] != ID]:
        yield f"the claim was changed ({', '.join(changed)}), so the new model may say less"
    guards = (atom.label for atom in analysis.atoms if atom.guard)
    if changed := [label for label in guards if instance.level_of[label] != ID]:
        yield f"the condition of an if was changed ({', '.join(changed)}): the controller differs"


def apply_all(source: Source, revisions: Iterable[Revision]) -> str:
    """The new text of a file, given at most one revision for each of its entries.

    Call `revise` for each entry, in any process and any order, and pass the results here. This
    is quick, except that an entry which uses a revised one as a lemma is proved again, under the
    enclosing `deadline.within`. `source.encode(text)` gives the bytes to write.
    """
    changed = [revision for revision in revisions if revision.edits]
    text = splice(source.text, [edit for revision in changed for edit in revision.edits])
    if changed and "useLemma" in text:
        _check_users_of_lemmas(source, text, {revision.name for revision in changed})
    return text


def _check_users_of_lemmas(source: Source, text: str, names: set[str]) -> None:
    names = names | {name.rpartition("/")[2] for name in names}
    before, after = (loads(version, source.path).entries for version in (source.text, text))
    for old, new in zip(before, after, strict=True):
        calls = (c for script in new.tactics for c in readable_calls(script.text, script.offset))
        lemmas = {call.strings[0].text.strip() for call in calls if call.name == "useLemma"}
        if lemmas & names and (now := _standing(new)) < 2 and now < _standing(old):
            message = f'the entry "{new.name}" uses "{min(lemmas & names)}" as a lemma'
            raise UapcError(printable(f"{message}, and would not prove again"))


def _standing(entry: Entry) -> int:
    """2 if a script proves the entry as it is written, 1 if one does when mended, and else 0."""
    attempt = prove(entry)
    return (
        0
        if attempt.proof is None
        else {"as-written": 2, "repaired": 1}.get(attempt.script or "", 0)
    )
