"""Old values that a script calls by another index than our goal does.

Releases of KeYmaera X differ in how many old values they name: a script's `v_1` may be our `v_0`.
"""

from __future__ import annotations

import re
from collections.abc import Collection

_INDEXED = re.compile(r"\b([A-Za-z][^\W_]*_+)(\d{0,9})\b")
_QUANTIFIED = re.compile(r"\\(?:forall|exists)\s+(\w+)")
_LAST_ARGUMENT = re.compile(r",\s*(\w+)\s*\)")


def meant_names(text: str, known: Collection[str], likely: Collection[str]) -> dict[str, str]:
    """For each indexed name that a text reads and that is not known, the nearest known one.

    One that is `likely` comes first, and a lower index before a higher one.
    """
    introduced = _QUANTIFIED.findall(text) + _LAST_ARGUMENT.findall(text) * ("abbrv" in text)
    ours = [found for found in map(_INDEXED.fullmatch, sorted(known)) if found]
    meant = {}
    for stray in _INDEXED.finditer(text):
        if stray[2] and stray[0] not in known and stray[0] not in introduced:
            ranked = [
                (other[0] not in likely, abs(int(other[2] or -1) - int(stray[2])), other[0])
                for other in ours
                if other[1] == stray[1]
            ]
            if ranked:
                meant[stray[0]] = min(ranked)[2]
    return meant
