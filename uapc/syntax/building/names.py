"""Looks up the names in an expression, and keeps the arguments of definitions from capture."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import count

from uapc.check.terms import BUILTINS, Origin, Term, Var, mask
from uapc.errors import InputError
from uapc.syntax.building.expansion import may_write, must_write, written_or_differentiated
from uapc.syntax.building.undeclared import BoundNames
from uapc.syntax.naming import without_index
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.parsing.slips import likely_slip, miscased
from uapc.syntax.scope import MATH_LIBRARY, Scope, Sort, Symbol, placeholders
from uapc.syntax.source import Source
from uapc.syntax.warnings import Warnings


@dataclass(frozen=True, slots=True)
class Place:
    """Where a phrase is read: in the text itself, or in the body of a definition at one use."""

    source: Source
    via: tuple[Origin, ...] | None = ()
    """None if nodes get no origin."""
    definition: Symbol | None = None
    arguments: Mapping[str, Term] = field(default_factory=dict)
    """The parameters that stand for their arguments here."""
    unsure: frozenset[str] = frozenset()
    """Those of them that only some runs have written on the way here."""
    quantified: int = 0
    """The mask of the names that this text or body has made variables here."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """New names of quantified variables. Definitions that are used here see them too."""
    displaced: int = 0
    """The mask of every name that was renamed on the way here, and of its new names."""
    in_annotation: bool = False

    def entering(
        self, definition: Symbol, given: Sequence[Term], source: Source, use: Phrase | None
    ) -> Place:
        """The place of a definition's body, at a use that stands here."""
        arguments = dict(zip(definition.parameters, given, strict=True))
        by_name = [
            name for name, term in arguments.items() if term == Var(self.renamed.get(name, name))
        ]
        if by_name and definition.body is not None:
            by_name = list(written_or_differentiated(definition.body).intersection(by_name))
        via = self.via
        if via is not None and use is not None:
            via = (*via, self.source.origin(use.start, use.end))
        return replace(
            self,
            source=source,
            via=via,
            definition=definition,
            arguments={name: term for name, term in arguments.items() if name not in by_name},
            unsure=frozenset(),
            quantified=mask(*by_name),
        )

    def during(self, program: Phrase) -> Place:
        """The place inside a loop, where an earlier round may have written a parameter."""
        written = may_write(program).intersection(self.arguments) if self.arguments else ()
        return replace(self, unsure=self.unsure.union(written)) if written else self

    def after(self, program: Phrase) -> Place:
        """The place that follows a program."""
        place = self.during(program)
        if place is self:
            return self
        ended = must_write(program).intersection(self.arguments)
        arguments = {name: term for name, term in self.arguments.items() if name not in ended}
        return replace(place, arguments=arguments, quantified=self.quantified | mask(*ended))

    def argument(self, parameter: str, phrase: Phrase) -> Term:
        if parameter in self.unsure:
            raise self.needs_own_name(parameter, phrase)
        return self.arguments[parameter]

    def needs_own_name(self, parameter: str, phrase: Phrase) -> InputError:
        message = (
            f"'{parameter}' is both the parameter and a variable that changes here, "
            f"so it must be given {parameter}"
        )
        return self.error(phrase, message)

    def origin(self, phrase: Phrase) -> Origin | None:
        return None if self.via is None else self.source.origin(phrase.start, phrase.end, self.via)

    def error(self, phrase: Phrase, message: str) -> InputError:
        if self.via and self.definition:
            message += f" (in '{self.definition.name}', reached from line {self.via[0].line})"
        return self.source.error(phrase.start, message)


