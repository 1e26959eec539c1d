"""The propositional, structural and quantifier rules."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from uapc import kernel
from uapc.bellerophon.language.labels import Task, labelled
from uapc.bellerophon.language.likeness import spelling
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.check.terms import (
    ODE,
    And,
    Assign,
    Box,
    Cmp,
    Equiv,
    Exists,
    Forall,
    Formula,
    Modality,
    Not,
    Term,
    Var,
    conjuncts,
    mask,
    walk,
)
from uapc.check.variables import free_variables
from uapc.kernel import Goal, Refused, Step
from uapc.tactics import steps
from uapc.tactics.basics import close_by_arithmetic, old_names
from uapc.tactics.shapes import invented

_RESPELLING_SECONDS = 2.0


def _plain(names: str, side: str, rule: Callable[[int], Step]) -> None:
    tactic(names, side)(lambda use: use.apply(rule(use.at)))


_plain("implyR", "R", kernel.imply_right)
_plain("orR", "R", kernel.or_right)
_plain("notR", "R", kernel.not_right)
_plain("notL", "L", kernel.not_left)
_plain("equivifyR", "R", kernel.equivify)
_plain("commuteEquivR", "R", kernel.commute_equiv)
_plain("commuteEquivL", "L", kernel.commute_equiv)


# Our loop and ODE tactics split assumptions on their own.
@tactic("andL", "L", dispensable=True)
def and_left(use: Use) -> Results:
    return use.apply(kernel.and_left(use.at))


def branch(goal: Goal, at: int) -> list[Task]:
    """The two goals of a connective, labelled with the formulas that tell them apart."""
    formula = goal.sequent[at]
    premises = steps.connective_step(goal, at, steps.BRANCHING) or ()
    p, q = formula.parts
    if isinstance(formula, Equiv):
        return labelled(premises, And(p, q), And(Not(p), Not(q)))
    return labelled(premises, p, q)


def _branching(name: str, side: str, rule: Callable[[int], Step]) -> None:
    @tactic(name, side)
    def run(use: Use) -> Results:
        use.apply(rule(use.at))  # refuses any other connective
        return branch(use.goal, use.at)


_branching("andR", "R", kernel.and_right)
_branching("equivR", "R", kernel.equiv_right)
_branching("orL", "L", kernel.or_left)
_branching("implyL", "L", kernel.imply_left)
_branching("equivL", "L", kernel.equiv_left)


@tactic("hideL WL", "L", dispensable=True, drops=True)
@tactic("hideR WR", "R", dispensable=True, drops=True)
@tactic("hide", "_", dispensable=True, drops=True)
def hide(use: Use) -> Results:
    return use.apply(kernel.hide(use.at))


@tactic("cohideL", "L")
@tactic("cohideR", "R")
@tactic("cohide", "_")
@tactic("coHide2 cohide2 WLR", "LR")
def cohide(use: Use) -> Results:
    return use.apply(kernel.cohide(tuple(position.at for position in use.positions)))


@tactic("cohideOnlyL", "L")
@tactic("cohideOnlyR", "R")
def cohide_on_one_side(use: Use) -> Results:
    everything = use.goal.sequent.positions()
    return use.apply(
        kernel.cohide(tuple(at for at in everything if at * use.at < 0 or at == use.at))
    )


@tactic("exchangeL PL", "LL")
@tactic("exchangeR PR", "RR")
def exchange(use: Use) -> Results:
    return use.apply(kernel.exchange(use.at, use.positions[1].at))


@tactic("implyRi", "LR")
def imply_intro(use: Use) -> Results:
    return use.apply(kernel.imply_intro(use.at, use.positions[1].at))


@tactic("andLi", "LL")
def and_intro(use: Use) -> Results:
    return use.apply(kernel.and_intro(use.at, use.positions[1].at))


@tactic("cut", strings=1)
def cut(use: Use) -> Results:
    return labelled(use.apply(kernel.cut(use.formula())), "Use", "Show")


@tactic("cutL", "L", 1)
@tactic("cutR", "R", 1)
@tactic("cutLR", "_", 1)
def cut_in_place(use: Use) -> Results:
    rule = kernel.cut_right if use.at > 0 else kernel.cut_left
    return labelled(use.apply(rule(use.at, use.formula())), "Use", "Show")


@tactic("id closeId close", closes=True)
def identity(use: Use) -> Results:
    if steps.close_by_identity(use.goal):
        return []
    if use.strict:
        raise Refused("no formula stands on both sides")
    # The two may be spelled or grouped otherwise than in the goal that the script was written for.
    sequent = use.goal.sequent
    assumed = {spelling(part) for formula in sequent.left for part in conjuncts(formula)}
    alike = any(all(spelling(p) in assumed for p in conjuncts(claim)) for claim in sequent.right)
    if not (alike and close_by_arithmetic(use.goal, _RESPELLING_SECONDS)):
        raise Refused("no formula stands on both sides")
    return []


@tactic("closeT closeTrue", "R")
def close_true(use: Use) -> Results:
    return use.apply(kernel.close_true(use.at))


@tactic("closeF closeFalse", "L")
def close_false(use: Use) -> Results:
    return use.apply(kernel.close_false(use.at))


@tactic("allR", "R")
@tactic("existsL", "L")
def skolemize(use: Use) -> Results:
    return [steps.skolemize(use.goal, use.at)]


@tactic("allL", "L", (0, 2), inner=True)
@tactic("existsR", "R", (0, 2), inner=True)
def instantiate(use: Use, rename: bool = True) -> Results:
    """With two arguments, the first names the variable."""
    path, formula = use.path, use.target
    while use.has(1) and isinstance(formula, Forall | Exists) and formula.var != use.variable(0):
        path, formula = (*path, 0), formula.body
    term = use.term(-1) if use.strings else None
    if rename and isinstance(term, Var) and _is_renamed_by_witness(formula, term, use):
        with suppress(Refused):
            (goal,) = use.apply(kernel.rename_bound(use.at, path, term.name))
            return [steps.instantiate(goal, use.at, path)]
        use.goal.undo()
    return [steps.instantiate(use.goal, use.at, path, term, use.view.is_folded)]


def _is_renamed_by_witness(formula: Formula, witness: Var, use: Use) -> bool:
    """With y as its witness, `∃x [{x'=1}]x>0` becomes `[{y'=1}]y>0`."""
    return (
        isinstance(formula, Exists)
        and not formula.names & witness.names
        and any(isinstance(p, ODE) and p.writes & mask(formula.var) for p in walk(formula.body))
        and not use.view.has_folded_program(formula)
    )


@tactic("allLkeep", "L", 1)
def instantiate_copy(use: Use) -> Results:
    goal, show = use.apply(kernel.cut(invented(use.target)))
    show.apply(kernel.close_id(use.at, len(show.sequent.right)))
    return [steps.instantiate(goal, -len(goal.sequent.left), (), use.term())]


@tactic("existsRmon existsRim", "R", 1)
@tactic("allLmon", "L", 1)
def monotone_under_quantifier(use: Use) -> Results:
    if not isinstance(use.target, Exists if use.at > 0 else Forall):
        raise Refused("expected ∃ on the right or ∀ on the left")
    sequent, variable = use.goal.sequent, mask(use.target.var)
    others = [sequent[at] for at in sequent.positions() if at != use.at]
    # Renaming a variable that is only bound elsewhere would change those formulas for nothing.
    is_free = any(free_variables(other) & variable for other in others)
    is_bound = any(other.writes & variable for other in others)
    formula = use.formula()
    old = old_names(sequent, variable, formula.names) if is_free or not is_bound else ()
    weaker, show = use.apply(kernel.monotone(use.at, (0,), formula, None, old))
    return labelled([weaker, steps.move_last(show, 1)], "Use", "Show")


def _hide_facts(use: Use, about: bool) -> Results:
    """Drop the formulas that are about one of the listed terms, or else those that are not."""
    terms = [use.reader.term(item) for item in use.strings[0].items()]

    def is_about(formula: Formula, term: Term) -> bool:
        return bool(free_variables(formula) & term.names) if term.names else term in walk(formula)

    sequent = use.goal.sequent
    gone = {at for at in use.visible if any(is_about(sequent[at], term) for term in terms) == about}
    keep = tuple(at for at in sequent.positions() if at not in gone)
    return use.apply(kernel.cohide(keep)) if gone else [use.goal]


tactic("hideFactsAbout", strings=1)(partial(_hide_facts, about=True))
tactic("keepFactsAbout", strings=1)(partial(_hide_facts, about=False))


@tactic("alphaRenAll", strings=2)
def rename_equal(use: Use) -> Results:
    """`Use`: y for x, also where a program writes it, in each formula without y. `Show`: `x=y`."""
    x, y = use.variable(0), use.variable(1)
    goal, show = use.apply(kernel.cut(Cmp("=", Var(x), Var(y))))
    equation = -len(goal.sequent.left)
    for at in use.visible:
        formula = goal.sequent[at]
        if not free_variables(formula) & mask(x) or formula.names & mask(y):
            continue
        # With x=y, P(x) is `[x:=y;]P(x)`, and that is `[y:=y;]P(y)`.
        assigned = invented(Box(Assign(x, Var(y)), formula))
        goal, reason = goal.apply(kernel.monotone(at, (), assigned, (equation,)))
        side = 1 if at < 0 else -2
        (reason,) = reason.apply(kernel.use_equation(-1, side, backward=True))
        (reason,) = reason.apply(kernel.assign(side, ()))
        reason.apply(kernel.close_id(-2, 1))
        (goal,) = goal.apply(kernel.rename_bound(at, (), y))
        (goal,) = goal.apply(kernel.assign(at, ()))
    return labelled([*goal.apply(kernel.hide(equation)), show], "Use", "Show")


@tactic("uniformRename UR", strings=2)
def rename(use: Use) -> Results:
    return use.apply(kernel.rename(use.variable(0), use.variable(1)))


@tactic("BRL", "L", (1, 2), inner=True)
@tactic("BRR", "R", (1, 2), inner=True)
@tactic("boundRename", "_", (1, 2), inner=True)
def rename_bound(use: Use) -> Results:
    """With two arguments, the first is the present name."""
    binder = use.target.program if isinstance(use.target, Modality) else use.target
    if use.has(1) and binder.head != use.variable(0):
        raise Refused(f"the formula does not start by binding {use.text(0)}")
    return use.apply(kernel.rename_bound(use.at, use.path, use.variable(-1)))
