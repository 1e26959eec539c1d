"""Carries a result over to the place where its entry stands after edits elsewhere in the file."""

from __future__ import annotations

import re
from dataclasses import fields, is_dataclass, replace
from typing import Any

from uapc.audit.results import AuditRecord
from uapc.check.terms import Origin
from uapc.report.result import EntryResult
from uapc.syntax.archive import Entry
from uapc.syntax.warnings import ReadingWarning

_WITH_PLACES = (
    "atoms",
    "hints",
    "findings",
    "audits",
    "counterexample",
    "explanations",
    "warnings",
    "message",
)
# What a message quotes matches too, so that it stays as it is.
_LINE = re.compile(r'`[^`\n]*`|"[^"\n]*"|\bline (\d{1,9})\b(?:, column (\d{1,9}))?')


def moved(result: EntryResult, entry: Entry) -> EntryResult:
    """The result for an entry that has the same text, and the same shared definitions."""
    move = _Move(result.entry, entry)
    if all(old == new for old, new in move.parts):
        return replace(result, entry=entry)
    return replace(result, entry=entry, **{x: move(getattr(result, x)) for x in _WITH_PLACES})


def _parts(entry: Entry) -> list[Origin]:
    return [*(entry.source.origin(block.start, block.end) for block in entry.shared), entry.origin]


class _Move:
    def __init__(self, old: Entry, new: Entry) -> None:
        self._source = new.source
        self.parts = list(zip(_parts(old), _parts(new), strict=True))[::-1]
        """Each stretch of the text as it stood and as it stands, the last one first."""

    def __call__(self, value: Any) -> Any:
        if isinstance(value, Origin):
            return self._origin(value)
        if isinstance(value, str):
            return _LINE.sub(self._words, value) if "line " in value else value
        if isinstance(value, ReadingWarning):
            return ReadingWarning(self(value.message), *self._place(value.line, value.column))
        if isinstance(value, AuditRecord) and value.line is not None:
            return replace(value, line=self._place(value.line, 1)[0])
        if type(value) in (tuple, list):
            return type(value)(map(self, value))
        if is_dataclass(value) and not isinstance(value, type):
            return replace(value, **{f.name: self(getattr(value, f.name)) for f in fields(value)})
        return value

    def _origin(self, origin: Origin) -> Origin:
        shifts = (new.start - old.start for old, new in self.parts if old.start <= origin.start)
        shift = next(shifts, 0)
        via = tuple(map(self._origin, origin.via))
        return self._source.origin(origin.start + shift, origin.end + shift, via)

    def _place(self, line: int, column: int) -> tuple[int, int]:
        for old, new in self.parts:
            if old.line <= line:
                sideways = new.column - old.column if line == old.line else 0
                return line + new.line - old.line, column + sideways
        return line, column

    def _words(self, found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0]
        line, column = self._place(int(found[1]), int(found[2] or 1))
        return f"line {line}" + f", column {column}" * bool(found[2])
