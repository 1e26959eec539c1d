"""Splits an archive into entries and blocks, without reading what the blocks hold.

This is no part of the grammar, so that a broken entry spoils no other and tactics stay raw text.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from uapc.errors import InputError
from uapc.syntax.limits import MAX_BROKEN_ENTRIES
from uapc.syntax.parsing.lexer import BLANK, COMMENT, LINE_COMMENT, UNCLOSED_COMMENT, quoted
from uapc.syntax.parsing.slips import miscased
from uapc.syntax.source import Source, without_stray_bytes

UNNAMED = "Problem"
"""The name of an entry without a header."""
UNNAMED_TACTIC = "Tactic"

_BLOCKS = {
    "Definitions": "Definitions",
    "SharedDefinitions": "Definitions",
    "Functions": "Definitions",
    "ProgramVariables": "ProgramVariables",
    "Variables": "ProgramVariables",
    "Problem": "Problem",
    "Tactic": "Tactic",
}
_METADATA = ("Description", "Title", "Link", "Author", "See", "Illustration", "Citation")
_KINDS = ("ArchiveEntry", "Theorem", "Lemma", "Exercise")
_KEYWORDS = (*_BLOCKS, *_METADATA, *_KINDS, "End")

_STRING = r'"(?:[^"\\]++|\\"?+)*+"'
_HEADER = rf'\b(?:{"|".join(_KINDS)})\b{BLANK}*+(?:\w++{BLANK}*+:{BLANK}*+)?"'
_END = rf"\bEnd{BLANK}*+\."
_COMMENT = f"{COMMENT}|{LINE_COMMENT}"
_GAP = re.compile(rf"(?:{BLANK}+|{_COMMENT})*+")
_PACKAGE = re.compile(r"package[ \t]++\w++(?:\.\w++)*+[ \t]*+[;.]?")
_MISCASED_END = re.compile(rf"{_COMMENT}|\b(?P<word>end|END){BLANK}*+\.")
_MISCASED_START = re.compile(rf"(?i:{'|'.join(_KEYWORDS)})\s++[\w\"\[(\\]")
_WORD = re.compile(r"\w*")
_QUOTED = re.compile(_STRING)
_HEADER_LINE = re.compile(rf"(?<![^\r\n])[ \t]*+{_HEADER}")
# What matters while skipping ahead. Comments match so that nothing inside them does.
_IN_BLOCK = re.compile(
    rf"{_COMMENT}|(?P<comment>/\*)|(?P<end>{_END})"
    rf'|(?P<next>{_HEADER}|\b(?:Definitions|ProgramVariables|Problem)\b|\bTactic\s*+")'
)
_IN_TACTIC = re.compile(
    rf'(?=[/"A-Z])(?:{_COMMENT}|(?P<comment>/\*)|(?P<end>{_END})'  # the look ahead is for speed
    rf'|(?P<next>{_HEADER}|\bTactic\s*+")|(?P<string>"))'
)
_BETWEEN_ENTRIES = re.compile(rf"{_COMMENT}|(?P<comment>/\*)|(?P<next>{_HEADER})")


@dataclass(frozen=True, slots=True)
class Block:
    """The inside of a block, between its heading and its `End.`."""

    kind: str
    start: int
    end: int
    name: str = ""


@dataclass(slots=True)
class Outline:
    name: str
    start: int
    end: int = 0
    blocks: list[Block] = field(default_factory=list)
    metadata: dict[str, str] = field(default_factory=dict)
    error: InputError | None = None
    late_tactic: int | None = None
    """Where a Tactic block follows the entry's `End.`, as in some exports of KeYmaera X."""


def split(source: Source) -> tuple[list[Block], list[Outline]]:
    """The shared definitions of an archive, and its entries."""
    return _Splitter(source).archive()


