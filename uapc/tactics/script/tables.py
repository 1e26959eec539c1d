"""The LALR tables of this package's grammar, kept in the same cache as those of the models."""

from __future__ import annotations

import contextlib
import json
import zlib
from functools import cache
from pathlib import Path

from uapc.syntax.tables import Tables, _cache_folder, _checksum, _store

START = "script"
_GRAMMAR = Path(__file__).with_name("grammar.lark")


@cache
def tables() -> Tables:
    grammar = _GRAMMAR.read_bytes()
    folder = _cache_folder()
    if folder is None:
        return _build(grammar.decode())
    file = folder / f"scripts-{zlib.crc32(grammar + Path(__file__).read_bytes()):08x}.json"
    with contextlib.suppress(OSError):
        checksum, _, content = file.read_bytes().partition(b"\n")
        if checksum == _checksum(content):
            return Tables(*json.loads(content))
    built = _build(grammar.decode())
    _store(file, json.dumps(built, separators=(",", ":")).encode())
    return built


def _build(grammar: str) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(grammar, parser="lalr", lexer="basic", start=START, maybe_placeholders=False)
    table = lark.parse_interactive("").parser_state.parse_conf.parse_table
    spelling = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    actions = [
        {
            str(spelling.get(symbol, symbol)): to if action is Shift else ~lark.rules.index(to)
            for symbol, (action, to) in table.states[state].items()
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
    return Tables(actions, rules, {START: (table.start_states[START], table.end_states[START])})
