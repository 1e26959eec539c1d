"""Runs the LALR tables over a text, which gives its shape before any name is looked up."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from uapc.errors import InputError
from uapc.syntax.limits import MAX_DEPTH, MAX_NODES, TOO_DEEP, TOO_LARGE
from uapc.syntax.parsing.lexer import Token, quoted, tokens
from uapc.syntax.parsing.slips import likely_slip
from uapc.syntax.parsing.tables import END, tables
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
    actions, rules, starts = tables()
    first, last = starts[start]
    states = [first]
    # Each phrase with the span that it took up, which may include punctuation around it.
    stack: list[tuple[Phrase, int, int]] = []
    for count, token in enumerate(tokens(source, text, offset)):
        kind, spelled, begin, end = token
        if kind == "LINE_COMMENT":
            # In `a//b` it is more likely a slip, and skipping it would change the formula.
            if stack and not (start == "declarations" and _accepts(END, states, last)):
                raise source.error(begin, _MISPLACED_COMMENT)
            continue
        # A level takes up to four places on the stack, and a symbol up to two tokens.
        if len(stack) > 4 * MAX_DEPTH:
            raise source.error(begin, TOO_DEEP)
        if count > 2 * MAX_NODES:
            raise source.error(begin, TOO_LARGE)
        while True:
            if kind == END and states[-1] == last:
                return stack[0][0]
            action = actions[states[-1]].get(kind)
            if action is None:
                raise _unexpected(source, token, states, last, [item[0] for item in stack])
            if action >= 0:
                states.append(action)
                stack.append((Phrase(kind, begin, end, [], spelled), begin, end))
                break
            symbol, alias, length, kept = rules[~action]
            if length == 1 and alias is None:
                states[-1] = actions[states[-2]][symbol]
                continue
            matched = stack[len(stack) - length :]
            del stack[len(stack) - length :], states[len(states) - length :]
            left, right = (matched[0][1], matched[-1][2]) if matched else (begin, begin)
            phrase = _reduce(alias, left, right, [matched[i][0] for i in kept])
            if phrase.depth > MAX_DEPTH:
                raise source.error(left, TOO_DEEP)
            stack.append((phrase, left, right))
            states.append(actions[states[-1]][symbol])
    raise source.error(offset, "the text ends too early")


def _reduce(alias: str | None, start: int, end: int, parts: list[Phrase]) -> Phrase:
    if alias is None:
        return parts[0]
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


def _accepts(kind: str, states: list[int], last: int) -> bool:
    """Whether a token could come next. A state alone lists too many, since LALR merges them."""
    actions, rules, _ = tables()
    states = states.copy()
    while not (kind == END and states[-1] == last):
        action = actions[states[-1]].get(kind)
        if action is None or action >= 0:
            return action is not None
        symbol, _, length, _ = rules[~action]
        del states[len(states) - length :]
        states.append(actions[states[-1]][symbol])
    return True


def _unexpected(
    source: Source, token: Token, states: list[int], last: int, stack: list[Phrase]
) -> InputError:
    kind, spelled, start, end = token

    def accepts(kind: str) -> bool:
        return _accepts(kind, states, last)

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
