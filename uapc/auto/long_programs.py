"""Rearrangements that keep each step cheap when a program has hundreds of statements."""

from __future__ import annotations

from collections.abc import Sequence

from uapc import kernel
from uapc.check.terms import And, Assign, Formula, Imply, Loop, Modality, Seq, conjuncts
from uapc.kernel import Goal
from uapc.tactics import steps
from uapc.tactics.shapes import invented, is_modal

_LONG = 100
_LOOKAHEAD = 8


def prepare(goal: Goal, at: int) -> Goal:
    """Get a claim ready for its next step. A small goal stays as it is."""
    formula = goal.sequent[at]
    if steps.is_eigenvariable(formula, at) and len(goal.sequent.left) > _LONG:
        return _join_assumptions(goal)
    if isinstance(formula, Imply) and len(goal.sequent.left) > _LONG:
        return _assume_in_last(goal, at)
    if not isinstance(formula, Modality):
        return goal
    body = formula.body
    if isinstance(formula.program, Assign) and isinstance(body, Modality):
        return _expose_next_write(goal, at, formula)
    if isinstance(formula.program, Loop):  # an invariant takes the place of its postcondition
        return goal
    if (formula.program.writes & body.names).bit_count() > _LONG and _is_long(body):
        return _balance_postcondition(goal, at, body)
    return goal


def _is_long(chain: Formula | Seq) -> bool:
    """Whether a conjunction or a sequence nests deeply to the right, as one that was read does."""
    for _ in range(_LONG):
        if not isinstance(chain, And | Seq):
            return False
        chain = chain.parts[1]
    return True


def _expose_next_write(goal: Goal, at: int, assignment: Modality) -> Goal:
    """A substitution that meets a sequence looks at all of it, but it stops at a single write."""
    written, rest = assignment.program.writes, assignment.body
    for depth in range(1, _LOOKAHEAD + 1):
        if not isinstance(rest, Modality) or not rest.names & written:
            break
        if isinstance(rest.program, Seq) and _is_long(rest.program):
            return steps.program_step(goal, at, (1,) * depth) or goal
        if rest.program.writes & written:
            break
        rest = rest.body
    return goal


def _join_assumptions(goal: Goal) -> Goal:
    """A renaming visits every formula, but passes over a conjunction that lacks the variable."""
    while len(goal.sequent.left) > _LONG and not any(map(is_modal, goal.sequent.left[:2])):
        (goal,) = goal.apply(kernel.and_intro(-1, -2))
    return goal


def _assume_in_last(goal: Goal, at: int) -> Goal:
    """Each new assumption copies the left side, so a long run of tests must not lengthen it."""
    (goal,) = goal.apply(kernel.imply_right(at))
    left = goal.sequent.left
    if any(map(is_modal, left[-2:])):
        return goal
    return goal.apply(kernel.and_intro(1 - len(left), -len(left)))[0]


def _balance_postcondition(goal: Goal, at: int, post: Formula) -> Goal:
    """A substitution rebuilds all that lies above the atoms that it changes."""
    if is_modal(post):
        return goal
    balanced = _balanced([invented(part) for part in conjuncts(post)])
    goal, same = goal.apply(kernel.monotone(at, (1,), balanced))
    same.apply(kernel.qe())
    return goal


def _balanced(parts: Sequence[Formula]) -> Formula:
    middle = len(parts) // 2
    return And(_balanced(parts[:middle]), _balanced(parts[middle:])) if middle else parts[0]
