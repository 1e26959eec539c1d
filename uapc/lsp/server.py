"""The requests and notifications of the protocol, each passed on to a `Workspace`."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import from_fs_path, to_fs_path

from uapc.api import UapcError
from uapc.api.live import Watched, Workspace
from uapc.lsp import navigation
from uapc.lsp.actions import offers
from uapc.lsp.diagnostics import diagnostics
from uapc.lsp.document import Document
from uapc.lsp.hover import hover_text, markup
from uapc.lsp.places import touches
from uapc.lsp.progress import show_progress
from uapc.workers.tasks import Task, internal_error

APPLY = "uapc.apply"
_OUTDATED = "The text has changed since this action was offered, so nothing was done."


class Server(LanguageServer):
    def __init__(self, task: Task, jobs: int, lemmas: Sequence[str]) -> None:
        # Whole texts are sent: pygls would misplace a partial edit below a form feed or U+2028.
        super().__init__(
            "uapc", version("uapc"), text_document_sync_kind=types.TextDocumentSyncKind.Full
        )
        self.models = Workspace(task, self._publish, jobs, lemmas)
        self.documents: dict[str, Document] = {}
        """By path."""
        self.edits: dict[asyncio.Task[Any], str] = {}
        """The actions that are being carried out, each with the path of its text."""
        self.was_shut_down = False
        self._published: dict[str, tuple[int | None, list[types.Diagnostic]]] = {}
        self._progress: asyncio.Task[None] | None = None
        for method, handler in _HANDLERS.items():
            self.feature(method, _OPTIONS.get(method))(handler)
        self.command(APPLY)(_apply)

    def document(self, uri: str, text: str, number: int | None = None) -> Document:
        return Document(uri, text, number, self.workspace.position_encoding or "utf-16")

    def watched(self, uri: str) -> tuple[Document, list[Watched]]:
        """A text that is not open is empty."""
        path = _path(uri)
        if path not in self.documents:
            return self.document(uri, ""), []
        return self.documents[path], self.models.texts[path].watched

    def take(self, uri: str, text: str | None, number: int | None = None) -> None:
        """A new version of a text, or None if it was closed."""
        path = _path(uri)
        for edit in [edit for edit, place in self.edits.items() if place == path]:
            edit.cancel()
        if text is not None:
            self.documents[path] = self.document(uri, text, number)
            self.models.update(path, text)
        elif self.documents.pop(path, None):
            self.models.close(path)
            self._published.pop(path, None)
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))

    def client_can(self, capability: str) -> Any:
        """What the editor said under a dotted name, or None."""
        found: Any = self.client_capabilities
        for name in capability.split("."):
            found = getattr(found, name, None)
        return found

    def tell(self, message: str, kind: types.MessageType = types.MessageType.Warning) -> None:
        self.window_show_message(types.ShowMessageParams(kind, message))

    def show_progress(self) -> None:
        if self._doing() and (self._progress is None or self._progress.done()):
            self._progress = asyncio.create_task(show_progress(self, self._doing))

    def _doing(self) -> str | None:
        if self.edits:
            return "editing the model and proving it again"
        if not (left := self.models.unfinished()):
            return None
        more = f" ({len(left) - 1} more)" * (len(left) > 1)
        return f"{left[0].entry.name}: {left[0].work.activity}{more}"

    def _publish(self, path: str) -> None:
        document = self.documents[path]
        try:
            found = diagnostics(document, self.models.texts[path])
        except Exception as fault:  # it must not leave old diagnostics, or end the analysis
            found = []
            self.tell(internal_error(fault), types.MessageType.Error)
        if self._published.get(path) != (document.version, found):
            self._published[path] = document.version, found
            news = types.PublishDiagnosticsParams(document.uri, found, document.version)
            self.text_document_publish_diagnostics(news)
        self.show_progress()


def _path(uri: str) -> str:
    """A text that is in no file gets a name such as `<untitled:1>`."""
    return (to_fs_path(uri) if uri.startswith("file:") else None) or f"<{uri}>"


def _opened(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    ls.take(params.text_document.uri, params.text_document.text, params.text_document.version)


def _changed(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    uri = params.text_document.uri
    ls.take(uri, ls.workspace.get_text_document(uri).source, params.text_document.version)


def _closed(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.take(params.text_document.uri, None)


def _saved(ls: Server, params: types.DidSaveTextDocumentParams) -> None:
    ls.models.look_at_lemmas()


def _shut_down(ls: Server, params: None) -> None:
    ls.was_shut_down = True
    ls.models.close_all()


async def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    document, entries = ls.watched(params.text_document.uri)
    text = await hover_text(entries, document.offset(params.position))
    if not text or ls.watched(document.uri)[0] is not document:
        return None
    formats = ls.client_can("text_document.hover.content_format")
    return types.Hover(markup(text, types.MarkupKind.Markdown in (formats or ())))


def _code_actions(
    ls: Server, params: types.CodeActionParams
) -> list[types.CodeAction | types.Command]:
    """An edit takes a proof, so each action is a command that works it out once it is chosen."""
    document, entries = ls.watched(params.text_document.uri)
    start, end = document.offset(params.range.start), document.offset(params.range.end)
    with_kinds = ls.client_can("text_document.code_action.code_action_literal_support")
    actions: list[types.CodeAction | types.Command] = []
    for index, one in enumerate(entries):
        for offer in offers(one.result, start, end) if touches(one.entry, start, end) else ():
            kind = _KINDS[offer.is_set]
            if _is_wanted(kind, params.context):
                title = offer.title + f' in "{one.entry.name}"' * (end < one.entry.outline.start)
                arguments = [document.uri, document.version, index, offer.mutate]
                command = types.Command(title, APPLY, arguments=arguments)
                actions.append(
                    types.CodeAction(title, kind, command=command) if with_kinds else command
                )
    return actions


def _is_wanted(kind: types.CodeActionKind, context: types.CodeActionContext) -> bool:
    """`refactor` also asks for `refactor.rewrite`."""
    return not context.only or any(x in context.only for x in ("", kind, kind.partition(".")[0]))


async def _apply(
    ls: Server, uri: str, number: int, index: int, mutate: list[tuple[str, str]]
) -> None:
    document, entries = ls.watched(uri)
    if document.version != number or not 0 <= index < len(entries):
        return ls.tell(_OUTDATED)
    edit = asyncio.create_task(entries[index].apply(mutate))
    ls.edits[edit] = _path(uri)
    ls.show_progress()
    try:
        await asyncio.wait([edit])
    finally:
        edit.cancel()  # if it is the request that was cancelled
        del ls.edits[edit]
    if edit.cancelled() or ls.watched(uri)[0] is not document:
        return ls.tell(_OUTDATED)
    try:
        text, notes = edit.result()
    except UapcError as refusal:
        return ls.tell(str(refusal), types.MessageType.Error)
    change = types.ApplyWorkspaceEditParams(_workspace_edit(ls, document, text), "uapc")
    if (await ls.workspace_apply_edit_async(change)).applied:
        for note in notes:
            ls.tell(note)
    return None


def _workspace_edit(ls: Server, document: Document, text: str) -> types.WorkspaceEdit:
    """With its version if the editor takes one, so that it cannot land on a later text."""
    edits = document.edits_to(text)
    if ls.client_can("workspace.workspace_edit.document_changes"):
        name = types.OptionalVersionedTextDocumentIdentifier(document.uri, document.version)
        return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(name, edits)])
    return types.WorkspaceEdit(changes={document.uri: edits})


def _outline(ls: Server, params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    document, entries = ls.watched(params.text_document.uri)
    return navigation.outline(document, [one.entry for one in entries])


def _definition(ls: Server, params: types.DefinitionParams) -> types.Location | None:
    document, entries = ls.watched(params.text_document.uri)
    if (found := navigation.declaration(entries, document.offset(params.position))) is None:
        return None
    source, place = found[0].source, found[1]
    on_disk = ls.document(from_fs_path(source.path) or "", source.text)
    target = ls.documents.get(source.path, on_disk)
    return types.Location(target.uri, target.range(*place))


_KINDS = {False: types.CodeActionKind.QuickFix, True: types.CodeActionKind.RefactorRewrite}
"""For a change to one atom, and for a whole set."""
_HANDLERS: dict[str, Any] = {
    types.TEXT_DOCUMENT_DID_OPEN: _opened,
    types.TEXT_DOCUMENT_DID_CHANGE: _changed,
    types.TEXT_DOCUMENT_DID_CLOSE: _closed,
    types.TEXT_DOCUMENT_DID_SAVE: _saved,
    types.SHUTDOWN: _shut_down,
    types.TEXT_DOCUMENT_HOVER: _hover,
    types.TEXT_DOCUMENT_CODE_ACTION: _code_actions,
    types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: _outline,
    types.TEXT_DOCUMENT_DEFINITION: _definition,
}
_OPTIONS = {types.TEXT_DOCUMENT_CODE_ACTION: types.CodeActionOptions(list(_KINDS.values()))}
