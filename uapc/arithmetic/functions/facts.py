"""What Z3 may be told about calls of interpreted functions. Every formula here is trusted.

In a law, a, b and c stand for the arguments of calls in a query, and k for a whole number.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice, product

from uapc.arithmetic import expressions as ex
from uapc.arithmetic import normal_form, opaque_terms
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.functions import calls, enclosures
from uapc.arithmetic.models import Model
from uapc.check.functions import VALUE, Description, Solution, library_name, placeholder
from uapc.check.terms import Formula, Var, walk
from uapc.check.variables import is_first_order
from uapc.syntax.scope import Scope, Symbol
from uapc.syntax.source import Source

LAWS = (
    "sin(a)^2+cos(a)^2=1",
    "a>0 -> sin(a)<a & sin(a)>a-a^3/6",
    "a<0 -> sin(a)>a & sin(a)<a-a^3/6",
    "a!=0 -> cos(a)>1-a^2/2 & cos(a)<1-a^2/2+a^4/24",
    "a=2*k*pi -> sin(a)=0 & cos(a)=1",
    "a=(2*k+1/2)*pi -> sin(a)=1 & cos(a)=0",
    "a=(2*k+1)*pi -> sin(a)=0 & cos(a)=-1",
    "a=(2*k+3/2)*pi -> sin(a)=-1 & cos(a)=0",
    "2*k*pi<a & a<(2*k+1)*pi -> sin(a)>0",
    "(2*k+1)*pi<a & a<(2*k+2)*pi -> sin(a)<0",
    "(2*k-1/2)*pi<a & a<(2*k+1/2)*pi -> cos(a)>0",
    "(2*k+1/2)*pi<a & a<(2*k+3/2)*pi -> cos(a)<0",
    "a+b=0 -> sin(a)=-sin(b) & cos(a)=cos(b)",
    "a-b=2*k*pi -> sin(a)=sin(b) & cos(a)=cos(b)",
    "a-b=pi -> sin(a)=-sin(b) & cos(a)=-cos(b)",
    "a-b=pi/2 -> sin(a)=cos(b) & cos(a)=-sin(b)",
    "a+b=pi -> sin(a)=sin(b) & cos(a)=-cos(b)",
    "a+b=pi/2 -> sin(a)=cos(b)",
    "-pi/2<=a & a<b & b<=pi/2 -> sin(a)<sin(b)",
    "0<=a & a<b & b<=pi -> cos(a)>cos(b)",
    "-pi<=a & a<b & b<=0 -> cos(a)<cos(b)",
    "a<b -> sin(a)-sin(b)<b-a & sin(b)-sin(a)<b-a & cos(a)-cos(b)<b-a & cos(b)-cos(a)<b-a",
    "a+b=c -> sin(c)=sin(a)*cos(b)+cos(a)*sin(b) & cos(c)=cos(a)*cos(b)-sin(a)*sin(b)",
    "a!=0 -> exp(a)>1+a",
    "a<0 -> exp(a)<1 & exp(a)*(1-a)<1",
    "a>=0 -> exp(a)>=1+a+a^2/2",
    "a<b -> exp(a)<exp(b)",
    "a+b=0 -> exp(a)*exp(b)=1",
    "a+b=c -> exp(a)*exp(b)=exp(c)",
    "a>0 -> 0<tanh(a) & tanh(a)<a",
    "a<0 -> a<tanh(a) & tanh(a)<0",
    "a<b -> tanh(a)<tanh(b) & tanh(b)-tanh(a)<b-a",
    "a+b=0 -> tanh(a)=-tanh(b)",
    "a>0 -> 0<arctan(a) & arctan(a)<a & arctan(a)<pi/2",
    "a<0 -> a<arctan(a) & arctan(a)<0 & -pi/2<arctan(a)",
    "a=1 -> arctan(a)=pi/4",
    "a<b -> arctan(a)<arctan(b)",
    "a+b=0 -> arctan(a)=-arctan(b)",
    "-pi/2<b & b<pi/2 -> (arctan(a)=b <-> sin(b)=a*cos(b))",
    "0<a & a<1 -> a<arcsin(a) & arcsin(a)<pi/2",
    "-1<a & a<0 -> -pi/2<arcsin(a) & arcsin(a)<a",
    "-1<a & a<b & b<1 -> arcsin(a)<arcsin(b)",
    "-1<a & a<1 & a+b=0 -> arcsin(a)=-arcsin(b)",
    "-1<a & a<1 & -pi/2<b & b<pi/2 -> (arcsin(a)=b <-> sin(b)=a)",
)
_MAX_INSTANCES = 600
"""Of one law in one query."""
_INCREASING = ("exp", "tanh", "arctan")


def defining(term: Expr) -> Expr:
    """What a call's definition says outright: an initial value, or the describing formula."""
    meaning = calls.meaning_of(term.head)
    values = {normal_form.of_term(placeholder(i)): arg for i, arg in enumerate(term.args, 1)}
    if isinstance(meaning, Solution):
        start, initial = (
            _instance(normal_form.of_term(part), values)
            for part in (meaning.start, meaning.initial[meaning.index])
        )
        return ex.either(ex.compare("!=", term.args[0], start), ex.compare("=", term, initial))
    if isinstance(meaning, Description) and is_first_order(meaning.formula):
        value, described = normal_form.of_term(VALUE), normal_form.normalise(meaning.formula)
        no_value = ex.quantify("forall", value, ex.negation(described))
        fact = _instance(ex.either(described, no_value), {**values, value: term})
        return normal_form.skolemise(fact)
    return ex.TRUE


