"""The tactics on the evolution domain: weakening (dW) and cuts (dC)."""

from __future__ import annotations

from uapc import kernel
from uapc.kernel import Goal, Sequent
from uapc.kernel.odes import moving_variables, ode_of
from uapc.kernel.sequent import GOAL, Path
from uapc.syntax.trees import Box, Formula, conjuncts, unmask
from uapc.syntax.variables import free_variables
from uapc.tactics.basics import constant_positions, old_names, split_assumptions
from uapc.tactics.ode.old_values import introduce_old, introduce_old_inside, stored_term
from uapc.tactics.ode.shapes import claimed_ode, former_names, move_last


def weaken(goal: Goal, at: int) -> Goal:
    """dW with all context kept. The postcondition comes first on the right."""
    return goal.apply(kernel.dw(at, None, former_names(goal, at)))[0]


def diff_weaken(goal: Goal, at: int, path: Path = (), keep_all: bool = False) -> list[Goal]:
    """dW, which leaves `Q & C ⊢ P` for the constant facts C; with `keep_all`, dWplus."""
    if path:
        return [_weaken_inside(goal, at, path)]
    if keep_all:
        return [move_last(weaken(goal, at), 1)]
    ode, _ = claimed_ode(goal, at)
    goal = split_assumptions(goal)
    stored = _stored_variables(goal.sequent) & ode.writes
    keep = constant_positions(goal.sequent, at, ode.writes & ~stored)
    (goal,) = goal.apply(kernel.dw(at, keep, old_names(goal.sequent, stored)))
    for position in range(len(goal.sequent.left) - 2, 0, -1):
        (goal,) = goal.apply(kernel.and_intro(-position, -position - 1))
    if len(goal.sequent.left) == 2:
        (goal,) = goal.apply(kernel.and_intro(-2, -1))
    return [goal]


def _stored_variables(sequent: Sequent) -> int:
    """The variables that have an old value. What is known of them is worth keeping."""
    found = 0
    for formula in sequent.left:
        term = stored_term(formula)
        found |= term.names if term is not None else 0
    return found


def _weaken_inside(goal: Goal, at: int, path: Path) -> Goal:
    ode, post = ode_of(goal.sequent.place(at, path).formula)
    variables = moving_variables(ode) | ode.writes & free_variables(post)
    (goal,) = goal.apply(kernel.axiom(at, path, "ode_weaken"))
    return goal.apply(kernel.abstract(at, path, tuple(unmask(variables))))[0]


def in_domain(domain: Formula, formula: Formula) -> bool:
    return set(conjuncts(formula)) <= set(conjuncts(domain))


def diff_cut(goal: Goal, at: int, formula: Formula, path: Path = ()) -> list[Goal]:
    """dC: the goals that use the formula and that show it. The formula may have `old`.

    If the domain has it already, the goal stays as it is. Inside anything but boxes, the two stay
    one goal, as a conjunction.
    """
    ode, _ = ode_of(goal.sequent.place(at, path).formula)
    if in_domain(ode.domain, formula):
        return [goal]
    if path:
        return _cut_inside(goal, at, path, formula)
    goal, at, formula = introduce_old(goal, at, formula)
    return list(goal.apply(kernel.dc(at, formula)))


def _cut_inside(goal: Goal, at: int, path: Path, formula: Formula) -> list[Goal]:
    goal, path, formula = introduce_old_inside(goal, at, path, formula)
    (goal,) = goal.apply(kernel.axiom(at, path, "ode_cut", given=(("C", formula),)))
    around = [path[:length] for length in reversed(range(len(path)))]
    if set(path) != {1} or goal.sequent.place(at, path).polarity != GOAL:
        return [goal]
    if not all(isinstance(goal.sequent.place(at, outer).formula, Box) for outer in around):
        return [goal]
    for outer in around:
        (goal,) = goal.apply(kernel.axiom(at, outer, "box_and"))
    show, use = goal.apply(kernel.and_right(at))
    return [use, show]
