"""What a record depends on. Whatever is in no key must not change a result."""

from __future__ import annotations

import hashlib
import json
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path

from uapc.analysis.folders import ENCODINGS, RULES, with_included
from uapc.analysis.options import Options
from uapc.caching.places import Words
from uapc.proving.lemmas import Lemmas, key_of
from uapc.syntax.archive import Entry

_PACKAGE = Path(__file__).resolve().parents[1]
_LIBRARIES = ("z3-solver", "clingo", "python-flint", "numpy", "scipy", "pyDatalog", "lark")


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _contents(files: Iterable[Path]) -> str:
    """Of their names and bytes, so that a fresh copy in another folder counts as the same."""
    total = hashlib.sha256()
    for file in files:
        with suppress(OSError):
            total.update(ascii(file.name).encode() + hashlib.sha256(file.read_bytes()).digest())
    return total.hexdigest()


@cache
def version() -> str:
    """Of the code that this process has loaded, of Python, and of the solvers."""
    from importlib import metadata

    libraries = {}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            libraries[name] = metadata.version(name)
    code = sorted(file for kind in ("*.py", "*.lark") for file in _PACKAGE.rglob(kind))
    return digest(_contents(code), libraries, sys.version_info[:2])


def of_proof(entry: Entry, words: Words, tactic: str | None, lemmas: Lemmas) -> str:
    """Of an entry with the lemmas that it uses, and those that they use."""
    used: list[object] = []
    pending, seen = [(entry, tactic)], {key_of(entry)}
    while pending:
        user, script = pending.pop(0)
        found = lemmas.used_by(user, script)
        used.append([(lemma.name, Words(lemma).blocks) for lemma in found])
        pending += ((lemma, None) for lemma in found if key_of(lemma) not in seen)
        seen.update(map(key_of, found))
    # A lemma that has failed may be proved another time.
    failed = [_has_failed(lemma, lemmas.known) for lemma in lemmas.used_by(entry, tactic)]
    missing = list(lemmas.whereabouts(entry, tactic))
    own = entry.name, words.blocks, tactic, lemmas.assume_arithmetic
    return digest(version(), own, used, failed, missing)


def _has_failed(lemma: Entry, known: Mapping[str, object]) -> bool:
    return known.get(key_of(lemma), ()) is None


def of_options(options: Options) -> str | None:
    """With every file that they have clingo read. None if a script there could read any other."""
    folders = [RULES, ENCODINGS, *([Path(options.rules)] if options.rules else [])]
    programs = [
        str(file)
        for folder in folders
        for file in sorted([*folder.rglob("*.lp"), *folder.rglob("*.dl")])
    ]
    named = [options.encoding or "", *options.preferences]
    for option in options.clingo:
        named += option.replace("=", " ").split() + option.split("=")[1:]
    files = [Path(file) for file in with_included([*programs, *named])]
    try:
        if any(b"#script" in file.read_bytes() for file in files):
            return None
    except OSError:
        return None
    return digest(asdict(options), _contents(files))
