"""The calls of interpreted functions among expressions, and what holds of each on its own.

The head of such a call depends on the function's meaning. So what is remembered about one entry's
`f` is never taken for a fact about another's.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.check.arithmetic.polynomials import number
from uapc.check.functions import LIBRARY, Abbreviation, Description, Solution, library_name
from uapc.check.terms import Interpreted, Meaning

_PREFIX = "interpreted "
_meanings: dict[str, Meaning] = {
    _PREFIX + name: meaning
    for name, meaning in LIBRARY.items()
    if not isinstance(meaning, Abbreviation)
}
_PI_BETWEEN = Fraction("3.14159265358979"), Fraction("3.14159265358980")


def call(term: Interpreted, args: Sequence[Expr]) -> Expr:
    name = library_name(term)
    if name is None:
        from hashlib import sha256

        # A description may fit many functions, so two with the same one need not be equal.
        chooser = term.name if isinstance(term.meaning, Description) else ""
        name = sha256(repr((chooser, term.meaning)).encode()).hexdigest()
        _meanings[_PREFIX + name] = term.meaning
    return named(name, *args)


def named(name: str, *args: Expr) -> Expr:
    return ex.make("call", _PREFIX + name, *args)


def is_interpreted(head: object) -> bool:
    return isinstance(head, str) and head.startswith(_PREFIX)


def name_of(term: Expr) -> str:
    """Such as `sin`. That of a user's function is a digest of its meaning."""
    return str(term.head).removeprefix(_PREFIX)


def meaning_of(head: str) -> Meaning | None:
    """None in a solver worker, for a user's function."""
    return _meanings.get(head)


def rational_start(head: str) -> tuple[Fraction, Fraction] | None:
    """An argument at which a function's value is known exactly, and that value."""
    meaning = meaning_of(head)
    if not isinstance(meaning, Solution):
        return None
    start, initial = number(meaning.start), number(meaning.initial[meaning.index])
    return None if start is None or initial is None else (start, initial)


def bounds(term: Expr) -> Expr:
    """The range of a function. It speaks of no other term, so it holds under a quantifier too."""
    match name_of(term):
        case "exp":
            return ex.compare("<", ex.ZERO, term)
        case "sin" | "cos":
            return between(-1, "<=", term, 1)
        case "tanh":
            return between(-1, "<", term, 1)
        case "arctan":
            return between(-_PI_BETWEEN[1] / 2, "<", term, _PI_BETWEEN[1] / 2)
        case "pi":
            return between(_PI_BETWEEN[0], "<", term, _PI_BETWEEN[1])
    return ex.TRUE


def between(low: Fraction | int, relation: str, term: Expr, high: Fraction | int) -> Expr:
    above = ex.compare(relation, ex.number(low), term)
    return ex.both(above, ex.compare(relation, term, ex.number(high)))
