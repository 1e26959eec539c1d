"""Gets through a run of choices by a condition that holds after each, instead of path by path.

`x>0 ==> [{x:=x+1; ++ x:=2*x;} ... {x:=x+20; ++ x:=2*x;}]x>0` has a million paths. With `x>0` as the
condition between two choices, it has two goals for each choice.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

from uapc import kernel
from uapc.check.terms import Box, Choice, Formula, Node, Seq, conjunction, conjuncts
from uapc.check.variables import free_variables
from uapc.kernel import Goal
from uapc.tactics.basics import constant_positions, split_assumptions
from uapc.tactics.shapes import invented, is_modal, part_at

_LONG_RUN = 7
"""Fewer choices are split into their paths, since a proof by paths loses no fact on the way."""
_LOOKAHEAD = 200


def _in_order(formula: Formula) -> Iterator[Node]:
    """The programs that the leading boxes run one after the other, and last the postcondition."""
    pending: list[Node] = [formula]
    while pending:
        node = pending.pop()
        if isinstance(node, Box | Seq):
            pending += reversed(node.parts)
        else:
            yield node


def _choices(formula: Formula) -> int:
    return sum(isinstance(node, Choice) for node in islice(_in_order(formula), _LOOKAHEAD))


def starts_long_run(claim: Formula) -> bool:
    starts = isinstance(claim, Box) and isinstance(claim.program, Choice)
    return starts and _choices(claim) >= _LONG_RUN


def cross(goal: Goal, at: int, proves: Callable[[Goal], bool]) -> Goal:
    """Prove every choice of a claim but the last. Gives the goal that is left.

    The condition after a choice is made of those conjuncts of the postcondition and of the first
    assumptions that hold there.
    """
    *_, post = _in_order(goal.sequent[at])
    assert isinstance(post, Formula)
    facts = (fact for formula in (post, *goal.sequent.left) for fact in conjuncts(formula))
    pool = [invented(fact) for fact in dict.fromkeys(facts) if not is_modal(fact)]
    while _choices(goal.sequent[at]) > 1:
        goal, path = _past_next_choice(goal, at)
        bound = goal.sequent.place(at, path).bound
        goal = split_assumptions(goal, bound)
        keep = constant_positions(goal.sequent, at, bound)
        changed = [fact for fact in pool if free_variables(fact) & bound]
        before, after = goal.apply(kernel.monotone(at, path, conjunction(changed), keep))
        if not proves(before):
            holding = [f for f in changed if proves(Goal(goal.sequent.put_inside(at, path, f)))]
            before, after = goal.apply(kernel.monotone(at, path, conjunction(holding), keep))
            if not proves(before):
                raise kernel.Refused("no condition holds after this choice")
        goal, at = after, 1
    return goal


def _past_next_choice(goal: Goal, at: int) -> tuple[Goal, tuple[int, ...]]:
    """Give the next choice a box of its own. The path leads to the formula behind that box."""
    path: tuple[int, ...] = ()
    while not isinstance(program := part_at(goal.sequent, at, (*path, 0)), Choice):
        if isinstance(program, Seq):
            (goal,) = goal.apply(kernel.axiom(at, path, "compose"))
        else:
            path += (1,)
    return goal, (*path, 1)
