"""`simplify` and `fullSimplify`: the steps from a formula to its simpler form.

What stays of a formula is moved and not written anew, wherever the rules allow that, so that its
atoms keep their labels.
"""

from __future__ import annotations

from dataclasses import dataclass

from uapc import kernel
from uapc.bellerophon.language.folds import View
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.bellerophon.library.simplification import (
    Facts,
    facts_inside,
    joined,
    settle,
    simpler_formula,
    simpler_term,
)
from uapc.check.rules.sequent import MIXED
from uapc.check.terms import (
    ATOMS,
    FALSE,
    TRUE,
    And,
    Bool,
    Connective,
    DifferentialFormula,
    Equiv,
    Formula,
    Not,
    Or,
    Term,
    conjuncts,
)
from uapc.kernel import Goal
from uapc.tactics import laws
from uapc.tactics.basics import old_names
from uapc.tactics.first_order import decide_around_modalities
from uapc.tactics.laws import Link
from uapc.tactics.rewriting import respell
from uapc.tactics.shapes import Path, invented, part_at, subformulas


@tactic("simplify", "_", inner=True)
def simplify(use: Use) -> Results:
    if use.term_path:
        term = part_at(use.goal.sequent, use.at, use.path + use.term_path)
        return [_simplify_term(use.goal, use.at, use.path, term, use.view)]
    context = [] if use.path else use.visible
    return [_simplify(use.goal, use.at, use.path, context, use.view)]


@tactic("fullSimplify")
def simplify_all(use: Use) -> Results:
    goal, visible = use.goal, use.visible
    for at in sorted(visible, key=lambda at: (at > 0, -abs(at))):
        goal = _simplify(goal, at, (), visible, use.view, whole=True)
    everything = goal.sequent.positions()
    keep = [at for at in everything if at not in visible or goal.sequent[at] != Bool(at < 0)]
    return [goal] if keep == everything else goal.apply(kernel.cohide(tuple(keep)))


def _simplify(
    goal: Goal, at: int, path: Path, context: list[int], view: View, whole: bool = False
) -> Goal:
    """The facts are the conjuncts of the other assumptions, or those taken `whole`."""
    facts_in = (lambda formula: [formula]) if whole else conjuncts
    goal = _simplify_terms(goal, at, path, view)
    assumed = {
        other: facts_in(view.shown(goal.sequent[other]))
        for other in context
        if other < 0 and other != at
    }
    facts = [fact for parts in assumed.values() for fact in parts]
    return _Simplifier(at, assumed, view).run(goal, path, facts)


def _simplify_terms(goal: Goal, at: int, path: Path, view: View) -> Goal:
    formula = part_at(goal.sequent, at, path)
    fold = view.fold(formula)
    if isinstance(formula, DifferentialFormula):
        return goal
    for index, part in enumerate(fold.arguments if fold else formula.parts):
        if isinstance(part, Term):
            # The rule rewrites every occurrence, so an earlier part may have changed this one.
            term = part if fold else part_at(goal.sequent, at, (*path, index))
            goal = _simplify_term(goal, at, path, term, view)
        elif isinstance(part, Formula) and not isinstance(formula, ATOMS):
            goal = _simplify_terms(goal, at, (*path, index), view)
    return goal


def _simplify_term(goal: Goal, at: int, path: Path, term: Term, view: View) -> Goal:
    return respell(goal, at, path, term, simpler_term(term, view))


@dataclass(frozen=True)
class _Simplifier:
    """Drops the settled parts of the formula at one position."""

    at: int
    assumed: dict[int, list[Formula]]
    """The facts in each of the other assumptions."""
    view: View

    def run(self, goal: Goal, path: Path, facts: Facts) -> Goal:
        formula = part_at(goal.sequent, self.at, path)
        simpler = simpler_formula(formula, facts, self.view)
        if simpler == formula:
            return goal
        if isinstance(simpler, Bool) or not self._goes_by_parts(formula, facts, simpler):
            return self._put(goal, path, simpler, facts)
        for index, part in enumerate(formula.parts):
            if isinstance(part, Formula):
                goal = self.run(goal, (*path, index), facts_inside(formula, facts))
        return self._without_unit(goal, path)

    def _goes_by_parts(self, formula: Formula, facts: Facts, simpler: Formula) -> bool:
        """Whether each part is simplified without knowing the other."""
        if not isinstance(formula, Connective):
            return True
        left, right = (simpler_formula(part, facts, self.view) for part in formula.parts)
        return not isinstance(formula, Equiv) and joined(formula, left, right) == simpler

    def _put(self, goal: Goal, path: Path, simpler: Formula, facts: Facts) -> Goal:
        place = goal.sequent.place(self.at, path)
        if place.polarity == MIXED:
            step = kernel.congruence(self.at, path, invented(simpler))
        else:
            step = kernel.monotone(self.at, path, invented(simpler), ())
            if keep := self._relevant(place.formula, facts):
                old = old_names(goal.sequent, place.bound)
                step = kernel.monotone(self.at, path, invented(simpler), keep, old)
        goal, reason = goal.apply(step)
        decide_around_modalities(reason)
        return goal

    def _relevant(self, formula: Formula, facts: Facts) -> tuple[int, ...]:
        """The assumptions that settle a part. Others would only make the leaf harder."""
        parts = [part for _, part in subformulas(self.view.shown(formula))]
        open_parts = [part for part in parts if settle(part, TRUE) is None]
        useful = {fact for fact in facts if any(settle(part, fact) for part in open_parts)}
        return tuple(at for at, held in self.assumed.items() if useful.intersection(held))

    def _without_unit(self, goal: Goal, path: Path) -> Goal:
        """Drop a truth value that leaves the other side of its connective."""
        at, formula = self.at, part_at(goal.sequent, self.at, path)
        if not isinstance(formula, Connective) or not {TRUE, FALSE} & set(formula.parts):
            return goal
        side = 0 if isinstance(formula.left, Bool) else 1
        unit = Link((), ("true_and", "and_true")[side])
        if isinstance(formula, And):
            return laws.follow(goal, at, path, (unit,))
        if isinstance(formula, Or):
            goal = laws.follow(
                goal, at, path, (*laws.converse(laws.NOT_NOT), *laws.below((0,), laws.NOT_OR))
            )
            goal = laws.restate(goal, at, (*path, 0, side), TRUE)
            return laws.follow(goal, at, path, (*laws.below((0,), (unit,)), *laws.NOT_NOT))
        if side == 0:
            return laws.follow(goal, at, path, (Link((), "true_imply"),))
        goal = laws.restate(goal, at, (*path, 1), Not(TRUE))
        return laws.follow(goal, at, path, (Link((), "test", True), *laws.NO_RUN))
