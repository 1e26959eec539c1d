"""Propositional, structural and closing rules. Results go where KeYmaera X puts them."""

from uapc.check.errors import Refused
from uapc.check.rules.operations import Operations
from uapc.check.rules.sequent import Sequent
from uapc.check.rules.steps import rule
from uapc.check.terms import FALSE, TRUE, And, Equiv, Formula, Imply, Not, Or


@rule
def and_right(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ ⊢ P & Q, Δ   from   Γ ⊢ P, Δ   and   Γ ⊢ Q, Δ"""
    both = goal.on_right(at, And, "a conjunction")
    return [goal.put(at, both.left), goal.put(at, both.right)]


@rule
def and_left(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ, P & Q ⊢ Δ   from   Γ, P, Q ⊢ Δ"""
    both = goal.on_left(at, And, "a conjunction")
    return [goal.put(at).assume(both.left, both.right)]


@rule
def or_right(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ ⊢ P | Q, Δ   from   Γ ⊢ Δ, P, Q"""
    either = goal.on_right(at, Or, "a disjunction")
    return [goal.put(at).claim(either.left, either.right)]


@rule
def or_left(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ, P | Q ⊢ Δ   from   Γ, P ⊢ Δ   and   Γ, Q ⊢ Δ"""
    either = goal.on_left(at, Or, "a disjunction")
    return [goal.put(at, either.left), goal.put(at, either.right)]


@rule
def not_right(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ ⊢ !P, Δ   from   Γ, P ⊢ Δ"""
    return [goal.put(at).assume(goal.on_right(at, Not, "a negation").body)]


@rule
def not_left(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ, !P ⊢ Δ   from   Γ ⊢ Δ, P"""
    return [goal.put(at).claim(goal.on_left(at, Not, "a negation").body)]


@rule
def imply_right(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ ⊢ P -> Q, Δ   from   Γ, P ⊢ Δ, Q"""
    arrow = goal.on_right(at, Imply, "an implication")
    return [goal.put(at).assume(arrow.left).claim(arrow.right)]


@rule
def imply_left(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ, P -> Q ⊢ Δ   from   Γ ⊢ Δ, P   and   Γ, Q ⊢ Δ"""
    arrow = goal.on_left(at, Imply, "an implication")
    return [goal.put(at).claim(arrow.left), goal.put(at, arrow.right)]


@rule
def equiv_right(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ ⊢ P <-> Q, Δ   from   Γ, P ⊢ Δ, Q   and   Γ, Q ⊢ Δ, P"""
    p, q = goal.on_right(at, Equiv, "an equivalence").parts
    return [goal.put(at).assume(p).claim(q), goal.put(at).assume(q).claim(p)]


@rule
def equiv_left(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ, P <-> Q ⊢ Δ   from   Γ, P & Q ⊢ Δ   and   Γ, !P & !Q ⊢ Δ"""
    p, q = goal.on_left(at, Equiv, "an equivalence").parts
    return [goal.put(at, And(p, q)), goal.put(at, And(Not(p), Not(q)))]


@rule
def hide(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Weakening: drop one formula, on either side."""
    return [goal.put(at)]


@rule
def cohide(goal: Sequent, ops: Operations, keep: tuple[int, ...]) -> list[Sequent]:
    """Weakening: keep only these formulas, in this order."""
    return [goal.only(keep)]


@rule
def cut(goal: Sequent, ops: Operations, formula: Formula) -> list[Sequent]:
    """Γ ⊢ Δ   from   Γ, C ⊢ Δ   and   Γ ⊢ Δ, C"""
    return [goal.assume(formula), goal.claim(formula)]


@rule
def and_intro(goal: Sequent, ops: Operations, at: int, other: int) -> list[Sequent]:
    """Γ, P, Q ⊢ Δ   from   Γ, P & Q ⊢ Δ. Deriving this made long proofs many times slower."""
    p, q = (goal.on_left(position, Formula, "a formula") for position in (at, other))
    if at == other:
        raise Refused("a formula cannot be joined with itself")
    return [goal.put(at, And(p, q)).put(other)]


def negation(goal: Sequent) -> list[Formula]:
    """The formulas that hold together exactly where a sequent fails."""
    return [*goal.left, *(Not(formula) for formula in goal.right)]


@rule
def close_id(goal: Sequent, ops: Operations, assumption: int, at: int) -> list[Sequent]:
    """Γ, P ⊢ P, Δ"""
    assumed = goal.on_left(assumption, Formula, "a formula")
    ops.same(assumed, goal.on_right(at, Formula, "a formula"))
    return []


@rule
def close_true(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ ⊢ true, Δ"""
    ops.same(goal.on_right(at, Formula, "a formula"), TRUE)
    return []


@rule
def close_false(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ, false ⊢ Δ"""
    ops.same(goal.on_left(at, Formula, "a formula"), FALSE)
    return []


@rule
def qe(goal: Sequent, ops: Operations) -> list[Sequent]:
    """Γ ⊢ Δ, if it holds in real arithmetic whatever the truth values of its modalities."""
    ops.require_refuted(negation(goal))
    return []


@rule
def assume_arithmetic(goal: Sequent, ops: Operations) -> list[Sequent]:
    """Take Γ ⊢ Δ for granted. It is a *hole*: what rests on it is never called valid."""
    for formula in goal.left + goal.right:
        ops.exact(formula)
    return []
