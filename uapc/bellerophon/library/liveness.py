"""The tactics for diamonds over ODEs, and those for boxes that serve them."""

from __future__ import annotations

from uapc import kernel
from uapc.bellerophon.language.labels import Task, labelled
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.ode import liveness
from uapc.ode.liveness.shapes import claimed_diamond
from uapc.ode.steps.shapes import claimed_ode


@tactic("odeUnify", "R")
def unify(use: Use) -> Results:
    return [liveness.unify(use.goal, use.at)]


@tactic("compatCut", "_", 1, inner=True)
def cut_box(use: Use) -> Results:
    return labelled(use.apply(kernel.cut_box(use.at, use.path, use.formula())), "Use", "Show")


@tactic("kDomainDiamond", "R", 1)
def refine_goal(use: Use) -> Results:
    return labelled(liveness.refine_goal(use.goal, use.at, use.formula()), "Use", "Show")


@tactic("dDR", "R", 1)
def refine_domain(use: Use) -> Results:
    return liveness.refine_domain(use.goal, use.at, use.formula())


@tactic("closedRef", "R", 1)
def refine_closed_domain(use: Use) -> Results:
    return liveness.refine_closed_domain(use.goal, use.at, use.formula())


@tactic("dCClosure", "R")
def closure_cut(use: Use) -> Results:
    return labelled(liveness.closure_cut(use.goal, use.at), "Use", "Show")


@tactic("vDG", "_", 1)
def affine_ghosts(use: Use) -> Results:
    return liveness.add_ghosts(use.goal, use.at, use.reader.equations(use.strings[0]))


@tactic("bDG", "R", 2)
def bounded_ghosts(use: Use) -> Results:
    claimed_ode(use.goal, use.at)
    ghosts = use.reader.equations(use.strings[0])
    return liveness.add_ghosts(use.goal, use.at, ghosts, use.term(1))[::-1]


@tactic("dBDG", "R", 1)
def drop_bounded(use: Use) -> Results:
    first = claimed_diamond(use.goal, use.at)[0].equations[:1]
    return liveness.drop_bounded(use.goal, use.at, first, use.term())


@tactic("dDDG", "R", 2)
def drop_slow(use: Use) -> Results:
    first = claimed_diamond(use.goal, use.at)[0].equations[:1]
    return liveness.drop_slow(use.goal, use.at, first, use.term(0), use.term(1))


@tactic("gEx", "R", (0, 1), closes=True)
def global_existence(use: Use) -> Results:
    hints = use.reader.formulas(use.strings[0]) if use.has(0) else []
    return liveness.global_existence(use.goal, use.at, hints)


@tactic("dV", "R", (0, 1))
def differential_variant(use: Use) -> Results:
    if use.has(0):
        growth, existence = liveness.progress_at_rate(use.goal, use.at, use.term())
        left = {"dV existence": existence, "dV derivative": growth}
    else:
        growth, existence = liveness.progress_at_some_rate(use.goal, use.at)
        left = {"dV derivative": growth, "dV existence": existence}
    return [Task(goal, (label,)) for label, goal in left.items() if goal is not None]


@tactic("DV", "R", 3)
def variant_in_stage(use: Use) -> Results:
    return liveness.progress_in_stage(use.goal, use.at, use.formula(), use.term(1), use.term(2))
