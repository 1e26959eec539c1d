"""Differential induction (dI)."""

from __future__ import annotations

from uapc import kernel
from uapc.kernel import Goal
from uapc.kernel.derivatives import atom_derivative, over_atoms, regularity
from uapc.kernel.odes import moving_variables, ode_of
from uapc.kernel.sequent import GOAL, Path, Refused
from uapc.syntax.trees import TRUE, And, Forall, Formula, Imply, Var
from uapc.tactics.ode.formulas import smooth_form
from uapc.tactics.ode.shapes import claimed_ode, former_names, has_domain, left_open, move_last
from uapc.tactics.shapes import invented


def restate(goal: Goal, at: int, post: Formula) -> Goal:
    """Put a formula that plainly implies the postcondition in its place."""
    if post == claimed_ode(goal, at)[1]:
        return goal
    use, implication = goal.apply(kernel.monotone(at, (1,), invented(post)))
    implication.apply(kernel.qe())
    return use


def induct(goal: Goal, at: int) -> tuple[Goal, Goal, Goal]:
    """The three premises of dI, with all context kept and the equations substituted."""
    ode, _ = claimed_ode(goal, at)
    start, step, defined = goal.apply(kernel.di(at, None, former_names(goal, at)))
    for _ in ode.equations:
        (step,) = step.apply(kernel.assign(1, ()))
    return start, step, defined


def diff_induction(goal: Goal, at: int, path: Path = (), close: bool = True) -> list[Goal]:
    """dI: the start and the step. With `close`, only those that arithmetic does not prove."""
    if path:
        return [_induct_inside(goal, at, path)]
    ode, post = claimed_ode(goal, at)
    goal = restate(goal, at, smooth_form(post, moving_variables(ode)))
    if has_domain(ode):
        (goal,) = goal.apply(kernel.unpack_domain(at))
    if close:
        start, step, defined = induct(goal, at)
    else:
        start, step, defined = goal.apply(kernel.di(at, None, former_names(goal, at)))
    defined.apply(kernel.qe())
    if has_domain(ode):
        (start,) = start.apply(kernel.hide(-len(start.sequent.left)))
    remaining = [(start, at), (step, 1)]
    return [move_last(one, place) for one, place in remaining if not close or left_open(one)]


def _induct_inside(goal: Goal, at: int, path: Path) -> Goal:
    """Put `Q -> P & ∀x (Q -> P')` for the box, and show by dI that this implies it."""
    place = goal.sequent.place(at, path)
    ode, post = ode_of(place.formula)
    if place.polarity != GOAL:
        raise Refused("dI needs a box that is claimed")
    moving, rates = moving_variables(ode), {e.var: e.term for e in ode.equations}
    post = smooth_form(post, moving)
    step = over_atoms(post, moving, lambda atom, sign: atom_derivative(atom, sign, rates))
    regular = regularity(post, moving)
    step = Imply(ode.domain, step if regular == TRUE else And(regular, step))
    for equation in reversed(ode.equations):
        step = Forall(equation.var, step)
    enough = invented(Imply(ode.domain, And(post, step)))
    use, show = goal.apply(kernel.monotone(at, path, enough))
    (show,) = restate(show, 1, post).apply(kernel.unpack_domain(1))
    in_domain, show = show.apply(kernel.imply_left(-1))
    in_domain.apply(kernel.qe())
    (show,) = show.apply(kernel.and_left(-1))
    start, *throughout = induct(show, 1)
    start.apply(kernel.qe())
    for premise in throughout:
        for equation in ode.equations:
            (premise,) = premise.apply(kernel.instantiate(-3, (), Var(equation.var)))
        premise.apply(kernel.qe())
    return use
