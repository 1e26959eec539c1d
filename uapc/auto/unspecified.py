"""What `auto` does about a program without a body, such as `ctrl;`.

Such a program may read and write every variable, so no name is new beside it, and most rules that
need one are refused. It is best to get rid of it early.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from uapc import kernel
from uapc.check.terms import (
    EVERY_VARIABLE,
    Box,
    Diamond,
    Formula,
    Loop,
    Modality,
    ProgramName,
    Seq,
    Statement,
    unmask,
)
from uapc.check.variables import free_variables
from uapc.kernel import Goal, Refused
from uapc.syntax.annotations import invariants_of
from uapc.tactics import steps
from uapc.tactics.basics import constant_positions, split_assumptions
from uapc.tactics.shapes import Path, invented, is_unspecified, part_at


def prepare(goal: Goal, at: int) -> Goal:
    """Get a claim ready for its next step. The goal stays as it is if nothing helps."""
    sequent, claim = goal.sequent, goal.sequent[at]
    if not is_unspecified(claim):
        return goal
    if isinstance(claim, Diamond) and isinstance(claim.program, ProgramName):
        return goal.apply(kernel.axiom(at, (), "diamond", backward=True))[0]
    for other in sequent.positions() if isinstance(claim, Box) else ():
        known = sequent[other]
        if other < 0 and isinstance(known, Box) and is_unspecified(known):
            if isinstance(known.program, Seq):
                return goal.apply(kernel.axiom(other, (), "compose"))[0]
            # The assumption would not outlive the statement in any other way.
            if isinstance(known.program, Statement) and known.program == claim.parts[0]:
                keep = set(constant_positions(sequent, at, known.program.writes)) - {other}
                step = kernel.monotone(at, (1,), invented(known.body), tuple(sorted(keep, key=abs)))
                same, rest = goal.apply(step)
                same.apply(kernel.close_id(other, at))
                return rest
    alone = sum(map(is_unspecified, sequent.left + sequent.right)) == 1
    return _abstracted(goal, at, ()) if alone and isinstance(claim, Box) else goal


def _abstracted(goal: Goal, at: int, path: Path) -> Goal:
    """With `∀x∀y P` for each `[ctrl;]P` outside a loop, if every run of it counts."""
    while is_unspecified(formula := part_at(goal.sequent, at, path)):
        if not isinstance(formula, Modality):
            for index in range(len(formula.parts)):
                goal = _abstracted(goal, at, (*path, index))
        elif is_unspecified(formula.program) and (split := steps.program_step(goal, at, path)):
            goal = split
            continue
        else:
            goal = _abstracted(goal, at, (*path, 1))
            body = part_at(goal.sequent, at, (*path, 1))
            if isinstance(formula.program, ProgramName) and not is_unspecified(body):
                with suppress(Refused):
                    variables = tuple(unmask(free_variables(body)))
                    (goal,) = goal.apply(kernel.abstract(at, path, variables))
        break
    return goal


def plans(goal: Goal, at: int) -> Iterator[Callable[[Goal], Sequence[Goal]]]:
    """The ways to go on with a claim, besides monotonicity with one assumption."""
    sequent, claim = goal.sequent, goal.sequent[at]
    if isinstance(claim, Box) and isinstance(claim.program, ProgramName):
        known = tuple(
            -index
            for index, formula in enumerate(sequent.left, 1)
            if isinstance(formula, Box) and formula.program == claim.program
        )
        if len(known) > 1:
            yield partial(_join, first=known[0], second=known[1])
        elif not known:
            yield partial(_generalize, at=at)
    elif isinstance(claim, Box) and is_unspecified(claim.body):
        for condition in _conditions(claim.body):
            yield partial(_by_condition, at=at, condition=condition)
    others = {other for other in sequent.positions() if is_unspecified(sequent[other])} - {at}
    if others:
        keep = tuple(other for other in sequent.positions() if other not in others)
        yield lambda goal: goal.apply(kernel.cohide(keep))


def _conditions(rest: Formula) -> Iterator[Formula]:
    """What may suffice for the rest of a claim: a loop's invariants, or the postcondition."""
    while isinstance(rest, Box):
        yield from invariants_of(rest.program) if isinstance(rest.program, Loop) else ()
        rest = rest.body
    if not is_unspecified(rest):
        yield rest


def _by_condition(goal: Goal, at: int, condition: Formula) -> Sequence[Goal]:
    keep = constant_positions(goal.sequent, at, goal.sequent.place(at, (1,)).bound)
    return goal.apply(kernel.monotone(at, (1,), invented(condition), keep))


def _join(goal: Goal, first: int, second: int) -> Sequence[Goal]:
    (goal,) = goal.apply(kernel.and_intro(first, second))
    return goal.apply(kernel.axiom(first, (), "box_and", backward=True))


def _generalize(goal: Goal, at: int) -> Sequence[Goal]:
    goal = split_assumptions(goal, EVERY_VARIABLE)
    return goal.apply(kernel.generalize(at, constant_positions(goal.sequent, at, EVERY_VARIABLE)))
