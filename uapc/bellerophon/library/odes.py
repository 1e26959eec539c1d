"""The tactics for ODEs."""

from __future__ import annotations

from functools import partial

from uapc import kernel, ode
from uapc.arithmetic import deadline
from uapc.auto.automation import Auto
from uapc.bellerophon.language.labels import Task, inherit, labelled
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.check.arithmetic.polynomials import number
from uapc.check.rules.odes import ode_of
from uapc.check.terms import TRUE, ZERO, Box, Cmp, Equation, Formula
from uapc.kernel import Goal, Refused
from uapc.ode.search.nilpotent import cut_what_holds
from uapc.ode.steps.spelling import linear_form
from uapc.ode.steps.vector_darboux import cut_vector
from uapc.tactics.basics import attempt, constant_positions, old_names
from uapc.tactics.first_order import Stuck, decide
from uapc.tactics.shapes import Path, is_modal, subformulas


@tactic("dW diffWeaken", "R", inner=True)
def weaken(use: Use) -> Results:
    return ode.diff_weaken(use.goal, use.at, use.path, opaque=use.view.is_folded, strict=use.strict)


@tactic("dWplus", "R", inner=True)
def weaken_keeping_context(use: Use) -> Results:
    return ode.diff_weaken(use.goal, use.at, use.path, keep_all=True)


def _cuts(use: Use, rewrite: bool) -> list[Task]:
    """The goal that uses all the cuts, and then one that shows each."""
    post = ode_of(use.target)[1]
    using, shows = Task(use.goal), []
    at, path = use.at, use.path
    for formula in use.reader.formulas(use.strings[0]):
        goals = ode.diff_cut(using.goal, at, formula, path, rewrite)
        using, *show = inherit(using, labelled(goals, "Use", "Show"))
        shows += show
        at, path = _ode_before(using.goal, post, at)
    return [using, *shows]


def _ode_before(goal: Goal, post: Formula, at: int) -> tuple[int, Path]:
    """Find an ODE again by its postcondition, since a cut with `old` changes its position."""
    return next(
        (other, path)
        for other in sorted(goal.sequent.positions(), key=lambda other: other != at)
        for path, formula in subformulas(goal.sequent[other])
        if formula.parts[1:] and formula.parts[1] is post and is_modal(formula)
    )


@tactic("dC diffCut", "_", 1, inner=True)
def cut(use: Use, rewrite: bool = True) -> Results:
    return _cuts(use, rewrite)


@tactic("diffInvariant", "_", 1, inner=True)
def cut_by_induction(use: Use, rewrite: bool = True) -> Results:
    using, *shows = _cuts(use, rewrite)
    for show, *_ in shows:
        if use.path:
            Auto().close(show)
        elif rest := ode.diff_induction(show, len(show.sequent.right)):
            raise Stuck("dI does not prove the cut", rest[0].sequent)
    # Proving a folded cut expands every definition, and KeYmaera X does that in all its goals.
    cuts = use.reader.formulas(use.strings[0])
    if all(use.reader.view.shown(cut) == cut for cut in cuts):
        return [using.goal]
    sequent = using.goal.sequent
    return [Task(using.goal, view=use.view.expanding(sequent.left + sequent.right))]


@tactic("dR", "_", 1)
def refine(use: Use) -> Results:
    rule = kernel.dr if use.at > 0 and isinstance(use.target, Box) else kernel.refine_domain
    refined, show = use.apply(rule(use.at, use.formula()))
    if len(show.sequent.right) > 1:
        left = range(-1, -len(show.sequent.left) - 1, -1)
        (show,) = show.apply(
            kernel.cohide((*left, use.at if use.at > 0 else len(show.sequent.right)))
        )
    # KeYmaera X gives no labels, and scripts that were written for uapc use these.
    return [refined, show] if use.strict else labelled([refined, show], "Use", "Show")


@tactic("diffUnpackEvolDomain", "R")
def unpack_domain(use: Use) -> Results:
    return use.apply(kernel.unpack_domain(use.at))


@tactic("dIRule", "R", inner=True)
def induction_rule(use: Use) -> Results:
    goals = ode.diff_induction(use.goal, use.at, use.path, close=False)
    return labelled(goals, "dI Init", "dI Step")


