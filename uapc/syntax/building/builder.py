"""Builds trees from phrases: sorts are checked, and definitions and abbreviations expanded.

The recursion here stays in Python frames (no generators, no calls with `*`), which need no room
on the C stack however deep the input is.
"""

from __future__ import annotations

from typing import cast

from uapc.check import terms as t
from uapc.check.terms import Formula
from uapc.syntax.building.names import Place
from uapc.syntax.building.programs import Programs
from uapc.syntax.building.terms import OPERATORS, Terms
from uapc.syntax.parsing.lexer import AMBIGUOUS_ARROW
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.parsing.slips import miscased

_CONNECTIVES = {
    "conjunction": t.And,
    "disjunction": t.Or,
    "implication": t.Imply,
    "equivalence": t.Equiv,
}
_RELATIONS = {"less": "<", "greater": ">", "equal": "="}
_TERMS = {*OPERATORS, "sign", "number", "dot"}


class Builder(Terms, Programs):
    """Adds the formulas to its other parts."""

    def formula(self, phrase: Phrase, place: Place) -> Formula:
        kind, parts = phrase.kind, phrase.parts
        origin = place.origin(phrase)
        if kind in _CONNECTIVES:
            left, right = self.formula(parts[0], place), self.formula(parts[1], place)
            return _CONNECTIVES[kind](left, right, origin=origin)
        match kind:
            case "comparison" | "less" | "greater" | "equal":
                relation = _RELATIONS.get(kind) or parts[1].text
                first, second = self.term(parts[0], place), self.term(parts[-1], place)
                return t.Cmp(relation, first, second, origin=origin)
            case "parentheses":
                return self.formula(parts[0], place)
            case "blank":
                return self._blank(t.TRUE, phrase, place)
            case "truth":
                return t.Bool(parts[0].text == "true", origin=origin)
            case "negation":
                return t.Not(self.formula(parts[0], place), origin=origin)
            case "converse":
                if self._is_term(parts[0], place) or self._is_term(parts[1], place):
                    raise place.error(phrase, AMBIGUOUS_ARROW)
                left, right = self.formula(parts[0], place), self.formula(parts[1], place)
                return t.Imply(right, left, origin=origin)
            case "box" | "diamond":
                modality = t.Box if kind == "box" else t.Diamond
                program = self.program(parts[0], place)
                body = self.formula(parts[1], place.after(parts[0]))
                return modality(program, body, origin=origin)
            case "forall" | "exists":
                return self._quantified(phrase, place)
            case "primed" if parts[0].kind != "name":
                body = self.formula(parts[0], place)
                primed = t.DifferentialFormula(body, origin=origin)
                return self._primed(primed, body, phrase, place)
            case "marked":
                return self._mark(self.formula(parts[1], place), phrase, place)
            case "name" | "call" if not self._is_term(phrase, place):
                return cast(Formula, self._use("predicate", phrase, place))
        slip = miscased(parts[0].text if parts else "", ("true", "false"))
        raise place.error(phrase, "expected a formula, but this is a term" + slip)

    def _is_term(self, phrase: Phrase, place: Place) -> bool:
        if phrase.kind not in ("name", "call"):
            return phrase.kind in _TERMS
        name = phrase.parts[0].text
        if name in self.names.scope.symbols and name not in place.arguments:
            return self.names.scope.symbols[name].sort in ("variable", "function")
        return phrase.kind == "name" and (name in place.arguments or not self.names.in_script)

    def _quantified(self, phrase: Phrase, place: Place) -> Formula:
        variables, inner = [], place
        for variable in phrase.parts[0].parts:
            if variable.kind == "primed_variable":
                variables.append(self._written(variable, inner))
            else:
                name, inner = self.names.quantify(variable.parts[0], inner)
                variables.append(name)
        quantifier = t.Forall if phrase.kind == "forall" else t.Exists
        result = self.formula(phrase.parts[1], inner)
        for name in variables:  # the last name of a list is the outermost
            result = quantifier(name, result, origin=place.origin(phrase))
        return result
