"""The LALR tables of a Lark grammar, built by Lark once and then kept in the user's cache.

They are kept as plain JSON, so that a normal start neither imports Lark nor unpickles anything.
"""

from __future__ import annotations

import contextlib
import json
import os
import zlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

END = "$END"
STARTS = ("formula", "program", "system", "declarations")
_GRAMMAR = Path(__file__).with_name("grammar.lark")


class Tables(NamedTuple):
    actions: list[dict[str, int]]
    """For each state and symbol, the next state, or the complement of the rule to reduce by."""
    rules: list[tuple[str, str | None, int, list[int]]]
    """The symbol that each rule makes, its alias, its length, and the positions that it keeps."""
    starts: dict[str, tuple[int, int]]
    """The first and the last state for each start symbol."""


@cache
def tables(path: Path = _GRAMMAR, starts: tuple[str, ...] = STARTS) -> Tables:
    """By default, those of the language of models."""
    grammar = path.read_bytes()
    folder = _cache_folder()
    if folder is None:
        return build_tables(grammar.decode(), starts)
    file = folder / f"grammar-{zlib.crc32(grammar + Path(__file__).read_bytes()):08x}.json"
    with contextlib.suppress(OSError):
        checksum, _, content = file.read_bytes().partition(b"\n")
        if checksum == _checksum(content):
            return Tables(*json.loads(content))
    built = build_tables(grammar.decode(), starts)
    _store(file, json.dumps(built, separators=(",", ":")).encode())
    return built


def build_tables(grammar: str, starts: tuple[str, ...]) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(grammar, parser="lalr", lexer="basic", start=list(starts), maybe_placeholders=False)
    table = lark.parse_interactive("", starts[0]).parser_state.parse_conf.parse_table
    spelling = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    numbers = {rule: number for number, rule in enumerate(lark.rules)}
    actions = [
        {
            str(spelling.get(symbol, symbol)): target if action is Shift else ~numbers[target]
            for symbol, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    rules = [
        (
            str(rule.origin.name),
            str(rule.alias) if rule.alias else None,
            len(rule.expansion),
            [i for i, part in enumerate(rule.expansion) if not getattr(part, "filter_out", False)],
        )
        for rule in lark.rules
    ]
    ends = {start: (table.start_states[start], table.end_states[start]) for start in starts}
    return Tables(actions, rules, ends)


def _cache_folder() -> Path | None:
    for base in (
        os.environ.get("XDG_CACHE_HOME", ""),
        os.environ.get("LOCALAPPDATA", ""),
        os.path.expanduser("~/.cache"),
    ):
        if os.path.isabs(base):
            return Path(base, "uapc")
    return None


def _checksum(content: bytes) -> bytes:
    return b"%08x" % zlib.crc32(b"tables" + content)


def _store(file: Path, content: bytes) -> None:
    """Write the cache if possible. The checksum exposes a write that was cut short or raced."""
    with contextlib.suppress(OSError):
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        file.write_bytes(_checksum(content) + b"\n" + content)
