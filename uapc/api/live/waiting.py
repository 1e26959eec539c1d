"""Waits for a worker without holding up an asyncio loop."""

from __future__ import annotations

import asyncio
from collections.abc import Callable

from uapc.workers.batch import Batch, LiveResult

_POLL_SECONDS = 0.02


async def finish(batch: Batch, on_news: Callable[[LiveResult], None] | None = None) -> LiveResult:
    """Work through a batch of one entry. Cancelling the caller kills its workers."""
    with batch:
        (live,) = batch.entries
        heard = live.last_heard
        while True:
            batch.poll()
            if live.finished:
                return live
            if on_news and heard != live.last_heard:
                heard = live.last_heard
                on_news(live)
            await asyncio.sleep(_POLL_SECONDS)