class _Splitter:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text
        self.at = 0

    def archive(self) -> tuple[list[Block], list[Outline]]:
        self._word()
        self.at = _end_of(_PACKAGE, self.text, self.at)
        word = self._word()
        start = self.at
        if start == len(self.text):
            raise self.source.error(start, "the file holds no model")
        if word not in (*_BLOCKS, *_METADATA, *_KINDS) and not self._has_blocks():
            if _MISCASED_START.match(self.text, start):
                raise self._unexpected('ArchiveEntry "name"')
            end = len(self.text)
            return [], [Outline(UNNAMED, start, end, [Block("Problem", start, end)])]
        shared = []
        while _BLOCKS.get(self._word()) == "Definitions":
            shared.append(self._block())
        if self._next_entry(self.at) == len(self.text):  # no header, so they are its own
            self.at, shared = start, []
        entries: list[Outline] = []
        errors = []
        while self._word() or self.at < len(self.text):
            entries.append(self._entry())
            if error := entries[-1].error:
                errors.append(error)
                if len(errors) > MAX_BROKEN_ENTRIES:
                    raise errors[0]
        return shared, entries

    def _has_blocks(self) -> bool:
        for found in _IN_BLOCK.finditer(self.text):
            if found.lastgroup:
                return found.lastgroup != "comment"
        return False

    def _entry(self) -> Outline:
        entry = Outline(UNNAMED, self.at)
        try:
            if self._word() in _KINDS:
                entry.name = self._header()
            self._contents(entry)
        except InputError as error:
            entry.error = error.with_traceback(None)
            self.at = entry.end = self._next_entry(max(self.at, entry.start + 1))
        return entry

    def _header(self) -> str:
        self.at += len(self._word())
        if label := self._word():
            self.at += len(label)
            if not self._take(":"):
                raise self.source.error(self.at - len(label), "expected a name in double quotes")
        name = self._string()
        self._take(".")
        return name

    def _contents(self, entry: Outline) -> None:
        """Read up to the entry's `End.`, which may be left out."""
        while True:
            entry.end = self.at
            word = self._word()
            if word in _BLOCKS:
                if word == "Problem" and any(block.kind == word for block in entry.blocks):
                    raise self.source.error(self.at, "an entry can have only one Problem")
                entry.blocks.append(self._block())
            elif word in _METADATA:
                self.at += len(word)
                entry.metadata.setdefault(word, self._string())
                self._take(".")
            elif word == "End" and self.at > entry.start:
                self.at += len(word)
                label = self._word()
                self.at += 0 if label in _KINDS else len(label)
                if not self._take("."):
                    raise self.source.error(entry.end, "expected 'End.' with its full stop")
                entry.end = self.at
                if self._word() != "Tactic":
                    break
                entry.late_tactic = entry.late_tactic or self.at
            elif word in _KINDS or self.at == len(self.text):
                break
            elif self.at == entry.start:
                raise self._unexpected('ArchiveEntry "name"')
            else:
                raise self._unexpected("Definitions, ProgramVariables, Problem, Tactic or End.")
        if not any(block.kind == "Problem" for block in entry.blocks):
            raise self.source.error(entry.start, "this entry has no Problem block")

    def _block(self) -> Block:
        word = self._word()
        heading, kind = self.at, _BLOCKS[word]
        self.at += len(word)
        name = ""
        if kind == "Tactic":
            named = self.text.startswith(('"', "“"), _end_of(_GAP, self.text, self.at))
            name = self._string() if named else UNNAMED_TACTIC
        start = self.at = self.at + self.text.startswith(".", self.at)
        pattern = _IN_TACTIC if kind == "Tactic" else _IN_BLOCK
        while (found := pattern.search(self.text, self.at)) and found.lastgroup != "next":
            self.at = found.start()
            # A comment that runs into the next entry would splice two models into one.
            if found.lastgroup == "comment" or _has_header_line(found.group()):
                self.at += len("/*")
                raise self.source.error(found.start(), UNCLOSED_COMMENT)
            if found.lastgroup == "string":
                self._string()
                continue
            self.at = found.end()
            if found.lastgroup == "end":
                return Block(kind, start, found.start(), name)
        message = f"this {word} block is not closed with 'End.'"
        for end in _MISCASED_END.finditer(
            self.text, start, found.start() if found else len(self.text)
        ):
            if end["word"]:
                raise self.source.error(end.start(), message + miscased(end["word"], _KEYWORDS))
        raise self.source.error(heading, message)

    def _string(self) -> str:
        self._word()
        if not self.text.startswith('"', self.at):
            raise self._unexpected('a text in straight double quotes (")')
        found = _QUOTED.match(self.text, self.at)
        # Without its own closing quote, a string would swallow the header of the next entry.
        if found is None or _has_header_line(found.group()):
            raise self.source.error(self.at, "this string is never closed")
        self.at = found.end()
        text = without_stray_bytes(found.group()[1:-1])
        return re.sub(r"\r\n?", "\n", text).replace('\\"', '"')

    def _next_entry(self, offset: int) -> int:
        pattern = _BETWEEN_ENTRIES
        while found := pattern.search(self.text, offset):
            if found.lastgroup == "next":
                return found.start()
            if found.lastgroup == "comment":  # never closed, so no later one is
                pattern = re.compile(f"(?P<next>{_HEADER})")
            offset = found.end()
        return len(self.text)

    def _word(self) -> str:
        """Skip blanks and comments, and give the word that starts there without taking it."""
        self.at = _end_of(_GAP, self.text, self.at)
        return self.text[self.at : _end_of(_WORD, self.text, self.at)]

    def _take(self, mark: str) -> bool:
        after = _end_of(_GAP, self.text, self.at)
        if found := self.text.startswith(mark, after):
            self.at = after + len(mark)
        return found

    def _unexpected(self, wanted: str) -> InputError:
        found = self._word() or self.text[self.at : self.at + 1]
        if self.text.startswith("/*", self.at):
            return self.source.error(self.at, UNCLOSED_COMMENT)
        what = quoted(found) if found else "end of file"
        message = f"unexpected {what}; expected {wanted}"
        return self.source.error(self.at, message + miscased(found, _KEYWORDS))


def _has_header_line(text: str) -> bool:
    return ("\n" in text or "\r" in text) and _HEADER_LINE.search(text) is not None


def _end_of(pattern: re.Pattern[str], text: str, offset: int) -> int:
    found = pattern.match(text, offset)
    return found.end() if found else offset
