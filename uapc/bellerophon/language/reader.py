"""Reads the strings of a script, in the scope of its entry."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from uapc.bellerophon.language.folds import Definitions, View
from uapc.bellerophon.language.trees import Quoted
from uapc.check.terms import Cmp, Equation, Formula, Func, Program, Term, Var
from uapc.check.variables import N, replace
from uapc.errors import InputError
from uapc.syntax import parser
from uapc.syntax.scope import Scope
from uapc.syntax.source import Source
from uapc.tactics.shapes import Path


@dataclass(frozen=True)
class Reader:
    scope: Scope
    """Its source is the text that the offsets of the script count in."""
    _read: dict[Quoted, tuple[Formula, Path]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    _abbreviations: dict[range, dict[Term, Term]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def abbreviate(self, equation: Quoted, end: int) -> None:
        """From an equation `f()=e` on and up to an offset, read e for f()."""
        formula = parser.parse_formula(equation.text, self.scope, offset=equation.offset)
        if not isinstance(formula, Cmp) or formula.op != "=" or formula.left.parts:
            raise self.source.error(equation.offset, "expected an equation such as f()=e")
        meaning = self._spelled_out(formula.right, equation)
        self._abbreviations[range(equation.offset + 1, end)] = {formula.left: meaning}

    @contextmanager
    def renaming(self, quoted: Quoted, names: Mapping[str, str]) -> Iterator[None]:
        """In a block, read other variables for some in one string."""
        span = range(quoted.offset, quoted.offset + 1)
        self._abbreviations[span] = {Var(old): Var(new) for old, new in names.items()}
        try:
            yield
        finally:
            del self._abbreviations[span]

    def _spelled_out(self, node: N, quoted: Quoted) -> N:
        known = {
            old: new
            for span, pairs in self._abbreviations.items()
            if quoted.offset in span
            for old, new in pairs.items()
        }
        return replace(node, known) if known else node

    @cached_property
    def view(self) -> View:
        """The view in which every definition is folded, as it is in the strings of a script."""
        return View(Definitions(self.scope))

    @property
    def source(self) -> Source:
        return self.scope.source

    def formula(self, quoted: Quoted) -> Formula:
        formula = parser.parse_formula(quoted.text, self.scope, offset=quoted.offset)
        return self._spelled_out(formula, quoted)

    def formulas(self, quoted: Quoted) -> list[Formula]:
        return [self.formula(item) for item in quoted.items()]

    def term(self, quoted: Quoted) -> Term:
        term = parser.parse_term(quoted.text, self.scope, offset=quoted.offset)
        return self._spelled_out(term, quoted)

    def program(self, quoted: Quoted) -> Program:
        program = parser.parse_program(quoted.text, self.scope, offset=quoted.offset)
        return self._spelled_out(program, quoted)

    def equations(self, quoted: Quoted) -> tuple[Equation, ...]:
        equations = parser.parse_equations(quoted.text, self.scope, offset=quoted.offset)
        return tuple(self._spelled_out(equation, quoted) for equation in equations)

    def variable(self, quoted: Quoted) -> str:
        term = self.term(quoted)
        if isinstance(term, Var) or (isinstance(term, Func) and not term.args):
            return term.name
        raise self.source.error(quoted.offset, "expected a variable")

    def marked(self, quoted: Quoted, pattern: bool = False) -> tuple[Formula, Path]:
        if quoted not in self._read:
            formula, path = parser.parse_marked(
                quoted.text, self.scope, offset=quoted.offset, pattern=pattern
            )
            self._read[quoted] = self._spelled_out(formula, quoted), path
        return self._read[quoted]

    def label(self, quoted: Quoted) -> Formula | None:
        """The formula that a label spells, unless it is only words."""
        if re.fullmatch(r"[\w\s]*", quoted.text) and quoted.text.strip() not in self.scope.symbols:
            return None
        try:
            return self.formula(quoted)
        except InputError:
            return None
