"""The facts that stay true while a program runs, in the order in which scripts expect them.

A *constant fact* is a conjunct of a side formula in which no variable that the program writes is
free. In `a>0 & x>0 ==> [x:=a;]P` it is `a>0`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from uapc import kernel
from uapc.check.terms import And, Cmp, Formula, Var, mask, unmask
from uapc.check.variables import free_variables, primes
from uapc.kernel import Goal, Sequent
from uapc.tactics.basics import Opaque, constant_positions, nothing, old_names
from uapc.tactics.shapes import unused_name


class Kept(NamedTuple):
    """The arguments with which a rule keeps the formulas that hold constant facts."""

    keep: tuple[int, ...]
    old: tuple[tuple[str, str], ...]

    @property
    def former(self) -> int:
        """The names of the former values. A conjunct that reads one was not constant."""
        return mask(*(name for _, name in self.old))


def visible_conjuncts(formula: Formula, opaque: Opaque) -> list[Formula]:
    pending, found = [formula], []
    while pending:
        part = pending.pop()
        if isinstance(part, And) and not opaque(part):
            pending += part.right, part.left
        else:
            found.append(part)
    return found


def kept_context(
    sequent: Sequent, at: int, bound: int, opaque: Opaque = nothing, also: int = 0
) -> Kept:
    """What to keep of the side formulas. Facts about the variables in `also` count as constant.

    A formula is kept whole, with new names for what changes, so that the other premises of the
    rule get it unsplit.
    """
    if sequent.names < 0:  # beside an unspecified program, no name is new
        return Kept(constant_positions(sequent, at, bound), ())
    primed = primes(bound)
    keep, renamed, written = [], also, 0
    for other in sequent.positions():
        formula = sequent[other]
        parts = visible_conjuncts(formula, opaque) if other < 0 else [formula]
        free = [free_variables(part) & bound for part in parts]
        if other == at or all(read & ~also for read in free) or any(r & primed for r in free):
            continue
        keep.append(other)
        written |= formula.writes
        for read in free:
            renamed |= read
    # Beside `x_0=x`, a fact about x_0 would read x if the analysis removed a statement.
    renamed |= _remembered(sequent.left) & bound & ~written
    # Facts about these old values are dropped next, so their names must not be a ghost's.
    old, taken = list(old_names(sequent, renamed & (also | written))), sequent.names
    for var in unmask(renamed & ~(also | written) & ~primed):
        old.append((var, unused_name("former", taken)))
        taken |= mask(old[-1][1])
    return Kept(tuple(keep), tuple(old))


def _remembered(facts: Iterable[Formula]) -> int:
    found = 0
    for fact in facts:
        if isinstance(fact, Cmp) and fact.op == "=" and isinstance(fact.left, Var):
            found |= fact.right.names if fact.origin is None else 0
    return found


def split_in_order(
    goal: Goal, positions: Iterable[int], opaque: Opaque = nothing
) -> tuple[Goal, list[int]]:
    """Split some assumptions into their conjuncts. Gives the positions of these, as they are read.

    The other assumptions come to stand first, in their order.
    """
    chosen = set(positions)
    untouched = [at for at in goal.sequent.positions() if at < 0 and at not in chosen]
    # Where each assumption came from: its position, and then the way down to it.
    places: list[tuple[int, ...]] = [(index,) for index in range(1, len(goal.sequent.left) + 1)]
    index = 0
    while index < len(places):
        formula = goal.sequent.left[index]
        if -places[index][0] in chosen and isinstance(formula, And) and not opaque(formula):
            (goal,) = goal.apply(kernel.and_left(-index - 1))
            place = places.pop(index)
            places += (*place, 0), (*place, 1)
        else:
            index += 1
    order = sorted(range(len(places)), key=lambda i: (-places[i][0] in chosen, places[i]))
    goal = only_assuming(goal, [-index - 1 for index in order])
    return goal, list(range(-len(untouched) - 1, -len(places) - 1, -1))


def only_assuming(goal: Goal, left: Iterable[int]) -> Goal:
    """Keep these assumptions, in this order, and every claim."""
    sequent = goal.sequent
    keep = (*left, *range(1, len(sequent.right) + 1))
    return goal if list(keep) == sequent.positions() else goal.apply(kernel.cohide(keep))[0]


def constant_facts(goal: Goal, own: Iterable[int], former: int, opaque: Opaque = nothing) -> Goal:
    """In a premise, split the context and drop what is about `former` values.

    The assumptions at the positions `own` are the rule's, and come first.
    """
    own = list(own)
    context = [at for at in goal.sequent.positions() if at < 0 and at not in own]
    goal, facts = split_in_order(goal, context, opaque)
    constant = [at for at in facts if not free_variables(goal.sequent[at]) & former]
    return only_assuming(goal, [*range(-1, -len(own) - 1, -1), *constant])


def assume_negations(goal: Goal) -> Goal:
    """Assume the negation of each claim but the first."""
    while len(goal.sequent.right) > 1:
        (goal,) = goal.apply(kernel.axiom(2, (), "not_not", backward=True))
        (goal,) = goal.apply(kernel.not_right(2))
    return goal


def conjoin(goal: Goal, first: int) -> Goal:
    """Join the assumptions from a position on into one conjunction, nested to the right."""
    for position in range(len(goal.sequent.left) - 1, -first - 1, -1):
        (goal,) = goal.apply(kernel.and_intro(-position, -position - 1))
    return goal
