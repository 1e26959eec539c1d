"""Finds the entry that a script names as a lemma, and remembers its proof.

Nothing here is trusted. A lemma is a list of steps, which the kernel checks in each proof that
uses it.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache

from uapc.errors import OutOfTime
from uapc.kernel import Refused, Step
from uapc.proving.attempts import Attempt
from uapc.syntax.archive import Entry, loads
from uapc.syntax.source import Source
from uapc.tactics.shapes import invented

Steps = tuple[Step, ...]
_USES = ("useLemma", "useLemmaAt")


@dataclass(frozen=True)
class Lemma:
    entry: Entry
    steps: Steps


Lookup = Callable[[str], Lemma | None]
"""Gives the lemma of a name; None if there is none. It refuses one that is not proved."""


def key_of(entry: Entry) -> str:
    """The same for two entries with the same text and shared definitions, in any process."""
    spans = [(block.start, block.end) for block in entry.shared]
    spans.append((entry.outline.start, entry.outline.end))
    text = "\0".join(entry.source.text[start:end] for start, end in spans)
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def steps_of(attempt: Attempt) -> Steps | None:
    """The hints of a lemma are another entry's, so they lose their places in the file."""
    if (proof := attempt.proof or attempt.conditional) is None:
        return None
    return tuple(node.step.map_hints(invented) for node in proof.nodes)


@lru_cache(maxsize=8)
def _entries(text: str, path: str) -> tuple[Entry, ...]:
    return loads(text, path).entries


@dataclass
class Lemmas:
    further: Sequence[Entry] = ()
    """The entries of other archives."""
    known: dict[str, Steps | None] = field(default_factory=dict)
    """By `key_of`, the proof of each entry that was tried; None if it gave none."""
    assume_arithmetic: bool = False
    _open: list[str] = field(default_factory=list, init=False)

    def find(self, name: str, archive: Source | None, offset: int | None) -> Entry | None:
        """For a script at an offset: the nearest entry before it, else any, else another file's.

        Failing the full name, the part after its last slash will do.
        """
        own = _entries(archive.text, archive.path) if archive else ()
        earlier = [entry for entry in own if offset is not None and entry.outline.end <= offset]
        later = own[len(earlier) :]
        itself = later[:1] if offset is not None else ()
        entries = [*reversed(earlier), *later[len(itself) :], *self.further, *itself]
        named = [entry for entry in entries if entry.name == name]
        named = named or [entry for entry in entries if entry.name.rpartition("/")[2] == name]
        return next(iter(named), None)

    def used_by(self, entry: Entry, tactic: str | None = None) -> list[Entry]:
        """The entries that the scripts of an entry name, or only its script of one name."""
        scripts = [s for s in entry.tactics if tactic in (None, s.name) and _USES[0] in s.text]
        if not scripts:
            return []
        from uapc.bellerophon.parser import readable_calls

        found = (
            self.find(call.strings[0].text.strip(), entry.source, script.offset)
            for script in scripts
            for call in readable_calls(script.text, script.offset)
            if call.name in _USES
        )
        return list({key_of(lemma): lemma for lemma in found if lemma is not None}.values())

    def proved(self, entry: Entry, prove: Callable[[Entry], Attempt]) -> Lemma:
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
