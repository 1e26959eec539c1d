"""Reads a script. The formulas in its strings are read later, when a tactic needs them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from operator import length_hint
from pathlib import Path
from typing import Any, NamedTuple

from uapc.bellerophon.language.trees import (
    Branches,
    Call,
    Define,
    Either,
    Let,
    Locator,
    OnAll,
    Quoted,
    Repeat,
    Script,
    Then,
    Using,
)
from uapc.errors import InputError
from uapc.syntax.parsing.lexer import BLANK
from uapc.syntax.parsing.tables import END, Parser, tables
from uapc.syntax.source import Source

_GRAMMAR = Path(__file__).with_name("grammar.lark")
MAX_NESTING = 10_000
_MAX_UNREADABLE = 50

_TOKEN = re.compile(
    rf"(?P<blank>{BLANK}+"
    r""" | /\*.*?\*/ | //[^\r\n]*)
    | (?P<STRING>"(?:\\"|[^"])*+" | \{`.*?`\})
    | (?P<POSITION>(?:-?[0-9]{1,9} | '(?:[RL](?:last)?|_))(?:\.[0-9]{1,9})*(?!\w))
    | (?P<keyword>(?:doall|tactic|as|using|partial)\b | (?:let|in)(?=\s*\()
        | == | ~= | [;&|?*+<(),:])
    | (?P<NAME>[A-Za-z]\w*)""",
    re.VERBOSE | re.DOTALL,
)
_STRAY = "stray"
"""The kind of what is no token. Its text says why."""
_DESCRIPTIONS = {
    "NAME": "a tactic",
    "STRING": "a string",
    "POSITION": "a position",
    END: "the end of the script",
}


class _Token(NamedTuple):
    kind: str
    text: str
    offset: int


def parse_script(source: Source, text: str, offset: int) -> Script:
    """Parse a text that stands at an offset of the source."""
    return _parse(source, _tokens(text, offset))


def parse_around_arguments(
    source: Source, text: str, offset: int
) -> tuple[Script, dict[int, InputError]]:
    """Like `parse_script`, but a call whose arguments cannot be read is kept without them.

    With the script comes the error of each such call, by its offset.
    """
    tokens = list(_tokens(text, offset))
    errors: dict[int, InputError] = {}
    while True:
        remaining = iter(tokens)
        try:
            return _parse(source, remaining), errors
        except InputError as error:
            span = _arguments_around(tokens, len(tokens) - length_hint(remaining) - 1)
            if span is None or len(errors) >= _MAX_UNREADABLE:
                raise
            errors[tokens[span.start - 1].offset] = error
            del tokens[span]


def _arguments_around(tokens: list[_Token], index: int) -> slice | None:
    """The parentheses of the call in which a token stands, if they are closed."""
    opened = []
    for at, token in enumerate(tokens):
        if token.kind == "(":
            opened.append(at)
        elif token.kind == ")" and opened:
            start = opened.pop()
            if 0 < start < index <= at and tokens[start - 1].kind == "NAME":
                return slice(start, at + 1)
    return None


def _parse(source: Source, tokens: Iterator[_Token]) -> Script:
    parser = Parser(tables(_GRAMMAR, ("script",)), "script", _Builder(source).build)
    for token in tokens:
        if len(parser.stack) > MAX_NESTING:
            raise source.error(token.offset, "the script is nested too deeply")
        if not parser.feed(token.kind, token, token.offset, token.offset):
            raise source.error(token.offset, _unexpected(token, parser))
    script: Script = parser.stack[0][0]
    return script


def readable_calls(text: str, offset: int) -> Iterator[Call]:
    """The calls with quoted arguments, without their positions, even if the script is broken."""
    name, previous = None, ""
    strings: list[Quoted] = []
    for found in _TOKEN.finditer(text):
        token = _Token(str(found.lastgroup), found.group(), offset + found.start())
        if token.kind == "NAME":
            name, strings = token, []
        elif token.kind == "STRING" and previous in ("(", ","):
            strings.append(_Builder.quoted(token))
        elif token.kind == "keyword" and token.text not in ("(", ",") and name is not None:
            if strings:
                yield Call(name.text, tuple(strings), (), name.offset)
            name = None
        previous = previous if token.kind == "blank" else token.text


def _tokens(text: str, offset: int) -> Iterator[_Token]:
    at = 0
    while at < len(text):
        found = _TOKEN.match(text, at)
        if found is None:
            opened = text.startswith(('"', "/*", "{`"), at)
            message = (
                "this is never closed" if opened else f"a script cannot have {text[at]!r} here"
            )
            yield _Token(_STRAY, message, offset + at)
            at = len(text) if opened else at + 1
            continue
        if found.lastgroup != "blank":
            kind = found.group() if found.lastgroup == "keyword" else str(found.lastgroup)
            yield _Token(kind, found.group(), offset + at)
        at = found.end()
    yield _Token(END, "", offset + len(text.rstrip()))


def _unexpected(token: _Token, parser: Parser) -> str:
    if token.kind == _STRAY:
        return token.text
    found = _DESCRIPTIONS[token.kind] if token.kind in ("STRING", END) else f"'{token.text}'"
    if parser.accepts("NAME"):
        wanted = ["a tactic"]
    else:
        likely = filter(parser.accepts, ("STRING", "POSITION", ";", ",", ")", ":", "(", "as", "in"))
        wanted = [_DESCRIPTIONS.get(kind, f"'{kind}'") for kind in likely]
    return f"expected {' or '.join(wanted)}, but found {found}"


class _Builder:
    """One method for each alias in the grammar."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.offset = 0
        """Where the phrase that is being built starts."""

    def build(self, alias: str, start: int, _end: int, parts: list[Any]) -> Any:
        self.offset = start
        return getattr(self, alias)(*parts)

    def nothing(self) -> Script:
        return Then([])

    def either(self, first: Script, second: Script) -> Script:
        return Either([*first.parts, second] if isinstance(first, Either) else [first, second])

    def then(self, first: Script, second: Script) -> Script:
        steps = first if isinstance(first, Then) else Then([first])
        steps.parts.append(second)
        return steps

    def optional(self, body: Script) -> Script:
        return Either([body, Then([])])

    def using(self, body: Script, formulas: _Token) -> Script:
        return Using(body, self.quoted(formulas))

    def star(self, body: Script) -> Script:
        return Repeat(body, 0, saturate=True)

    def plus(self, body: Script) -> Script:
        return Repeat(body, 1, saturate=True)

    def times(self, body: Script, count: _Token) -> Script:
        if not count.text.isdigit():
            raise self._source.error(count.offset, "expected a number of repetitions")
        return Repeat(body, int(count.text), saturate=False)

    def call(self, name: _Token, arguments: list[Quoted | Locator] | None = None) -> Script:
        strings = tuple(item for item in arguments or () if isinstance(item, Quoted))
        locators = tuple(item for item in arguments or () if isinstance(item, Locator))
        return Call(name.text, strings, locators, name.offset)

    def bare_call(self, name: _Token, argument: _Token) -> Script:
        return self.call(name, [self.quoted(argument)])

    def doall(self, body: Script) -> Script:
        return OnAll(body)

    def define(self, name: _Token, body: Script) -> Script:
        return Define(body, name.text)

    def let(self, equation: _Token, body: Script, end: int) -> Script:
        return Let(body, self.quoted(equation), end)

    def here(self) -> int:
        return self.offset

    def branches(self, cases: list[tuple[Quoted | None, Script]]) -> Script:
        labels = [label for label, _ in cases]
        if any(labels) and not all(labels):
            raise self._source.error(self.offset, "either every branch has a label, or none")
        return Branches([body for _, body in cases], labels, self.offset)

    def case(self, body: Script) -> tuple[None, Script]:
        return None, body

    def labelled_case(self, label: _Token, body: Script) -> tuple[Quoted, Script]:
        return self.quoted(label), body

    def first(self, item: object) -> list[object]:
        return [item]

    def more(self, items: list[object], item: object) -> list[object]:
        items.append(item)
        return items

    @staticmethod
    def quoted(token: _Token) -> Quoted:
        width = 1 if token.text.startswith('"') else 2
        return Quoted(token.text[width:-width], token.offset + width)

    def locator(self, token: _Token, formula: _Token | None = None, loose: bool = False) -> Locator:
        start, *path = token.text.split(".")
        return Locator(
            start[1:] if start.startswith("'") else int(start),
            tuple(int(index) for index in path),
            None if formula is None else self.quoted(formula),
            loose,
        )

    def pattern_locator(self, token: _Token, formula: _Token) -> Locator:
        return self.locator(token, formula, loose=True)
