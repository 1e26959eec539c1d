"""Several archives at once: the files that were named, and those in the folders that were."""

from __future__ import annotations

import os
from collections.abc import Iterable

from uapc.errors import InputError
from uapc.proving.lemmas import is_archive_name
from uapc.syntax.archive import Entry, load
from uapc.syntax.source import printable

Place = str | os.PathLike[str]


def archive_paths(place: Place) -> list[str]:
    """The path itself; for a folder, the archives in and below it that are not hidden, by name."""
    path = os.fspath(place)
    if path == "-" or not os.path.isdir(path):
        return [path]

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read the folder: {error.strerror}", printable(error.filename))

    found: list[str] = []
    for folder, inner, names in os.walk(path, onerror=refuse):
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        files = (os.path.join(folder, name) for name in sorted(filter(is_archive_name, names)))
        found += filter(os.path.isfile, files)
    if not found:
        raise InputError("this folder holds no .kyx or .kya file", printable(path))
    return found


def distinct_archives(places: Iterable[Place]) -> list[str]:
    """The archives of some files and folders, each under the first of its names."""
    found: dict[str, str] = {}
    for place in places:
        for path in archive_paths(place):
            found.setdefault(path if path == "-" else os.path.realpath(path), path)
    return list(found.values())


def load_all(*places: Place) -> tuple[Entry, ...]:
    """The entries of some files and folders, for `analyze_all` or as `lemmas`."""
    return tuple(entry for path in distinct_archives(places) for entry in load(path).entries)
