"""The outline of a text, and the way from a name to its declaration. Neither needs a proof."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from lsprotocol import types
from lsprotocol.types import SymbolKind

from uapc.api import Entry, InputError
from uapc.api.live import Watched
from uapc.lsp.document import Document
from uapc.lsp.places import Span, header
from uapc.proving.lemmas import Lemmas
from uapc.syntax.building.declarations import read_definitions
from uapc.syntax.parsing.outline import Block
from uapc.syntax.scope import Symbol

_KINDS = {"Problem": SymbolKind.Boolean, "Tactic": SymbolKind.Method}
_DECLARING = ("Definitions", "ProgramVariables")
_NAME = re.compile(r"\w+")
_LEMMA = re.compile(r'useLemma(?:At)?\s*\(\s*(?:"([^"]*)"|\{`([^`]*)`\})')


def outline(document: Document, entries: Sequence[Entry]) -> list[types.DocumentSymbol]:
    def of_block(block: Block) -> types.DocumentSymbol:
        whole = document.range(block.start, block.end)
        name = f"{block.kind} {block.name}".strip()
        kind = _KINDS.get(block.kind, SymbolKind.Struct)
        return types.DocumentSymbol(name, kind, whole, types.Range(whole.start, whole.start))

    return [
        types.DocumentSymbol(
            entry.name.strip() or '""',
            SymbolKind.Module,
            document.range_of(entry.origin),
            document.range(*header(entry)),
            children=[of_block(block) for block in entry.outline.blocks],
        )
        for entry in entries
    ]


def declaration(entries: Sequence[Watched], offset: int) -> tuple[Entry, Span] | None:
    """Where the name or the lemma at an offset is declared, and an entry of that file."""
    for one in entries:
        entry = one.entry
        for block in (*entry.shared, *entry.outline.blocks):
            if block.start <= offset <= block.end:
                if lemma := _lemma(one, block, offset):
                    return lemma, header(lemma)
                if place := _name(entry, block, offset):
                    return entry, place
    return None


def _match_at(
    pattern: re.Pattern[str], entry: Entry, block: Block, offset: int
) -> re.Match[str] | None:
    matches = pattern.finditer(entry.source.text, block.start, block.end)
    return next((found for found in matches if found.start() <= offset <= found.end()), None)


def _lemma(one: Watched, block: Block, offset: int) -> Entry | None:
    if call := _match_at(_LEMMA, one.entry, block, offset):
        finder = Lemmas(one.task.lemmas, project=one.task.project)
        return finder.find((call[1] or call[2] or "").strip(), one.entry.source, block.start)
    return None


def _name(entry: Entry, block: Block, offset: int) -> Span | None:
    if (word := _match_at(_NAME, entry, block, offset)) is None:
        return None
    name, symbols = word[0], list(_symbols(entry))
    for symbol in symbols:
        if name in symbol.parameters and symbol.body and symbol.offset <= offset <= symbol.body.end:
            after_name = symbol.offset + len(symbol.name)
            return next(x.span() for x in _NAME.finditer(word.string, after_name) if x[0] == name)
    return next(((x.offset, x.offset + len(name)) for x in symbols if x.name == name), None)


def _symbols(entry: Entry) -> Iterator[Symbol]:
    """Each block is read alone, so that a half-written problem does not hide the declarations."""
    for block in (*entry.outline.blocks, *entry.shared):
        if block.kind in _DECLARING:
            with suppress(InputError):
                yield from read_definitions(entry.source, block.start, block.end)
