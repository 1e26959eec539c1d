"""The rules for quantifiers and for renaming."""

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.rules.operations import Operations
from uapc.check.rules.sequent import ASSUMPTION, GOAL, Place, Sequent, expect
from uapc.check.rules.steps import rewrite, rule
from uapc.check.terms import Formula, Term, mask


def _skolemize(goal: Sequent, ops: Operations, at: int, var: str, old: str | None) -> Sequent:
    return ops.carry(goal, at, mask(var), None, ((var, old),) if old else ())


@rule
def all_right(goal: Sequent, ops: Operations, at: int, old: str | None = None) -> list[Sequent]:
    """Γ(x₀) ⊢ P(x), Δ(x₀)      x₀ is `old`, a new variable
    ───────────────────────     without it, x is not free in Γ or Δ
    Γ(x) ⊢ ∀x P(x), Δ(x)"""
    formula = goal.on_right(at, t.Forall, "a universal quantifier")
    context = _skolemize(goal, ops, at, formula.var, old)
    before, after = context.right[: at - 1], context.right[at - 1 :]
    return [Sequent(context.left, (*before, formula.body, *after))]


@rule
def exists_left(goal: Sequent, ops: Operations, at: int, old: str | None = None) -> list[Sequent]:
    """Γ(x₀), P(x) ⊢ Δ(x₀)      x₀ as in all_right
    ───────────────────────
    Γ(x), ∃x P(x) ⊢ Δ(x)"""
    formula = goal.on_left(at, t.Exists, "an existential quantifier")
    return [_skolemize(goal, ops, at, formula.var, old).assume(formula.body)]


@rewrite
def instantiate(place: Place, ops: Operations, term: Term, assign: bool = False) -> Formula:
    """∀x P(x) gives P(e), and P(e) gives ∃x P(x). With `assign`, P(e) is `[x:=e;]P(x)`."""
    formula = expect(place.formula, t.Quantifier, "a quantifier")
    if place.polarity != (ASSUMPTION if isinstance(formula, t.Forall) else GOAL):
        raise Refused("only an assumed ∀ or a claimed ∃ can be instantiated")
    if term == t.Var(formula.var) and not assign:
        return formula.body
    choice = t.Assign(formula.var, term)
    return t.Box(choice, formula.body) if assign else ops.substitute(formula.body, choice)


@rewrite
def vacuous(place: Place, ops: Operations) -> Formula:
    """∀x P, ∃x P, [x:=*]P and <x:=*>P are P, if x is not free in P."""
    formula = place.formula
    if isinstance(formula, t.Modality) and isinstance(formula.program, t.Assign | t.AssignAny):
        var = formula.program.var
    else:
        var = expect(formula, t.Quantifier, "a quantifier or an assignment").var
    body: Formula = formula.parts[-1]
    ops.unread(body, mask(var), "so it depends on its binder")
    return body


@rule
def rename(goal: Sequent, ops: Operations, var: str, other: str) -> list[Sequent]:
    """Uniform renaming: exchange two variables throughout the sequent."""
    return [ops.swap_sequent(goal, ((var, other),))]


@rewrite
def rename_bound(place: Place, ops: Operations, other: str) -> Formula:
    """[x:=e]P(x) is [y:=e]P(y), if y is new to P and x' is not free in it. Likewise ∀ and ∃."""
    formula = place.formula
    binder = formula.program if isinstance(formula, t.Modality) else formula
    if not isinstance(binder, t.Assign | t.AssignAny | t.Quantifier):
        raise Refused("expected an assignment or a quantifier")
    ops.fresh(formula.parts[-1:], other)
    ops.unread(formula.parts[-1], mask(binder.var + "'"), "which would be renamed too")
    body = ops.swap(formula.parts[-1], ((binder.var, other),))
    if isinstance(binder, t.Quantifier):
        return type(binder)(other, body)
    return formula.rebuild([ops.assign_to(other, binder), body])
