"""Builds trees from phrases: sorts are checked, and definitions and abbreviations expanded.

The recursion here stays in Python frames (no generators, no calls with `*`), which need no room
on the C stack however deep the input is.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import TypeVar, cast

from uapc.check import terms as t
from uapc.check.functions import LIBRARY
from uapc.check.terms import Formula, Node, Program, Term
from uapc.errors import InputError
from uapc.syntax.building.expansion import Dependence, captured_variable
from uapc.syntax.building.implicit import Defined, name_in_full, read_meaning
from uapc.syntax.building.names import Names, Place
from uapc.syntax.limits import MAX_DEPTH, MAX_NODES, TOO_DEEP, TOO_LARGE, check_growth
from uapc.syntax.parsing.lexer import AMBIGUOUS_ARROW, UNFILLED_BLANK
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.parsing.slips import likely_slip, miscased
from uapc.syntax.scope import MATH_LIBRARY, Sort, Symbol, placeholders

_N = TypeVar("_N", bound=Node)

_CONNECTIVES = {
    "conjunction": t.And,
    "disjunction": t.Or,
    "implication": t.Imply,
    "equivalence": t.Equiv,
}
_RELATIONS = {"less": "<", "greater": ">", "equal": "="}
_OPERATORS = {"plus": "+", "minus": "-", "times": "*", "over": "/", "power": "^"}
_TERMS = {*_OPERATORS, "sign", "number", "dot"}


class Builder:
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

    def checked(self, node: _N, phrase: Phrase, place: Place) -> _N:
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

    # Formulas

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

    # Terms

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
                return t.BinOp(_OPERATORS[kind], left, right, origin=place.origin(phrase))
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
                if parts[0].kind == "name" and isinstance(inner, t.Var) and _plain(inner):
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

    def _primed(self, primed: _N, operand: Node, phrase: Phrase, place: Place) -> _N:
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
            op, factor = _OPERATORS[phrase.kind], phrase.parts[1]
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

    # Programs

    def program(self, phrase: Phrase, place: Place) -> Program:
        kind, parts = phrase.kind, phrase.parts
        origin = place.origin(phrase)
        match kind:
            case "sequence" | "choice":
                compound = t.Seq if kind == "sequence" else t.Choice
                left = self.program(parts[0], place)
                following = place.after(parts[0]) if kind == "sequence" else place
                return compound(left, self.program(parts[1], following), origin=origin)
            case "assignment":
                name = self._written(parts[0], place)
                return t.Assign(name, self.term(parts[1], place), origin=origin)
            case "any_assignment":
                return t.AssignAny(self._written(parts[0], place), origin=origin)
            case "test":
                return t.Test(self.formula(parts[0], place), origin=origin)
            case "group":
                return self.program(parts[0], place)
            case "blank":
                return self._blank(t.Test(t.TRUE), phrase, place)
            case "loop":
                if parts[0].kind == "ode":
                    self._warn_of_refusal(phrase, "a loop directly around an ODE", "{{x'=1}}*")
                return t.Loop(self.program(parts[0], place.during(phrase)), origin=origin)
            case "ode":
                equations = self.equations(parts[0], place)
                domain = self.formula(parts[1], place) if len(parts) > 1 else t.TRUE
                if _has_prime(domain):
                    self._note("a prime in the domain of an ODE")
                return t.ODE(equations, domain, origin=origin)
            case "annotated":
                return self._annotated(phrase, place)
            case "conditional":
                return self._conditional(phrase, place)
            case "program_name":
                return cast(Program, self._use("program", phrase, place))
            case "marked_program":
                return self._mark(self.program(parts[1], place), phrase, place)
        return self._game(phrase, place)

    def equations(self, phrase: Phrase, place: Place) -> tuple[t.Equation, ...]:
        equations: dict[str, t.Equation] = {}
        for equation in phrase.parts:
            if equation.kind == "blank":
                self._blank(t.TRUE, equation, place)
                continue
            variable, right_side = equation.parts
            name = self.names.written(variable, place, with_prime=True)
            if name in equations:
                raise place.error(equation, f"this ODE has two equations for {variable.text}'")
            term = self.term(right_side, place)
            if _has_prime(term):
                self._note("a prime on the right side of a differential equation")
            equations[name] = t.Equation(name, term, origin=place.origin(equation))
        return tuple(equations.values())

    def _written(self, variable: Phrase, place: Place) -> str:
        prime = "'" if variable.kind == "primed_variable" else ""
        return self.names.written(variable.parts[0], place, with_prime=bool(prime)) + prime

    def _annotated(self, phrase: Phrase, place: Place) -> Program:
        annotated, annotation, arguments = phrase.parts
        program = self.program(annotated, place)
        if not isinstance(program, t.Loop | t.ODE):
            raise place.error(annotation, f"{annotation.text} must follow a loop or an ODE")
        inside = replace(place, in_annotation=True)
        filled_in = [part for part in arguments.parts if self._is_filled_in(part)]
        formulas = tuple([self.formula(argument, inside) for argument in filled_in])
        if annotation.text == "@variant":
            formulas = tuple(map(t.Variant, formulas))
        invariants = program.invariants + formulas
        return replace(program, invariants=invariants, origin=place.origin(phrase))

    def _is_filled_in(self, annotation: Phrase) -> bool:
        blank = next((part for part in annotation.walk() if part.kind == "blank"), None)
        if blank is not None:
            self.names.warnings.add(blank.start, f"{UNFILLED_BLANK}, so its annotation is ignored")
        return blank is None

    def _conditional(self, phrase: Phrase, place: Place) -> Program:
        written, then, *otherwise = phrase.parts
        whole, origin = place.origin(phrase), place.origin(written)
        condition = self.formula(written, place)
        holds = t.Test(condition, origin=origin)
        first = t.Seq(holds, self.program(then, place), origin=whole)
        second: Program = t.Test(t.Not(condition, origin=origin), origin=origin)
        if otherwise:
            if otherwise[0].kind == "conditional":
                self._warn_of_refusal(otherwise[0], "'else if'", "else { if … }")
            second = t.Seq(second, self.program(otherwise[0], place), origin=whole)
        return t.Choice(first, second, origin=whole)

    def _game(self, phrase: Phrase, place: Place) -> Program:
        origin = place.origin(phrase)
        place = place.during(phrase) if phrase.kind == "demonic_loop" else place
        duals = [t.Dual(self.program(part, place), origin=origin) for part in phrase.parts]
        if phrase.kind == "demonic_loop":
            return t.Dual(t.Loop(duals[0], origin=origin), origin=origin)
        if phrase.kind == "demonic_choice":
            return t.Dual(t.Choice(duals[0], duals[1], origin=origin), origin=origin)
        return duals[0]

    # Names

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
            defined = read_meaning(Builder(self.names), symbol, symbol.interpretation, scope.source)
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
        defined = read_meaning(Builder(self.names), symbol, description, place.source)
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

    def _mark(self, node: _N, phrase: Phrase, place: Place) -> _N:
        if not self.allows_marks or place.definition is not None:
            raise place.error(phrase, "unexpected '#': it marks a part only in a tactic's locator")
        if self.marked is not None:
            raise place.error(phrase, "only one part can be marked")
        self.marked = node
        return node

    def _blank(self, stand_in: _N, phrase: Phrase, place: Place) -> _N:
        """The blank of an exercise, which only a definition that is not used may keep."""
        if self.expands:
            raise place.error(phrase, UNFILLED_BLANK)
        return stand_in

    def _warn_of_refusal(self, phrase: Phrase, what: str, remedy: str) -> None:
        self.names.warnings.add(phrase.start, f"KeYmaera X refuses {what}: write {remedy}")

    def _note(self, construct: str | None) -> None:
        self.unsupported = self.unsupported or construct


def _plain(variable: t.Var) -> bool:
    return not variable.name.endswith("'")


def _has_prime(root: Node) -> bool:
    """Whether a prime occurs outside the ODEs in a node, which have been looked at already."""
    pending, seen = [root], set()
    while pending:
        node = pending.pop()
        if isinstance(node, t.Differential | t.DifferentialFormula):
            return True
        if isinstance(node, t.Var) and not _plain(node):
            return True
        if id(node) not in seen and not isinstance(node, t.ODE):
            seen.add(id(node))
            pending += node.parts
    return False
