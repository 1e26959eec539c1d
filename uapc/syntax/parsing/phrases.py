"""Runs the LALR tables over a text, which gives its shape before any name is looked up."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from uapc.errors import InputError
from uapc.syntax.limits import MAX_DEPTH, MAX_NODES, TOO_DEEP, TOO_LARGE
from uapc.syntax.parsing.lexer import Token, quoted, tokens
from uapc.syntax.parsing.slips import likely_slip
from uapc.syntax.parsing.tables import END, Parser, tables
from uapc.syntax.source import Source

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_MISPLACED_COMMENT = "'//' starts no comment inside a formula, a term or a program: write /* … */"


@dataclass(slots=True, eq=False)
class Phrase:
    """A token, or what a rule of the grammar matched; then `kind` is the rule's alias."""

    kind: str
    start: int
    end: int
    parts: list[Phrase]
    text: str = ""
    depth: int = 0

    def walk(self) -> Iterator[Phrase]:
        pending = [self]
        while pending:
            phrase = pending.pop()
            yield phrase
            pending += reversed(phrase.parts)


def read_phrase(start: str, source: Source, text: str, offset: int) -> Phrase:
    """Parse a text that stands at an offset of the source as a start symbol of the grammar."""

    def build(alias: str, begin: int, end: int, parts: list[Phrase]) -> Phrase:
        if (phrase := _reduce(alias, begin, end, parts)).depth > MAX_DEPTH:
            raise source.error(begin, TOO_DEEP)
        return phrase

    parser = Parser(tables(), start, build)
    for count, token in enumerate(tokens(source, text, offset)):
        kind, spelled, begin, end = token
        if kind == "LINE_COMMENT":
            # In `a//b` it is more likely a slip, and skipping it would change the formula.
            if parser.stack and not (start == "declarations" and parser.accepts(END)):
                raise source.error(begin, _MISPLACED_COMMENT)
            continue
        # A level takes up to four places on the stack, and a symbol up to two tokens.
        if len(parser.stack) > 4 * MAX_DEPTH:
            raise source.error(begin, TOO_DEEP)
        if count > 2 * MAX_NODES:
            raise source.error(begin, TOO_LARGE)
        if not parser.feed(kind, Phrase(kind, begin, end, [], spelled), begin, end):
            raise _unexpected(source, token, parser)
    result: Phrase = parser.stack[0][0]
    return result


def _reduce(alias: str, start: int, end: int, parts: list[Phrase]) -> Phrase:
    if alias == "more":
        items, item = parts
        items.parts.append(item)
        items.end, items.depth = end, max(items.depth, item.depth + 1)
        return items
    if alias in ("call", "characterised_call", "signature") and parts[-1].kind == "list":
        _flatten_pairs(parts[-1].parts)
    return Phrase(alias, start, end, parts, "", 1 + max([p.depth for p in parts], default=0))


def _flatten_pairs(arguments: list[Phrase]) -> None:
    """Arguments are pairs nested to the right, so `f(x,(y,z))` and `f((x,y,z))` are `f(x,y,z)`."""
    last = arguments[-1]
    while last.kind in ("parentheses", "pair"):
        if last.kind == "pair":
            arguments[-1:] = last.parts[0], *last.parts[1].parts
        last = arguments[-1] if last.kind == "pair" else last.parts[0]


def _unexpected(source: Source, token: Token, parser: Parser) -> InputError:
    kind, spelled, start, end = token
    accepts, stack = parser.accepts, [phrase for phrase, _, _ in parser.stack]
    if accepts("NUMBER"):
        wanted = ["a formula" if accepts("!") else "a term"]
    else:
        wanted = [f"'{mark}'" for mark in (";", ")", "]", "}", ":=") if accepts(mark)]
        if accepts("?"):
            wanted = ["a statement", *wanted]
        elif accepts("NAME"):
            wanted.append("a name")
        elif accepts("+"):
            wanted.append("an operator")
    wanted = wanted or [f"'{mark}'" for mark in ("(", "{", "=", ",", ".") if accepts(mark)]
    message = "unexpected " + ("end" if kind == END else quoted(source.text[start:end] or spelled))
    if wanted:
        message += "; expected " + " or ".join(wanted)
    opened = [phrase for phrase in stack if phrase.kind in _CLOSERS]
    if slip := likely_slip(source.text, start):
        message += slip
    elif kind in ("RELATION", "<", ">", "=") and _ends_in_comparison(stack):
        message += " (comparisons do not chain: join them with '&')"
    elif kind == "<->" and any(phrase.kind == "<->" for phrase in stack[-6:]):
        message += " ('<->' does not chain: add parentheses)"
    elif opened and kind in (END, ")", "]", "}") and kind != _CLOSERS[opened[-1].kind]:
        line = source.origin(opened[-1].start, opened[-1].end).line
        message += f" (the '{opened[-1].kind}' of line {line} is still open)"
    return source.error(start, message)


def _ends_in_comparison(stack: list[Phrase]) -> bool:
    operators = [p.kind for p in stack if p.text and p.kind not in ("NAME", "NUMBER", *"+-*/^")]
    return bool(operators) and operators[-1] in ("RELATION", "<", ">", "=")
