"""Closes a goal by real arithmetic, and takes it apart only where Z3 gives no answer."""

from __future__ import annotations

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Sat, refute
from uapc.check.rules.propositional import negation
from uapc.check.terms import And, Cmp, Forall, Imply, Term, Var
from uapc.errors import OutOfTime
from uapc.kernel import Goal, NotValid, Refused, Sequent
from uapc.tactics import postponing, steps
from uapc.tactics.basics import attempt
from uapc.tactics.shapes import is_modal
from uapc.tactics.witnesses import close_by_witness

NO_ANSWER = "Z3 gave no answer"
_FIRST_TRY_SECONDS = 2.0


class Stuck(Refused):
    """A goal that a tactic could not close, with Z3's countermodel if there is one."""

    def __init__(
        self, message: str, sequent: Sequent, countermodel: dict[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.sequent = sequent
        self.countermodel = countermodel


def decide(goal: Goal) -> None:
    """Close a goal, whose modalities count for nothing, or raise `Stuck`.

    While a script runs, a goal that takes long may be put off instead.
    """
    if (postponed := postponing.current.get()) is None:
        return _decide(goal)
    try:
        with postponing.into(None), deadline.within(postponed.seconds):
            return _decide(goal)
    except (OutOfTime, Stuck) as failure:
        if isinstance(failure, Stuck) and failure.countermodel is not None:
            raise
    goal.undo()
    deadline.check()
    return postponed.goals.append(goal)


def _decide(goal: Goal) -> None:
    pending = [goal]
    while pending:
        goal = pending.pop()
        if _closes(goal, _FIRST_TRY_SECONDS):
            continue
        flat = flatten(goal)
        if (ended := _at_end_time(flat)) is not flat:
            if attempt(ended, decide, deadline.remaining() / 2):
                continue
            flat.undo()
        if close_by_witness(flat):
            continue
        if cases := _cases(flat):
            pending += reversed(cases)
            continue
        goal.undo()
        if not _closes(goal, None):
            raise Stuck(NO_ANSWER, goal.sequent)


def decide_around_modalities(goal: Goal, arithmetic: bool = True) -> None:
    """Like `decide`, but a formula with a modality counts where it meets itself.

    Without `arithmetic`, the goal must be a tautology.
    """
    pending = [goal]
    while pending:
        goal = pending.pop()
        sequent = goal.sequent
        whole = [at for at in sequent.positions() if not arithmetic or is_modal(sequent[at])]
        if not whole and arithmetic:
            decide(goal)
        elif not steps.close_by_identity(goal):
            pending += _first_step(goal, whole, arithmetic)


def _first_step(goal: Goal, positions: list[int], arithmetic: bool) -> tuple[Goal, ...]:
    for at in positions:
        if steps.is_eigenvariable(goal.sequent[at], at):
            return (steps.skolemize(goal, at),)
    for rules in (steps.STRAIGHT, steps.BRANCHING):
        for at in positions:
            if premises := steps.connective_step(goal, at, rules):
                return premises
    if not arithmetic:
        raise Stuck("the goal is no tautology", goal.sequent)
    decide(goal)
    return ()


def countermodel(sequent: Sequent) -> dict[str, str] | None:
    """Values that falsify a goal without modalities, if Z3 finds them quickly."""
    if any(is_modal(formula) for formula in sequent.left + sequent.right):
        return None
    answer = refute(negation(sequent), seconds=_FIRST_TRY_SECONDS)
    return answer.model.values() if isinstance(answer, Sat) else None


def _closes(goal: Goal, seconds: float | None) -> bool:
    try:
        with deadline.within(seconds):
            goal.apply(kernel.qe())
    except NotValid as failure:
        if failure.countermodel is not None:
            raise Stuck("Z3 has a countermodel", goal.sequent, failure.countermodel) from None
        deadline.check()
        return False
    return True


def flatten(goal: Goal) -> Goal:
    """Take a goal apart as far as that goes without a branch."""
    while True:
        goal = steps.exhaust(goal)
        sequent = goal.sequent
        found = (at for at in sequent.positions() if steps.is_eigenvariable(sequent[at], at))
        if (at := next(found, None)) is None:
            return goal
        goal = steps.skolemize(goal, at)


def _end_of_interval(formula: object) -> Term | None:
    """The t of `∀s (0<=s & s<=t -> Q)`, which is how a solution says that the domain holds."""
    match formula:
        case Forall(
            var=s, body=Imply(left=And(right=Cmp(op="<=", left=Var(name=name), right=end)))
        ):
            return end if name == s else None
    return None


def _at_end_time(goal: Goal) -> Goal:
    for index, formula in enumerate(goal.sequent.left, 1):
        if (end := _end_of_interval(formula)) is not None:
            (goal,) = goal.apply(kernel.instantiate(-index, (), end))
    return goal


def _cases(goal: Goal) -> list[Goal]:
    """The conjuncts of a claim, or else the cases of an assumption."""
    sequent = goal.sequent
    for at in sorted(sequent.positions(), key=lambda at: at < 0):
        if premises := steps.connective_step(goal, at, steps.BRANCHING):
            cases, kind = list(premises), type(sequent[at])
            while kind is And and isinstance(cases[-1].sequent[at], And):
                cases[-1:] = cases[-1].apply(kernel.and_right(at))
            return cases
    return []
