"""The rules for assignments and loops, and for leaving a program out."""

from typing import Any

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.rules.operations import Keep, Operations, Renaming
from uapc.check.rules.sequent import ASSUMPTION, GOAL, Path, Place, Sequent, expect, require_no_dual
from uapc.check.rules.steps import rewrite, rule
from uapc.check.terms import ODE, ONE, TRUE, ZERO, Formula, Node, Var, mask, walk
from uapc.check.variables import is_game

_OPAQUE = (*t.ATOMS, t.DifferentialFormula)


def over_all_runs(place: Place) -> bool:
    """Whether a modality has to hold of every run, so that adding runs is sound."""
    return place.polarity == (GOAL if isinstance(place.formula, t.Box) else ASSUMPTION)


def _assignment(formula: Formula) -> tuple[t.Assign, Formula]:
    modality = expect(formula, t.Modality, "a modality")
    return expect(modality.program, t.Assign, "an assignment"), modality.body


@rewrite
def assign(place: Place, ops: Operations) -> Formula:
    """[x:=e]P(x) and <x:=e>P(x) are P(e), if nothing is captured."""
    statement, body = _assignment(place.formula)
    return ops.substitute(body, statement)


@rule
def assign_equation(goal: Sequent, ops: Operations, at: int, old: str) -> list[Sequent]:
    """Γ(x₀), x=e(x₀) ⊢ Δ(x₀), P(x)      x₀ is `old`, a new variable
    ────────────────────────────────     also on the left, and for diamonds
    Γ(x) ⊢ [x:=e(x)]P(x), Δ(x)"""
    statement, body = _assignment(goal[at])
    renaming = ((statement.var, old),)
    context = ops.carry(goal, at, mask(statement.var), None, renaming)
    equation = ops.swap(ops.equate_to(old, statement), renaming)
    return [context.assume(equation).claim(body) if at > 0 else context.assume(equation, body)]


@rewrite
def assign_quantified(place: Place, ops: Operations) -> Formula:
    """[x:=e]P is ∀x (x=e -> P), or ∃x (x=e & P) as an assumption, if e does not read x."""
    statement, body = _assignment(place.formula)
    ops.unread(statement, mask(statement.var), "the variable that it assigns")
    equation = ops.equate_to(statement.var, statement)
    if place.polarity == ASSUMPTION:
        return t.Exists(statement.var, t.And(equation, body))
    return t.Forall(statement.var, t.Imply(equation, body))


@rewrite
def assign_any(place: Place, ops: Operations) -> Formula:
    """[x:=*]P is ∀x P, and <x:=*>P is ∃x P.

    `x:=e` may stand for `x:=*` where every run counts, or where P does not read x.
    """
    modality = expect(place.formula, t.Modality, "a modality")
    statement = modality.program
    if not isinstance(statement, t.AssignAny):
        statement = expect(statement, t.Assign, "an assignment")
        if not over_all_runs(place):
            ops.unread(modality.body, mask(statement.var), "whose value is not a free choice")
    quantifier = t.Forall if isinstance(modality, t.Box) else t.Exists
    return quantifier(statement.var, modality.body)


@rewrite
def ghost(place: Place, ops: Operations, statement: t.Assign) -> Formula:
    """P is [y:=e]P, if y is not free in P."""
    ops.unread(place.formula, mask(statement.var), "so it is no ghost")
    return t.Box(statement, place.formula)


@rewrite
def abstract(place: Place, ops: Operations, variables: tuple[str, ...]) -> Formula:
    """∀x P gives [α]P, and <α>P gives ∃x P, if α has no dual and x are all it writes of P."""
    modality = expect(place.formula, t.Modality, "a modality")
    if not over_all_runs(place):
        raise Refused("only a claimed box or an assumed diamond can lose its program")
    require_no_dual(modality.program)
    formula = modality.body
    for var in reversed(variables):
        formula = (t.Forall if isinstance(modality, t.Box) else t.Exists)(var, formula)
    ops.unread(formula, modality.program.writes, "which the program writes")
    return formula


def leading(context: Sequent, assumed: tuple[Formula, ...], claimed: Formula) -> Sequent:
    return Sequent(assumed + context.left, (claimed, *context.right))


