"""The rules that replace a part of a formula by something that a second premise justifies."""

from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.rules.operations import Keep, Operations, Renaming, put_term
from uapc.check.rules.sequent import GOAL, MIXED, Path, Sequent, expect
from uapc.check.rules.steps import rule
from uapc.check.terms import TRUE, Cmp, Equiv, Formula, Term


@rule
def congruence(
    goal: Sequent, ops: Operations, at: int, path: Path, formula: Formula
) -> list[Sequent]:
    """Γ ⊢ C(P), Δ   from   Γ ⊢ C(Q), Δ   and   ⊢ Q <-> P, also on the left"""
    replaced = goal.place(at, path).formula
    return [goal.put_inside(at, path, formula), Sequent((), (Equiv(formula, replaced),))]


@rule
def monotone(
    goal: Sequent,
    ops: Operations,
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
    context = ops.carry(goal, at, place.bound, keep, old)
    strong, weak = (formula, place.formula) if place.polarity == GOAL else (place.formula, formula)
    implication = Sequent((*context.left, strong), (weak, *context.right))
    return [goal.put_inside(at, path, formula), implication]


def _sides(ops: Operations, formula: Formula) -> tuple[Term, Term]:
    equation = expect(formula, Cmp, "an equation")
    if equation.op != "=":
        raise Refused(f"expected an equation, but found {show(equation)}")
    left, right = ops.exact(equation).parts
    return left, right


@rule
def equal_terms(
    goal: Sequent, ops: Operations, at: int, path: Path, equation: Formula
) -> list[Sequent]:
    """Γ ⊢ P(e), Δ   from   Γ ⊢ P(k), Δ   and   ⊢ k=e, also on the left"""
    new, old = _sides(ops, equation)
    rewritten = ops.replace_term(goal.place(at, path).formula, old, new, valid=True)
    return [goal.put_inside(at, path, rewritten), Sequent((), (equation,))]


@rule
def use_equation(
    goal: Sequent, ops: Operations, equation: int, at: int, backward: bool = False
) -> list[Sequent]:
    """Γ, e=k ⊢ P(e), Δ   from   Γ, e=k ⊢ P(k), Δ, also on the left; `backward` puts e for k"""
    if equation == at:
        raise Refused("an equation cannot rewrite itself")
    sides = _sides(ops, goal.on_left(equation, Formula, "an equation"))
    old, new = sides[::-1] if backward else sides
    return [goal.put(at, ops.replace_term(goal[at], old, new, valid=False))]


@rule
def equal_contexts(goal: Sequent, ops: Operations, at: int, equation: Formula) -> list[Sequent]:
    """⊢ e=k                    ⊢ e=k    Γ ⊢ Δ
    ────────────────────        ──────────────────
    Γ ⊢ c(e)=c(k), Δ            Γ, c(e)=c(k) ⊢ Δ"""
    old, new = _sides(ops, equation)

    def check(atom: Formula) -> Formula:
        if atom == TRUE:
            return TRUE
        if isinstance(atom, Cmp) and atom.op in ("=", ">=", "<="):
            left, right = (put_term(side, old, new) for side in atom.parts)
            if left == right:
                return TRUE
        raise Refused(f"the sides of {show(atom)} differ in more than {show(equation)}")

    ops.from_atom(check, goal[at])
    return [Sequent((), (equation,))] + ([goal.put(at)] if at < 0 else [])
