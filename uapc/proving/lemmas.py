"""Finds the entry that a script names as a lemma, and remembers its proof.

Nothing here is trusted. A lemma is a list of steps, which the kernel checks in each proof that
uses it.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import PurePath
from typing import Protocol

from uapc.bellerophon.language.parser import readable_calls
from uapc.bellerophon.library.registry import Lemma
from uapc.errors import InputError, OutOfTime
from uapc.kernel import ConditionalProof, Proof, Refused, Step
from uapc.syntax.archive import Entry, load, loads
from uapc.syntax.source import Source, printable
from uapc.tactics.shapes import invented

Steps = tuple[Step, ...]
_USES = ("useLemma", "useLemmaAt")


class Outcome(Protocol):
    """What came of trying to prove an entry."""

    @property
    def proof(self) -> Proof | None: ...
    @property
    def conditional(self) -> ConditionalProof | None: ...
    @property
    def timed_out(self) -> bool: ...


def key_of(entry: Entry) -> str:
    """The same for two entries with the same text and shared definitions, in any process."""
    spans = [(block.start, block.end) for block in entry.shared]
    spans.append((entry.outline.start, entry.outline.end))
    text = "\0".join(entry.source.text[start:end] for start, end in spans)
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def steps_of(attempt: Outcome) -> Steps | None:
    """The hints of a lemma are another entry's, so they lose their places in the file."""
    if (proof := attempt.proof or attempt.conditional) is None:
        return None
    return tuple(node.step.map_hints(invented) for node in proof.nodes)


@lru_cache(maxsize=8)
def _entries(text: str, path: str) -> tuple[Entry, ...]:
    return loads(text, path).entries


def is_archive_name(name: str) -> bool:
    """Whether a file of this name in a folder counts as an archive."""
    return name.lower().endswith((".kyx", ".kya")) and not name.startswith(".")


def _named(name: str, entries: Sequence[Entry]) -> list[Entry]:
    """Failing the full name, the part after its last slash will do."""
    named = [entry for entry in entries if entry.name == name]
    return named or [entry for entry in entries if entry.name.rpartition("/")[2] == name]


def _is_version_of(archive: Source | None, other: Source) -> bool:
    """An edited file keeps its path. A text that is in no file has one such as `<text>`."""
    if archive is None or archive.path != other.path:
        return False
    return not archive.path.startswith("<") or archive.text == other.text


def _distance(archive: Source | None, other: Source) -> tuple[int, int, str]:
    """How many folders up, and then down, lead to another file. Its path settles a tie."""
    paths = (os.path.abspath(source.path) for source in (archive or other, other))
    here, there = (PurePath(path).parent.parts for path in paths)
    shared = sum(here[:depth] == there[:depth] for depth in range(1, len(here) + 1))
    return len(here) - shared, len(there) - shared, os.path.abspath(other.path)


def _names_used(entry: Entry, tactic: str | None) -> Iterator[tuple[str, int]]:
    """The name of each lemma in the scripts of an entry, with the offset of its script."""
    for script in entry.tactics:
        if tactic in (None, script.name) and _USES[0] in script.text:
            yield from ((name, script.offset) for name in _names_in(script.text))


def _names_in(script: str) -> Iterator[str]:
    for call in readable_calls(script, 0):
        if call.name in _USES:
            yield call.strings[0].text.strip()
        for argument in call.strings:
            if _USES[0] in argument.text:
                yield from _names_in(argument.text.replace('\\"', ' "'))


def _files_beside(archive: Source, name: str) -> Iterator[str]:
    """The other archives in the folder of a file that have an entry of some name."""
    if not os.path.isfile(archive.path):
        return
    folder, own = os.path.split(archive.path)
    with suppress(OSError):
        for other in sorted(filter(is_archive_name, os.listdir(folder or "."))):
            path = os.path.join(folder, other)
            with suppress(InputError):
                if other != own and os.path.isfile(path) and _named(name, load(path).entries):
                    yield path


@dataclass
class Lemmas:
    further: Sequence[Entry] = ()
    """The entries of other archives."""
    known: dict[str, Steps | None] = field(default_factory=dict)
    """By `key_of`, the proof of each entry that was tried; None if it gave none."""
    assume_arithmetic: bool = False
    project: Sequence[Entry] = ()
    """The entries of the files that were given together. Their order does not matter."""
    _open: list[str] = field(default_factory=list, init=False)

    def find(self, name: str, archive: Source | None, offset: int | None) -> Entry | None:
        """The entry that a script at an offset means by a name.

        That is the nearest earlier one in its file, else a later one, else one of `further`, else
        one in the nearest other file of the project.
        """
        own = _entries(archive.text, archive.path) if archive else ()
        earlier = [entry for entry in own if offset is not None and entry.outline.end <= offset]
        later = own[len(earlier) :]
        itself = later[:1] if offset is not None else ()
        if named := _named(name, [*reversed(earlier), *later[len(itself) :], *self.further]):
            return named[0]
        others = [entry for entry in self.project if not _is_version_of(archive, entry.source)]
        if named := _named(name, others):
            return min(named, key=lambda entry: _distance(archive, entry.source))
        return next(iter(_named(name, itself)), None)

    def used_by(self, entry: Entry, tactic: str | None = None) -> list[Entry]:
        """The entries that the scripts of an entry name, or only its script of one name."""
        found = (self.find(name, entry.source, at) for name, at in _names_used(entry, tactic))
        return list({key_of(lemma): lemma for lemma in found if lemma is not None}.values())

    def whereabouts(self, entry: Entry, tactic: str | None = None) -> Iterator[str]:
        """A sentence for each missing lemma that lies in a file beside the one that uses it.

        The lemmas of lemmas count too.
        """
        pending, seen, missing = [(entry, tactic)], {key_of(entry)}, set()
        while pending:
            user, script = pending.pop(0)
            for name, offset in _names_used(user, script):
                lemma = self.find(name, user.source, offset)
                if lemma is not None and key_of(lemma) not in seen:
                    seen.add(key_of(lemma))
                    pending.append((lemma, None))
                elif lemma is None and name not in missing:
                    missing.add(name)
                    if files := " or ".join(_files_beside(user.source, name)):
                        yield printable(
                            f'The lemma "{name}" is in {files}. Give that file or its folder '
                            "too, as FILE or with --lemmas."
                        )

    def proved(self, entry: Entry, prove: Callable[[Entry], Outcome]) -> Lemma:
        key = key_of(entry)
        if key in self._open:
            raise Refused(
                f'there is no earlier entry "{entry.name}": it rests on the one that uses it here'
            )
        if key not in self.known:
            attempt = prove(entry)
            if steps_of(attempt) is None and attempt.timed_out:
                raise OutOfTime(f'the lemma "{entry.name}" was not proved in time')
            self.known[key] = steps_of(attempt)
        if (steps := self.known[key]) is None:
            raise Refused(f'the lemma "{entry.name}" was not proved')
        return Lemma(entry, steps)

    @contextmanager
    def proving(self, entry: Entry) -> Iterator[None]:
        """While an entry is being proved, it is no lemma."""
        self._open.append(key_of(entry))
        try:
            with self.in_use():
                yield
        finally:
            self._open.pop()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Make these the lemmas of every script that runs in a block."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[Lemmas | None] = ContextVar("lemmas", default=None)


def current() -> Lemmas:
    return _current.get() or Lemmas()
