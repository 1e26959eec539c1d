"""Explains a failure that rests on a division by zero or on the root of a negative number.

Such a term may have any value here, and the ODE rules refuse it. KeYmaera X accepts some of these
proofs, so its users need to be told what is missing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from uapc.arithmetic import deadline
from uapc.arithmetic.partial_terms import PartialTerm, partial_terms
from uapc.arithmetic.solver import Sat, Unsat, refute
from uapc.check.rules.propositional import negation
from uapc.check.terms import And, Formula, Imply, Not, conjunction, conjuncts
from uapc.kernel import Goal, Sequent
from uapc.syntax.printer import show
from uapc.tactics.first_order import flatten

_SECONDS_PER_QUESTION = 2.0

Proves = Callable[[Formula], bool]


def explanation(problem: Formula, refuted: Sequent | None, proves: Proves) -> str | None:
    """A sentence for an unproved problem, if undefined terms are what stands in the way.

    `refuted` is an open goal with a countermodel. `proves` tries the same ways on another problem.
    """
    if refuted is not None and (culprits := _behind_countermodels(refuted)):
        conditions = [culprit.condition for culprit in culprits]
        cause = f"The countermodel {_faults(culprits, problem)}."
        if _never_hold(conditions):
            return f"{cause} Every state does, so no assumption helps: change the term."
        if _can_be_assumed(conditions, problem) and proves(_assuming(problem, conditions)):
            return f"{cause} Assuming {show(conjunction(conditions))} gives a proof."
        advice = f"{cause} That goal holds where {show(conjunction(conditions))}."
        excluded = _never_hold([*conditions, *flatten(Goal(refuted)).sequent.left])
        return advice + " But its own assumptions rule that out." * excluded
    possible = {part.condition: part for part in reversed(partial_terms(problem))}
    doubtful = [
        part
        for part in reversed(possible.values())
        if not part.condition.names & problem.writes and _can_be_assumed([part.condition], problem)
    ]

    def suffice(parts: Sequence[PartialTerm]) -> bool:
        conditions = [part.condition for part in parts]
        return _can_be_assumed(conditions, problem) and proves(_assuming(problem, conditions))

    if not suffice(doubtful):
        return None
    needed = _fewest(doubtful, suffice)
    assumption = show(conjunction([part.condition for part in needed]))
    cause = f"No proof covers a state that {_faults(needed, problem)}."
    return f"{cause} Assuming {assumption} gives a proof."


def _behind_countermodels(goal: Sequent) -> list[PartialTerm]:
    """Some terms of which at least one is undefined in every countermodel; or none."""
    failure = negation(flatten(Goal(goal)).sequent)
    found = {
        part.condition: part
        for formula in failure
        for part in partial_terms(formula)
        if not part.condition.names & formula.writes
    }

    def suffice(parts: Sequence[PartialTerm]) -> bool:
        return _never_hold([*(part.condition for part in parts), *failure])

    parts = list(found.values())
    return _fewest(parts, suffice) if parts and suffice(parts) else []


def _never_hold(formulas: Sequence[Formula]) -> bool:
    return isinstance(refute(formulas, seconds=_SECONDS_PER_QUESTION), Unsat)


def _fewest(
    parts: list[PartialTerm], suffice: Callable[[Sequence[PartialTerm]], bool]
) -> list[PartialTerm]:
    for part in reversed(parts):
        rest = [other for other in parts if other is not part]
        if rest and deadline.remaining() > 0 and suffice(rest):
            parts = rest
    return parts


def _can_be_assumed(conditions: list[Formula], problem: Formula) -> bool:
    """Whether some conditions on the problem's own names add to its assumptions, and fit them."""
    wanted = conjunction(conditions)
    assumed = conjuncts(problem.left) if isinstance(problem, Imply) else []
    return (
        not wanted.names & ~problem.names
        and isinstance(refute([*assumed, wanted], seconds=_SECONDS_PER_QUESTION), Sat)
        and not _never_hold([*assumed, Not(wanted)])
    )


def _assuming(problem: Formula, conditions: list[Formula]) -> Formula:
    if isinstance(problem, Imply):
        return Imply(And(problem.left, conjunction(conditions)), problem.right)
    return Imply(conjunction(conditions), problem)


def _faults(parts: Sequence[PartialTerm], problem: Formula) -> str:
    """Each is named by the first term of the problem with its condition, if there is one."""
    written = {part.condition: part.term for part in reversed(partial_terms(problem))}
    texts = (f"{part.fault} in {show(written.get(part.condition, part.term))}" for part in parts)
    return " or ".join(dict.fromkeys(texts))
