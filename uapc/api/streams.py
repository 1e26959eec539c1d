"""Iterators for the API that own a worker."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import Generic, Self, TypeVar

from uapc.report.result import EntryResult
from uapc.workers.batch import Batch, LiveResult, NoAnswer

Item = TypeVar("Item")


def require_proved(result: EntryResult) -> EntryResult:
    if not result.has_proof:
        raise result.input_error or NoAnswer(result)
    return result


class Stream(Generic[Item]):
    """Gives items as they are found, and raises `NoAnswer` if the entry is not proved.

    The work starts with the first `next`. It stops at the end, on `close`, on leaving a `with`
    block, or when the stream is dropped.
    """

    def __init__(self, run: Batch, items: Callable[[LiveResult], Iterator[Item]]) -> None:
        self.result: EntryResult = run.entries[0].result
        """At the end, its `complete` says whether the items were all."""
        self._items = _while_running(run, items)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Item:
        return next(self._items)

    def close(self) -> None:
        self._items.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _while_running(
    batch: Batch, items: Callable[[LiveResult], Iterator[Item]]
) -> Generator[Item, None, None]:
    with batch:
        (live,) = batch.entries
        yield from items(live)
        require_proved(live.wait())
