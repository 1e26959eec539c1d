"""Which truth value takes the place of an atom that is removed.

Mostly that is `true`. An atom is *dual* if it is `false`: the assumption `!x<0` goes when `x<0`
becomes `false`, and so does `x<0` in the condition of `if (x<0 | y<0)`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from uapc.check import terms as t
from uapc.check.rules.sequent import ASSUMPTION, GOAL, polarity_of_part
from uapc.check.terms import ATOMS, Formula, Node


class Occurrence(NamedTuple):
    atom: Node
    kind: str
    polarity: int
    """That of a statement is the one that a test in its place would have."""
    dual: bool


def occurrences(problem: Formula) -> Iterator[Occurrence]:
    """Each atom of a problem in reading order, with the two copies of an `if` taken apart."""
    pending: list[tuple[Node, int, str, bool]] = [(problem, GOAL, "assumption", False)]
    while pending:
        node, polarity, role, assumed = pending.pop()
        if isinstance(node, t.Statement):
            kind = "ode" if isinstance(node, t.Equation) else "assignment"
            yield Occurrence(node, kind, polarity, False)
        elif isinstance(node, ATOMS):
            dual = assumed and polarity == GOAL
            yield Occurrence(
                node, role if dual or polarity == ASSUMPTION else "goal", polarity, dual
            )
        else:
            if isinstance(node, t.Test | t.ODE):
                role = "test" if isinstance(node, t.Test) else "domain"
                assumed = polarity == ASSUMPTION
            for index, part in reversed(list(enumerate(node.parts))):
                is_premise = isinstance(node, t.Imply) and index == 0 and polarity == GOAL
                sign = polarity_of_part(node, index, polarity)
                pending.append((part, sign, role, assumed or is_premise))


def dropping(condition: Node) -> Iterator[tuple[Node, bool]]:
    """Each atom of a condition, and whether `false` drops it from the connective above it."""
    pending = [(condition, False)]
    while pending:
        node, dual = pending.pop()
        if isinstance(node, ATOMS):
            yield node, dual and not isinstance(node, t.Statement)
        elif isinstance(node, t.Not):
            pending.append((node.body, not dual))
        elif isinstance(node, t.Quantifier):
            pending.append((node.body, dual))
        else:
            for index, part in reversed(list(enumerate(node.parts))):
                is_conclusion = isinstance(node, t.Imply) and index == 1
                pending.append((part, isinstance(node, t.Or) or is_conclusion))


def complementary_tests(root: Node) -> Iterator[tuple[Node, Node]]:
    """The two copies of P in each `?P; a ++ ?!P; b`, whether an `if` made them or the user did."""
    pending = [root]
    while pending:
        node = pending.pop()
        if not isinstance(node, t.Choice):
            pending += () if isinstance(node, ATOMS) else reversed(node.parts)
            continue
        branches = list(_branches(node))
        pending += reversed(branches)
        copies: dict[Node, list[Node]] = {}
        for test in filter(None, map(_first_test, branches)):
            copies.setdefault(test, []).append(test)
        for negated in (test for tests in copies.values() for test in tests):
            if isinstance(negated, t.Not):
                yield from ((plain, negated.body) for plain in copies.get(negated.body, ()))


def _branches(choice: Node) -> Iterator[Node]:
    pending = [choice]
    while pending:
        if isinstance(node := pending.pop(), t.Choice):
            pending += node.right, node.left
        else:
            yield node


def _first_test(program: Node) -> Node | None:
    while isinstance(program, t.Seq):
        program = program.left
    return program.formula if isinstance(program, t.Test) else None


def hint_senses(hint: Node) -> Iterator[bool | None]:
    """For each atom of a hint, whether a `!` makes it dual. None if it is plainly asserted."""
    pending: list[tuple[Node, bool | None]] = [(hint, None)]
    while pending:
        node, dual = pending.pop()
        if isinstance(node, ATOMS):
            yield dual
            continue
        for index, part in reversed(list(enumerate(node.parts))):
            if isinstance(node, t.Not):
                pending.append((part, not dual))
            else:
                asserts = polarity_of_part(node, index, GOAL) == GOAL and isinstance(part, Formula)
                pending.append((part, dual if asserts else False))
