"""The rules for assignments and loops, and for leaving a program out."""

from __future__ import annotations

from typing import Any

from uapc.check.terms import (
    ATOMS,
    ODE,
    ONE,
    TRUE,
    ZERO,
    And,
    Assign,
    AssignAny,
    BinOp,
    Box,
    Cmp,
    Diamond,
    Differential,
    DifferentialFormula,
    Exists,
    Forall,
    Formula,
    Imply,
    Loop,
    Modality,
    Node,
    Statement,
    Test,
    Var,
    mask,
    walk,
)
from uapc.kernel.operations import Keep, Operations, Renaming
from uapc.kernel.rules import rewrite, rule
from uapc.kernel.sequent import ASSUMPTION, GOAL, Place, Refused, Sequent, expect, require_no_dual

_OPAQUE = (*ATOMS, DifferentialFormula)


def over_all_runs(place: Place) -> bool:
    """Whether a modality has to hold of every run, so that adding runs is sound."""
    return place.polarity == (GOAL if isinstance(place.formula, Box) else ASSUMPTION)


def _assignment(formula: Formula) -> tuple[Assign, Formula]:
    modality = expect(formula, Modality, "a modality")
    return expect(modality.program, Assign, "an assignment"), modality.body


@rewrite()
def assign(place: Place, ops: Operations) -> Formula:
    """[x:=e]P(x) and <x:=e>P(x) are P(e), if nothing is captured."""
    statement, body = _assignment(place.formula)
    return ops.substitute(body, statement)


@rule()
def assign_equation(goal: Sequent, ops: Operations, at: int, old: str) -> list[Sequent]:
    """Γ(x₀), x=e(x₀) ⊢ Δ(x₀), P(x)      x₀ is `old`, a new variable
    ────────────────────────────────     also on the left, and for diamonds
    Γ(x) ⊢ [x:=e(x)]P(x), Δ(x)"""
    statement, body = _assignment(goal[at])
    renaming = ((statement.var, old),)
    context = ops.carry(goal, at, mask(statement.var), None, renaming)
    equation = ops.swap(ops.equate_to(old, statement), renaming)
    return [context.assume(equation).claim(body) if at > 0 else context.assume(equation, body)]


@rewrite()
def assign_quantified(place: Place, ops: Operations) -> Formula:
    """[x:=e]P is ∀x (x=e -> P), or ∃x (x=e & P) as an assumption, if e does not read x."""
    statement, body = _assignment(place.formula)
    ops.unread(statement, mask(statement.var), "the variable that it assigns")
    equation = ops.equate_to(statement.var, statement)
    if place.polarity == ASSUMPTION:
        return Exists(statement.var, And(equation, body))
    return Forall(statement.var, Imply(equation, body))


@rewrite()
def assign_any(place: Place, ops: Operations) -> Formula:
    """[x:=*]P is ∀x P, and <x:=*>P is ∃x P.

    `x:=e` may stand for `x:=*` where every run counts, or where P does not read x.
    """
    modality = expect(place.formula, Modality, "a modality")
    statement = modality.program
    if not isinstance(statement, AssignAny):
        statement = expect(statement, Assign, "an assignment")
        if not over_all_runs(place):
            ops.unread(modality.body, mask(statement.var), "whose value is not a free choice")
    quantifier = Forall if isinstance(modality, Box) else Exists
    return quantifier(statement.var, modality.body)


@rewrite("statement")
def ghost(place: Place, ops: Operations, statement: Assign) -> Formula:
    """P is [y:=e]P, if y is not free in P."""
    ops.unread(place.formula, mask(statement.var), "so it is no ghost")
    return Box(statement, place.formula)


@rewrite()
def abstract(place: Place, ops: Operations, variables: tuple[str, ...]) -> Formula:
    """∀x P gives [α]P, and <α>P gives ∃x P, if α has no dual and x are all it writes of P."""
    modality = expect(place.formula, Modality, "a modality")
    if not over_all_runs(place):
        raise Refused("only a claimed box or an assumed diamond can lose its program")
    require_no_dual(modality.program)
    formula = modality.body
    for var in reversed(variables):
        formula = (Forall if isinstance(modality, Box) else Exists)(var, formula)
    ops.unread(formula, modality.program.writes, "which the program writes")
    return formula


