"""The part of the builder that makes terms."""

from __future__ import annotations

from fractions import Fraction
from typing import cast

from uapc.check import terms as t
from uapc.check.terms import Node, Term
from uapc.check.variables import N
from uapc.syntax.building.expansion import Dependence
from uapc.syntax.building.names import Place
from uapc.syntax.building.uses import Uses
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.parsing.slips import likely_slip

OPERATORS = {"plus": "+", "minus": "-", "times": "*", "over": "/", "power": "^"}


class Terms(Uses):
    def term(self, phrase: Phrase, place: Place) -> Term:
        kind, parts = phrase.kind, phrase.parts
        match kind:
            case "name" if parts[0].text in place.arguments:
                return place.argument(parts[0].text, phrase)
            case "name" if self.names.is_variable(parts[0].text, place):
                return t.Var(self.names.variable(parts[0], place), origin=place.origin(phrase))
            case "call" if len(parts) == 1 and self._is_variable_as_constant(parts[0].text, place):
                return t.Var(parts[0].text, origin=place.origin(phrase))
            case "name" | "call":
                return cast(Term, self._use("function", phrase, place))
            case "number":
                return t.Num(self._value(parts[0]), origin=place.origin(phrase))
            case "plus" | "minus" | "power":
                left, right = self.term(parts[0], place), self.term(parts[1], place)
                return t.BinOp(OPERATORS[kind], left, right, origin=place.origin(phrase))
            case "times" | "over":
                return self._product(phrase, place)
            case "sign":
                return t.Neg(self.term(parts[0], place), origin=place.origin(phrase))
            case "parentheses" if parts[0].kind == "sign" and parts[0].parts[0].kind == "number":
                value = -self._value(parts[0].parts[0].parts[0])
                return t.Num(value, origin=place.origin(phrase))
            case "parentheses":
                return self.term(parts[0], place)
            case "primed":
                inner, origin = self.term(parts[0], place), place.origin(phrase)
                primed: Term = t.Differential(inner, origin=origin)
                if parts[0].kind == "name" and isinstance(inner, t.Var) and "'" not in inner.name:
                    primed = t.Var(inner.name + "'", origin=origin)
                return self._primed(primed, inner, phrase, place)
            case "dot":
                return self._placeholder(phrase, place)
            case "marked":
                return self._mark(self.term(parts[1], place), phrase, place)
            case "characterised_call":
                return self._described_call(phrase, place)
            case "blank":
                return self._blank(t.ZERO, phrase, place)
            case "pair":
                message = "a pair can only be the last argument of a call"
                raise place.error(phrase, message + likely_slip(place.source.text, parts[0].end))
        raise place.error(phrase, "expected a term, but this is a formula")

    def _value(self, numeral: Phrase) -> Fraction:
        digits, _, exponent = numeral.text.lower().partition("e")
        usual = (
            "0" * digits.startswith(".") + digits + (f"*10^({int(exponent)})" if exponent else "")
        )
        if usual != numeral.text:
            message = f"KeYmaera X may not read the number {numeral.text}: write {usual}"
            self.names.warnings.add(numeral.start, message)
        return Fraction(numeral.text)

    def _is_variable_as_constant(self, name: str, place: Place) -> bool:
        return place.definition is None and self.names.is_variable_as_constant(name)

    def _primed(self, primed: N, operand: Node, phrase: Phrase, place: Place) -> N:
        # A quantifier binds x but not x', so renaming the one would misread the other.
        if clash := operand.names & place.displaced:
            name = t.unmask(clash)[0]
            raise place.error(
                phrase, f"a quantifier would capture an argument, and with it {name}'"
            )
        if place.definition is not None:
            self._dependences.append(Dependence(primed, operand))
        return primed

    def _product(self, phrase: Phrase, place: Place) -> Term:
        """A chain of `*` and `/`. A sign in it takes all the rest, except that of `a/-b*c`."""
        factors: list[tuple[str, Phrase]] = []
        multiplied = False  # whether a `*` follows anywhere to the right
        while phrase.kind in ("times", "over"):
            op, factor = OPERATORS[phrase.kind], phrase.parts[1]
            if op == "/" and factor.kind == "sign" and multiplied and factors[-1][0] == "/":
                message = "this sign takes all the rest of the product, as in KeYmaera X"
                self.names.warnings.add(factor.start, message + ": add parentheses")
            multiplied = multiplied or op == "*"
            factors.append((op, factor))
            phrase = phrase.parts[0]
        factors.append(("*", phrase))
        factors.reverse()
        return self._factors(factors, 0, phrase, place)

    def _factors(
        self, factors: list[tuple[str, Phrase]], index: int, first: Phrase, place: Place
    ) -> Term:
        """The product from an index on, with `first` in place of the factor at that index."""

        def origin(last: Phrase) -> t.Origin | None:
            return place.origin(Phrase("", first.start, last.end, []))

        last = factors[-1][1]
        if first.kind == "sign":
            rest = self._factors(factors, index, first.parts[0], place)
            return t.Neg(rest, origin=origin(last))
        result = self.term(first, place)
        for at in range(index + 1, len(factors)):
            op, factor = factors[at]
            following = factors[at + 1][0] if at + 1 < len(factors) else None
            if factor.kind == "sign" and following and (op, following) != ("/", "*"):
                rest = self._factors(factors, at, factor, place)
                return t.BinOp(op, result, rest, origin=origin(last))
            result = t.BinOp(op, result, self.term(factor, place), origin=origin(factor))
        return result

    def _placeholder(self, phrase: Phrase, place: Place) -> Term:
        parameters = place.definition.parameters if place.definition else ()
        index = int(phrase.parts[0].text[2:]) if phrase.parts else 0
        if not phrase.parts and len(parameters) > 1:
            raise place.error(phrase, "with several parameters, write ._0, ._1 and so on")
        if index >= len(parameters) or parameters[index] not in place.arguments:
            raise place.error(phrase, "a dot stands for a parameter, and there is none here")
        return place.argument(parameters[index], phrase)
