"""The difference between a file and its new text, as `patch` reads it."""

from __future__ import annotations

import re
from difflib import unified_diff

from uapc.syntax.source import Source, printable

_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def diff(source: Source, new_text: str) -> str:
    """A unified diff, whose lines keep their ends. It is empty if the texts are the same."""
    path = printable(source.path)
    lines = unified_diff(_LINE.findall(source.text), _LINE.findall(new_text), path, path)
    unfinished = "\n\\ No newline at end of file\n"
    return "".join(line if line.endswith("\n") else line + unfinished for line in lines)
