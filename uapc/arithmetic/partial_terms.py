"""The terms that have a value only under a condition, such as quotients and roots."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from uapc.check.arithmetic.polynomials import number
from uapc.check.functions import library_name, unabbreviated
from uapc.check.terms import ONE, ZERO, BinOp, Cmp, Formula, Func, Node, Term, walk

Fault = Literal["divides by zero", "takes the root of a negative number", "leaves the domain"]


class PartialTerm(NamedTuple):
    term: Term
    condition: Formula
    """Where it has a value: `b!=0` for `a/b`."""
    fault: Fault
    """What it does elsewhere."""


def partial_terms(root: Node) -> list[PartialTerm]:
    """Those in a tree, in reading order. A quotient by a number other than 0 is not partial."""
    terms = (node for node in walk(root) if isinstance(node, Term))
    return list(dict.fromkeys(found for term in terms for found in _conditions(term)))


def _conditions(term: Term) -> Iterator[PartialTerm]:
    if (plain := unabbreviated(term)) is not term:
        own = (found for found in partial_terms(plain) if found.term not in walk(term))
        yield from (found._replace(term=term) for found in own)
    elif isinstance(term, Func) and term.name == "sqrt" and term.args:
        yield from _root(term, term.args[0])
    elif library_name(term) == "arcsin":
        yield PartialTerm(term, Cmp("<", Func("abs", term.parts), ONE), "leaves the domain")
    elif isinstance(term, BinOp) and term.op == "/":
        yield from _quotient(term, term.right)
    elif isinstance(term, BinOp) and term.op == "^" and (exponent := number(term.right)):
        if exponent.denominator != 1:
            yield from _root(term, term.left)
        if exponent < 0:
            yield from _quotient(term, term.left)


def _root(term: Term, radicand: Term) -> Iterator[PartialTerm]:
    if (value := number(radicand)) is None or value < 0:
        yield PartialTerm(term, Cmp(">=", radicand, ZERO), "takes the root of a negative number")


def _quotient(term: Term, divisor: Term) -> Iterator[PartialTerm]:
    """One condition for each factor, so that `a/(2*b^2)` asks for `b!=0`."""
    if isinstance(divisor, BinOp) and divisor.op == "*":
        for factor in divisor.parts:
            yield from _quotient(term, factor)
    elif isinstance(divisor, BinOp) and divisor.op == "^" and _is_natural(divisor.right):
        yield from _quotient(term, divisor.left)
    elif not number(divisor):
        yield PartialTerm(term, Cmp("!=", divisor, ZERO), "divides by zero")


def _is_natural(term: Term) -> bool:
    value = number(term)
    return value is not None and value > 0 and value.denominator == 1
