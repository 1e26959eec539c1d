"""Differential induction (dI)."""

from __future__ import annotations

from uapc import kernel
from uapc.check.errors import Refused
from uapc.check.rules.derivatives import atom_derivative, derivative, over_atoms
from uapc.check.rules.odes import moving_variables, ode_of
from uapc.check.rules.sequent import GOAL, Path
from uapc.check.terms import (
    ATOMS,
    ODE,
    TRUE,
    And,
    Assign,
    Box,
    Cmp,
    Forall,
    Formula,
    Imply,
    Term,
    Var,
    atoms,
    mask,
    unmask,
    walk,
)
from uapc.check.variables import free_variables
from uapc.kernel import Goal
from uapc.kernel.operations import regularity
from uapc.ode.formulas import smooth_form
from uapc.ode.steps.old_values import store
from uapc.ode.steps.shapes import claimed_ode, former_names, has_domain
from uapc.ode.steps.spelling import differential, same_polynomial
from uapc.tactics.chase import chase
from uapc.tactics.first_order import Stuck, decide
from uapc.tactics.rewriting import respell
from uapc.tactics.shapes import invented, part_at, subformulas
from uapc.tactics.steps import move_last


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
        return [_induct_inside(goal, at, path, substitute=close)]
    ode, post = claimed_ode(goal, at)
    post = smooth_form(post, moving_variables(ode))
    goal = restate(goal, at, post)
    if has_domain(ode):
        (goal,) = goal.apply(kernel.unpack_domain(at))
    if close:
        start, step, defined = induct(goal, at)
    else:
        former = former_names(goal, at)
        start, step, defined = goal.apply(kernel.di(at, None, former))
        step = _restore_names(move_last(_respelled(step, ode, post), 1), former)
    defined.apply(kernel.qe())
    if has_domain(ode):
        (start,) = start.apply(kernel.hide(-len(start.sequent.left)))
    if not close:
        return [move_last(start, at), step]
    return [move_last(one, place) for one, place in ((start, at), (step, 1)) if not _proved(one)]


def _proved(goal: Goal) -> bool:
    try:
        decide(goal)
    except Stuck:
        goal.undo()
        return False
    return True


def _spellings(ode: ODE, post: Formula) -> dict[Term, Term]:
    """For the derivative of each side of a comparison, the way that scripts quote it."""
    rates = {equation.var: Var(equation.var + "'") for equation in ode.equations}
    found: dict[Term, Term] = {}
    for side in (side for atom in atoms(post) if isinstance(atom, Cmp) for side in atom.parts):
        ours, theirs = derivative(side, rates), differential(side, moving_variables(ode))
        if theirs is not None and same_polynomial(ours, theirs):
            found[side] = theirs
    return found


def _respelled(step: Goal, ode: ODE, post: Formula) -> Goal:
    inside = (1,) * len(ode.equations)
    spellings = _spellings(ode, post)
    originals = atoms(over_atoms(post, moving_variables(ode), lambda atom, _: atom))
    found = subformulas(part_at(step.sequent, 1, inside))
    paths = [(*inside, *path) for path, formula in found if isinstance(formula, ATOMS)]
    for original, path in zip(originals, paths, strict=True):
        for index, side in enumerate(original.parts if isinstance(original, Cmp) else ()):
            atom = part_at(step.sequent, 1, path)
            # The rule would also rewrite the term where it is a part of the other side.
            if side in spellings and atom.parts[index] not in walk(atom.parts[1 - index]):
                step = respell(step, 1, path, atom.parts[index], spellings[side])
    return step


def _restore_names(step: Goal, former: tuple[tuple[str, str], ...]) -> Goal:
    """Give the context back each variable that the domain and the derivative do not read."""
    for var, name in former:
        sequent, last = step.sequent, len(step.sequent.right)
        context = sequent.put(last)
        formulas = context.left + context.right
        read = free_variables(sequent[last]) | context.names
        if read & mask(var) or not context.names & mask(name):
            continue
        if not any(formula.writes & mask(name) for formula in formulas):
            step, _ = store(step, last, Assign(var, Var(name)))
            (step,) = step.apply(kernel.hide(-len(step.sequent.left)))
    return step


def _induct_inside(goal: Goal, at: int, path: Path, substitute: bool) -> Goal:
    """Put `Q -> P & ∀x (Q -> [x':=f]P')` for the box, and show by dI that this implies it."""
    place = goal.sequent.place(at, path)
    ode, post = ode_of(place.formula)
    if place.polarity != GOAL:
        raise Refused("dI needs a box that is claimed")
    post = smooth_form(post, moving_variables(ode))
    step = _step_formula(ode, post, substitute)
    variables = [equation.var for equation in ode.equations]
    if not substitute:
        variables = unmask(moving_variables(ode) & free_variables(step))
    for var in reversed(variables):
        step = Forall(var, step)
    enough = invented(Imply(ode.domain, And(post, step)))
    use, show = goal.apply(kernel.monotone(at, path, enough))
    (show,) = restate(chase(show, -1), 1, post).apply(kernel.unpack_domain(1))
    in_domain, show = show.apply(kernel.imply_left(-1))
    in_domain.apply(kernel.qe())
    (show,) = show.apply(kernel.and_left(-1))
    start, *throughout = induct(show, 1)
    start.apply(kernel.qe())
    for premise in throughout:
        for var in variables:
            (premise,) = premise.apply(kernel.instantiate(-3, (), Var(var)))
        premise.apply(kernel.qe())
    return use


def _step_formula(ode: ODE, post: Formula, substitute: bool) -> Formula:
    moving = moving_variables(ode)
    rates = {e.var: e.term if substitute else Var(e.var + "'") for e in ode.equations}
    spellings = {} if substitute else _spellings(ode, post)

    def visit(atom: Formula, sign: bool) -> Formula:
        derived = atom_derivative(atom, sign, rates)
        if not isinstance(derived, Cmp):
            return derived
        sides = zip(atom.parts, derived.parts, strict=True)
        return derived.rebuild([spellings.get(side, ours) for side, ours in sides])

    step = over_atoms(post, moving, visit)
    for equation in () if substitute else ode.equations:
        step = Box(Assign(equation.var + "'", equation.term), step)
    if (regular := regularity(post, moving)) != TRUE:
        step = And(regular, step)
    return Imply(ode.domain, step) if substitute or has_domain(ode) else step