def instances_of_laws(terms: Sequence[Expr], model: Model) -> Iterator[Expr]:
    """The laws for the arguments of some calls. The model only suggests the number of turns, k."""
    arguments: dict[str, dict[Expr, None]] = {}
    for term in terms:
        arguments.setdefault(_family(calls.name_of(term)), {}).update(dict.fromkeys(term.args))
    turns = normal_form.of_term(Var("k"))
    for law, families in _laws():
        if not arguments.keys() >= set(families.values()):
            continue
        general = normal_form.normalise(law)
        slots = [normal_form.of_term(variable) for variable in families]
        choices = product(*(arguments[family] for family in families.values()))
        for chosen in islice(choices, _MAX_INSTANCES):
            for k in _turns(chosen, model) if general.symbols & turns.symbols else (0,):
                values = dict(zip(slots, chosen, strict=True))
                yield _instance(general, {**values, turns: ex.number(k)})


def near(term: Expr, point: Fraction) -> Expr:
    """What an enclosure of a function at one point says about its value at any argument."""
    enclosure = enclosures.at_point(calls.name_of(term), point)
    if enclosure is None:
        return ex.TRUE
    (low, high), (argument,) = enclosure, term.args
    before = ex.compare("<=", argument, ex.number(point))
    after = ex.compare("<=", ex.number(point), argument)
    not_after, not_before = ex.opposite(after), ex.opposite(before)
    if calls.name_of(term) in _INCREASING:
        at_least = ex.either(not_after, ex.compare("<=", ex.number(low), term))
        return ex.both(at_least, ex.either(not_before, ex.compare("<=", term, ex.number(high))))
    if calls.name_of(term) == "arcsin":
        return ex.any_of([not_after, not_before, calls.between(low, "<=", term, high)])
    # The slope of sin and cos is at most 1.
    distance = ex.add(argument, ex.number(-point))
    distance = ex.maximum(distance, ex.negate(distance))
    at_least = ex.compare("<=", ex.number(low), ex.add(term, distance))
    return ex.both(at_least, ex.compare("<=", term, ex.add(ex.number(high), distance)))


def interpreted_calls(formulas: Sequence[Expr]) -> list[Expr]:
    """Those that no quantifier reaches, each after those in its arguments."""
    terms = opaque_terms.inside(formulas)
    return [term for term in terms if calls.is_interpreted(term.head) and not term.bound]


def _family(name: str) -> str:
    return "sin" if name == "cos" else name


@cache
def _laws() -> list[tuple[Formula, dict[Var, str]]]:
    """Each law, with the functions from whose calls its variables take their terms."""
    from uapc.syntax.parser import parse_formula

    scope = Scope(Source("", ""), {"pi": Symbol("pi", "function", 0, imported=True)})
    found = []
    for text in LAWS:
        law = parse_formula(text, scope)
        uses = [(node.parts, name) for node in walk(law) if (name := library_name(node))]
        found.append((law, {parts[0]: _family(name) for parts, name in uses if parts}))
    return found


def _turns(arguments: Sequence[Expr], model: Model) -> set[int]:
    """The turns of the circle near the one argument, or near the difference of two."""
    angle = arguments[0] if len(arguments) == 1 else ex.add(arguments[0], ex.negate(arguments[1]))
    value = enclosures.approximate(model.value(angle)) or 0
    return {math.floor(value / Fraction(math.tau) + Fraction(shift, 4)) for shift in (-1, 1)}


def _instance(general: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Put terms without bound variables for some symbols, all at once."""
    return ex.fold(general, dict(values), ex.arguments, ex.rebuild_if_entered)
