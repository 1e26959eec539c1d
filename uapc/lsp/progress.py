"""The editor's progress bar."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress
from uuid import uuid4

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

_REFRESH_SECONDS = 0.1


async def show_progress(server: LanguageServer, doing: Callable[[], str | None]) -> None:
    """Show what is being done for as long as there is something."""
    window, bar, token = server.client_capabilities.window, server.work_done_progress, str(uuid4())
    if not (window and window.work_done_progress):
        return
    with suppress(JsonRpcException):  # the editor may refuse
        await server.window_work_done_progress_create_async(
            types.WorkDoneProgressCreateParams(token)
        )
        shown = doing()
        bar.begin(token, types.WorkDoneProgressBegin("uapc", message=shown))
        while (now := doing()) is not None:
            if now != shown:
                bar.report(token, types.WorkDoneProgressReport(message=now))
            shown = now
            await asyncio.sleep(_REFRESH_SECONDS)
        bar.end(token, types.WorkDoneProgressEnd())