@rule
def loop(
    goal: Sequent, ops: Operations, at: int, invariant: Formula, keep: Keep = (), old: Renaming = ()
) -> list[Sequent]:
    """Γ ⊢ J, Δ    J, Γ_const ⊢ P, Δ_const    J, Γ_const ⊢ [α]J, Δ_const
    ─────────────────────────────────────────────────────────────────────
    Γ ⊢ [α*]P, Δ"""
    box = goal.on_right(at, t.Box, "a box")
    body = expect(box.program, t.Loop, "a loop").body
    context = ops.carry(goal, at, body.writes, keep, old)
    return [
        goal.put(at, invariant),
        leading(context, (invariant,), box.body),
        leading(context, (invariant,), t.Box(body, invariant)),
    ]


@rule
def converge(
    goal: Sequent, ops: Operations, at: int, var: str, variant: Formula, keep: Keep = ()
) -> list[Sequent]:
    """Γ ⊢ ∃v J, Δ    v<=0, J, Γ_const ⊢ P    v>0, J, Γ_const ⊢ <α>[v:=v-1]J
    ─────────────────────────────────────────────────────────────────────────   v is new
    Γ ⊢ <α*>P, Δ"""
    diamond = goal.on_right(at, t.Diamond, "a diamond")
    body = expect(diamond.program, t.Loop, "a loop").body
    ops.fresh(goal.left + goal.right, var)
    context, v = ops.carry(goal, at, body.writes, keep, ()), Var(var)
    closer = t.Box(t.Assign(var, t.BinOp("-", v, ONE)), variant)
    return [
        goal.put(at, t.Exists(var, variant)),
        leading(context, (t.Cmp("<=", v, ZERO), variant), diamond.body),
        leading(context, (t.Cmp(">", v, ZERO), variant), t.Diamond(body, closer)),
    ]


def used_variables(formula: Node) -> int:
    """What a formula reads or assigns anywhere. An ODE alone does not use its x'."""
    found = 0
    for node in walk(formula):
        if isinstance(node, Var | t.Differential | t.DifferentialFormula | t.ProgramName):
            found |= node.names
        elif isinstance(node, t.Statement):
            found |= mask(node.var)
    return found


@rewrite
def pad(place: Place, ops: Operations, padded: Formula) -> Formula:
    """`?true` is `x:=x`, and an ODE or a test can take on `x'=0` if x' is not used.

    This gives a formula with removed statements the shape of the one it came from. The two are
    equivalent: an idle statement always has a run, and changes at most an x' that nothing reads.
    """
    used = used_variables(padded)
    pending: list[tuple[Any, Any]] = [(place.formula, padded)]
    while pending:
        old, new = pending.pop()
        if old == new:
            ops.same(old, new)
        elif old == t.Test(TRUE) and isinstance(new, t.Assign) and new.term == Var(new.var):
            ops.exact(old)
            ops.exact(new)
        elif isinstance(new, ODE) and isinstance(old, ODE | t.Test):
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


def _fails_in_one_state(place: Place) -> bool:
    """Whether a formula spoils its sequent by what each of its operands is in a single state."""
    formula = place.formula
    if isinstance(formula, t.Modality):
        return over_all_runs(place) and not is_game(formula.program)
    if isinstance(formula, t.Forall | t.Exists):
        return place.polarity == (GOAL if isinstance(formula, t.Forall) else ASSUMPTION)
    return isinstance(formula, t.Not | t.And | t.Or | t.Imply)


@rule
def name_choice(goal: Sequent, ops: Operations, at: int, path: Path, name: str) -> list[Sequent]:
    """Γ ⊢ C([x:=c()]P), Δ      c is new, and every quantifier and modality in C is universal
    ───────────────────────     also on the left, and for diamonds
    Γ ⊢ C([x:=*]P), Δ

    A state that refutes the conclusion does so by one choice for x, and c can have that value.
    """
    modality = expect(goal.place(at, path).formula, t.Modality, "a modality")
    choice = expect(modality.program, t.AssignAny, "a choice of any value")
    for depth in range(len(path) + 1):
        place = goal.place(at, path[:depth])  # this refuses a path through a program
        if not _fails_in_one_state(place):
            raise Refused("one value stands for a choice only where every run counts")
    value = t.Func(f"chosen {name}")  # no symbol with a meaning has a space in its name
    for node in (node for formula in goal.left + goal.right for node in walk(formula)):
        if isinstance(node, t.Func) and node.name == value.name:
            raise Refused(f"{name} is not a new name")
    ops.exact(choice)
    named = modality.rebuild([t.Assign(choice.var, value), modality.body])
    return [goal.put_inside(at, path, named)]
