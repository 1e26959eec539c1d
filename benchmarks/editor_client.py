"""An editor without a screen, on pygls's client. It drives `uapc lsp`, also in the tests."""

from __future__ import annotations

import asyncio
import re
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from lsprotocol import types
from pygls.lsp.client import LanguageClient

Found = TypeVar("Found")
VERDICTS = ("analysed", "not-proved", "error", "input-error")
"""The codes of the diagnostics, one of which an entry has in the end."""
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
_PATIENCE_SECONDS = 600


class Editor(LanguageClient):
    """It counts columns by code of its own, so that it can catch the server's mistakes."""

    def __init__(self, encoding: str) -> None:
        super().__init__("editor", "1")
        self.encoding = encoding
        self.buffers: dict[str, Buffer] = {}
        self.messages: list[str] = []
        self.progress: list[dict[str, str]] = []
        self.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self.buffers[params.uri].published.append(params)
        )
        self.feature(types.WINDOW_SHOW_MESSAGE)(lambda params: self.messages.append(params.message))
        self.feature(types.WINDOW_WORK_DONE_PROGRESS_CREATE)(lambda params: None)
        self.feature(types.PROGRESS)(lambda params: self.progress.append(params.value))
        self.feature(types.WORKSPACE_APPLY_EDIT)(lambda params: self._apply(params.edit))

    @property
    def process(self) -> asyncio.subprocess.Process:
        return self._server

    def open(self, place: Path | str, text: str) -> Buffer:
        uri = place if isinstance(place, str) else place.absolute().as_uri()
        self.buffers[uri] = Buffer(self, uri, text)
        item = types.TextDocumentItem(uri, "kyx", 0, text)
        self.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return self.buffers[uri]

    def _apply(self, edit: types.WorkspaceEdit) -> types.ApplyWorkspaceEditResult:
        (change,) = edit.document_changes
        buffer = self.buffers[change.text_document.uri]
        if change.text_document.version != buffer.version:
            return types.ApplyWorkspaceEditResult(applied=False)
        text = buffer.text
        for one in reversed(change.edits):
            start, end = buffer.offset(one.range.start), buffer.offset(one.range.end)
            text = text[:start] + one.new_text + text[end:]
        buffer.set(text)
        return types.ApplyWorkspaceEditResult(applied=True)

    def family(self) -> list[int]:
        """The ids of the server's descendants. It needs Linux, as does `megabytes`."""
        found = [self.process.pid]
        for pid in found:
            with suppress(OSError):
                for children in Path(f"/proc/{pid}/task").glob("*/children"):
                    found += map(int, children.read_text().split())
        return found[1:]

    def megabytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1024

    async def leave(self) -> None:
        await self.shutdown_async(None)
        self.exit(None)
        await self.process.wait()


class Buffer:
    def __init__(self, editor: Editor, uri: str, text: str) -> None:
        self.editor, self.uri, self.text, self.version = editor, uri, text, 0
        self.name = types.TextDocumentIdentifier(uri)
        self.published: list[types.PublishDiagnosticsParams] = []

    def set(self, text: str) -> None:
        self.text, self.version = text, self.version + 1
        name = types.VersionedTextDocumentIdentifier(self.version, self.uri)
        change = types.TextDocumentContentChangeWholeDocument(text)
        self.editor.text_document_did_change(types.DidChangeTextDocumentParams(name, [change]))

    def position(self, offset: int) -> types.Position:
        codec, size = _CODECS[self.editor.encoding]
        *above, line = re.split(r"\r\n?|\n", self.text[:offset])
        return types.Position(len(above), len(line.encode(codec)) // size)

    def offset(self, position: types.Position) -> int:
        codec, size = _CODECS[self.editor.encoding]
        start = [0, *(end.end() for end in re.finditer(r"\r\n?|\n", self.text))][position.line]
        before = self.text[start:].encode(codec)[: position.character * size]
        return start + len(before.decode(codec))

    def at(self, piece: str) -> types.Position:
        return self.position(self.text.index(piece))

    def under(self, place: types.Range) -> str:
        return self.text[self.offset(place.start) : self.offset(place.end)]

    async def diagnostics(
        self, ready: Callable[[list[types.Diagnostic]], Any] = lambda _: True
    ) -> list[types.Diagnostic]:
        """The first ones of the present version that meet a condition."""

        def first() -> list[list[types.Diagnostic]]:
            now = (list(x.diagnostics) for x in self.published if x.version == self.version)
            return [found for found in now if ready(found)]

        return (await until(first))[0]

    async def settled(self, entries: int = 1) -> list[types.Diagnostic]:
        return await self.diagnostics(lambda all: sum(x.code in VERDICTS for x in all) >= entries)

    async def hover(self, piece: str) -> str | None:
        params = types.HoverParams(self.name, self.at(piece))
        answer = await self.editor.text_document_hover_async(params)
        return answer and answer.contents.value

    async def actions(self, piece: str, **context: Any) -> dict[str, types.Command]:
        place = types.Range(self.at(piece), self.at(piece))
        params = types.CodeActionParams(self.name, place, types.CodeActionContext([], **context))
        found = await self.editor.text_document_code_action_async(params)
        return {command.title: command for command in found}

    async def run(self, command: types.Command) -> None:
        params = types.ExecuteCommandParams(command.command, command.arguments)
        await self.editor.workspace_execute_command_async(params)


async def until(look: Callable[[], Found]) -> Found:
    async with asyncio.timeout(_PATIENCE_SECONDS):
        while not (found := look()):
            await asyncio.sleep(0.005)
    return found


def is_alive(pid: int) -> bool:
    """A process that only waits to be reaped is not."""
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


@asynccontextmanager
async def started(*options: str, encoding: str = "utf-16", **process: Any) -> AsyncIterator[Editor]:
    editor = Editor(encoding)
    await editor.start_io(sys.executable, "-m", "uapc", "lsp", *options, **process)
    abilities = types.ClientCapabilities(
        general=types.GeneralClientCapabilities(position_encodings=[encoding]),
        window=types.WindowClientCapabilities(work_done_progress=True),
        workspace=types.WorkspaceClientCapabilities(
            apply_edit=True,
            workspace_edit=types.WorkspaceEditClientCapabilities(document_changes=True),
        ),
    )
    try:
        await editor.initialize_async(types.InitializeParams(abilities))
        editor.initialized(types.InitializedParams())
        yield editor
        if editor.process.returncode is None:
            await editor.leave()
    finally:
        if editor.process.returncode is None:
            editor.process.kill()
        await editor.stop()
