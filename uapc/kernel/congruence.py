"""The rules that replace a part of a formula by something that a second premise justifies."""

from __future__ import annotations

from uapc.kernel.occurrences import Notes, derive, tag_of
from uapc.kernel.programs import Keep
from uapc.kernel.proof import rule
from uapc.kernel.sequent import GOAL, MIXED, Path, Refused, Sequent, expect
from uapc.kernel.substitution import Renaming, carry, put_term, replace_term
from uapc.syntax.printer import show
from uapc.syntax.trees import ATOMS, TRUE, Cmp, Equiv, Formula, Term


@rule("formula")
def congruence(goal: Sequent, notes: Notes, at: int, path: Path, formula: Formula) -> list[Sequent]:
    """Γ ⊢ C(Q), Δ    ⊢ Q <-> P
    ────────────────────────────   also on the left
    Γ ⊢ C(P), Δ"""
    replaced = goal.place(at, path).formula
    return [goal.put_inside(at, path, formula), Sequent((), (Equiv(formula, replaced),))]


@rule("formula")
def monotone(
    goal: Sequent,
    notes: Notes,
    at: int,
    path: Path,
    formula: Formula,
    keep: Keep = (),
    old: Renaming = (),
) -> list[Sequent]:
    """Γ ⊢ C(Q), Δ    Γ_const, Q ⊢ P, Δ_const
    ──────────────────────────────────────────   for an assumed P: Γ_const, P ⊢ Q, Δ_const
    Γ ⊢ C(P), Δ"""
    place = goal.place(at, path)
    if place.polarity == MIXED:
        raise Refused("the formula is both assumed and claimed")
    context = carry(notes, goal, at, place.bound, keep, old)
    strong, weak = (formula, place.formula) if place.polarity == GOAL else (place.formula, formula)
    implication = Sequent((*context.left, strong), (weak, *context.right))
    return [goal.put_inside(at, path, formula), implication]


def _sides(notes: Notes, formula: Formula) -> tuple[Term, Term]:
    equation = expect(formula, Cmp, "an equation")
    if equation.op != "=":
        raise Refused(f"expected an equation, but found {show(equation)}")
    notes.relies_on(equation)
    return equation.left, equation.right


@rule("equation")
def equal_terms(
    goal: Sequent, notes: Notes, at: int, path: Path, equation: Formula
) -> list[Sequent]:
    """Γ ⊢ P(k), Δ    ⊢ k=e
    ────────────────────────   also on the left
    Γ ⊢ P(e), Δ"""
    new, old = _sides(notes, equation)
    rewritten = replace_term(notes, goal.place(at, path).formula, old, new, valid=True)
    return [goal.put_inside(at, path, rewritten), Sequent((), (equation,))]


@rule()
def use_equation(
    goal: Sequent, notes: Notes, equation: int, at: int, backward: bool = False
) -> list[Sequent]:
    """Γ, e=k ⊢ P(k), Δ
    ────────────────────   also on the left; `backward` puts e for k
    Γ, e=k ⊢ P(e), Δ"""
    if equation == at:
        raise Refused("an equation cannot rewrite itself")
    sides = _sides(notes, goal.on_left(equation, Formula, "an equation"))
    old, new = sides[::-1] if backward else sides
    return [goal.put(at, replace_term(notes, goal[at], old, new, valid=False))]


@rule("equation")
def equal_contexts(goal: Sequent, notes: Notes, at: int, equation: Formula) -> list[Sequent]:
    """⊢ e=k                    ⊢ e=k    Γ ⊢ Δ
    ────────────────────        ──────────────────
    Γ ⊢ c(e)=c(k), Δ            Γ, c(e)=c(k) ⊢ Δ"""
    old, new = _sides(notes, equation)

    def check(atom: Formula) -> Formula:
        if atom == TRUE:
            return TRUE
        if isinstance(atom, Cmp) and atom.op in ("=", ">=", "<="):
            left, right = (put_term(side, old, new) for side in atom.parts)
            if left == right:
                return TRUE
        raise Refused(f"the sides of {show(atom)} differ in more than {show(equation)}")

    if not isinstance(goal[at], ATOMS):
        raise Refused(f"expected an equation, but found {show(goal[at])}")
    derive(notes, check, goal[at])
    notes.add("relies_on", tag_of(goal[at]).flows)
    return [Sequent((), (equation,))] + ([goal.put(at)] if at < 0 else [])
