"""The tactics that repeat steps on their own: `auto`, `QE`, `unfold`, `prop` and `chaseAt`."""

from __future__ import annotations

from collections.abc import Callable

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.errors import OutOfTime
from uapc.kernel import Goal, Refused
from uapc.syntax.trees import ODE, TRUE, And, Box, Imply, Loop, Not
from uapc.syntax.variables import free_variables
from uapc.tactics import steps
from uapc.tactics.auto import Auto
from uapc.tactics.basics import close_by_arithmetic
from uapc.tactics.chase import chase
from uapc.tactics.first_order import Stuck, decide
from uapc.tactics.script.labels import Task, inherit, merge
from uapc.tactics.script.library.sequents import branch
from uapc.tactics.script.registry import Results, Use, tactic
from uapc.tactics.shapes import is_modal

_TAUTOLOGY_SECONDS = 1.0


@tactic("auto master", strings=(0, 2), closes=True)
def auto(use: Use) -> Results:
    return Auto().reduce(use.goal)


@tactic("autoClose", strings=(0, 2), closes=True)
def auto_close(use: Use) -> Results:
    Auto().close(use.goal)
    return []


@tactic("QE smartQE rcf", strings=(0, 2), closes=True)
def arithmetic(use: Use) -> Results:
    """A number among the arguments limits the seconds. The name of a tool means nothing."""
    limits = [use.text(index) for index in range(len(use.strings))]
    seconds = [float(limit) for limit in limits if limit.isascii() and limit.isdigit()]
    try:
        with deadline.within(min(seconds, default=None)):
            decide(use.goal)
    except OutOfTime:
        deadline.check()
        raise Refused("Z3 gave no answer in the time given") from None
    return []


@tactic("chaseAt chase", "_", inner=True)
def chase_at(use: Use) -> Results:
    return [chase(use.goal, use.at, use.path)]


@tactic("step stepAt", "_", inner=True)
def step(use: Use) -> Results:
    goal, at = use.goal, use.at
    if not use.path and (type(use.target), at > 0) in steps.BRANCHING:
        return branch(goal, at)
    following = (
        steps.program_step(goal, at, use.path) if use.path else steps.straight_step(goal, at)
    )
    if following is None:
        raise Refused("there is no single step for this formula")
    return [following]


def _saturate(goal: Goal, advance: Callable[[Goal], Results | None]) -> list[Task]:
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


def _right_first(goal: Goal) -> list[int]:
    return sorted(goal.sequent.positions(), key=lambda at: at < 0)


@tactic("unfold")
def unfold(use: Use) -> Results:
    return _saturate(use.goal, _unfold_once)


def _unfold_once(goal: Goal) -> Results | None:
    sequent = goal.sequent
    for at in _right_first(goal):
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
        if isinstance(formula, Box) and _changes_nothing(formula):
            return goal.apply(kernel.abstract(at, (), ()))
    return None


def _changes_nothing(box: Box) -> bool:
    program = box.program
    always_runs = isinstance(program, Loop) or (isinstance(program, ODE) and program.domain == TRUE)
    return always_runs and not free_variables(box.body) & program.writes


def _prop_once(goal: Goal) -> Results | None:
    if steps.close_by_identity(goal):
        return []
    if (following := steps.exhaust(goal)) is not goal:
        return [following]
    for at in _right_first(goal):
        if (type(goal.sequent[at]), at > 0) in steps.BRANCHING:
            return branch(goal, at)
    return None


@tactic("prop")
def prop(use: Use) -> Results:
    tasks = _saturate(use.goal, _prop_once)
    # One leaf serves the analysis better than a tree of them.
    whole = Goal(use.goal.sequent)
    if not tasks and close_by_arithmetic(whole, _TAUTOLOGY_SECONDS):
        use.apply(kernel.qe())
    return tasks


@tactic("propClose", closes=True)
def prop_close(use: Use) -> Results:
    if close_by_arithmetic(use.goal, _TAUTOLOGY_SECONDS):
        return []
    for goal, *_ in _saturate(use.goal, _prop_once):
        if not close_by_arithmetic(goal, _TAUTOLOGY_SECONDS):
            raise Stuck("the goal is no tautology", goal.sequent)
    return []
