"""Names for files that each hold something about one entry."""

from __future__ import annotations

import hashlib
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import PurePath

from uapc.syntax.archive import Entry
from uapc.syntax.parsing.outline import split
from uapc.syntax.source import Source

_LONGEST_BYTES = 80
_DIGEST_LENGTH = 8
_DEVICES = {"con", "prn", "aux", "nul"} | {f"{x}{n}" for x in ("com", "lpt") for n in range(10)}
"""Windows reserves these names, with any extension."""


def entry_file_names(
    entries: Sequence[Entry], suffix: str, between: str = "/", taken: Iterable[str] = ()
) -> list[str]:
    """For each entry, its archive's name, `between`, its own name and `suffix`: `car/braking.lp`.

    The names are safe on any system, and differ from each other and from `taken` in more than
    case. An entry gets the same name whichever other entries of its archive are asked for.
    """
    used = set(taken)
    names: dict[tuple[Source, int], str] = {}
    for source in dict.fromkeys(entry.source for entry in entries):
        archive = _safe(PurePath(source.path).stem)
        for outline in split(source)[1]:
            stem = archive + between + _safe(outline.name)
            copies = (stem + f"_{copy}" * (copy > 1) + suffix for copy in count(1))
            names[source, outline.start] = name = next(x for x in copies if x not in used)
            used.add(name)
    return [names[entry.source, entry.outline.start] for entry in entries]


def _safe(title: str) -> str:
    """Its words, in any script, in lower case. A title with none is told apart by a digest."""
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", title).casefold())
    words = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in folded).split()
    encoding = sys.getfilesystemencoding()
    name = "-".join(words).encode(encoding, "ignore")[:_LONGEST_BYTES].decode(encoding, "ignore")
    if not name.strip("-"):
        digest = hashlib.sha256(title.encode(errors="backslashreplace")).hexdigest()
        return f"unnamed-{digest[:_DIGEST_LENGTH]}"
    return name + "_" * (name in _DEVICES)
