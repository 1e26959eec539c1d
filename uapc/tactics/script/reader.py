"""Reads the strings of a script, in the scope of its entry."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

from uapc.errors import InputError
from uapc.syntax import parser
from uapc.syntax.scope import Scope
from uapc.syntax.source import Source
from uapc.syntax.trees import Equation, Formula, Func, Program, Term, Var
from uapc.tactics.script.folds import Definitions, View
from uapc.tactics.script.trees import Quoted
from uapc.tactics.shapes import Path


@dataclass(frozen=True)
class Reader:
    scope: Scope
    """Its source is the text that the offsets of the script count in."""
    _read: dict[Quoted, tuple[Formula, Path]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @cached_property
    def view(self) -> View:
        """The view in which every definition is folded, as it is in the strings of a script."""
        return View(Definitions(self.scope))

    @property
    def source(self) -> Source:
        return self.scope.source

    def formula(self, quoted: Quoted) -> Formula:
        return parser.parse_formula(quoted.text, self.scope, offset=quoted.offset)

    def formulas(self, quoted: Quoted) -> list[Formula]:
        return [self.formula(item) for item in quoted.items()]

    def term(self, quoted: Quoted) -> Term:
        return parser.parse_term(quoted.text, self.scope, offset=quoted.offset)

    def program(self, quoted: Quoted) -> Program:
        return parser.parse_program(quoted.text, self.scope, offset=quoted.offset)

    def equations(self, quoted: Quoted) -> tuple[Equation, ...]:
        return parser.parse_equations(quoted.text, self.scope, offset=quoted.offset)

    def variable(self, quoted: Quoted) -> str:
        term = self.term(quoted)
        if isinstance(term, Var) or (isinstance(term, Func) and not term.args):
            return term.name
        raise self.source.error(quoted.offset, "expected a variable")

    def marked(self, quoted: Quoted) -> tuple[Formula, Path]:
        if quoted not in self._read:
            self._read[quoted] = parser.parse_marked(quoted.text, self.scope, offset=quoted.offset)
        return self._read[quoted]

    def label(self, quoted: Quoted) -> Formula | None:
        """The formula that a label spells, unless it is only words."""
        if re.fullmatch(r"[\w\s]*", quoted.text) and quoted.text.strip() not in self.scope.symbols:
            return None
        try:
            return self.formula(quoted)
        except InputError:
            return None
