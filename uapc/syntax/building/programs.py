"""The part of the builder that makes programs and games."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from uapc.check import terms as t
from uapc.check.terms import Node, Program
from uapc.syntax.building.names import Place
from uapc.syntax.building.uses import Uses
from uapc.syntax.parsing.lexer import UNFILLED_BLANK
from uapc.syntax.parsing.phrases import Phrase


class Programs(Uses):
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


def _has_prime(root: Node) -> bool:
    """Whether a prime occurs outside the ODEs in a node, which have been looked at already."""
    pending, seen = [root], set()
    while pending:
        node = pending.pop()
        if isinstance(node, t.Differential | t.DifferentialFormula):
            return True
        if isinstance(node, t.Var) and "'" in node.name:
            return True
        if id(node) not in seen and not isinstance(node, t.ODE):
            seen.add(id(node))
            pending += node.parts
    return False
