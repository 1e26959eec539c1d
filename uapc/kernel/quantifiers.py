"""The rules for quantifiers and for renaming."""

from __future__ import annotations

from dataclasses import replace as changed

from uapc.kernel.occurrences import Notes, require_unread, tag_of
from uapc.kernel.proof import rewrite, rule
from uapc.kernel.sequent import ASSUMPTION, GOAL, Place, Refused, Sequent, expect
from uapc.kernel.substitution import carry, require_fresh, substitute, swap, swap_sequent
from uapc.syntax.trees import (
    Assign,
    AssignAny,
    Box,
    Exists,
    Forall,
    Formula,
    Modality,
    Quantifier,
    Statement,
    Term,
    mask,
)


def _skolemize(goal: Sequent, notes: Notes, at: int, var: str, old: str | None) -> Sequent:
    return carry(notes, goal, at, mask(var), None, ((var, old),) if old else ())


@rule()
def all_right(goal: Sequent, notes: Notes, at: int, old: str | None = None) -> list[Sequent]:
    """Γ(x₀) ⊢ P(x), Δ(x₀)      x₀ is `old`, a new variable
    ───────────────────────     without it, x is not free in Γ or Δ
    Γ(x) ⊢ ∀x P(x), Δ(x)"""
    formula = goal.on_right(at, Forall, "a universal quantifier")
    context = _skolemize(goal, notes, at, formula.var, old)
    before, after = context.right[: at - 1], context.right[at - 1 :]
    return [Sequent(context.left, (*before, formula.body, *after))]


@rule()
def exists_left(goal: Sequent, notes: Notes, at: int, old: str | None = None) -> list[Sequent]:
    """Γ(x₀), P(x) ⊢ Δ(x₀)      x₀ as in all_right
    ───────────────────────
    Γ(x), ∃x P(x) ⊢ Δ(x)"""
    formula = goal.on_left(at, Exists, "an existential quantifier")
    return [_skolemize(goal, notes, at, formula.var, old).assume(formula.body)]


@rewrite()
def instantiate(place: Place, notes: Notes, term: Term, assign: bool = False) -> Formula:
    """∀x P(x) gives P(e), and P(e) gives ∃x P(x). With `assign`, P(e) is `[x:=e;]P(x)`."""
    formula = expect(place.formula, Quantifier, "a quantifier")
    if place.polarity != (ASSUMPTION if isinstance(formula, Forall) else GOAL):
        raise Refused("only an assumed ∀ or a claimed ∃ can be instantiated")
    choice = Assign(formula.var, term)
    return Box(choice, formula.body) if assign else substitute(notes, formula.body, choice)


@rewrite()
def vacuous(place: Place, notes: Notes) -> Formula:
    """∀x P, ∃x P, [x:=*]P and <x:=*>P are P, if x is not free in P."""
    formula = place.formula
    if isinstance(formula, Modality) and isinstance(formula.program, Assign | AssignAny):
        var = formula.program.var
    else:
        var = expect(formula, Quantifier, "a quantifier or an assignment").var
    body: Formula = formula.parts[-1]
    require_unread(notes, body, mask(var), "so it depends on its binder")
    return body


@rule()
def rename(goal: Sequent, notes: Notes, var: str, other: str) -> list[Sequent]:
    """Uniform renaming: exchange two variables throughout the sequent."""
    return [swap_sequent(notes, goal, ((var, other),))]


@rewrite()
def rename_bound(place: Place, notes: Notes, other: str) -> Formula:
    """[x:=e]P(x) is [y:=e]P(y), if y is new to P and x' is not free in it. Likewise ∀ and ∃."""
    formula = place.formula
    binder = formula.program if isinstance(formula, Modality) else formula
    if not isinstance(binder, Assign | AssignAny | Quantifier):
        raise Refused("expected an assignment or a quantifier")
    require_fresh(notes, formula.parts[-1:], other)
    require_unread(notes, formula.parts[-1], mask(binder.var + "'"), "which would be renamed too")
    body = swap(notes, formula.parts[-1], ((binder.var, other),))
    if not isinstance(binder, Statement):
        return type(binder)(other, body)
    notes.add("renames", [tag_of(binder).label])
    tag = binder.tag and changed(
        binder.tag,
        variants={key: Assign(other, v.term) for key, v in binder.tag.variants.items()},
        shadows=True,
    )
    return formula.rebuild([type(binder)(other, *binder.parts, tag=tag), body])
