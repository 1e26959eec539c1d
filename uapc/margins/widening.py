"""The search for one limit, given a test of whether a size holds."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from uapc.analysis.questions.loosening import simplest
from uapc.check.arithmetic.polynomials import number
from uapc.check.terms import ONE, ZERO, Term
from uapc.margins.sizes import added, literal, scaled

Holds = Callable[[Term, Term], bool]
"""It gets a size, and the unit by which that has grown."""


class Precision(NamedTuple):
    digits: int
    smallest: Fraction
    """The least number other than 0 that is tried."""


FINE, COARSE = Precision(4, Fraction(1, 10**9)), Precision(3, Fraction(1, 10**4))
"""For cheap trials, and for dear ones."""

_LARGEST = Fraction(10**12)
_FIRST_SHARE, _FURTHER_SHARE = Fraction(1, 1000), Fraction(1, 20)
"""The least of a unit that is worth having as a limit, and as an addition to one."""
_MOST_UNITS = 3
_SIMPLE = 1000
"""A fraction is simple if its numerator times its denominator is at most this."""


def widen(size: Term, units: Iterable[Term], holds: Holds, precision: Precision) -> None:
    """Add as much of each unit to a size as holds. The last size that held is the largest."""
    used = 0
    for unit in units:
        wider = _with_most_of(unit, size, holds, precision)
        size, used = wider, used + (wider != size)
        if used == _MOST_UNITS:
            return


def _with_most_of(unit: Term, size: Term, holds: Holds, precision: Precision) -> Term:
    digits = precision.digits
    if unit == ONE and (start := number(size)) is not None:
        least = next_after(start, digits) if start else precision.smallest
        return literal(largest(lambda k: holds(literal(k), unit), least, digits) or start)
    least = _FIRST_SHARE if size == ZERO else _FURTHER_SHARE
    factor = largest(lambda k: holds(added(size, scaled(k, unit)), unit), least, digits)
    return added(size, scaled(factor, unit))


def largest(
    holds: Callable[[Fraction], bool], least: Fraction, digits: int, most: Fraction = _LARGEST
) -> Fraction:
    """The largest number from `least` to `most` that holds, to so many digits; else 0.

    Round numbers are tried first, since trials can be dear and most limits are round.

    >>> largest(lambda k: 3 * k <= 1, Fraction(1, 1000), 4)
    Fraction(1, 3)
    >>> float(largest(lambda k: k < 2, Fraction(1, 1000), 4))
    1.999
    """
    if not holds(least):
        return Fraction(0)
    low, high = least, most * 10

    def tried(value: Fraction) -> bool:
        nonlocal low, high
        if low < value < high:
            low, high = (value, high) if holds(value) else (low, value)
        return value <= low

    power = Fraction(1)
    while power <= most and tried(power):
        power *= 10
    if power > most:
        return low
    while not tried(power):
        power /= 10
    finest = _last_place(low, digits)
    while True:
        while (first := low // power + 1) * power < high:
            last = -(-high // power) - 1
            tried((first + last) // 2 * power)
        # A limit that is round, or just short of a round number, is found by one more trial.
        if power <= finest or not tried(low + finest) or tried(high - finest):
            break
        power /= 10
    fraction = simplest(low, high)
    if fraction.numerator * fraction.denominator <= _SIMPLE:
        tried(fraction)
    return low


def next_after(value: Fraction, digits: int) -> Fraction:
    """The next larger number that has so many digits."""
    place = _last_place(value, digits)
    return (value // place + 1) * place


def _last_place(value: Fraction, digits: int) -> Fraction:
    """What the last of so many digits of a positive number is worth."""
    place = Fraction(1)
    while place <= value:
        place *= 10
    while place > value:
        place /= 10
    return place * Fraction(10) ** (1 - digits)
