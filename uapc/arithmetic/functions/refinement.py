"""Decides a query with interpreted functions, by telling Z3 the facts that its models break.

Z3 may answer `sin(x)>x & x>0` with x=1/2 and sin(x)=1. That model is *spurious*: it breaks the
law `a>0 -> sin(a)<a`, which therefore joins the query. A model is given out only if the query
holds in it with the real functions. Where all that were found are spurious, there is no answer.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

from uapc.arithmetic import calls
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.functions import facts
from uapc.arithmetic.functions.real_models import calls_functions, with_real_functions
from uapc.arithmetic.memory import Pieces, Query
from uapc.arithmetic.models import Model
from uapc.arithmetic.numbers import enclosures

Ask = Callable[[Pieces, float], Query | Model | None]
"""Gives a core or a model of some pieces within a budget, for unknown functions."""

_ROUNDS = 12
_FACTS_PER_ROUND = 6
_SEARCH_SHARE = 0.1
"""Of the budget, for one try at a real model."""
_PLAIN_DENOMINATOR = 1000

_helpful: dict[Expr, frozenset[Expr]] = ex.memo()
"""The facts that a refutation has needed, each with the calls of its query that it is about."""
_used: dict[Query, list[Expr]] = ex.memo()
"""The facts that each core was refuted with."""
_real_models: dict[Query, Model | None] = ex.memo()
"""None for a query whose rounds have run out."""


def is_needed(pieces: Sequence[Expr]) -> bool:
    return any(map(calls_functions, pieces))


def known_facts(pieces: Sequence[Expr]) -> list[Expr]:
    """The definitions of the calls in a query, and the facts about them that have helped before."""
    terms = facts.interpreted_calls(pieces)
    if not terms:
        return []
    found = []
    for term in terms:  # grows, since an initial value may be a call
        found.append(facts.defining(term))
        terms += [inner for inner in facts.interpreted_calls(found[-1:]) if inner not in terms]
    found += [fact for fact, about in _helpful.items() if about.issubset(terms)]
    return [fact for fact in dict.fromkeys(found) if fact is not ex.TRUE]


def facts_that_refuted(pieces: Sequence[Expr]) -> Sequence[Expr]:
    """Those that a refutation of these pieces has used, or else all that are known."""
    if not is_needed(pieces):
        return ()
    used = [found for core, found in _used.items() if core.issubset(pieces)]
    return used[0] if used else known_facts(pieces)


def decide(pieces: Pieces, budget: float, ask: Ask) -> Query | Model | None:
    """A core among the pieces, a model with the real functions, or no answer."""
    query = frozenset(pieces)
    if known := _real_models.get(query):
        return known
    budget = 0 if query in _real_models else budget
    told = known_facts(pieces)
    definitions, terms = frozenset(told), facts.interpreted_calls([*pieces, *told])
    for count in range(_ROUNDS):
        answer = ask((*told, *pieces), budget)
        if isinstance(answer, frozenset):
            for fact in answer - query - definitions:
                _helpful[fact] = frozenset(terms).intersection(facts.interpreted_calls([fact]))
            _used[answer & query] = [fact for fact in told if fact in answer]
            return answer & query
        if answer is None:
            return None
        broken = _broken(facts.instances_of_laws(terms, answer), answer, told)
        real = with_real_functions(answer, pieces)
        if real is None:
            for pins in _pins(terms, answer, at_start=count == 0, nearby=not broken):
                found = ask((*pins, *pieces), budget * _SEARCH_SHARE)
                if isinstance(found, Model) and (real := with_real_functions(found, pieces)):
                    break
        if real is not None:
            _real_models[query] = real
            return real
        broken = broken or _broken(_enclosures(terms, answer), answer, told)
        if not broken:
            break
        told += broken
    if budget > 0:
        _real_models[query] = None
    return None


def _broken(candidates: Iterable[Expr], model: Model, told: Sequence[Expr]) -> list[Expr]:
    """The simplest facts that a model does not satisfy."""
    found = {fact: None for fact in candidates if not model.value(fact) and fact not in told}
    return sorted(found, key=lambda fact: (fact.degree, fact.size))[:_FACTS_PER_ROUND]


def _pins(terms: list[Expr], model: Model, at_start: bool, nearby: bool) -> Iterator[list[Expr]]:
    """Ways to fix the arguments of all calls where the values are known, exactly or closely."""
    starts = [(term, start) for term in terms if (start := calls.rational_start(term.head))]
    if at_start and starts:
        yield [
            ex.compare("=", part, ex.number(value))
            for term, start in starts
            for part, value in zip((term.args[0], term), start, strict=True)
        ]
    if rounded := _at_whole_numbers(terms, model):
        yield rounded
    if nearby and (points := dict(_points(terms, model))):
        fixed = [ex.compare("=", term.args[0], ex.number(point)) for term, point in points.items()]
        yield [*fixed, *_enclosures(terms, model)]


def _at_whole_numbers(terms: list[Expr], model: Model) -> list[Expr]:
    """Equations such as `x=2` and `sin(x)=0.909`, which leave Z3 an easy query."""
    pins = []
    for term, point in _points(terms, model):
        whole = point if term.args[0].op == "number" else Fraction(round(point))
        if enclosure := enclosures.at_point(calls.name_of(term), whole):
            value = enclosure[0].limit_denominator(_PLAIN_DENOMINATOR)
            pins.append(ex.compare("=", term.args[0], ex.number(whole)))
            pins.append(ex.compare("=", term, ex.number(value)))
    return [pin for pin in dict.fromkeys(pins) if pin is not ex.TRUE]


def _enclosures(terms: list[Expr], model: Model) -> list[Expr]:
    return [facts.near(term, point) for term, point in _points(terms, model)]


def _points(terms: list[Expr], model: Model) -> Iterator[tuple[Expr, Fraction]]:
    """For each call with one argument, a plain number near that argument's value in a model."""
    for term in (term for term in terms if len(term.args) == 1):
        (argument,) = term.args
        if (value := enclosures.approximate(model.value(argument))) is not None:
            plain = value.limit_denominator(_PLAIN_DENOMINATOR)
            yield term, value if argument.op == "number" else plain
