"""Variants for a claimed diamond over a loop: from `@variant`, and from the postcondition.

A variant has a counter. Each round lowers the counter by one, and once it is at most 0 the variant
has to give the postcondition. `x<=n` is a variant of `<{x:=x-1;}*>x<=0`, with the counter n.
"""

from __future__ import annotations

from collections.abc import Iterator

from uapc.auto.loops import loop_at
from uapc.check.rules.operations import Operations
from uapc.check.terms import BinOp, Cmp, Diamond, Formula, Var, unmask
from uapc.check.variables import free_variables, map_atoms
from uapc.kernel import Goal
from uapc.syntax.annotations import variants_of
from uapc.syntax.naming import fresh
from uapc.tactics.shapes import invented

Counted = tuple[str, Formula]
"""A counter, and a variant that reads it."""


def annotated_variants(goal: Goal, at: int) -> Iterator[Counted]:
    """Each `@variant`, with each variable that could be its counter: the loop does not mention it.

    Those that occur nowhere else come first. An inequality may also be meant as a goal to approach.
    """
    loop, _ = loop_at(goal, at, Diamond)
    sides = goal.sequent.left + goal.sequent.right
    used = 0
    for formula in sides:
        used |= map_atoms(formula, lambda atom: atom).names  # without the annotations
    for hint in variants_of(loop):
        candidates = free_variables(hint) & ~loop.body.names
        for name in unmask(candidates & ~used):
            yield name, hint
        for name in unmask(candidates & used):
            counter = fresh(name, goal.sequent.names)
            yield counter, Operations().swap(hint, ((name, counter),))
        yield from approaching(goal, hint)


def approaching(goal: Goal, target: Formula) -> Iterator[Counted]:
    """For an inequality, the variant that each round comes closer to it by at least one."""
    if isinstance(target, Cmp) and target.op[0] in "<>":
        counter = fresh("rounds", goal.sequent.names)
        slack = BinOp("+" if target.op[0] == "<" else "-", target.right, Var(counter))
        yield counter, invented(Cmp(target.op, target.left, slack))
