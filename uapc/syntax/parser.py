"""Reads a formula, a term or a program from a string, as tactics and options give them.

Definitions of the scope are expanded, and names need no declaration. With an `offset`, the text
stands at that character of the scope's file, and origins and errors point there. Without one,
no node has an origin.
"""

from __future__ import annotations

from uapc.check.terms import Equation, Formula, Node, Program, Term
from uapc.syntax.building.builder import Builder
from uapc.syntax.building.names import Names, Place
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.parsing.phrases import Phrase, read_phrase
from uapc.syntax.scope import Scope
from uapc.syntax.source import text_source


def parse_formula(text: str, scope: Scope | None = None, *, offset: int | None = None) -> Formula:
    builder, phrase, place = _read("formula", text, scope, offset)
    return builder.checked(builder.formula(phrase, place), phrase, place)


def parse_term(text: str, scope: Scope | None = None, *, offset: int | None = None) -> Term:
    builder, phrase, place = _read("formula", text, scope, offset)
    return builder.checked(builder.term(phrase, place), phrase, place)


def parse_program(text: str, scope: Scope | None = None, *, offset: int | None = None) -> Program:
    builder, phrase, place = _read("program", text, scope, offset)
    return builder.checked(builder.program(phrase, place), phrase, place)


def parse_equations(
    text: str, scope: Scope | None = None, *, offset: int | None = None
) -> tuple[Equation, ...]:
    """Equations such as `y'=a*y+b, t'=1`, with or without braces."""
    builder, phrase, place = _read("system", text, scope, offset)
    equations = builder.equations(phrase.parts[0] if phrase.kind == "group" else phrase, place)
    return tuple(builder.checked(equation, phrase, place) for equation in equations)


def parse_marked(
    text: str, scope: Scope | None = None, *, offset: int | None = None, pattern: bool = False
) -> tuple[Formula, tuple[int, ...]]:
    """A locator such as `A->#B#`: the formula, and the path through `parts` to the marked part.

    In a `pattern`, a call with another number of arguments than declared is uninterpreted.
    """
    builder, phrase, place = _read("formula", text, scope, offset)
    builder.allows_marks, builder.names.in_pattern = True, pattern
    formula = builder.checked(builder.formula(phrase, place), phrase, place)
    path = [] if builder.marked is None else _path_from(builder.marked, formula)
    if path is None:
        raise place.error(phrase, "the marked part has no position in this formula")
    return formula, tuple(reversed(path))


def _read(
    start: str, text: str, scope: Scope | None, offset: int | None
) -> tuple[Builder, Phrase, Place]:
    allow_deep_recursion()
    if scope is not None and offset is not None:
        place = Place(scope.source)
    else:
        place, offset = Place(text_source(text, ""), via=None), 0
    names = Names(scope or Scope(place.source), must_be_declared=False, in_script=True)
    return Builder(names), read_phrase(start, place.source, text, offset), place


def _path_from(part: Node, root: Node) -> list[int] | None:
    """The indices that lead to a part, the innermost first."""
    if root is part:
        return []
    for index, child in enumerate(root.parts):
        if (path := _path_from(part, child)) is not None:
            path.append(index)
            return path
    return None
