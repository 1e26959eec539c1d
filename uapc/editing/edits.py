"""Edits to a text, and the blanks that are left where something was deleted."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from uapc.errors import InternalError
from uapc.syntax.parsing.lexer import COMMENT

_COMMENT = re.compile(f"({COMMENT})")
_NEWLINE = re.compile(r"\r\n?|\n")
_LAST_LINE = re.compile(r"(?:\r\n?|\n)[^\r\n]*\Z")
_TWO_WORDS = re.compile(r"\w\w")
_OPERATOR = re.compile(r"[&|∧∨→←↔∪]|->|<-|\+\+")
_LINE_COMMENT = re.compile(r"//[^\r\n]*\Z")


@dataclass(frozen=True, slots=True, order=True)
class Edit:
    """New text for the characters from `start` up to `end`."""

    start: int
    end: int
    text: str = ""


def overwrite(text: str, start: int, end: int, new: str = "") -> list[Edit]:
    """Edits that replace or delete a stretch of a model, but spare the comments in it."""
    edits = []
    for index, piece in enumerate(_COMMENT.split(text[start:end])):
        if index % 2 == 0 and piece.strip():
            first = start + len(piece) - len(piece.lstrip())
            edits.append(Edit(first, first + len(piece.strip()), new))
            new = ""
        start += len(piece)
    return edits


def on_one_line(text: str) -> str:
    return " ".join(_COMMENT.sub(" ", text).split())


def has_newline(text: str) -> bool:
    return "\n" in text or "\r" in text


def splice(text: str, edits: Iterable[Edit], start: int = 0, end: int | None = None) -> str:
    """A stretch of a text after some edits. A deletion takes its spare blanks with it."""
    runs: list[list[str]] = [[]]
    deleted: list[str] = []  # what stood between each run and the next
    for edit in sorted(edits):
        if edit.start < start:
            raise InternalError("two edits overlap")
        between = text[start : edit.start]
        if edit.text:
            runs[-1] += between, edit.text
        elif deleted and not runs[-1] and not between.strip():
            deleted[-1] += text[start : edit.end]
        else:
            runs[-1].append(between)
            runs.append([])
            deleted.append(text[edit.start : edit.end])
        start = edit.end
    runs[-1].append(text[start:end])
    result = "".join(runs[0])
    for gone, run in zip(deleted, runs[1:], strict=True):
        result = _closed_up(result, gone, "".join(run))
    return result


def _closed_up(left: str, gone: str, right: str) -> str:
    head, tail = left.rstrip(), right.lstrip()
    before, after = left[len(head) :], right[: len(right) - len(tail)]
    line_start, line_end = _LAST_LINE.search(before), _NEWLINE.search(after)
    if line_start and line_end:
        blank = before[: line_start.start()] + after[line_end.start() :]
    elif not head or head[-1] in "([{?" or (line_start and _LINE_COMMENT.search(head)):
        blank = before
    elif not tail or tail[0] in ")]};," or line_end:
        blank = after
    elif not line_start and (inner := _LAST_LINE.search(gone)):
        blank = inner.group()[: len(inner.group()) - len(inner.group().lstrip())]
    else:
        # The blank that stays is the one that belonged to the operator which stays.
        blank = after if _OPERATOR.match(tail) and not line_start else before
        blank = blank or " " * bool(_TWO_WORDS.fullmatch(head[-1] + tail[0]))
    return head + blank + tail
