"""The LALR tables of a Lark grammar, built by Lark once and then kept in the user's cache.

They are kept as plain JSON, so that a normal start neither imports Lark nor unpickles anything.
Lark's own driver would make a short run a fifth slower, so `Parser` runs the tables.
"""

from __future__ import annotations

import contextlib
import json
import os
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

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


class Parser:
    """Takes one token after the other, and builds a value for each rule that has an alias."""

    def __init__(
        self, tables: Tables, start: str, build: Callable[[str, int, int, list[Any]], Any]
    ) -> None:
        """`build` gets the alias, the start and the end of the text, and the parts."""
        self._actions, self._rules, self._build = tables.actions, tables.rules, build
        first, self._last = tables.starts[start]
        self._states = [first]
        self.stack: list[tuple[Any, int, int]] = []
        """Each value with the span that it took up, which may include punctuation around it."""

    def feed(self, kind: str, value: Any, start: int, end: int) -> bool:
        """Whether the token fits. After `END`, the result is alone on the stack."""
        actions, states, stack = self._actions, self._states, self.stack
        while not (kind == END and states[-1] == self._last):
            action = actions[states[-1]].get(kind)
            if action is None:
                return False
            if action >= 0:
                states.append(action)
                stack.append((value, start, end))
                break
            symbol, alias, length, kept = self._rules[~action]
            if length == 1 and alias is None:
                states[-1] = actions[states[-2]][symbol]
                continue
            matched = stack[len(stack) - length :]
            del stack[len(stack) - length :], states[len(states) - length :]
            span = (matched[0][1], matched[-1][2]) if matched else (start, start)
            parts = [matched[index][0] for index in kept]
            stack.append((self._build(alias, *span, parts) if alias else parts[0], *span))
            states.append(actions[states[-1]][symbol])
        return True

    def accepts(self, kind: str) -> bool:
        """Whether a token could come next. A state alone lists too many, since LALR merges them."""
        states = self._states.copy()
        while not (kind == END and states[-1] == self._last):
            action = self._actions[states[-1]].get(kind)
            if action is None or action >= 0:
                return action is not None
            symbol, _, length, _ = self._rules[~action]
            del states[len(states) - length :]
            states.append(self._actions[states[-1]][symbol])
        return True


@cache
def tables(path: Path = _GRAMMAR, starts: tuple[str, ...] = STARTS) -> Tables:
    """By default, those of the language of models."""
    grammar = path.read_bytes()
    folder = user_cache_folder()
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


def user_cache_folder() -> Path | None:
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
