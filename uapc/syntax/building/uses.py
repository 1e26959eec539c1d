"""The base of the builder: the uses of names, and the expansion of definitions."""

from __future__ import annotations

from abc import ABC, abstractmethod

from uapc.check import terms as t
from uapc.check.functions import LIBRARY
from uapc.check.terms import Formula, Node, Program, Term
from uapc.check.variables import N
from uapc.errors import InputError
from uapc.syntax.building.expansion import Dependence, captured_variable
from uapc.syntax.building.implicit import Defined, name_in_full, read_meaning
from uapc.syntax.building.names import Names, Place
from uapc.syntax.limits import MAX_DEPTH, MAX_NODES, TOO_DEEP, TOO_LARGE, check_growth
from uapc.syntax.parsing.lexer import UNFILLED_BLANK
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.scope import MATH_LIBRARY, Sort, Symbol, placeholders


class Uses(ABC):
    """Builds one expression. Unless it `expands`, it only checks the uses of definitions."""

    def __init__(self, names: Names, *, expands: bool = True, allows_marks: bool = False) -> None:
        self.names = names
        self.expands = expands
        self.allows_marks = allows_marks
        self.marked: Node | None = None
        self.unsupported: str | None = None
        """The first construct that the rest of uapc cannot handle."""
        self._growth = 0
        self._dependences: list[Dependence] = []

    def checked(self, node: N, phrase: Phrase, place: Place) -> N:
        """The finished tree, if it keeps to the limits."""

        def refuse(part: Node, message: str) -> InputError:
            if part.origin is None:
                return place.error(phrase, message)
            return place.source.error((*part.origin.via, part.origin)[0].start, message)

        check_growth(node, refuse)
        return node

    def of_sort(self, sort: Sort, phrase: Phrase, place: Place) -> Node:
        if sort == "program":
            return self.program(phrase, place)
        return self.formula(phrase, place) if sort == "predicate" else self.term(phrase, place)

    @abstractmethod
    def term(self, phrase: Phrase, place: Place) -> Term: ...

    @abstractmethod
    def formula(self, phrase: Phrase, place: Place) -> Formula: ...

    @abstractmethod
    def program(self, phrase: Phrase, place: Place) -> Program: ...

    def _use(self, sort: Sort, phrase: Phrase, place: Place) -> Node:
        """A function, a predicate or a program that is called by its name."""
        name = phrase.parts[0]
        given = phrase.parts[1].parts if len(phrase.parts) > 1 else []
        declared = self.names.scope.symbols.get(name.text)
        # Beside a parameter c, `c()` is the declared c if there is one.
        means_declared = phrase.kind == "call" and declared and declared.sort != "variable"
        if name.text in place.arguments and not given and not means_declared:
            if sort != "function":
                raise place.error(name, f"'{name.text}' is a parameter, but is used as a {sort}")
            return place.argument(name.text, phrase)
        symbol = self.names.symbol(name, sort, len(given), place)
        arguments = tuple([self.term(argument, place) for argument in given])
        if symbol.body is not None and self.expands:
            return self._expand(symbol, symbol.body, arguments, phrase, place)
        if symbol.interpretation is not None or (symbol.imported and name.text in LIBRARY):
            meaning, constants = self.meaning(symbol)
            arguments += constants
            return t.Interpreted(name.text, meaning, arguments, origin=place.origin(phrase))
        self._note(symbol.unsupported)
        if sort == "program":
            return t.ProgramName(name.text, origin=place.origin(phrase))
        application = t.Func if sort == "function" else t.Pred
        return application(name.text, arguments, origin=place.origin(phrase))

    def meaning(self, symbol: Symbol) -> Defined:
        """The meaning of an imported, an implicit or a described function."""
        scope = self.names.scope
        if symbol.interpretation is None:
            return LIBRARY[symbol.name], ()
        if symbol.name not in scope.meanings:
            growth = scope.growth[symbol.name]
            if growth.size > MAX_NODES or growth.depth > MAX_DEPTH:
                raise scope.source.error(symbol.offset, TOO_LARGE)
            defined = read_meaning(
                type(self)(self.names), symbol, symbol.interpretation, scope.source
            )
            scope.meanings[symbol.name] = defined
        return scope.meanings[symbol.name]

    def _described_call(self, phrase: Phrase, place: Place) -> Term:
        """`f<<F>>(x)`. A script only repeats the meaning of a known function in this way."""
        name, description, *written = phrase.parts
        known = name.text in self.names.scope.symbols or name.text in MATH_LIBRARY
        if known and self.names.in_script and place.definition is None:
            return self.term(Phrase("call", phrase.start, phrase.end, [name, *written]), place)
        used = [part.text for part in description.walk() if part.kind == "NAME"]
        if place.definition is None:
            self._grow(used, phrase, place)
        elif shadowed := set(used).intersection(place.definition.parameters):
            raise place.error(description, f"'{min(shadowed)}' must be passed as an argument")
        arguments = tuple([self.term(part, place) for given in written for part in given.parts])
        symbol = Symbol(name.text, "function", name.start, placeholders(len(arguments)))
        defined = read_meaning(type(self)(self.names), symbol, description, place.source)
        declared = self.names.scope.symbols.get(name.text)
        repeats = declared and declared.interpretation and self.meaning(declared) == defined
        shown = name.text if repeats else name_in_full(name.text, defined)
        meaning, constants = defined
        return t.Interpreted(shown, meaning, arguments + constants, origin=place.origin(phrase))

    def _grow(self, names: list[str], use: Phrase, place: Place) -> None:
        """Refuse a use of some definitions before it is expanded, if it would be too large."""
        for growth in filter(None, map(self.names.scope.growth.get, names)):
            self._growth += growth.size
            if self._growth > MAX_NODES:
                raise place.error(use, TOO_LARGE)
            if growth.depth > MAX_DEPTH:
                raise place.error(use, TOO_DEEP)

    def _expand(
        self, symbol: Symbol, body: Phrase, arguments: tuple[Term, ...], use: Phrase, place: Place
    ) -> Node:
        scope = self.names.scope
        if place.definition is None:
            self._grow([symbol.name], use, place)
        inside = place.entering(symbol, arguments, scope.source, use)
        earlier = len(self._dependences)
        result = self.of_sort(symbol.sort, body, inside)
        dependences = self._dependences[earlier:]
        for parameter, argument in zip(symbol.parameters, arguments, strict=True):
            if parameter not in inside.arguments:  # passed by name
                self._dependences.append(Dependence(result, argument))
            elif name := captured_variable(result, argument, dependences):
                message = (
                    f"'{symbol.name}' changes {name} before it reads an argument that mentions "
                    f"{name}, so the argument would be captured"
                )
                raise place.error(use, message)
        return result

    def _mark(self, node: N, phrase: Phrase, place: Place) -> N:
        if not self.allows_marks or place.definition is not None:
            raise place.error(phrase, "unexpected '#': it marks a part only in a tactic's locator")
        if self.marked is not None:
            raise place.error(phrase, "only one part can be marked")
        self.marked = node
        return node

    def _blank(self, stand_in: N, phrase: Phrase, place: Place) -> N:
        """The blank of an exercise, which only a definition that is not used may keep."""
        if self.expands:
            raise place.error(phrase, UNFILLED_BLANK)
        return stand_in

    def _warn_of_refusal(self, phrase: Phrase, what: str, remedy: str) -> None:
        self.names.warnings.add(phrase.start, f"KeYmaera X refuses {what}: write {remedy}")

    def _note(self, construct: str | None) -> None:
        self.unsupported = self.unsupported or construct