class Names:
    """The names that one expression uses."""

    def __init__(
        self,
        scope: Scope,
        *,
        must_be_declared: bool,
        in_script: bool,
        bound: BoundNames | None = None,
        warnings: Warnings | None = None,
    ) -> None:
        self.scope = scope
        self.must_be_declared = must_be_declared
        self.in_script = in_script
        self.bound = bound or BoundNames()
        self.warnings = warnings or Warnings(scope.source)
        self.undeclared: dict[str, Symbol] = {}
        self.in_pattern = False

    def symbol(self, name: Phrase, sort: Sort, arity: int, place: Place) -> Symbol:
        """The symbol of a name that is used with a sort and a number of arguments."""
        if self.in_script and name.text == "abbrv":  # `edit` takes it with and without a name
            self.undeclared.pop(name.text, None)
        symbol = self.scope.symbols.get(name.text) or self._undeclared(name, sort, arity, place)
        if symbol.sort != sort:
            message = f"'{name.text}' is a {_described(symbol)}, but is used as a {sort} here"
            raise place.error(name, message)
        if (wanted := len(symbol.parameters)) != arity:
            if self.in_pattern and arity and name.text not in BUILTINS:
                # With other arguments it is another symbol, which has no definition.
                return Symbol(name.text, sort, name.start, placeholders(arity))
            arguments = "1 argument" if wanted == 1 else f"{wanted or 'no'} arguments"
            message = f"'{name.text}' takes {arguments}, but is given {arity}"
            comma = place.source.text.find(",", name.end) if arity > max(wanted, 1) else 0
            raise place.error(name, message + likely_slip(place.source.text, comma))
        if symbol.is_arbitrary and sort == "function" and BUILTINS.get(name.text) == arity:
            self._warn_of_missing_import(name)
        return symbol

    def is_variable_as_constant(self, name: str) -> bool:
        """Whether a script's `k()` means a variable: KeYmaera X prints one so inside dI and dbx."""
        stem = name if name in self.scope.symbols else without_index(name)
        symbol = self.scope.symbols.get(stem)
        return self.in_script and symbol is not None and symbol.sort == "variable"

    def is_variable(self, name: str, place: Place) -> bool:
        """Whether a bare name is a variable. A script's may be named like a function."""
        symbol = self.scope.symbols.get(name)
        if symbol is None or (self.in_script and symbol.parameters):
            return True
        return symbol.sort == "variable" or bool(place.quantified & mask(name))

    def variable(self, name: Phrase, place: Place) -> str:
        """The name that a variable has in the tree."""
        if name.text not in self.scope.symbols and not place.quantified & mask(name.text):
            if self.must_be_declared and name.text not in self.bound.quantified:
                if name.text not in self.bound.written:
                    raise place.error(name, self._not_declared(name, "variable"))
                self.warnings.add(name.start, self._not_declared(name, "variable"))
            if not self.in_script:
                self.undeclared.setdefault(name.text, Symbol(name.text, "variable", name.start))
        return place.renamed.get(name.text, name.text)

    def written(self, name: Phrase, place: Place, *, with_prime: bool = False) -> str:
        """The name of a variable that a statement changes, perhaps with its differential symbol."""
        if with_prime and name.text in place.arguments:
            raise place.needs_own_name(name.text, name)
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
            stem = without_index(old)
            candidates = (f"{stem}_{number}" for number in count())
            new = next(c for c in candidates if not taken & mask(c) and c not in place.source.words)
        renamed = {key: value for key, value in place.renamed.items() if key != old}
        if new != old:
            renamed[old] = new
            place = replace(place, displaced=place.displaced | mask(old, new))
        quantified = place.quantified | mask(old)
        return new, replace(place, arguments=arguments, quantified=quantified, renamed=renamed)

    def _undeclared(self, name: Phrase, sort: Sort, arity: int, place: Place) -> Symbol:
        text = name.text
        if text == "old" and arity:
            if not (self.in_script or place.in_annotation):
                raise place.error(name, "old(…) has a meaning only in an annotation or a tactic")
            return Symbol(text, "function", name.start, placeholders(1))
        if MATH_LIBRARY.get(text) and arity:
            self._warn_of_missing_import(name)
            parameters = placeholders(MATH_LIBRARY[text])
            return Symbol(text, "function", name.start, parameters, imported=True)
        if self.must_be_declared:
            raise place.error(name, self._not_declared(name, sort))
        symbol = Symbol(text, sort, name.start, placeholders(arity))
        earlier = self.undeclared.setdefault(text, symbol)
        if earlier.sort == "variable":  # c and c() are one constant
            self.undeclared[text] = earlier = symbol
        return earlier

    def _warn_of_missing_import(self, name: Phrase) -> None:
        message = (
            f"'{name.text}' is read with its usual meaning, which KeYmaera X gives it only after "
            f"'import kyx.math.{name.text};'"
        )
        self.warnings.add(name.start, message)

    def _not_declared(self, name: Phrase, sort: Sort) -> str:
        block = "ProgramVariables" if sort == "variable" else "Definitions"
        message = f"the {sort} '{name.text}' is not declared: add it to {block}"
        if slip := miscased(name.text, ("if", "else")):
            return message + slip
        if nearest := get_close_matches(name.text[:100], self.scope.symbols, 1):
            message += f", or did you mean '{nearest[0]}'?"
        return message


def _described(symbol: Symbol) -> str:
    return "constant" if symbol.sort == "function" and not symbol.parameters else symbol.sort
