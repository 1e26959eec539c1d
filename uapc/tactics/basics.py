"""What every tactic needs: trying and taking back, closing by arithmetic, and choosing context."""

from __future__ import annotations

from collections.abc import Callable

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.check.terms import And, Func, Node, mask, unmask, walk
from uapc.check.variables import free_variables
from uapc.errors import OutOfTime
from uapc.kernel import Goal, Refused, Sequent
from uapc.syntax.naming import fresh
from uapc.tactics import postponing

Opaque = Callable[[Node], bool]
"""Tells the nodes that a tactic must not look into: the definitions that a script keeps folded."""


def nothing(node: Node) -> bool:
    return False


def new_name(name: str, sequent: Sequent, avoid: int = 0) -> str:
    """The name itself if the goal has nothing of that name, and else its next index."""
    nodes = (node for formula in sequent.left + sequent.right for node in walk(formula))
    taken = sequent.names | avoid | mask(*(node.name for node in nodes if isinstance(node, Func)))
    indexed = fresh(name, taken)
    return indexed if taken & mask(name) or indexed != fresh(name, 0) else name


def attempt(goal: Goal, tactic: Callable[[Goal], object], seconds: float | None = None) -> bool:
    """Whether a tactic closes a goal in time. If not, the goal is left open as it was."""
    try:
        with deadline.within(seconds), postponing.into(None):
            tactic(goal)
        if not goal.open_goals():
            return True
    except (Refused, OutOfTime):
        pass
    goal.undo()
    deadline.check()
    return False


def close_by_arithmetic(goal: Goal, seconds: float | None = None) -> bool:
    return attempt(goal, lambda leaf: leaf.apply(kernel.qe()), seconds)


def split_assumptions(goal: Goal, about: int | None = None) -> Goal:
    """Split the conjunctions on the left, so that their constant parts can be kept.

    With `about`, only those that mention one of these variables.
    """
    at = 1
    while at <= len(goal.sequent.left):
        formula = goal.sequent[-at]
        if isinstance(formula, And) and (about is None or formula.names & about):
            (goal,) = goal.apply(kernel.and_left(-at))
        else:
            at += 1
    return goal


def constant_positions(sequent: Sequent, at: int, bound: int) -> tuple[int, ...]:
    """The side formulas that read none of the bound variables."""
    return tuple(
        other
        for other in sequent.positions()
        if other != at
        and not (sequent[other].names & bound and free_variables(sequent[other]) & bound)
    )


def old_names(sequent: Sequent, bound: int, avoid: int = 0) -> tuple[tuple[str, str], ...]:
    """A new name for the former value of each bound variable, so that all context can be kept."""
    taken = sequent.names | avoid
    if taken < 0:  # beside an unspecified program, no name is new
        return ()
    pairs = []
    for name in unmask(bound):
        if not name.endswith("'"):
            pairs.append((name, fresh(name, taken)))
            taken |= mask(pairs[-1][1])
    return tuple(pairs)
