"""Points that satisfy some formulas: one from Z3, and more by a random walk from there."""

from __future__ import annotations

import random
from collections.abc import Sequence
from fractions import Fraction

from uapc.arithmetic import deadline
from uapc.arithmetic.numbers.algebraic import rational
from uapc.arithmetic.solver import Model, Sat, refute
from uapc.check.terms import Cmp, Formula, Func, Term, conjunction
from uapc.ode.numerics import Point, compiled, is_symbol, symbols_of

TOLERANCE = 1e-9
_SEED_SECONDS = 1.0
_BISECTIONS = 14
_LARGEST = Fraction(10**100)
_REACH = 8
"""How far the walk may go in an unbounded set, as a multiple of the size of its first point."""


def as_point(model: Model, symbols: Sequence[Term]) -> Point:
    shown = model.values()

    def value(symbol: Term) -> float:
        name = str(symbol.head)
        text = shown.get(name + "()") if isinstance(symbol, Func) else None
        text = text or shown.get(name, "1")
        exact = Fraction(text.rstrip(".") if "." in text else rational(text))
        return float(max(-_LARGEST, min(_LARGEST, exact)))

    return [value(symbol) for symbol in symbols]


def definitions(facts: Sequence[Formula]) -> dict[Term, Term]:
    """The symbols that equations give in terms of others, without a cycle."""
    found: dict[Term, Term] = {}

    def reaches(term: Term, symbol: Term) -> bool:
        read = symbols_of([term])
        for known in read:  # grows
            read += [other for other in symbols_of([found.get(known, known)]) if other not in read]
        return symbol in read

    for fact in facts:
        if isinstance(fact, Cmp) and fact.op == "=":
            for symbol, term in (fact.parts, fact.parts[::-1]):
                if is_symbol(symbol) and symbol not in found and not reaches(term, symbol):
                    found[symbol] = term
                    break
    return found


def sample(facts: Sequence[Formula], symbols: Sequence[Term], count: int) -> list[Point]:
    """Up to `count` points, many of them on the boundary. The same facts give the same points."""
    answer = refute(facts, seconds=_SEED_SECONDS)
    if not isinstance(answer, Sat):
        return []
    here = as_point(answer.model, symbols)
    defined = definitions(facts)
    places = [symbols.index(symbol) for symbol in defined]
    free = [index for index in range(len(symbols)) if index not in places]
    define, margin = compiled([*defined.values()], symbols), compiled([conjunction(facts)], symbols)
    reach = _REACH * (1 + max(map(abs, here), default=0))

    def moved(direction: dict[int, float], length: float) -> Point | None:
        point = list(here)
        for index, rate in direction.items():
            point[index] += rate * length
            if abs(point[index]) > reach:
                return None
        for _ in places:  # a definition may read a later one
            before = list(point)
            for index, value in zip(places, define(point), strict=True):
                point[index] = value
            if point == before:
                break
        return point if margin(point)[0] >= -TOLERANCE else None

    chance, points = random.Random(0), [here]
    for _ in range(count - 1 if free else 0):
        deadline.check()
        chosen = chance.sample(free, chance.randint(1, len(free)))
        direction = {index: chance.gauss(0, 1) for index in chosen}
        inside, outside = 0.0, reach * 10 ** chance.uniform(-2, 0)
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if moved(direction, middle) else (inside, middle)
        if inside and (edge := moved(direction, inside)):
            points.append(edge)
            here = moved(direction, inside * chance.random()) or edge
    return points
