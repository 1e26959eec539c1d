"""The tactics that repeat steps on their own: `auto`, `QE`, `unfold`, `prop` and `chaseAt`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.auto.annotated import AnnotatedAuto
from uapc.auto.automation import Auto
from uapc.bellerophon.language.folds import EXPANDED, View
from uapc.bellerophon.language.labels import Task, inherit, merge
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.bellerophon.library.sequents import branch
from uapc.check.terms import FALSE, ODE, TRUE, And, Box, Formula, Imply, Loop, Not
from uapc.check.variables import free_variables
from uapc.errors import OutOfTime
from uapc.kernel import Goal, Refused
from uapc.tactics import steps
from uapc.tactics.basics import attempt, close_by_arithmetic
from uapc.tactics.chase import chase
from uapc.tactics.first_order import Stuck, decide, decide_around_modalities
from uapc.tactics.laws import push_negation
from uapc.tactics.shapes import is_modal

_TAUTOLOGY_SECONDS = 1.0
_PREMISE_SECONDS = 2.0


def _automation(use: Use) -> Auto:
    return AnnotatedAuto(guess=True) if use.strict else Auto()


@tactic("auto master", strings=(0, 2), closes=True)
def auto(use: Use) -> Results:
    return _automation(use).reduce(use.goal)


@tactic("autoClose", strings=(0, 2), closes=True)
def auto_close(use: Use) -> Results:
    _automation(use).close(use.goal)
    return []


@tactic("explore", closes=True)
def explore(use: Use) -> Results:
    return AnnotatedAuto(guess=False).reduce(use.goal)


@tactic("QE smartQE rcf", strings=(0, 2), closes=True)
def arithmetic(use: Use) -> Results:
    """A number among the arguments limits the seconds. The name of a tool means nothing."""
    limits = [use.text(index) for index in range(len(use.strings))]
    seconds = [float(limit) for limit in limits if limit.isascii() and limit.isdigit()]
    if use.strict and any(is_modal(use.goal.sequent[at]) for at in use.visible):
        raise Refused("the goal has a modality")
    try:
        with deadline.within(min(seconds, default=None)):
            decide(use.goal)
    except Stuck as failure:
        if not use.strict or failure.countermodel is None:
            raise
        return [Task(_give_up(use.goal), ("QE CEX",))]
    except OutOfTime:
        deadline.check()
        raise Refused("Z3 gave no answer in the time given") from None
    return []


def _give_up(goal: Goal) -> Goal:
    """The goal `==> false`."""
    goal.undo()
    absurd, claim = goal.apply(kernel.cohide(()))[0].apply(kernel.cut(FALSE))
    absurd.apply(kernel.close_false(-1))
    return claim


@tactic("chaseAt chase", "_", inner=True)
def chase_at(use: Use) -> Results:
    goal = push_negation(use.goal, use.at, use.path, use.view.is_folded)
    return [chase(goal, use.at, use.path, opaque=use.view.is_folded)]


@tactic("step stepAt", "_", inner=True)
def step(use: Use) -> Results:
    goal, at, opaque = use.goal, use.at, use.view.is_folded
    if not use.path and (type(use.target), at > 0) in steps.BRANCHING:
        return branch(goal, at)
    following = (
        steps.program_step(goal, at, use.path, opaque)
        if use.path
        else steps.straight_step(goal, at, opaque)
    )
    if following is None:
        raise Refused("there is no single step for this formula")
    return [following]


def saturate(goal: Goal, advance: Callable[[Goal], Results | None]) -> list[Task]:
    """One step on every goal, round after round. That decides the order of the goals."""
    tasks = [Task(goal)]
    finished: set[Goal] = set()
    while any(task.goal not in finished for task in tasks):
        deadline.check()
        branches = []
        for task in tasks:
            results = None if task.goal in finished else advance(task.goal)
            if results is None:
                finished.add(task.goal)
            branches.append([task] if results is None else inherit(task, results))
        tasks = merge(branches)
    return tasks


def right_first(goal: Goal) -> list[int]:
    return sorted(goal.sequent.positions(), key=lambda at: at < 0)


@tactic("unfold")
def unfold(use: Use) -> Results:
    return saturate(use.goal, partial(_unfold_once, view=use.view, split_all=False))


@tactic("normalize")
def normalize(use: Use) -> Results:
    return saturate(use.goal, partial(_unfold_once, view=use.view, split_all=True))


def _unfold_once(goal: Goal, view: View, split_all: bool) -> Results | None:
    sequent = goal.sequent
    candidates = [at for at in right_first(goal) if not view.is_folded(sequent[at])]
    implications = []
    for at in candidates:
        formula = sequent[at]
        if isinstance(formula, Not) and _is_arithmetic(formula, view):
            continue
        if following := steps.straight_step(goal, at, view.is_folded):
            return [following]
        if (type(formula), at > 0) in steps.BRANCHING and not _is_arithmetic(formula, view):
            if split_all or isinstance(formula, And):
                return branch(goal, at)
            if isinstance(formula, Imply) and formula.left in sequent.left:
                return _modus_ponens(goal, at)
            implications += [at] * isinstance(formula, Imply)
    if _closes_as_shown(goal, view):
        return []
    for at in implications:
        if results := _modus_ponens(goal, at):
            return results
    for at in candidates:
        formula = sequent[at]
        if (
            at > 0
            and isinstance(formula, Box)
            and not view.is_folded(formula.program)
            and changes_nothing(formula)
        ):
            return goal.apply(kernel.abstract(at, (), ()))
    return None


def _is_arithmetic(formula: Formula, view: View) -> bool:
    return not is_modal(formula) and not view.has_predicate(formula)


def _modus_ponens(goal: Goal, at: int) -> Results | None:
    """Use an assumed `A -> B`, if A follows from the other assumptions without much effort."""
    known, following = goal.apply(kernel.imply_left(at))
    left = range(-1, -len(known.sequent.left) - 1, -1)
    if len(known.sequent.right) > 1:
        (known,) = known.apply(kernel.cohide((*left, len(known.sequent.right))))
    if steps.close_by_identity(known) or attempt(known, decide_around_modalities, _PREMISE_SECONDS):
        return [following]
    goal.undo()
    return None


def _closes_as_shown(goal: Goal, view: View) -> bool:
    """Close by identity only if a script would see it: `safe(x)` does not match its body."""
    left, right = (
        {view.shown(formula) for formula in side if not view.is_masked(formula)}
        for side in (goal.sequent.left, goal.sequent.right)
    )
    return bool(left & right or FALSE in left or TRUE in right) and steps.close_by_identity(goal)


def changes_nothing(box: Box) -> bool:
    program = box.program
    always_runs = isinstance(program, Loop) or (isinstance(program, ODE) and program.domain == TRUE)
    return always_runs and not free_variables(box.body) & program.writes


def _prop_once(goal: Goal, view: View) -> Results | None:
    if _closes_as_shown(goal, view):
        return []
    if (following := steps.exhaust(goal, opaque=view.is_folded)) is not goal:
        return [following]
    for at in right_first(goal):
        formula = goal.sequent[at]
        if (type(formula), at > 0) in steps.BRANCHING and not view.is_folded(formula):
            return branch(goal, at)
    return None


@tactic("prop")
def prop(use: Use) -> Results:
    tasks = saturate(use.goal, partial(_prop_once, view=use.view))
    # One leaf serves the analysis better than a tree of them.
    whole = Goal(use.goal.sequent)
    if not tasks and close_by_arithmetic(whole, _TAUTOLOGY_SECONDS):
        use.apply(kernel.qe())
    return tasks


@tactic("propClose propAuto", closes=True)
def prop_close(use: Use) -> Results:
    if not use.strict and close_by_arithmetic(use.goal, _TAUTOLOGY_SECONDS):
        return []
    for goal, *_ in saturate(use.goal, partial(_prop_once, view=EXPANDED)):
        if use.strict or not close_by_arithmetic(goal, _TAUTOLOGY_SECONDS):
            raise Stuck("the goal is no tautology", goal.sequent)
    return []
