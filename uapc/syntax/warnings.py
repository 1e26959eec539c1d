"""What was read leniently, so that the user should have a look."""

from __future__ import annotations

from dataclasses import dataclass

from uapc.syntax.source import Source, printable


@dataclass(frozen=True, slots=True)
class ReadingWarning:
    message: str
    line: int
    column: int


class Warnings:
    """Collects the warnings about one entry. Each message is kept once, at its first place."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._offsets: dict[str, int] = {}

    def add(self, offset: int, message: str) -> None:
        self._offsets[message] = min(offset, self._offsets.get(message, offset))

    def check_name(self, offset: int, name: str) -> None:
        """A name outside ASCII is only as right as the guess at the file's code page."""
        if self._source.encoding_is_guessed and not name.isascii():
            guess = "the file is not UTF-8, so Windows-1252 was guessed"
            self.add(offset, f"{guess}, and a name reads as '{name}'; save the file as UTF-8")

    def listed(self) -> tuple[ReadingWarning, ...]:
        """In the order of the file."""
        ordered = sorted(self._offsets.items(), key=lambda item: item[1])
        places = [(message, self._source.origin(offset, offset)) for message, offset in ordered]
        return tuple(ReadingWarning(printable(text), at.line, at.column) for text, at in places)
