"""Reads the facts `turns` and `optional` of a rules folder, which declare the forms of G.

Every command labels its problem, so this does without clingo, which is slow to import.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from uapc.analysis.folders import RULES, rules_folder
from uapc.analysis.levels import ID, REMOVE, TERM, Turn
from uapc.analysis.options import Options
from uapc.check.terms import Assign, AssignAny, Cmp, Differential, Func, Node, Var, walk
from uapc.check.variables import primes
from uapc.errors import InputError
from uapc.syntax.parser import parse_formula, parse_program
from uapc.syntax.source import printable

_COMMENT = re.compile(r'("(?:\\.|[^"\\\n])*")|%\*.*?\*%|%[^\n]*', re.DOTALL)
_STATEMENT = re.compile(r'(?:"(?:\\.|[^"\\\n])*"|\.\.|[^.\s])(?:"(?:\\.|[^"\\\n])*"|\.\.|[^.])*')
_NAME, _STRING = r"\s*([a-z]\w*)\s*", r'\s*"([^"\\\n]*)"\s*'
_SHAPES = {
    "turns": (rf"\({_NAME},{_STRING},{_STRING}\)", 'turns(level, "atom", "atom").'),
    "optional": (rf"\({_NAME}\)", "optional(level)."),
}
_RESERVED = (ID, REMOVE, TERM, "g", "not")


@dataclass(frozen=True)
class _Declaration:
    predicate: str
    level: str
    texts: tuple[str, ...]
    path: Path
    line: int

    def error(self, message: str) -> InputError:
        return InputError(printable(message), printable(str(self.path)), self.line)


def turns_of(options: Options | None = None) -> tuple[Turn, ...]:
    """The declarations of the levels that are on."""
    if options is None or options.rules is None:
        return _bundled(options.levels if options else ())
    folder = rules_folder(options)
    # A copy of rules/ from before the levels were declared in it has the bundled ones.
    inherited = [] if (folder / "levels.lp").exists() else [RULES / "levels.lp"]
    return _read([*inherited, *sorted(folder.glob("*.lp"))], options.levels)


@cache
def _bundled(wanted: tuple[str, ...]) -> tuple[Turn, ...]:
    return _read([RULES / "levels.lp"], wanted)


def _read(paths: list[Path], wanted: tuple[str, ...]) -> tuple[Turn, ...]:
    found = [declaration for path in paths for declaration in _declarations(path)]
    turns = [one for one in found if one.predicate == "turns"]
    known = dict.fromkeys(one.level for one in turns)
    for level in wanted:
        if level not in known:
            listed = f"they declare {', '.join(known) or 'none'}"
            raise InputError(printable(f'the rules declare no level "{level}"; {listed}'))
    off = {one.level for one in found if one.predicate == "optional"}.difference(wanted)
    return tuple(_turn(one) for one in turns if one.level not in off)


def _declarations(path: Path) -> Iterator[_Declaration]:
    try:
        written = path.read_text("utf-8", "replace")
    except OSError as error:
        raise InputError(error.strerror or "it cannot be read", printable(str(path))) from None
    text = _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), written)

    for statement in _STATEMENT.finditer(text):
        head = re.match(r"(turns|optional)\s*(?=\()", statement[0])
        if head is None:
            continue
        pattern, shape = _SHAPES[head[1]]
        line = text.count("\n", 0, statement.start()) + 1
        fact = re.fullmatch(pattern, statement[0][head.end() :].strip(), re.ASCII)
        if fact:
            yield _Declaration(head[1], fact[1], fact.groups()[1:], path, line)
        elif "turns" in text:  # any other file may mean something else by `optional`
            raise InputError(f"expected a fact of the form {shape}", printable(str(path)), line)


def _turn(declaration: _Declaration) -> Turn:
    if declaration.level in _RESERVED:
        raise declaration.error(f"the name {declaration.level} is taken")
    before, after = (_atom(declaration, text) for text in declaration.texts)
    if isinstance(before, Cmp) and isinstance(after, Cmp):
        kept, sides = before.left == after.left, before.parts
    elif isinstance(before, Assign) and isinstance(after, Assign | AssignAny):
        kept, sides = before.var == after.var, (Var(before.var), before.term)
    else:
        raise declaration.error("a level turns a comparison into one, or x:=e into an assignment")
    if not kept:
        raise declaration.error("a level keeps the left side of its atom")
    if any(side.names and not isinstance(side, Var) for side in sides):
        raise declaration.error("each side of the first atom must be a variable or a number")
    if after.names & ~before.names:
        raise declaration.error("the second atom has a variable that the first has not")
    return Turn(declaration.level, before, after)


def _atom(declaration: _Declaration, text: str) -> Node:
    try:
        atom: Node = parse_program(text.rstrip("; ") + ";") if ":=" in text else parse_formula(text)
    except InputError as error:
        raise declaration.error(f'"{text}" is no atom: {error.message}') from None
    # What a function means differs from one model to the next.
    if primes(atom.names) or any(isinstance(node, Func | Differential) for node in walk(atom)):
        raise declaration.error(f'"{text}" has a function or a differential')
    return atom
