"""Laws of logic as chains of the kernel's axioms.

A chain moves the parts of a formula and copies none, so they keep their labels, and it works at
any polarity and around any modality. Connectives pass through tests: `A -> B` is `[?A;]B`.
"""

from __future__ import annotations

from typing import NamedTuple

from uapc import kernel
from uapc.check.terms import (
    NEGATED,
    And,
    Bool,
    Box,
    Cmp,
    Diamond,
    Exists,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
)
from uapc.kernel import Goal, Refused
from uapc.tactics.basics import Opaque, nothing
from uapc.tactics.first_order import decide
from uapc.tactics.rewriting import replace_formula
from uapc.tactics.shapes import Path, invented, part_at


class Link(NamedTuple):
    """One use of an axiom, at a path below the formula that the law is about."""

    path: Path
    axiom: str
    backward: bool = False


Law = tuple[Link, ...]


def converse(law: Law) -> Law:
    return tuple(Link(path, axiom, not backward) for path, axiom, backward in reversed(law))


def below(prefix: Path, law: Law) -> Law:
    return tuple(Link((*prefix, *path), axiom, backward) for path, axiom, backward in law)


def follow(goal: Goal, at: int, path: Path, law: Law) -> Goal:
    for link in law:
        (goal,) = goal.apply(kernel.axiom(at, (*path, *link.path), link.axiom, link.backward))
    return goal


def _dual(axiom: str, body: int) -> Law:
    return Link((0, body), "not_not", True), Link((), axiom)


NOT_NOT: Law = (Link((), "not_not"),)
NOT_BOX, NOT_DIAMOND = _dual("diamond", 1), _dual("box", 1)
NOT_ALL, NOT_EXISTS = _dual("exists", 0), _dual("all", 0)
NOT_IMPLY: Law = (Link((0,), "test", True), *NOT_BOX, Link((), "test_diamond"))
"""`!(A -> B)` to `A & !B`."""

_AS_TEST: Law = Link((), "and_true", True), Link((), "test_diamond", True)
"""A to `<?A;>true`."""
NO_RUN: Law = (*converse(NOT_DIAMOND), *below((0,), converse(_AS_TEST)))
"""`[?A;]!true` to `!A`."""
NOT_OR: Law = (
    *below((0, 0), _AS_TEST),
    *below((0, 1), _AS_TEST),
    Link((0,), "choice_diamond", True),
    *NOT_DIAMOND,
    Link((), "choice"),
    *below((0,), NO_RUN),
    *below((1,), NO_RUN),
)
"""`!(A | B)` to `!A & !B`."""
NOT_AND: Law = (
    *below((0, 0), converse(NOT_NOT)),
    *below((0, 1), converse(NOT_NOT)),
    *below((0,), converse(NOT_OR)),
    *NOT_NOT,
)
"""`!(A & B)` to `!A | !B`."""
IN_DOMAIN: Law = (
    Link((), "diamond", True),
    Link((0,), "ode_weaken"),
    Link((0, 1), "test", True),
    *below((0, 1), converse(NOT_DIAMOND)),
    Link((0, 1, 0), "test_diamond"),
    Link((), "diamond"),
)
"""`<ode & Q>P` to `<ode & Q>(Q & P)`."""

NEGATIONS: dict[type, Law] = {
    Not: NOT_NOT,
    And: NOT_AND,
    Or: NOT_OR,
    Imply: NOT_IMPLY,
    Forall: NOT_ALL,
    Exists: NOT_EXISTS,
    Box: NOT_BOX,
    Diamond: NOT_DIAMOND,
}
"""The law that takes a negation past each kind of formula."""


def restate(goal: Goal, at: int, path: Path, formula: Formula) -> Goal:
    """Put in a formula that arithmetic shows to be the same, whatever the context."""
    goal, reason = replace_formula(goal, at, path, invented(formula), context=False)
    decide(reason)
    return goal


def negate(goal: Goal, at: int, path: Path) -> Goal:
    """Take a negation one step inwards."""
    formula = part_at(goal.sequent, at, path)
    body = formula.body if isinstance(formula, Not) else None
    if isinstance(body, Cmp):
        return restate(goal, at, path, Cmp(NEGATED[body.op], body.left, body.right))
    if isinstance(body, Bool):
        return restate(goal, at, path, Bool(not body.value))
    if type(body) not in NEGATIONS:
        raise Refused("expected a negation that can move inwards")
    return follow(goal, at, path, NEGATIONS[type(body)])


def push_negation(goal: Goal, at: int, path: Path, opaque: Opaque = nothing) -> Goal:
    """Take a negation inwards as far as it goes."""
    formula = part_at(goal.sequent, at, path)
    if not isinstance(formula, Not) or opaque(formula) or opaque(body := formula.body):
        return goal
    if not isinstance(body, (Cmp, Bool, *NEGATIONS)):
        return goal
    goal = negate(goal, at, path)
    if isinstance(body, Cmp | Bool):
        return goal
    last = len(body.parts) - 1
    places = [()] if isinstance(body, Not) else [(last,)]
    for inner in [(0,), (1,)] if isinstance(body, And | Or) else places:
        goal = push_negation(goal, at, (*path, *inner), opaque)
    return goal
