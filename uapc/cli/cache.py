"""`uapc cache`."""

from __future__ import annotations

import click

from uapc.caching.store import FOLDER_VARIABLE, Store, configured_store
from uapc.cli.output import Output
from uapc.errors import InputError, UapcError
from uapc.syntax.source import printable


@click.group(short_help="Show or clear the results that are kept between commands.")
def cache() -> None:
    """Proofs and sets are kept between commands, and checked again whenever they are used.

    UAPC_CACHE names another folder for them, or is "off". UAPC_CACHE_SIZE is the cap in megabytes.
    """


def _store() -> Store:
    if (store := configured_store(by_default=True)) is None:
        raise InputError(f"the cache is off; set {FOLDER_VARIABLE} to a folder")
    return store


def _megabytes(size: int) -> str:
    return f"{size / 1_000_000:.1f} MB"


@cache.command()
def info() -> int:
    """Say where the cache is, and how large."""
    store = _store()
    sizes = f"{_megabytes(store.size())} of at most {_megabytes(store.cap)}"
    Output(None).write(printable(f"{store.file}: {sizes}") + "\n")
    return 0


@cache.command()
def clear() -> int:
    """Remove every result that is kept. Other files in the folder stay."""
    store = _store()
    size = store.size()
    try:
        store.clear()
    except OSError as error:
        raise UapcError(printable(f"{store.file}: cannot remove it: {error.strerror}")) from None
    Output(None).write(printable(f"Removed {_megabytes(size)} from {store.folder}.") + "\n")
    return 0
