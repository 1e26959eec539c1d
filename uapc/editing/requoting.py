"""The new text of a string that quotes a goal: a locator, a label or an item of `using`."""

from __future__ import annotations

from typing import Any, NamedTuple

from uapc.bellerophon.language.folds import EXPANDED, View
from uapc.bellerophon.language.likeness import REINDEXED, likeness
from uapc.check.terms import ODE, Box, Formula, Func, Node, Pred, Term, Var, mask
from uapc.check.variables import free_variables, with_parts
from uapc.editing.quotations import carried_over, resemblance
from uapc.errors import InputError
from uapc.syntax.keymaera_printer import spell
from uapc.syntax.parser import parse_marked
from uapc.syntax.scope import Scope
from uapc.tactics.shapes import Path


class Display(NamedTuple):
    """How KeYmaera X shows the formulas of one goal."""

    view: View = EXPANDED
    constants: int = 0
    """The variables that `dIRule` has made constants, such as `k()`."""

    def text(self, formula: Formula, path: Path = ()) -> str:
        """The text of a formula, with `#` around the part at a path."""
        if not path:
            games = self.view.definitions.games if self.view.definitions else frozenset()
            shown = self.view.shown(formula)
            return spell(_with_constants(shown, self.constants & ~formula.writes), games)
        ancestors: list[Any] = [formula]
        for index in path:
            ancestors.append(ancestors[-1].parts[index])
        part = ancestors.pop()
        hole: Any = Func("#") if isinstance(part, Term) else Pred("#")
        around = hole
        for ancestor, index in zip(reversed(ancestors), reversed(path), strict=True):
            around = ancestor.rebuild(
                [around if i == index else p for i, p in enumerate(ancestor.parts)]
            )
        return self.text(around).replace(self.text(hole), f"#{self.text(part)}#")


class Subject(NamedTuple):
    """A formula of uapc's goal, which a string stands for."""

    formula: Formula
    display: Display
    mark: Path = ()

    def text(self, view: View | None = None) -> str:
        display = self.display if view is None else self.display._replace(view=view)
        return display.text(self.formula, self.mark)


def constants_of_induction(claim: Node) -> int:
    """The variables of a postcondition that its ODE leaves alone."""
    if not isinstance(claim, Box) or not isinstance(claim.program, ODE):
        return 0
    return free_variables(claim.body) & ~claim.program.writes


def _with_constants(node: Node, constants: int) -> Node:
    if not node.names & constants:
        return node
    if isinstance(node, Var):
        return Func(node.name) if mask(node.name) & constants else node
    return with_parts(node, [_with_constants(part, constants) for part in node.parts])


class Requoter:
    def __init__(self, old: Scope, old_folds: View, new: Scope, new_folds: View) -> None:
        """Each scope comes with the view in which all its definitions are folded."""
        self._old, self._new = old, new
        self._views = [(None, None), (old_folds, new_folds), (EXPANDED, EXPANDED)]

    def text(self, quoted: str, old: Subject, new: Subject) -> str:
        """A string after the edit: folded as the author has it, and as good a fit as before."""
        texts = dict.fromkeys((old.text(before), new.text(after)) for before, after in self._views)
        ranked = sorted(texts, key=lambda pair: -resemblance(quoted, pair[0]))
        if old.formula == new.formula and ranked[0][0] == ranked[0][1]:
            return quoted
        fit = _fit(quoted, old, self._old)
        for before, after in ranked:
            text = carried_over(quoted, before, after)
            if _fit(text, new, self._new) >= (fit if fit >= REINDEXED else min(fit, 0)):
                return text
        return ranked[0][1]


def _fit(text: str, subject: Subject, scope: Scope) -> float:
    """The likeness of a text and its subject, or -1 if the text is no formula."""
    try:
        return likeness(parse_marked(text, scope)[0], subject.formula)
    except InputError:
        return -1
