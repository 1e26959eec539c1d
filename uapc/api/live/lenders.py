"""The archives on disk that may lend lemmas to a text that is being edited."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

from uapc.api.projects import archive_paths
from uapc.errors import InputError
from uapc.proving.lemmas import is_archive_name
from uapc.syntax.archive import Entry, load


def archives_beside(path: str) -> Iterator[str]:
    folder = os.path.dirname(path)
    with suppress(OSError, ValueError):
        names = sorted(filter(is_archive_name, os.listdir(folder)))
        yield from (os.path.join(folder, name) for name in names)


def archives_in(places: Iterable[str]) -> Iterator[str]:
    for place in places:
        with suppress(InputError):
            yield from archive_paths(os.path.abspath(place))


def entries_on_disk(path: str) -> tuple[Entry, ...]:
    """A file that cannot be read lends nothing; the script that needs it then says so."""
    with suppress(OSError):
        if os.path.isfile(path):
            found = os.stat(path)
            return _entries(path, (found.st_mtime_ns, found.st_size))
    return ()


@lru_cache(maxsize=256)
def _entries(path: str, _version: tuple[int, int]) -> tuple[Entry, ...]:
    with suppress(InputError):
        return load(path).entries
    return ()