def leading(context: Sequent, assumed: tuple[Formula, ...], claimed: Formula) -> Sequent:
    return Sequent(assumed + context.left, (claimed, *context.right))


@rule("invariant")
def loop(
    goal: Sequent, ops: Operations, at: int, invariant: Formula, keep: Keep = (), old: Renaming = ()
) -> list[Sequent]:
    """Γ ⊢ J, Δ    J, Γ_const ⊢ P, Δ_const    J, Γ_const ⊢ [α]J, Δ_const
    ─────────────────────────────────────────────────────────────────────
    Γ ⊢ [α*]P, Δ"""
    box = goal.on_right(at, Box, "a box")
    body = expect(box.program, Loop, "a loop").body
    context = ops.carry(goal, at, body.writes, keep, old)
    return [
        goal.put(at, invariant),
        leading(context, (invariant,), box.body),
        leading(context, (invariant,), Box(body, invariant)),
    ]


@rule("variant")
def converge(
    goal: Sequent, ops: Operations, at: int, var: str, variant: Formula, keep: Keep = ()
) -> list[Sequent]:
    """Γ ⊢ ∃v J, Δ    v<=0, J, Γ_const ⊢ P    v>0, J, Γ_const ⊢ <α>[v:=v-1]J
    ─────────────────────────────────────────────────────────────────────────   v is new
    Γ ⊢ <α*>P, Δ"""
    diamond = goal.on_right(at, Diamond, "a diamond")
    body = expect(diamond.program, Loop, "a loop").body
    ops.fresh(goal.left + goal.right, var)
    context, v = ops.carry(goal, at, body.writes, keep, ()), Var(var)
    closer = Box(Assign(var, BinOp("-", v, ONE)), variant)
    return [
        goal.put(at, Exists(var, variant)),
        leading(context, (Cmp("<=", v, ZERO), variant), diamond.body),
        leading(context, (Cmp(">", v, ZERO), variant), Diamond(body, closer)),
    ]


def used_variables(formula: Node) -> int:
    """What a formula reads or assigns anywhere. An ODE alone does not use its x'."""
    found = 0
    for node in walk(formula):
        if isinstance(node, Var | Differential | DifferentialFormula):
            found |= node.names
        elif isinstance(node, Statement):
            found |= mask(node.var)
    return found


@rewrite("padded")
def pad(place: Place, ops: Operations, padded: Formula) -> Formula:
    """`?true` is `x:=x`, and an ODE or a test can take on `x'=0` if x' is not used.

    This gives a formula with removed statements the shape of the one it came from.
    """
    if place.polarity != GOAL or place.bound:
        raise Refused("only a whole claim can be padded")
    used = used_variables(padded)
    pending: list[tuple[Any, Any]] = [(place.formula, padded)]
    while pending:
        old, new = pending.pop()
        if old == new:
            ops.same(old, new)
        elif old == Test(TRUE) and isinstance(new, Assign) and new.term == Var(new.var):
            ops.exact(old)
            ops.exact(new)
        elif isinstance(new, ODE) and isinstance(old, ODE | Test):
            added = {equation.var: equation for equation in new.equations}
            pending += [(kept, added.pop(kept.var, None)) for kept in old.parts[:-1]]
            pending.append((old.parts[-1], new.domain))
            for equation in added.values():
                if equation.term != ZERO or mask(equation.var + "'") & used:
                    raise Refused("an ODE can only take on x'=0, for an unused x'")
                ops.exact(equation)
        elif type(old) is type(new) and old.head == new.head and not isinstance(old, _OPAQUE):
            pending.extend(zip(old.parts, new.parts, strict=True))
        else:
            raise Refused("the formulas differ in more than idle statements")
    return padded
