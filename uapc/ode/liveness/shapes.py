"""Looking into a goal with a diamond, and moves that leave it at its position."""

from __future__ import annotations

from uapc import kernel
from uapc.check.rules.odes import ode_of
from uapc.check.terms import ODE, Assign, Diamond, Formula, Term, Var, mask
from uapc.kernel import Goal, Sequent
from uapc.syntax.naming import fresh
from uapc.tactics.shapes import invented, is_modal


def claimed_diamond(goal: Goal, at: int) -> tuple[ODE, Formula]:
    """The ODE and the postcondition of a diamond on the right."""
    return ode_of(goal.sequent.on_right(at, Diamond, "a diamond"))


def new_name(name: str, taken: int) -> str:
    """The name itself if it is not taken, and otherwise with the next index."""
    return fresh(name, taken) if taken & mask(name, name + "'") else name


def remember(goal: Goal, at: int, name: str, term: Term) -> tuple[Goal, Var]:
    """Assume `name=term` for a new variable, last on the left."""
    name = new_name(name, goal.sequent.names | term.names)
    (goal,) = goal.apply(kernel.ghost(at, (), Assign(name, invented(term))))
    (goal,) = goal.apply(kernel.assign_equation(at, fresh(name, goal.sequent.names)))
    for position in range(len(goal.sequent.right), at, -1):
        (goal,) = goal.apply(kernel.exchange(position, position - 1))
    return goal, Var(name)


def last_left(goal: Goal) -> int:
    return -len(goal.sequent.left)


def last_right(goal: Goal) -> int:
    return len(goal.sequent.right)


def arithmetic_positions(sequent: Sequent) -> tuple[int, ...]:
    return tuple(at for at in sequent.positions() if not is_modal(sequent[at]))
