"""Looks up the names in an expression, and keeps the arguments of definitions from capture."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count

from uapc.errors import InputError
from uapc.syntax.phrases import Phrase
from uapc.syntax.scope import MATH_LIBRARY, Scope, Sort, Symbol, placeholders
from uapc.syntax.source import Source
from uapc.syntax.trees import (
    BUILTINS,
    ODE,
    Loop,
    Modality,
    Node,
    Origin,
    Quantifier,
    Seq,
    Term,
    Var,
    mask,
    unmask,
)


@dataclass(frozen=True, slots=True)
class Place:
    """Where a phrase is read: in the text itself, or in the body of a definition at one use."""

    source: Source
    via: tuple[Origin, ...] | None = ()
    """None if nodes get no origin."""
    definition: Symbol | None = None
    arguments: Mapping[str, Term] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)
    """The parameters that the body writes."""
    quantified: int = 0
    """The mask of the variables that a quantifier of this text or body binds here."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """New names of quantified variables. Definitions that are used here see them too."""
    in_annotation: bool = False

    def origin(self, phrase: Phrase) -> Origin | None:
        return None if self.via is None else self.source.origin(phrase.start, phrase.end, self.via)

    def error(self, phrase: Phrase, message: str) -> InputError:
        if self.via and self.definition:
            message += f" (in '{self.definition.name}', reached from line {self.via[0].line})"
        return self.source.error(phrase.start, message)


class Names:
    """The names that one expression uses."""

    def __init__(self, scope: Scope, *, must_be_declared: bool, in_script: bool) -> None:
        self.scope = scope
        self.must_be_declared = must_be_declared
        self.in_script = in_script
        self.undeclared: dict[str, Symbol] = {}

    def symbol(self, name: Phrase, sort: Sort, arity: int, place: Place) -> Symbol:
        """The symbol of a name that is used with a sort and a number of arguments."""
        symbol = self.scope.symbols.get(name.text) or self._undeclared(name, sort, arity, place)
        if symbol.sort != sort:
            message = f"'{name.text}' is a {_described(symbol)}, but is used as a {sort} here"
            raise place.error(name, message)
        if (wanted := len(symbol.parameters)) != arity:
            arguments = "1 argument" if wanted == 1 else f"{wanted or 'no'} arguments"
            raise place.error(name, f"'{name.text}' takes {arguments}, but is given {arity}")
        return symbol

    def is_variable(self, name: str, place: Place) -> bool:
        symbol = self.scope.symbols.get(name)
        return symbol is None or symbol.sort == "variable" or bool(place.quantified & mask(name))

    def variable(self, name: Phrase, place: Place) -> str:
        """The name that a variable has in the tree."""
        if name.text not in self.scope.symbols and not place.quantified & mask(name.text):
            if self.must_be_declared:
                raise self._not_declared(name, "variable", place)
            if not self.in_script:
                self.undeclared.setdefault(name.text, Symbol(name.text, "variable", name.start))
        return place.renamed.get(name.text, name.text)

    def written(self, name: Phrase, place: Place) -> str:
        """The name of a variable that a statement changes."""
        if name.text in place.arguments:
            if place.arguments[name.text] != Var(name.text):
                message = f"the parameter '{name.text}' is changed, so it must be given {name.text}"
                raise place.error(name, message)
            place.written.add(name.text)
            return name.text
        if not self.is_variable(name.text, place):
            what = _described(self.scope.symbols[name.text])
            message = f"'{name.text}' is a {what}, so a program cannot change it"
            raise place.error(name, message + "; variables are declared in ProgramVariables")
        return self.variable(name, place)

    def quantify(self, name: Phrase, place: Place) -> tuple[str, Place]:
        """The name that a quantified variable gets, and the place of the quantifier's body."""
        old = new = name.text
        if not (self.in_script or old in place.arguments or self.is_variable(old, place)):
            what = _described(self.scope.symbols[old])
            raise place.error(name, f"'{old}' is a {what}, so it cannot be quantified")
        arguments = {key: term for key, term in place.arguments.items() if key != old}
        taken = mask(*place.renamed.values())
        for term in arguments.values():
            taken |= term.names
        if any(term.names & mask(old) for term in arguments.values()):
            stem, _, index = old.rpartition("_")
            stem = stem if index.isdigit() else old
            candidates = (f"{stem}_{number}" for number in count())
            new = next(c for c in candidates if not taken & mask(c) and c not in place.source.words)
        renamed = {key: value for key, value in place.renamed.items() if key != old}
        if new != old:
            renamed[old] = new
        quantified = place.quantified | mask(old)
        return new, replace(place, arguments=arguments, quantified=quantified, renamed=renamed)

    def _undeclared(self, name: Phrase, sort: Sort, arity: int, place: Place) -> Symbol:
        text = name.text
        if text == "old" and arity:
            if not (self.in_script or place.in_annotation):
                raise place.error(name, "old(…) has a meaning only in an annotation or a tactic")
            return Symbol(text, "function", name.start, placeholders(1))
        if MATH_LIBRARY.get(text) and arity:
            unsupported = None if text in BUILTINS else f"the function '{text}'"
            parameters = placeholders(MATH_LIBRARY[text])
            return Symbol(text, "function", name.start, parameters, None, unsupported)
        if self.must_be_declared:
            raise self._not_declared(name, sort, place)
        symbol = Symbol(text, sort, name.start, placeholders(arity))
        earlier = self.undeclared.setdefault(text, symbol)
        if earlier.sort == "variable":  # c and c() are one constant
            self.undeclared[text] = earlier = symbol
        return earlier

    def _not_declared(self, name: Phrase, sort: Sort, place: Place) -> InputError:
        from difflib import get_close_matches

        block = "ProgramVariables" if sort == "variable" else "Definitions"
        message = f"the {sort} '{name.text}' is not declared: add it to {block}"
        if nearest := get_close_matches(name.text[:100], self.scope.symbols, 1):
            message += f", or did you mean '{nearest[0]}'?"
        return place.error(name, message)


def _described(symbol: Symbol) -> str:
    return "constant" if symbol.sort == "function" and not symbol.parameters else symbol.sort


def captured_variable(body: Node, argument: Term) -> str | None:
    """A variable of an argument that the expanded body may change before it reads the argument."""
    pending = [(body, 0)] if body.writes & argument.names else []
    seen = set()
    while pending:
        node, bound = pending.pop()
        if node is argument and bound:
            return unmask(bound)[0]
        if (id(node), bound) in seen:
            continue
        seen.add((id(node), bound))
        if isinstance(node, Seq | Modality):
            first, second = node.parts
            pending += (first, bound), (second, bound | first.writes & argument.names)
            continue
        if isinstance(node, Loop | ODE):
            bound |= node.writes & argument.names
        elif isinstance(node, Quantifier):
            bound |= mask(node.var) & argument.names
        pending += [(part, bound) for part in node.parts]
    return None
