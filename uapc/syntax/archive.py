"""Archives and their entries. An entry is parsed when it is first looked into."""

from __future__ import annotations

import os
import unicodedata
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from uapc.check.terms import Formula, Origin
from uapc.errors import InputError
from uapc.syntax.building.problem import Reading, read_entry
from uapc.syntax.parsing.outline import Block, Outline, split
from uapc.syntax.scope import Scope
from uapc.syntax.source import Source, printable, read_source, text_source
from uapc.syntax.warnings import ReadingWarning

_NEAREST_NAMES = 5


@dataclass(frozen=True, slots=True)
class Script:
    """A Tactic block, unparsed. `offset` is where `text` stands in the source."""

    name: str
    text: str
    offset: int


@dataclass(frozen=True, eq=False)
class Entry:
    source: Source = field(repr=False)
    outline: Outline
    shared: tuple[Block, ...] = field(repr=False)
    """The Definitions blocks that stand before the first entry."""

    @property
    def name(self) -> str:
        return self.outline.name

    @property
    def description(self) -> str | None:
        return self.outline.metadata.get("Description")

    @property
    def origin(self) -> Origin:
        return self.source.origin(self.outline.start, self.outline.end)

    @property
    def tactics(self) -> tuple[Script, ...]:
        return tuple(
            Script(block.name, self.source.text[block.start : block.end], block.start)
            for block in self.outline.blocks
            if block.kind == "Tactic"
        )

    @property
    def problem(self) -> Formula | None:
        """The problem with its definitions expanded; None exactly if there is an `error`."""
        return self._reading.problem

    @property
    def scope(self) -> Scope:
        return self._reading.scope

    @property
    def unsupported(self) -> str | None:
        """The construct that keeps the problem from being proved, such as a prime in a domain."""
        return self._reading.unsupported

    @property
    def error(self) -> InputError | None:
        return self._reading.error

    @property
    def warnings(self) -> tuple[ReadingWarning, ...]:
        """What was read leniently."""
        return self._reading.warnings

    @cached_property
    def _reading(self) -> Reading:
        return read_entry(self.source, self.outline, self.shared)

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process parses again: pickling a deep tree would overflow the C stack.
        return Entry, (self.source, self.outline, self.shared)


@dataclass(frozen=True, eq=False)
class Archive:
    source: Source = field(repr=False)
    entries: tuple[Entry, ...]

    def select(self, name: str) -> tuple[Entry, ...]:
        """The entries of a name; failing that, those that differ in blanks or accent encoding."""
        found = [entry for entry in self.entries if entry.name == name] or [
            entry for entry in self.entries if _as_typed(entry.name) == _as_typed(name)
        ]
        if found:
            return tuple(found)
        names = list(dict.fromkeys(entry.name for entry in self.entries))
        close = get_close_matches(name, names, _NEAREST_NAMES, cutoff=0)
        containing = [other for other in names if name.casefold() in other.casefold()]
        nearest = list(dict.fromkeys(containing + close))[:_NEAREST_NAMES]
        listed = ", ".join(f'"{other}"' for other in nearest)
        message = f'there is no entry "{name}"; the nearest are {listed}'
        raise InputError(printable(message), printable(self.source.path))


def load(path: str | os.PathLike[str]) -> Archive:
    """Read a file, or standard input for "-". What is wrong with one entry is in its `error`."""
    return _archive(read_source(path))


def loads(text: str, path: str = "<text>") -> Archive:
    return _archive(text_source(text, path))


def _archive(source: Source) -> Archive:
    shared, outlines = split(source)
    return Archive(source, tuple(Entry(source, outline, tuple(shared)) for outline in outlines))


def _as_typed(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())
