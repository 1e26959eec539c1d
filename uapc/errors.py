"""The errors that uapc raises on purpose."""

from __future__ import annotations

from uapc.check.errors import UapcError as UapcError


class InputError(UapcError):
    """A file, an option or a term that cannot be used, with its place where it has one."""

    def __init__(
        self,
        message: str,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
        source_line: str | None = None,
        skipped: int = 0,
    ) -> None:
        super().__init__(message, path, line, column, source_line, skipped)
        self.message = message
        self.path = path
        self.line = line
        self.column = column
        self.source_line = source_line
        self.skipped = skipped  # how much shorter a long line was made, left of the column

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line, self.column) if part)
        text = f"{place}: {self.message}" if place else self.message
        if self.source_line is None or self.column is None:
            return text
        return f"{text}\n  {self.source_line}\n  {' ' * (self.column - 1 - self.skipped)}^"


class OutOfTime(UapcError):
    """The time limit of an entry has passed."""


class InternalError(UapcError):
    """uapc contradicted itself, so it gives no result."""
