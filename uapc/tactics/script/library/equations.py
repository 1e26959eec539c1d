"""Rewriting with an assumed equation, and names for terms."""

from __future__ import annotations

from uapc import kernel
from uapc.kernel import Goal, Refused
from uapc.syntax.trees import (
    ZERO,
    And,
    Cmp,
    Exists,
    Formula,
    Func,
    Neg,
    Or,
    Term,
    Var,
    mask,
    walk,
)
from uapc.syntax.variables import fresh
from uapc.tactics import steps
from uapc.tactics.basics import close_by_arithmetic
from uapc.tactics.first_order import decide
from uapc.tactics.script.registry import Results, Use, tactic
from uapc.tactics.shapes import invented, is_modal

_REWRITE_SECONDS = 1.0


def rewrite(goal: Goal, equation: int, at: int, backward: bool) -> Goal:
    """Rewrite one formula. The kernel's rule pins the equation, so arithmetic is tried first."""
    step = kernel.use_equation(equation, at, backward)
    (rewritten,) = goal.apply(step)
    old, new = goal.sequent[at], rewritten.sequent[at]
    goal.undo()
    if new == old:
        return goal
    if not is_modal(old):
        rewritten, reason = goal.apply(kernel.monotone(at, (), invented(new), (equation,)))
        if close_by_arithmetic(reason, _REWRITE_SECONDS):
            return rewritten
    return goal.apply(step)[0]


def rewrite_all(goal: Goal, equation: int, backward: bool) -> Goal:
    formula = goal.sequent[equation]
    if not isinstance(formula, Cmp) or formula.op != "=":
        raise Refused("expected an equation")
    for at in goal.sequent.positions():
        if at != equation:
            goal = rewrite(goal, equation, at, backward)
    return goal


@tactic("allL2R", "L")
def left_to_right(use: Use) -> Results:
    return [rewrite_all(use.goal, use.at, backward=False)]


@tactic("allR2L", "L")
def right_to_left(use: Use) -> Results:
    return [rewrite_all(use.goal, use.at, backward=True)]


@tactic("L2R eqL2R", "L_")
def left_to_right_once(use: Use) -> Results:
    return [rewrite(use.goal, use.at, use.positions[1].at, backward=False)]


@tactic("R2L eqR2L", "L_")
def right_to_left_once(use: Use) -> Results:
    return [rewrite(use.goal, use.at, use.positions[1].at, backward=True)]


def _abbreviate(goal: Goal, term: Term, name: str) -> Goal:
    """Assume `name=term` last, and put the name for the term in the other formulas."""
    if mask(name) & (goal.sequent.names | term.names):
        raise Refused(f"{name} is not a new variable")
    goal, show = goal.apply(kernel.cut(Exists(name, Cmp("=", Var(name), invented(term)))))
    (show,) = show.apply(kernel.cohide((len(show.sequent.right),)))
    decide(steps.instantiate(show, 1, (), term))
    last = -len(goal.sequent.left)
    return rewrite_all(steps.skolemize(goal, last), last, backward=True)


def _new_name(goal: Goal, name: str) -> str:
    taken = goal.sequent.names
    return fresh(name, taken) if taken & mask(name) else name


@tactic("abbrv", strings=(1, 2))
def abbreviate(use: Use) -> Results:
    name = use.variable(1) if use.has(1) else _new_name(use.goal, "abbrv")
    return [_abbreviate(use.goal, use.term(0), name)]


@tactic("expandAll absExp minmax")
def expand_cases(use: Use) -> Results:
    goal = use.goal
    for _ in range(len(_piecewise_terms(goal))):
        # A term without such a term inside it, as the goal spells it by now.
        inner = (
            term
            for term in _piecewise_terms(goal)
            if not any(_is_piecewise(part) for argument in term.args for part in walk(argument))
        )
        if (term := next(inner, None)) is None:
            break
        name = _new_name(goal, term.name + "_")
        goal = _abbreviate(goal, term, name)
        cases = _cases(invented(term), Var(name))
        goal, reason = goal.apply(kernel.monotone(-len(goal.sequent.left), (), cases))
        decide(reason)
    return [goal]


def _is_piecewise(node: object) -> bool:
    return isinstance(node, Func) and node.name in ("abs", "min", "max")


def _piecewise_terms(goal: Goal) -> list[Func]:
    """Those whose variables nothing in their formula binds."""
    found = (
        node
        for formula in goal.sequent.left + goal.sequent.right
        for node in walk(formula)
        if isinstance(node, Func) and _is_piecewise(node) and not node.names & formula.writes
    )
    return list(dict.fromkeys(found))


def _cases(term: Func, name: Var) -> Formula:
    first = term.args[0]
    bound, other = (ZERO, Neg(first)) if term.name == "abs" else (term.args[1], term.args[1])
    holds, fails = ("<=", ">") if term.name == "min" else (">=", "<")
    return Or(
        And(Cmp(holds, first, bound), Cmp("=", name, first)),
        And(Cmp(fails, first, bound), Cmp("=", name, other)),
    )
