"""Reads `implicit Real f(Real t) = {…}` and `Real f<<F>>(Real x)` into meanings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from uapc.check import functions, variables
from uapc.check import terms as t
from uapc.check.functions import TIME, VALUE, Abbreviation, Description, Solution
from uapc.check.terms import Meaning, Node, Term
from uapc.syntax.building.names import Place
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.printer import show
from uapc.syntax.scope import Symbol, placeholders
from uapc.syntax.source import Source

_SHAPE = "an implicit function is defined as {{f:=1; t:=0;}; {f'=-f, t'=1}}"

Defined = tuple[Meaning, tuple[Term, ...]]
"""A meaning, and the constants that each call passes after its written arguments."""


class Builder(Protocol):
    def term(self, phrase: Phrase, place: Place) -> Term: ...
    def formula(self, phrase: Phrase, place: Place) -> t.Formula: ...
    def checked(self, node: variables.N, phrase: Phrase, place: Place) -> variables.N: ...


def read_meaning(builder: Builder, symbol: Symbol, text: Phrase, source: Source) -> Defined:
    """`text` is the whole of an `implicit` declaration, or the formula between `<<` and `>>`."""
    with_dots = replace(symbol, parameters=placeholders(len(symbol.parameters) + 1))
    place = Place(source, via=None, definition=with_dots)
    if text.kind == "implicit":
        return _solution(builder, symbol.name, text, place)
    return _description(builder, symbol.parameters, text, place)


def name_in_full(name: str, defined: Defined) -> str:
    """`f<< F >>`, for a described function that no declaration explains."""
    meaning, constants = defined
    (body,) = functions.trees_of(meaning)
    if isinstance(body, Term):
        body = t.Cmp("=", VALUE, body)
    numbered = enumerate(constants, meaning.arity + 1)
    body = variables.replace(body, {functions.placeholder(i): c for i, c in numbered})
    return f"{name}<< {show(body, bare_constants=False)} >>"


def _solution(builder: Builder, name: str, declaration: Phrase, place: Place) -> Defined:
    _, signatures, body = declaration.parts
    names = [signature.parts[0].text for signature in signatures.parts]
    time = _time(signatures, place)
    *assignments, ode = _statements(body)
    if ode.kind != "ode" or any(part.kind != "assignment" for part in assignments):
        raise place.error(body, _SHAPE)
    if len(ode.parts) > 1 and [part.text for part in ode.parts[1].parts] != ["true"]:
        raise place.error(ode.parts[1], "the ODE of an implicit function has no domain")
    values = {function: functions.component(index) for index, function in enumerate(names)}
    inside = replace(place, arguments={**values, time: TIME})
    initial: dict[str, Term] = {}
    rates: dict[str, Term] = {}
    for statement in (*assignments, *ode.parts[0].parts):
        if statement.kind == "blank":
            raise place.error(statement, _SHAPE)
        target, right_side = statement.parts
        side = rates if statement.kind == "equation" else initial
        written = target.parts[0].text if target.kind == "variable" else target.text
        if written not in inside.arguments or written in side:
            raise place.error(target, f"expected each of {', '.join(inside.arguments)} once")
        side[written] = builder.checked(builder.term(right_side, inside), right_side, place)
        allowed = list(inside.arguments.values()) if side is rates else []
        _require_closed(side[written], allowed, right_side, place)
    if missing := [function for function in names if function not in initial.keys() & rates]:
        raise place.error(body, f"'{missing[0]}' needs an initial value and an equation")
    if (time in initial) != (time in rates) or rates.get(time, t.ONE) != t.ONE:
        raise place.error(body, f"give both a start for {time} and {time}'=1, or neither")
    parts = [initial.get(time, t.ZERO), *(side[n] for side in (initial, rates) for n in names)]
    constants = _constants(parts, 1)
    start, *rest = (variables.replace(part, constants) for part in parts)
    starts, sides = tuple(rest[: len(names)]), tuple(rest[len(names) :])
    return Solution(1, tuple(names), names.index(name), start, starts, sides), tuple(constants)


def _description(builder: Builder, names: Sequence[str], phrase: Phrase, place: Place) -> Defined:
    """In the formula, `._0` is the value. The arguments go by their names or as `._1`, `._2`, …"""
    dots = [functions.placeholder(index) for index in range(len(names) + 1)]
    arguments = dict(zip(names, dots[1:], strict=True)) | {dot.name: dot for dot in dots}
    body = builder.formula(phrase, replace(place, arguments=arguments))
    _require_closed(builder.checked(body, phrase, place), dots, phrase, place)
    constants = _constants([body], len(names))
    match body := variables.replace(body, constants):
        case t.Cmp(op="=") if body.left == VALUE and not body.right.names & VALUE.names:
            return Abbreviation(len(names), body.right), tuple(constants)
    return Description(len(names), body), tuple(constants)


def _time(signatures: Phrase, place: Place) -> str:
    """The name of the one parameter that the functions share."""
    names = [signature.parts[0].text for signature in signatures.parts]
    times = set()
    for signature in signatures.parts:
        parameters = signature.parts[1].parts if len(signature.parts) > 1 else []
        times.add(parameters[0].parts[-1].text if parameters else "")
        if len(parameters) != 1 or len(parameters[0].parts) != 2 or len(times) > 1:
            raise place.error(signature, "implicit functions share one parameter, as in f(Real t)")
    if (time := times.pop()) in names:
        raise place.error(signatures, f"'{time}' is both a function and its parameter")
    return time


def _statements(program: Phrase) -> list[Phrase]:
    if program.kind in ("group", "sequence"):
        return [statement for part in program.parts for statement in _statements(part)]
    return [program]


def _require_closed(node: Node, allowed: Sequence[Term], phrase: Phrase, place: Place) -> None:
    """A meaning may depend on nothing that a call does not pass to it."""
    free = variables.free_variables(node) & ~t.mask(*(str(term.head) for term in allowed))
    if free:
        name = t.unmask(free)[0]
        what = "a variable" if name.startswith(".") else f"the variable {name}"
        raise place.error(phrase, f"the definition of this function cannot use {what} here")
    if part := functions.unfixed_part(variables.replace(node, _constants([node], 0))):
        what = f"'{part.head}', which has none" if part.head else "a differential"
        raise place.error(phrase, f"the definition of this function cannot use {what}")


def _constants(nodes: Sequence[Node], arity: int) -> dict[Term, Term]:
    """A placeholder for each constant, after those of the written arguments."""
    parts = (part for node in nodes for part in t.walk(node))
    found = dict.fromkeys(part for part in parts if isinstance(part, t.Func) and not part.args)
    return {constant: functions.placeholder(i) for i, constant in enumerate(found, arity + 1)}
