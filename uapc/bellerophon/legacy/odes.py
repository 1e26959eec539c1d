"""Legacy tactics for ODEs: `old` rewrites nothing, side claims stay, and `x_0` is the old x."""

from __future__ import annotations

from functools import partial

from uapc import kernel, ode
from uapc.bellerophon.language.labels import labelled
from uapc.bellerophon.legacy.programs import assign
from uapc.bellerophon.legacy.registry import legacy
from uapc.bellerophon.library import TACTICS
from uapc.bellerophon.library.odes import cut, cut_by_induction, ghost
from uapc.bellerophon.library.registry import Results, Use
from uapc.check.rules.odes import moving_variables, ode_of
from uapc.check.terms import Assign, Box, Connective, Modality, Quantifier
from uapc.ode.formulas import smooth_form
from uapc.ode.steps.domain import weaken
from uapc.ode.steps.induction import restate
from uapc.ode.steps.old_values import stored_term
from uapc.ode.steps.shapes import claimed_ode, former_names, has_domain
from uapc.tactics.basics import constant_positions, old_names, split_assumptions
from uapc.tactics.shapes import part_at
from uapc.tactics.steps import move_last

legacy("dC diffCut")(partial(cut, rewrite=False))
legacy("diffInvariant")(partial(cut_by_induction, rewrite=False))


@legacy("dW diffWeaken")
def weaken_keeping_claims(use: Use) -> Results:
    if use.path:
        return TACTICS["dW"].run(use)
    bound = claimed_ode(use.goal, use.at)[0].writes
    goal, stored = split_assumptions(use.goal), 0
    for term in filter(None, map(stored_term, goal.sequent.left)):
        stored |= term.names & bound
    keep = constant_positions(goal.sequent, use.at, bound & ~stored)
    (goal,) = goal.apply(kernel.dw(use.at, keep, old_names(goal.sequent, stored)))
    for position in range(len(goal.sequent.left) - 2, 0, -1):
        (goal,) = goal.apply(kernel.and_intro(-position, -position - 1))
    return goal.apply(kernel.and_intro(-2, -1)) if len(goal.sequent.left) == 2 else [goal]


@legacy("dWplus")
def weaken_keeping_equations(use: Use) -> Results:
    return TACTICS["dW"].run(use) if use.path else [move_last(weaken(use.goal, use.at), 1)]


@legacy("dR")
def refine(use: Use) -> Results:
    if use.at < 0 or not isinstance(use.target, Box):
        return TACTICS["dR"].run(use)
    return labelled(use.apply(kernel.dr(use.at, use.formula())), "Use", "Show")


@legacy("dIRule")
def induction_rule(use: Use) -> Results:
    """The step has an old name for each variable of the ODE, and the kernel's derivatives."""
    if use.path:
        return ode.diff_induction(use.goal, use.at, use.path)
    system, post = claimed_ode(use.goal, use.at)
    goal = restate(use.goal, use.at, smooth_form(post, moving_variables(system)))
    if has_domain(system):
        (goal,) = goal.apply(kernel.unpack_domain(use.at))
    start, step, defined = goal.apply(kernel.di(use.at, None, former_names(goal, use.at)))
    defined.apply(kernel.qe())
    if has_domain(system):
        (start,) = start.apply(kernel.hide(-len(start.sequent.left)))
    return labelled([move_last(start, use.at), move_last(step, 1)], "dI Init", "dI Step")


def _solve(use: Use, end_only: bool) -> Results:
    """An assignment of the solution that cannot be substituted becomes a quantifier."""
    system, _ = ode_of(use.target)
    (goal,) = ode.solve(use.goal, use.at, use.path, end_only)
    path, formula = use.path, part_at(goal.sequent, use.at, use.path)
    while isinstance(formula, Connective | Quantifier):
        path, formula = (*path, len(formula.parts) - 1), formula.parts[-1]
    pending = []
    # An assignment that the user wrote has an origin.
    while isinstance(formula, Modality) and isinstance(statement := formula.program, Assign):
        if statement.origin is not None or not statement.writes & system.writes:
            break
        pending.append(path)
        path, formula = (*path, 1), formula.body
    for path in reversed(pending):
        goal = assign(goal, use.at, path)
    return [goal]


legacy("solve")(partial(_solve, end_only=False))
legacy("solveEnd")(partial(_solve, end_only=True))
legacy("dG diffGhost")(partial(ghost, respelled=False))