@tactic("dI dIClose diffInd", "R", (0, 1), inner=True, closes=True)
def induction(use: Use) -> Results:
    post = ode_of(use.target)[1]
    goals = ode.diff_induction(use.goal, use.at, use.path)
    if len(goals) == 1 and not use.path:
        return labelled(goals, "dI Init" if post in goals[0].sequent.right else "dI Step")
    return labelled(goals, "dI Init", "dI Step")


@tactic("dG diffGhost", "R", (1, 2), inner=True)
def ghost(use: Use, respelled: bool = True) -> Results:
    written = use.reader.equations(use.strings[0])
    equations = tuple(map(linear_form, written) if respelled else written)
    post = use.formula(1) if use.has(1) else None
    if len(equations) == 1 and not use.path:
        return ode.diff_ghost(use.goal, use.at, equations[0], post)
    return [_ghosts_in_place(use.goal, use.at, use.path, equations, post)]


def _ghosts_in_place(
    goal: Goal, at: int, path: Path, equations: tuple[Equation, ...], post: Formula | None
) -> Goal:
    system, _ = ode_of(goal.sequent.place(at, path).formula)
    for equation in equations:
        (goal,) = goal.apply(kernel.ode_ghost(at, path, equation))
        path = (*path, 0)
    if post is None:
        return goal
    if system.domain != TRUE:
        (goal,) = goal.apply(kernel.axiom(at, path, "ode_weaken"))
    keep = constant_positions(goal.sequent, at, goal.sequent.place(at, (*path, 1)).bound)
    goal, implication = goal.apply(kernel.monotone(at, (*path, 1), post, keep))
    decide(implication)
    return goal


@tactic("dGi", "_", (0, 1), inner=True)
def drop_equation(use: Use) -> Results:
    var = use.variable() if use.has(0) else ode_of(use.target)[0].equations[0].var
    return use.apply(kernel.drop_equation(use.at, use.path, var))


@tactic("dbx", "R", (0, 1), closes=True)
def darboux(use: Use) -> Results:
    post = ode_of(use.target)[1]
    if use.strict and not (isinstance(post, Cmp) and post.right == ZERO):
        raise Refused("KeYmaera X needs a postcondition with 0 on the right")
    return ode.darboux(use.goal, use.at, use.term() if use.has(0) else None)


@tactic("dgVdbxAuto", "R")
def vector_darboux(use: Use) -> Results:
    return [cut_vector(use.goal, use.at)]


@tactic("barrier", "R", closes=True)
def barrier(use: Use) -> Results:
    return ode.barrier(use.goal, use.at)


@tactic("lieInvariant", "R", (1, 2))
def lie_invariant(use: Use) -> Results:
    """The arguments are the number of derivatives and, to use the domain's too, "domain"."""
    depth = number(use.term())
    if depth is None or depth.denominator != 1:
        raise Refused("expected a number of derivatives")
    old = old_names(use.goal.sequent, ode_of(use.target)[0].writes)
    return use.apply(kernel.lie_invariant(use.at, int(depth), use.has(1), None, old))


def _solve(use: Use, end_only: bool) -> Results:
    return [ode.solve_for_script(use.goal, use.at, use.path, end_only)]


tactic("solve", "_", inner=True)(partial(_solve, end_only=False))
tactic("solveEnd", "_", inner=True)(partial(_solve, end_only=True))


@tactic("ODEinv odeInvC dRI", "R", closes=True)
def invariant(use: Use) -> Results:
    return ode.invariant(use.goal, use.at)


@tactic("ODE", "R", inner=True, closes=True)
def automatic(use: Use) -> Results:
    if use.path:
        return ode.diff_induction(use.goal, use.at, use.path)
    system, post = ode_of(use.target)
    if use.strict and system.invariants:
        return ode.ode(*ode.cut_annotations(use.goal, use.at))
    if is_modal(post) and system.domain == TRUE and not system.invariants:
        if use.next_tactic in ("dW", "dWplus", "diffWeaken"):
            return [cut_what_holds(use.goal, use.at)]

        # Weakening would forget the ODE, and the script cannot know the cuts that we would add.
        def close(goal: Goal) -> None:
            if not ode.prove_ode(goal, use.at, Auto().proves):
                raise Refused("the postcondition was not proved")

        if attempt(use.goal, close, deadline.remaining() / 2):
            return []
    return ode.ode(use.goal, use.at)
