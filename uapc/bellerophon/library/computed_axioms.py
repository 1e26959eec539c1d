"""The axioms whose other side the kernel computes, and how to use them backwards."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from uapc import kernel
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.language.trees import Quoted
from uapc.check.rules.odes import ode_of
from uapc.check.rules.sequent import GOAL, expect
from uapc.check.terms import (
    ATOMS,
    ODE,
    Differential,
    DifferentialFormula,
    Equiv,
    Exists,
    Formula,
    Imply,
    Modality,
    Node,
    Quantifier,
    Statement,
    Term,
    Var,
    walk,
)
from uapc.kernel import Goal, Refused, Step
from uapc.syntax.naming import fresh
from uapc.syntax.printer import show
from uapc.tactics import steps
from uapc.tactics.basics import attempt
from uapc.tactics.chase import chase
from uapc.tactics.first_order import decide
from uapc.tactics.shapes import Path, subformulas


@dataclass(frozen=True)
class Rewrite:
    """One use of an axiom. Its choices come from `argument`, or from the `wanted` result."""

    goal: Goal
    at: int
    path: Path
    reader: Reader
    argument: Quoted | None = None
    wanted: Formula | None = None

    @property
    def formula(self) -> Any:
        return self.goal.sequent.place(self.at, self.path).formula

    def by(self, rule: Callable[..., Step], *arguments: object) -> Goal:
        return self.goal.apply(rule(self.at, self.path, *arguments))[0]


def _instantiate(use: Rewrite) -> Goal:
    formula = expect(use.formula, Quantifier, "a quantifier")
    if use.argument is not None:
        return steps.instantiate(use.goal, use.at, use.path, use.reader.term(use.argument))
    term = _term_for(Var(formula.var), formula.body, use.wanted) if use.wanted else None
    return steps.instantiate(use.goal, use.at, use.path, term)


def _term_for(variable: Var, general: Node, instance: Node) -> Term | None:
    pending = [(general, instance)]
    while pending:
        general, instance = pending.pop()
        if general == variable != instance and isinstance(instance, Term):
            return instance
        if general.names & variable.names:
            pending += zip(general.parts, instance.parts, strict=False)
    return None


def _solve(use: Rewrite) -> Goal:
    order = kernel.solution_order(ode_of(use.formula)[0])
    if order is None:
        raise Refused("the variables of the ODE depend on each other in a cycle")
    taken = use.formula.names
    names = [part.var for part in walk(use.wanted or Var("")) if isinstance(part, Quantifier)]
    names += [fresh(name, taken) if Var(name).names & taken else name for name in ("t_", "s_")]
    return use.by(kernel.solve, order, names[0], next(n for n in names if n != names[0]))


def _ghost(use: Rewrite) -> Goal:
    if use.argument is not None:
        return use.by(kernel.ode_ghost, use.reader.equations(use.argument)[0])
    if not isinstance(use.wanted, Exists):
        raise Refused("the axiom needs the equation of the ghost")
    return use.by(kernel.ode_ghost, ode_of(use.wanted.body)[0].equations[-1])


def _effect(use: Rewrite) -> Goal:
    var = ode_of(use.formula)[0].equations[0].var
    if use.argument is not None:
        var = use.reader.variable(use.argument)
    match use.wanted:
        case Modality(program=ODE(), body=Modality(program=Statement(var=primed))):
            var = primed
    return use.by(kernel.differential_effect, var.rstrip("'"))


def _has_differential(formula: Formula) -> bool:
    return any(isinstance(part, Differential) for part in walk(formula))


def _law(use: Rewrite, law: str) -> Goal:
    """Apply a law to every atom of a formula."""
    goal = use.goal
    for inner, atom in list(subformulas(use.formula)):
        if isinstance(atom, ATOMS) and _has_differential(atom):
            (following,) = goal.apply(kernel.differentiate(use.at, (*use.path, *inner), law))
            if following.sequent == goal.sequent:
                goal.undo()
            else:
                goal = following
    if goal is use.goal:
        raise Refused(f"the law is about no differential in {show(use.formula)}")
    return goal


def _derive(use: Rewrite) -> Goal:
    """Push every prime as far in as the laws allow."""
    goal = use.goal
    for inner, formula in list(subformulas(use.formula)):
        if isinstance(formula, DifferentialFormula):
            (goal,) = goal.apply(kernel.differentiate_formula(use.at, (*use.path, *inner)))
    while True:
        before = goal
        # The quotient law keeps its differential for the case of a zero divisor, so it never ends.
        for law in (law for law in kernel.LAWS if law != "quotient"):
            try:
                goal = _law(Rewrite(goal, use.at, use.path, use.reader), law)
            except Refused:
                goal.undo()
        if goal is before:
            return goal


COMPUTED: dict[str, Callable[[Rewrite], Goal]] = {
    "assign": lambda use: use.by(kernel.assign),
    "assign_quantified": lambda use: use.by(kernel.assign_quantified),
    "assign_any": lambda use: use.by(kernel.assign_any),
    "vacuous": lambda use: use.by(kernel.vacuous),
    "rotate": lambda use: use.by(kernel.rotate),
    "chain_rule": lambda use: use.by(kernel.chain_rule),
    "differentiate_formula": lambda use: use.by(kernel.differentiate_formula),
    "instantiate": _instantiate,
    "solve": _solve,
    "ode_ghost": _ghost,
    "differential_effect": _effect,
    "derive": _derive,
    **{law: partial(_law, law=law) for law in kernel.LAWS},
}


def backward(name: str, goal: Goal, at: int, path: Path, formula: Formula, reader: Reader) -> Goal:
    """Put in a formula that the axiom would turn into the present one."""
    place = goal.sequent.place(at, path)
    if name != "instantiate":
        goal, reason = goal.apply(kernel.congruence(at, path, formula))
        _close_sides(COMPUTED[name](Rewrite(reason, 1, (0,), reader, wanted=place.formula)), reader)
        return goal
    goal, reason = goal.apply(kernel.monotone(at, path, formula))
    side = -1 if place.polarity == GOAL else 1
    _close_sides(_instantiate(Rewrite(reason, side, (), reader, wanted=place.formula)), reader)
    return goal


def close_instance(name: str, goal: Goal, at: int, reader: Reader) -> None:
    """Close a goal that claims an instance of the axiom, with its sides in either order."""
    if name != "quotient":  # that law needs to know that the divisor is not zero
        (goal,), at = goal.apply(kernel.cohide((at,))), 1
    claim = goal.sequent[at]

    def from_side(goal: Goal, side: int | None) -> None:
        path, wanted = ((), None) if side is None else ((side,), claim.parts[1 - side])
        _close_sides(COMPUTED[name](Rewrite(goal, at, path, reader, wanted=wanted)), reader, at)

    sides = (0, 1) if isinstance(claim, Equiv | Imply) else (None,)
    if not any(attempt(goal, partial(from_side, side=side)) for side in sides):
        raise Refused(f"{show(claim)} is no instance of the axiom")


def _close_sides(goal: Goal, reader: Reader, at: int = 1) -> None:
    """Close a goal whose two sides the axiom has made the same, up to the spelling of terms."""
    cases: tuple[Goal, ...] = (goal,)
    if not goal.sequent.left and isinstance(goal.sequent[at], Equiv):
        cases = goal.apply(kernel.equiv_right(at))
    elif not goal.sequent.left and isinstance(goal.sequent[at], Imply):
        cases = goal.apply(kernel.imply_right(at))
    for case in cases:
        if not steps.close_by_identity(case):
            for position in case.sequent.positions():
                case = _derive(Rewrite(chase(case, position), position, (), reader))
            decide(case)
