"""Legacy tactics for programs: ghosts rewrite nothing, and constant claims stay claims."""

from __future__ import annotations

from uapc import kernel, ode
from uapc.auto import loops
from uapc.bellerophon.language.labels import labelled
from uapc.bellerophon.legacy.registry import legacy
from uapc.bellerophon.library import TACTICS
from uapc.bellerophon.library.automation import changes_nothing, right_first, saturate
from uapc.bellerophon.library.programs import ghost_of
from uapc.bellerophon.library.registry import Results, Use
from uapc.bellerophon.library.sequents import branch
from uapc.check.rules.sequent import expect
from uapc.check.terms import And, Assign, Box, Imply, Modality, Not, Var
from uapc.check.variables import free_variables
from uapc.kernel import Goal
from uapc.tactics import steps
from uapc.tactics.basics import constant_positions, split_assumptions
from uapc.tactics.chase import chase
from uapc.tactics.shapes import Path, is_modal, part_at


@legacy("unfold")
def unfold(use: Use) -> Results:
    """It uses an assumed `A -> B` only if A is assumed too, and takes predicates for arithmetic."""
    return saturate(use.goal, _unfold_once)


def _unfold_once(goal: Goal) -> Results | None:
    sequent = goal.sequent
    for at in right_first(goal):
        formula = sequent[at]
        if isinstance(formula, Not) and not is_modal(formula):
            continue
        if following := steps.straight_step(goal, at):
            return [following]
        if at > 0 and isinstance(formula, And) and is_modal(formula):
            return branch(goal, at)
        if isinstance(formula, Imply) and is_modal(formula) and formula.left in sequent.left:
            known, following = goal.apply(kernel.imply_left(at))
            steps.close_by_identity(known)
            return [following]
    if steps.close_by_identity(goal):
        return []
    for at, formula in enumerate(sequent.right, 1):
        if isinstance(formula, Box) and changes_nothing(formula):
            return goal.apply(kernel.abstract(at, (), ()))
    return None


def assign(goal: Goal, at: int, path: Path) -> Goal:
    """Even `x:=x` becomes an equation before a program that changes x."""
    formula = part_at(goal.sequent, at, path)
    if isinstance(formula, Modality) and isinstance(statement := formula.program, Assign):
        changed = formula.body.writes & free_variables(formula.body) & statement.writes
        if changed and statement.term == Var(statement.var):
            if path:
                return steps.assign_by_quantifier(goal, at, path)
            return steps.assign_by_equation(goal, at)
    return steps.assign(goal, at, path)


legacy("assignb assignd")(lambda use: [assign(use.goal, use.at, use.path)])


@legacy("chaseAt chase")
def chase_leaving_negations(use: Use) -> Results:
    return [chase(use.goal, use.at, use.path)]


@legacy("loop")
def loop(use: Use) -> Results:
    loops.loop_at(use.goal, use.at)
    goal = steps.exhaust(use.goal)
    at = next(at for at, claim in enumerate(goal.sequent.right, 1) if claim is use.target)
    return labelled(loops.induction(goal, at, use.formula()), "Init", "Post", "Step")


@legacy("con")
def converge(use: Use) -> Results:
    init, post, step = loops.convergence(use.goal, use.at, use.variable(0), use.formula(1))
    return labelled([init, post, steps.assign(step, 1, (1,))], "Init", "Post", "Step")


@legacy("MR ML")
def monotone(use: Use) -> Results:
    expect(use.target, Modality, "a modality")
    goal, at, formula = use.goal, use.at, use.formula()
    if not use.path:
        goal, at, formula = ode.introduce_old(goal, at, formula)
    path = (*use.path, 1)
    bound = goal.sequent.place(at, path).bound
    if at > 0:
        goal = split_assumptions(goal, bound)
    keep = constant_positions(goal.sequent, at, bound)
    first, second = goal.apply(kernel.monotone(at, path, formula, keep))
    for position in range(len(second.sequent.left) - 2, 0, -1):
        (second,) = second.apply(kernel.and_intro(-position, -position - 1))
    return labelled([first, second], "Use", "Show")


@legacy("discreteGhost")
def ghost_equation(use: Use) -> Results:
    if use.path:
        return TACTICS["discreteGhost"].run(use)
    return [steps.assign_by_equation(use.apply(kernel.ghost(use.at, (), ghost_of(use)))[0], use.at)]
