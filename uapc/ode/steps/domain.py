"""The tactics on the evolution domain: weakening (dW) and cuts (dC)."""

from __future__ import annotations

from uapc import kernel
from uapc.check.rules.odes import moving_variables, ode_of
from uapc.check.rules.sequent import GOAL, Path
from uapc.check.terms import Box, Cmp, Formula, Term, Var, conjuncts, mask, unmask
from uapc.check.variables import free_variables
from uapc.kernel import Goal, Sequent
from uapc.ode.steps.old_values import (
    introduce_old,
    introduce_old_inside,
    stored_term,
    with_old_for_const,
)
from uapc.ode.steps.shapes import claimed_ode, former_names
from uapc.tactics.basics import Opaque, nothing
from uapc.tactics.context import (
    assume_negations,
    conjoin,
    constant_facts,
    kept_context,
    only_assuming,
    visible_conjuncts,
)
from uapc.tactics.rewriting import rewrite_all
from uapc.tactics.steps import move_last


def weaken(goal: Goal, at: int) -> Goal:
    """dW with all context kept. The postcondition comes first on the right."""
    return goal.apply(kernel.dw(at, None, former_names(goal, at)))[0]


def diff_weaken(
    goal: Goal,
    at: int,
    path: Path = (),
    keep_all: bool = False,
    opaque: Opaque = nothing,
    strict: bool = False,
) -> list[Goal]:
    """dW, which leaves `Q & C ⊢ P` for the constant facts C; with `keep_all`, dWplus.

    Unless `strict`, a fact about x survives too if the goal has an `x_0=x`.
    """
    if path:
        return [_weaken_inside(goal, at, path)]
    if keep_all:
        return [move_last(_weaken_keeping_all(goal, at), 1)]
    bound = claimed_ode(goal, at)[0].writes
    stored = 0 if strict else _stored_variables(goal.sequent, at, bound, opaque)
    kept = kept_context(goal.sequent, at, bound, opaque, stored)
    (goal,) = goal.apply(kernel.dw(at, *kept))
    former = mask(*(name for var, name in kept.old if not mask(var) & stored))
    goal = constant_facts(goal, [-len(goal.sequent.left)], former, opaque)
    return [conjoin(assume_negations(goal), -1)]


def _stored_variables(sequent: Sequent, at: int, bound: int, opaque: Opaque) -> int:
    """The variables that have an old value, if a fact still speaks of them by their own names."""
    stored, reads = 0, []
    for formula in sequent.left:
        for fact in visible_conjuncts(formula, opaque):
            if (term := stored_term(fact)) is not None:
                stored |= term.names & bound
            else:
                reads.append(free_variables(fact) & bound)
    return stored if any(read and not read & ~stored for read in reads) else 0


def _weaken_keeping_all(goal: Goal, at: int) -> Goal:
    """Where a constant y equals a variable x of the ODE, y becomes the name of its old value."""
    bound = claimed_ode(goal, at)[0].writes
    aliases: dict[Term, int] = {}
    for index, fact in enumerate(goal.sequent.left, 1):
        match fact:
            case Cmp(op="=", left=Var() as y, right=Var() as x) if x.names & bound:
                if not y.names & bound:
                    aliases.setdefault(x, -index)
    ghosts = {index for index in aliases.values() if stored_term(goal.sequent[index]) is not None}
    goal, used = weaken(goal, at), []
    for index in aliases.values():
        goal = rewrite_all(goal, index, goal.sequent.positions(), True, pin=index in ghosts)
        # Inside a program that writes one of the two, the old name had to stay.
        if not goal.sequent.put(index).names & goal.sequent[index].parts[1].names:
            used.append(index)
    return only_assuming(goal, (i for i in goal.sequent.positions() if i < 0 and i not in used))


def _weaken_inside(goal: Goal, at: int, path: Path) -> Goal:
    ode, post = ode_of(goal.sequent.place(at, path).formula)
    variables = moving_variables(ode) | ode.writes & free_variables(post)
    (goal,) = goal.apply(kernel.axiom(at, path, "ode_weaken"))
    return goal.apply(kernel.abstract(at, path, tuple(unmask(variables))))[0]


def in_domain(domain: Formula, formula: Formula) -> bool:
    return set(conjuncts(formula)) <= set(conjuncts(domain))


def diff_cut(
    goal: Goal, at: int, formula: Formula, path: Path = (), rewrite: bool = True
) -> list[Goal]:
    """dC: the goals that use the formula and that show it. The formula may have `old`.

    If the domain has it already, the goal stays as it is. Inside anything but boxes, the two stay
    one goal, as a conjunction.
    """
    ode, _ = ode_of(goal.sequent.place(at, path).formula)
    formula = with_old_for_const(formula, goal.sequent)
    if in_domain(ode.domain, formula):
        return [goal]
    if path:
        return _cut_inside(goal, at, path, formula)
    goal, at, formula = introduce_old(goal, at, formula, rewrite)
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
