"""How closely a formula in a script describes one of ours.

A script quotes the goals that KeYmaera X made. Ours may spell their terms differently, group their
conjunctions differently, or give old values other indices.
"""

from __future__ import annotations

import re
import zlib
from collections import Counter
from collections.abc import Hashable
from functools import lru_cache
from itertools import pairwise

from uapc.check.arithmetic.polynomials import number
from uapc.check.terms import (
    BUILTINS,
    NEGATED,
    TRUE,
    And,
    BinOp,
    Cmp,
    Formula,
    Func,
    Neg,
    Node,
    Not,
    Num,
    Pred,
    ProgramName,
    Term,
    Var,
    conjuncts,
)

EQUAL, RESPELLED, REINDEXED, NEARLY, SIMILAR = 4.0, 3.0, 2.0, 0.85, 0.5
"""Thresholds of `likeness`. Below 1 it measures how much of the shape two formulas share."""

_PRIME = 2**61 - 1
_INDEX = re.compile(r"_+\d*")


def likeness(quoted: Formula, ours: Formula) -> float:
    if quoted == ours:
        return EQUAL
    if spelling(quoted) == spelling(ours):
        return RESPELLED
    first, second = spelling(quoted, indices=False), spelling(ours, indices=False)
    if first == second:
        return REINDEXED
    shapes = ([symbol[0] for symbol in symbols] for symbols in (first, second))
    shared = _overlap(list(first), list(second)) + 2 * _overlap(*shapes)
    return shared / (3.1 if first[0][0] == second[0][0] else 6.2)


def _overlap(first: list[Hashable], second: list[Hashable]) -> float:
    """The share of symbols, and of pairs of neighbours, that two lists have in common."""
    ours, theirs = (Counter([*symbols, *pairwise(symbols)]) for symbols in (first, second))
    return 2 * (ours & theirs).total() / (ours.total() + theirs.total())


def spelling(formula: Formula, indices: bool = True) -> tuple[tuple[Hashable, ...], ...]:
    """The symbols of a formula in reading order, with each term replaced by one of its values."""
    return _spelling(id(formula), formula, indices)


# With the identity in its key, the cache never compares two large trees.
@lru_cache(maxsize=2048)
def _spelling(_identity: int, formula: Formula, indices: bool) -> tuple[tuple[Hashable, ...], ...]:
    values = _Values(indices)
    symbols: list[tuple[Hashable, ...]] = []
    pending: list[Node] = [formula]
    while pending:
        node = pending.pop()
        if isinstance(node, Not) and isinstance(body := node.body, Cmp):
            node = Cmp(NEGATED[body.op], body.left, body.right)
        parts = list(node.parts)
        if isinstance(node, And):
            parts = [part for part in conjuncts(node) if part != TRUE] or [TRUE]
            if len(parts) == 1:
                pending += parts
                continue
        terms = [values.of(part) for part in parts if isinstance(part, Term)]
        symbols.append((type(node), values.name(str(node.head)), len(parts), *terms))
        pending += [part for part in reversed(parts) if not isinstance(part, Term)]
    return tuple(symbols)


class _Values:
    """Evaluates terms at one point, modulo a prime. Equal rational functions agree there."""

    def __init__(self, indices: bool) -> None:
        self._indices = indices
        self._known: dict[int, int] = {}

    def name(self, name: str) -> str:
        return name if self._indices else _INDEX.sub("", name)

    def of(self, term: Term) -> int:
        if id(term) not in self._known:
            self._known[id(term)] = self._compute(term) % _PRIME
        return self._known[id(term)]

    def _compute(self, term: Term) -> int:
        parts = [self.of(part) for part in term.parts]
        if isinstance(term, Num):
            return term.value.numerator * _inverse(term.value.denominator)
        if isinstance(term, Neg):
            return -parts[0]
        if isinstance(term, BinOp):
            left, right = parts
            if term.op != "^":
                factor = _inverse(right) if term.op == "/" else right
                return {"+": left + right, "-": left - right}.get(term.op, left * factor)
            if (power := number(term.right)) is not None and power.denominator == 1:
                return pow(left if power >= 0 else _inverse(left), abs(power.numerator), _PRIME)
        return zlib.crc32(f"{self.name(str(term.head))}{parts}".encode()) ** 3


@lru_cache(maxsize=2048)
def _inverse(value: int) -> int:
    return pow(value, _PRIME - 2, _PRIME)


def is_instance(pattern: Node, node: Node, indices: bool = True) -> bool:
    """Whether a node comes from a pattern by putting anything for its uninterpreted symbols."""
    pending = [(pattern, node)]
    while pending:
        pattern, node = pending.pop()
        if isinstance(pattern, Func | Pred | ProgramName) and pattern.name not in BUILTINS:
            continue
        if not indices and isinstance(pattern, Var) and isinstance(node, Var):
            pattern, node = (Var(_INDEX.sub("", var.name)) for var in (pattern, node))
        if isinstance(pattern, Var) and pattern.name.startswith("."):
            continue
        if (type(pattern), pattern.head, len(pattern.parts)) != (
            type(node),
            node.head,
            len(node.parts),
        ):
            return False
        pending += zip(pattern.parts, node.parts, strict=True)
    return True
