"""Turns a solution of some conditions into one that people can read, one unknown at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

from uapc.arithmetic import deadline, normal_form
from uapc.arithmetic.numbers import algebraic
from uapc.arithmetic.solver import Model, Sat, refute
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.terms import Formula, Term
from uapc.check.variables import replace

_SMALL = [Fraction(n) for n in (0, 1, -1, 2, -2)]
_DIGITS = (1, 2, 3, 5, 8)


def approximate(model: Model, term: Term) -> float:
    if model.reals:
        model = Model(model.symbols, model.points, model.total)
    value = model.value(normal_form.of_term(term))
    if isinstance(value, algebraic.Irrational):
        return float(value.numeral.as_decimal(30).rstrip("?"))
    return float(max(-(10**100), min(10**100, value or 0)))


def roundings(value: float, fewest: int = 1) -> Iterator[Fraction]:
    """The value to more and more significant digits, each time on both sides, the nearer first."""
    if abs(value) < 1e-9:
        yield Fraction(0)
        return
    for digits in _DIGITS:
        if digits >= fewest:
            unit = Fraction(10) ** (math.floor(math.log10(abs(value))) + 1 - digits)
            below = Fraction(value) // unit * unit
            yield from sorted((below, below + unit), key=lambda near: abs(near - Fraction(value)))


def plainest(value: float, exactly: Fraction | None) -> Iterator[Fraction]:
    """What to try in place of a value, the plainest first."""
    yield from sorted(_SMALL[:2], key=lambda small: abs(small - value))
    yield from _SMALL[2:]
    if abs(value) >= 1:
        yield Fraction(round(value))
    if exactly is not None and exactly.denominator <= 4 and abs(exactly) < 10:
        yield exactly
    yield from roundings(value)


def pin(
    conditions: Sequence[Formula],
    model: Model,
    unknowns: Sequence[Term],
    wishes: Callable[[Term, Model], Iterator[Fraction]],
) -> tuple[dict[Term, Fraction], Model]:
    """Give each unknown the first wish that leaves a solution, or else its value if rational.

    The model that comes back has those values, and the irrational ones of the other unknowns.
    """
    pinned: dict[Term, Fraction] = {}
    for unknown in unknowns:
        for wish in dict.fromkeys(wishes(unknown, model)):
            if found := _with_value(conditions, model, unknown, wish):
                model = found
                break
        if (value := model.rational(unknown)) is not None:
            pinned[unknown] = value
            conditions = substituted(conditions, {unknown: value})
    for unknown, value in pinned.items():
        model = model.moved(unknown, value)
    return pinned, model


def substituted(conditions: Sequence[Formula], values: Mapping[Term, Fraction]) -> list[Formula]:
    numerals = {unknown: numeral(value) for unknown, value in values.items()}
    return [replace(condition, numerals) for condition in conditions]


def _with_value(
    conditions: Sequence[Formula], model: Model, unknown: Term, value: Fraction
) -> Model | None:
    if model.rational(unknown) == value:
        return model
    moved = model.moved(unknown, value)
    if all(moved.holds(condition) for condition in conditions):
        return moved
    if deadline.remaining() <= 0:
        return None
    answer = refute(substituted(conditions, {unknown: value}), briefly=True)
    return answer.model.moved(unknown, value) if isinstance(answer, Sat) else None
