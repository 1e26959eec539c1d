"""The facts about calls of interpreted functions that the checker knows, as expressions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import islice, product

from uapc.arithmetic import calls, normal_form, opaque_terms
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.models import Model
from uapc.arithmetic.numbers import enclosures
from uapc.check.arithmetic import laws
from uapc.check.arithmetic.evidence import Step
from uapc.check.errors import Refused
from uapc.check.functions import library_name
from uapc.check.terms import Formula, Var, walk

_MAX_INSTANCES = 600
"""Of one law in one query."""

steps: dict[Expr, Step] = ex.memo()
"""The step of evidence that gives each fact, with expressions for its terms."""
_definitions: dict[Expr, Expr] = ex.memo()


def defining(term: Expr) -> Expr:
    """What a call's definition says outright: an initial value, or the describing formula."""
    if term not in _definitions:
        fact = ex.TRUE
        with suppress(Refused):
            fact = ex.all_of(normal_form.pieces(laws.defining(normal_form.tree_of(term))))
        _definitions[term] = _noted(fact, "definition", term)
    return _definitions[term]


def instances_of_laws(terms: Sequence[Expr], model: Model) -> Iterator[Expr]:
    """The laws for the arguments of some calls. The model only suggests the number of turns, k."""
    arguments: dict[str, dict[Expr, None]] = {}
    for term in terms:
        arguments.setdefault(_family(calls.name_of(term)), {}).update(dict.fromkeys(term.args))
    turns = normal_form.of_term(Var("k"))
    for text, law, families in _laws():
        if not arguments.keys() >= set(families.values()):
            continue
        general = normal_form.normalise(law)
        slots = [normal_form.of_term(variable) for variable in families]
        choices = product(*(arguments[family] for family in families.values()))
        for chosen in islice(choices, _MAX_INSTANCES):
            for k in _turns(chosen, model) if general.symbols & turns.symbols else (0,):
                values = dict(zip(slots, chosen, strict=True))
                fact = _instance(general, {**values, turns: ex.number(k)})
                yield _noted(fact, "law", text, k, *chosen)


def near(term: Expr, point: Fraction) -> Expr:
    """What an enclosure of a function at one point says about its value at any argument."""
    enclosure = enclosures.at_point(calls.name_of(term), point)
    if enclosure is None:
        return ex.TRUE
    step = term, *map(ex.number, (point, *enclosure))
    try:
        fact = laws.enclosure(*map(normal_form.tree_of, step))
    except Refused:
        return ex.TRUE
    return _noted(normal_form.normalise(fact), "enclose", *step)


def _noted(fact: Expr, *step: object) -> Expr:
    steps.setdefault(fact, step)
    return fact


def interpreted_calls(formulas: Sequence[Expr]) -> list[Expr]:
    """Those that no quantifier reaches, each after those in its arguments."""
    terms = opaque_terms.inside(formulas)
    return [term for term in terms if calls.is_interpreted(term.head) and not term.bound]


def _family(name: str) -> str:
    return "sin" if name == "cos" else name


@cache
def _laws() -> list[tuple[str, Formula, dict[Var, str]]]:
    """Each law, with the functions from whose calls its variables a, b and c take their terms."""
    found = []
    for text in laws.LAWS:
        law = laws.read(text)
        uses = [(node.parts, name) for node in walk(law) if (name := library_name(node))]
        families = {parts[0]: _family(name) for parts, name in uses if parts}
        found.append((text, law, dict(sorted(families.items(), key=lambda use: use[0].name))))
    return found


def _turns(arguments: Sequence[Expr], model: Model) -> set[int]:
    """The turns of the circle near the one argument, or near the difference of two."""
    angle = arguments[0] if len(arguments) == 1 else ex.add(arguments[0], ex.negate(arguments[1]))
    value = enclosures.approximate(model.value(angle)) or 0
    return {math.floor(value / Fraction(math.tau) + Fraction(shift, 4)) for shift in (-1, 1)}


def _instance(general: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Put terms without bound variables for some symbols, all at once."""
    return ex.fold(general, dict(values), ex.arguments, ex.rebuild_if_entered)
