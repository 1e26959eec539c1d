"""Rewriting with an assumed equation, and names for terms."""

from __future__ import annotations

from uapc import kernel
from uapc.bellerophon.language.folds import View
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.check.terms import (
    BUILTINS,
    ZERO,
    And,
    Cmp,
    Exists,
    Formula,
    Func,
    Neg,
    Node,
    Or,
    Term,
    Var,
    mask,
    walk,
)
from uapc.kernel import Goal, Refused
from uapc.syntax.naming import fresh
from uapc.tactics import steps
from uapc.tactics.basics import new_name
from uapc.tactics.first_order import decide
from uapc.tactics.rewriting import rewrite, rewrite_all
from uapc.tactics.shapes import invented, part_at


@tactic("allL2R", "L")
def left_to_right(use: Use) -> Results:
    return [rewrite_all(use.goal, use.at, use.visible, backward=False)]


@tactic("allR2L", "L")
def right_to_left(use: Use) -> Results:
    return [rewrite_all(use.goal, use.at, use.visible, backward=True)]


@tactic("L2R eqL2R", "L_")
def left_to_right_once(use: Use) -> Results:
    return [rewrite(use.goal, use.at, use.positions[1].at, backward=False)]


@tactic("R2L eqR2L", "L_")
def right_to_left_once(use: Use) -> Results:
    return [rewrite(use.goal, use.at, use.positions[1].at, backward=True)]


def name_term(goal: Goal, term: Term, name: str, view: View) -> Goal:
    """Assume `name=term` last, and put the name for the term in the other formulas."""
    if mask(name) & (goal.sequent.names | term.names):
        raise Refused(f"{name} is not a new variable")
    visible = [at for at in goal.sequent.positions() if not view.is_masked(goal.sequent[at])]
    goal, show = goal.apply(kernel.cut(Exists(name, Cmp("=", Var(name), invented(term)))))
    (show,) = show.apply(kernel.cohide((len(show.sequent.right),)))
    decide(steps.instantiate(show, 1, (), term))
    last = -len(goal.sequent.left)
    # The equation is ours, so pinning it costs nothing.
    return rewrite_all(steps.skolemize(goal, last), last, visible, backward=True, pin=True)


def name_cases(goal: Goal, term: Func, view: View) -> tuple[Goal, Var]:
    """Give an `abs`, `min` or `max` a name, and assume its cases last."""
    name = Var(new_name(term.name + "_", goal.sequent))
    goal = name_term(goal, term, name.name, view)
    cases = _cases(invented(term), name)
    goal, reason = goal.apply(kernel.monotone(-len(goal.sequent.left), (), cases))
    decide(reason)
    return goal, name


@tactic("abbrv", strings=(1, 2))
def abbreviate(use: Use) -> Results:
    term = use.term(0)
    name = use.variable(1) if use.has(1) else new_name(_stem(use), use.goal.sequent, term.names)
    return [name_term(use.goal, term, name, use.view)]


def _stem(use: Use) -> str:
    """The name of a variable or a function, and else x."""
    shown = use.reader.view.shown(use.term(0))
    if isinstance(shown, Var):
        return shown.name
    name: str | None = getattr(shown, "name", None)
    if name is None:
        return "x"
    if not isinstance(shown, Func) or name in BUILTINS:
        return name + "_"
    return fresh(name, use.goal.sequent.names)


@tactic("expandAll")
def expand_cases(use: Use) -> Results:
    goal = use.goal
    for _ in range(len(_piecewise_terms(goal, use.view))):
        # A term without such a term inside it, as the goal spells it by now.
        inner = (
            term
            for term in _piecewise_terms(goal, use.view)
            if not any(is_piecewise(part) for argument in term.args for part in walk(argument))
        )
        if (term := next(inner, None)) is None:
            break
        goal, _ = name_cases(goal, term, use.view)
    return [goal]


@tactic("absExp minmax", "_", inner=True)
def expand_cases_of_one(use: Use) -> Results:
    """Without the position of such a term, it is `expandAll`."""
    term = part_at(use.goal.sequent, use.at, use.path + use.term_path)
    return [name_cases(use.goal, term, use.view)[0]] if is_piecewise(term) else expand_cases(use)


def is_piecewise(node: Node) -> bool:
    return isinstance(node, Func) and node.name in ("abs", "min", "max")


def _piecewise_terms(goal: Goal, view: View) -> list[Func]:
    """Those whose variables nothing in their formula binds."""
    found = (
        node
        for formula in goal.sequent.left + goal.sequent.right
        for node in (() if view.is_masked(formula) else walk(formula))
        if isinstance(node, Func) and is_piecewise(node) and not node.names & formula.writes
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
