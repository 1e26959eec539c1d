"""Where the cache is, and its records in SQLite. No fault of the store is an error."""

from __future__ import annotations

import hashlib
import os
import re
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from uapc.errors import InputError
from uapc.syntax.parsing.tables import user_cache_folder
from uapc.syntax.source import printable

with suppress(ImportError):  # some builds of Python lack it, and then have no cache
    import sqlite3

FOLDER_VARIABLE, SIZE_VARIABLE, OFF = "UAPC_CACHE", "UAPC_CACHE_SIZE", "off"
DEFAULT_MEGABYTES = 256
_FILE = "results-1.sqlite3"
_MAX_RECORD_BYTES = 200_000_000
_LOCK_SECONDS = 1.0
_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")
"""The last is what a table of another shape gives."""
_SCHEMA = """
PRAGMA auto_vacuum = FULL;
CREATE TABLE IF NOT EXISTS records (key TEXT PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS uses (key TEXT PRIMARY KEY, time REAL NOT NULL);
"""  # the times stand apart, since changing one would rewrite all of a large row


def configured_store(by_default: bool = False) -> Store | None:
    """The one that `UAPC_CACHE` names. Without that, `by_default` gives the user's own."""
    named = os.environ.get(FOLDER_VARIABLE, "")
    if named.strip().lower() == OFF or not (named or by_default) or "sqlite3" not in globals():
        return None
    folder = Path(os.path.abspath(os.path.expanduser(named))) if named else user_cache_folder()
    megabytes = os.environ.get(SIZE_VARIABLE, "").strip() or str(DEFAULT_MEGABYTES)
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,6})?", megabytes):
        message = f'{SIZE_VARIABLE} is "{megabytes}", but must be a number of megabytes, such as 50'
        raise InputError(printable(message))
    return None if folder is None else Store(folder, int(float(megabytes) * 1_000_000))


@dataclass(frozen=True)
class Store:
    """Each call has a connection of its own, since none may be open when a worker is forked."""

    folder: Path
    cap: int = DEFAULT_MEGABYTES * 1_000_000
    """In bytes, of the file. The records that were used longest ago make way."""

    @property
    def file(self) -> Path:
        return self.folder / _FILE

    def get(self, key: str) -> bytes | None:
        """A record, if it is there and whole."""
        row = None
        with suppress(sqlite3.Error, OSError, ValueError), self._connected("rw") as database:
            row = database.execute("SELECT data FROM records WHERE key = ?", (key,)).fetchone()
            if row:  # this fails in a read-only cache, which still serves
                database.execute("UPDATE uses SET time = ? WHERE key = ?", (time.time(), key))
        return _unpacked(key, row[0]) if row else None

    def put(self, key: str, record: bytes) -> None:
        """Keep a record if that is possible. A damaged file is replaced."""
        if len(record) > _MAX_RECORD_BYTES:
            return
        packed = zlib.compress(record, 3)
        data = _checksum(key, packed) + packed
        with suppress(sqlite3.Error, OSError, ValueError):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            try:
                self._insert(key, data)
            except sqlite3.Error as error:
                if getattr(error, "sqlite_errorname", "").startswith(_DAMAGE):
                    self.clear()
                    self._insert(key, data)

    def _insert(self, key: str, data: bytes) -> None:
        with self._connected("rwc") as database:
            database.executescript(_SCHEMA)
            database.execute("BEGIN IMMEDIATE")
            if len(data) <= self.cap // 2:  # a larger one would drive out all others
                database.execute("REPLACE INTO records VALUES (?, ?)", (key, data))
                database.execute("REPLACE INTO uses VALUES (?, ?)", (key, time.time()))
            if _bytes_in_use(database) > self.cap:
                for old in database.execute("SELECT key FROM uses ORDER BY time").fetchall():
                    database.execute("DELETE FROM records WHERE key = ?", old)
                    database.execute("DELETE FROM uses WHERE key = ?", old)
                    if _bytes_in_use(database) <= self.cap:
                        break
            database.execute("COMMIT")

    def size(self) -> int:
        """The bytes that it takes on the disk."""
        with suppress(OSError):
            return self.file.stat().st_size
        return 0

    def clear(self) -> None:
        """Remove its files, and nothing else in the folder. It can raise `OSError`."""
        for suffix in ("", "-journal"):
            Path(f"{self.file}{suffix}").unlink(missing_ok=True)

    @contextmanager
    def _connected(self, mode: str) -> Iterator[sqlite3.Connection]:
        if self.file.exists() and not self.file.is_file():
            raise OSError("not a regular file")  # a pipe would never answer
        address = f"{self.file.absolute().as_uri()}?mode={mode}"
        with closing(sqlite3.connect(address, _LOCK_SECONDS, 0, None, uri=True)) as database:
            database.execute("PRAGMA synchronous = OFF")  # what a power cut spoils is noticed
            yield database


def _bytes_in_use(database: sqlite3.Connection) -> int:
    pages, free, size = (
        int(database.execute(f"PRAGMA {name}").fetchone()[0])
        for name in ("page_count", "freelist_count", "page_size")
    )
    return (pages - free) * size


def _checksum(key: str, packed: bytes) -> bytes:
    return hashlib.sha256(key.encode() + packed).digest()


def _unpacked(key: str, data: object) -> bytes | None:
    if isinstance(data, bytes) and data[:32] == _checksum(key, data[32:]):
        with suppress(zlib.error):
            stream = zlib.decompressobj()
            record = stream.decompress(data[32:], _MAX_RECORD_BYTES)
            return record if stream.eof else None
    return None
