"""Rewrites the programs inside a formula away, in place and without branching."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.check.rules.programs import over_all_runs
from uapc.check.terms import ODE, Assign, Box, DifferentialFormula, Loop, Modality, ProgramName
from uapc.kernel import Goal, Refused
from uapc.tactics import steps
from uapc.tactics.basics import Opaque, nothing
from uapc.tactics.shapes import Path, is_modal, part_at

Solve = Callable[[Goal, int, Path], list[Goal]]
"""Puts the solution for the ODE at a position, or refuses."""


def chase(
    goal: Goal,
    at: int,
    path: Path = (),
    *,
    solve: Solve | None = None,
    unrollings: int = 0,
    opaque: Opaque = nothing,
) -> Goal:
    """Take every program apart. The result is the same goal if there is nothing to do.

    ODEs stay without `solve`. A loop stays too, but one whose rounds we may choose is first
    unrolled so many times.
    """

    def inside(index: int) -> Goal:
        return chase(goal, at, (*path, index), solve=solve, unrollings=unrollings, opaque=opaque)

    while is_modal(formula := part_at(goal.sequent, at, path)) and not opaque(formula):
        deadline.check()
        if isinstance(formula, DifferentialFormula):
            with suppress(Refused):
                return goal.apply(kernel.differentiate_formula(at, path))[0]
            return goal
        if not isinstance(formula, Modality):
            for index in range(len(formula.parts)):
                goal = inside(index)
            return goal
        program = formula.program
        if opaque(program) or isinstance(program, ProgramName):
            return inside(1)
        if not isinstance(program, Assign | Loop | ODE):
            goal = steps.program_step(goal, at, path) or goal
            continue
        if isinstance(program, Loop) and unrollings and _is_our_choice(goal, at, path):
            name = "iterate" if isinstance(formula, Box) else "iterate_diamond"
            (goal,) = goal.apply(kernel.axiom(at, path, name))
            unrollings -= 1
            continue
        if isinstance(program, Assign) and not formula.body.writes & program.names:
            with suppress(Refused):
                (goal,) = goal.apply(kernel.assign(at, path))
                continue
        # With the inner programs gone, a substitution is not captured and needs no quantifier.
        goal = inside(1)
        if isinstance(program, Assign):
            return _assign_in_place(goal, at, path)
        if isinstance(program, Loop) or not solve or not (solved := _solved(solve, goal, at, path)):
            return goal
        goal, unrollings = solved, 0
    return goal


def _is_our_choice(goal: Goal, at: int, path: Path) -> bool:
    place = goal.sequent.place(at, path)
    return bool(place.polarity) and not over_all_runs(place)


def _assign_in_place(goal: Goal, at: int, path: Path) -> Goal:
    with suppress(Refused):
        if path:
            return steps.assign(goal, at, path)
        return goal.apply(kernel.assign(at, path))[0]
    goal.undo()
    with suppress(Refused):
        return steps.assign_by_quantifier(goal, at, path)
    goal.undo()
    return goal


def _solved(solve: Solve, goal: Goal, at: int, path: Path) -> Goal | None:
    with suppress(Refused):
        return solve(goal, at, path)[0]
    goal.undo()
    return None
