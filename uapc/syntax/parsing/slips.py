"""Guesses at the cause of a syntax error, as a remark for the end of its message."""

from __future__ import annotations

import re
from collections.abc import Iterable

_SLIPS = {
    r"[0-9],[0-9]": "a decimal number takes a point, as in 1.5",
    r"==": "equality is written '='",
    r"&&": "a conjunction is written '&'",
    r"\|\|": "a disjunction is written '|'",
    r"=>": "write '->' for an implication, and '>=' for a comparison",
    r"=<": "write '<='",
    r"<>": "write '!='",
    r"\*\*": "a power is written with '^'",
}


def likely_slip(text: str, offset: int) -> str:
    """A habit from other languages that covers the character at an offset."""
    for pattern, advice in _SLIPS.items():
        for start in range(max(offset - 2, 0), offset + 1):
            if (found := re.compile(pattern).match(text, start)) and found.end() > offset:
                return f" ({advice})"
    return ""


def miscased(word: str, keywords: Iterable[str]) -> str:
    """The keyword that a word would be with other capitals."""
    for keyword in keywords:
        if word != keyword and word.lower() == keyword.lower():
            return f" (keywords are case-sensitive: write '{keyword}')"
    return ""
