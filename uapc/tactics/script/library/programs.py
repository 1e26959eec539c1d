"""The proof rules for discrete programs. Their axioms are in `axioms`."""

from __future__ import annotations

from uapc import kernel
from uapc.kernel import Goal, Refused
from uapc.kernel.sequent import expect
from uapc.syntax.trees import Assign, Modality, Var, mask, unmask
from uapc.syntax.variables import free_variables, fresh
from uapc.tactics import loops, ode, steps
from uapc.tactics.basics import constant_positions
from uapc.tactics.script.labels import labelled
from uapc.tactics.script.registry import Results, Use, tactic


@tactic("assignb assignd", "_", inner=True)
def assign(use: Use) -> Results:
    return [steps.assign(use.goal, use.at, use.path)]


# Inside a formula, our dI has made these substitutions already.
@tactic("Dassignb", "_", inner=True, dispensable=True)
def assign_differential(use: Use) -> Results:
    return use.apply(kernel.assign(use.at, use.path))


@tactic("assignEquality", "_", inner=True)
def assign_by_equation(use: Use) -> Results:
    expect(expect(use.target, Modality, "a modality").program, Assign, "an assignment")
    if use.path:
        return [steps.assign_by_quantifier(use.goal, use.at, use.path)]
    return [steps.assign_by_equation(use.goal, use.at)]


@tactic("loop", "R", 1)
def loop(use: Use) -> Results:
    loops.loop_at(use.goal, use.at)
    goal = steps.exhaust(use.goal)
    at = next(at for at, claim in enumerate(goal.sequent.right, 1) if claim is use.target)
    return labelled(loops.induction(goal, at, use.formula()), "Init", "Post", "Step")


@tactic("loopRule", "R", 1)
def loop_without_context(use: Use) -> Results:
    init, post, step = use.apply(kernel.loop(use.at, use.formula()))
    return labelled([init, step, post], "Init", "Step", "Post")


@tactic("con", "R", 2)
def converge(use: Use) -> Results:
    init, post, step = loops.convergence(use.goal, use.at, use.variable(0), use.formula(1))
    return labelled([init, post, steps.assign(step, 1, (1,))], "Init", "Post", "Step")


@tactic("ML", "L", 1)
@tactic("MR", "R", 1, inner=True)
def monotone(use: Use) -> Results:
    expect(use.target, Modality, "a modality")
    goal, at, formula = use.goal, use.at, use.formula()
    if not use.path:
        goal, at, formula = ode.introduce_old(goal, at, formula)
    path = (*use.path, 1)
    bound = goal.sequent.place(at, path).bound
    if at > 0:
        goal = loops.separate_constants(goal, bound)
    keep = constant_positions(goal.sequent, at, bound)
    first, second = goal.apply(kernel.monotone(at, path, formula, keep))
    for position in range(len(second.sequent.left) - 2, 0, -1):
        (second,) = second.apply(kernel.and_intro(-position, -position - 1))
    return labelled([first, second], "Use", "Show")


@tactic("GV abstractionb", "_", inner=True)
def abstract(use: Use) -> Results:
    modality = expect(use.target, Modality, "a modality")
    variables = unmask(modality.program.writes & free_variables(modality.body))
    (goal,) = use.apply(kernel.abstract(use.at, use.path, tuple(variables)))
    return [goal if use.path else steps.move_last(goal, use.at)]


@tactic("GVR", "R")
def generalize(use: Use) -> Results:
    bound = expect(use.target, Modality, "a box").program.writes
    goal = loops.separate_constants(use.goal, bound)
    return goal.apply(kernel.generalize(use.at, constant_positions(goal.sequent, use.at, bound)))


@tactic("G")
def goedel(use: Use) -> Results:
    return use.apply(kernel.generalize(1))


def _with_ghost(use: Use) -> Goal:
    term, taken = use.term(0), use.goal.sequent.names
    if use.has(1):
        name = use.variable(1)
    elif isinstance(term, Var):
        name = fresh(term.name, taken | term.names)
    else:
        name = fresh("ghost", taken) if taken & mask("ghost") else "ghost"
    return use.apply(kernel.ghost(use.at, use.path, Assign(name, term, origin=term.origin)))[0]


@tactic("iG", "_", (1, 2), inner=True)
def ghost_assignment(use: Use) -> Results:
    return [_with_ghost(use)]


@tactic("discreteGhost", "_", (1, 2), inner=True)
def ghost_equation(use: Use) -> Results:
    goal = _with_ghost(use)
    if use.path:
        return [steps.assign_by_quantifier(goal, use.at, use.path)]
    return [steps.assign_by_equation(goal, use.at)]


@tactic("pad", "R", 1)
def pad(use: Use) -> Results:
    return use.apply(kernel.pad(use.at, (), use.formula()))


@tactic("dualb duald dualDirectb dualDirectd", "_", inner=True)
def dual(use: Use) -> Results:
    raise Refused("hybrid games are not supported")
