"""The one step that the outermost symbol of a formula calls for."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from uapc import kernel
from uapc.check.terms import (
    FALSE,
    TRUE,
    And,
    Assign,
    AssignAny,
    Box,
    Choice,
    Cmp,
    Dual,
    Equiv,
    Exists,
    Forall,
    Formula,
    Imply,
    Modality,
    Node,
    Not,
    Or,
    Program,
    Quantifier,
    Seq,
    Term,
    Test,
    Var,
    conjunction,
    mask,
    names_of,
)
from uapc.check.variables import replace
from uapc.kernel import Goal, Refused, Step
from uapc.syntax.naming import fresh
from uapc.tactics.basics import Opaque, constant_positions, nothing, split_assumptions
from uapc.tactics.shapes import (
    Path,
    annotated_variables,
    invented,
    is_unspecified,
    part_at,
    subformulas,
    unused_name,
)

Rules = dict[tuple[type, bool], Callable[[int], Step]]
"""By connective, and by whether the formula is on the right."""

STRAIGHT: Rules = {
    (And, False): kernel.and_left,
    (Not, False): kernel.not_left,
    (Or, True): kernel.or_right,
    (Imply, True): kernel.imply_right,
    (Not, True): kernel.not_right,
}
BRANCHING: Rules = {
    (And, True): kernel.and_right,
    (Equiv, True): kernel.equiv_right,
    (Or, False): kernel.or_left,
    (Imply, False): kernel.imply_left,
    (Equiv, False): kernel.equiv_left,
}
_MANY_VARIABLES = 200
_PROGRAM_AXIOMS: dict[type, str] = {Seq: "compose", Choice: "choice", Test: "test", Dual: "dual"}


def connective_step(goal: Goal, at: int, rules: Rules) -> tuple[Goal, ...] | None:
    rule = rules.get((type(goal.sequent[at]), at > 0))
    return None if rule is None else goal.apply(rule(at))


def exhaust(goal: Goal, rules: Rules = STRAIGHT, opaque: Opaque = nothing) -> Goal:
    """Apply rules that do not branch until none is left."""
    while True:
        before = goal
        for side in (-1, 1):
            index = 1
            while index <= len(goal.sequent.right if side > 0 else goal.sequent.left):
                at = side * index
                if not opaque(goal.sequent[at]) and (premises := connective_step(goal, at, rules)):
                    (goal,) = premises
                else:
                    index += 1
        if goal is before:
            return goal


def is_eigenvariable(formula: Formula, at: int) -> bool:
    """Whether a formula starts with a quantifier that can be dropped at its position."""
    return isinstance(formula, Forall if at > 0 else Exists)


def _old_name(goal: Goal, var: str) -> str:
    """The next index, as scripts expect. In a huge goal that is slow, and any new one does."""
    taken = goal.sequent.names
    return fresh(var, taken) if taken.bit_count() < _MANY_VARIABLES else unused_name(var, taken)


def skolemize(goal: Goal, at: int) -> Goal:
    """Drop a claimed ∀ or an assumed ∃. The former value of its variable gets a new name."""
    formula = goal.sequent[at]
    if not isinstance(formula, Quantifier) or not is_eigenvariable(formula, at):
        raise Refused("expected ∀ on the right or ∃ on the left")
    rule = kernel.all_right if at > 0 else kernel.exists_left
    others, variable = goal.sequent.put(at), mask(formula.var)
    if goal.sequent.names < 0:  # an unspecified program cannot be renamed, so the old x is lost
        goal = split_assumptions(goal) if at > 0 else goal
        (goal,) = goal.apply(kernel.cohide((*constant_positions(goal.sequent, at, variable), at)))
        return goal.apply(rule(len(goal.sequent.right) if at > 0 else -len(goal.sequent.left)))[0]
    # Renaming stops the analysis from removing other writes of x, so it is avoided if there are
    # any. Otherwise it costs nothing, and lets a mutated context read x.
    if "'" in formula.var or any(other.writes & variable for other in others.left + others.right):
        with suppress(Refused):
            return goal.apply(rule(at))[0]
    old = _old_name(goal, formula.var)
    return _restore_quantifiers(goal.apply(rule(at, old))[0], old, formula.var)


def _restore_quantifiers(goal: Goal, old: str, var: str) -> Goal:
    """Renaming reaches bound variables too, but a script expects a quantifier to keep its own."""
    for at in goal.sequent.positions():
        formula = goal.sequent[at]
        for path, _ in subformulas(formula) if formula.writes & mask(old) else ():
            part = part_at(goal.sequent, at, path)
            if isinstance(part, Quantifier) and part.var == old:
                with suppress(Refused):
                    (goal,) = goal.apply(kernel.rename_bound(at, path, var))
    return goal


def assign(goal: Goal, at: int, path: Path = (), opaque: Opaque = nothing) -> Goal:
    """Substitute an assignment or, where that would go wrong, turn it into an equation.

    An opaque program after it could read and write any variable.
    """
    formula = goal.sequent.place(at, path).formula
    if not isinstance(formula, Modality) or not isinstance(formula.program, Assign):
        raise Refused("expected an assignment")
    statement = formula.program
    if "'" in statement.var:
        return goal.apply(kernel.assign(at, path))[0]
    if statement.term == Var(statement.var):
        with suppress(Refused):
            return goal.apply(kernel.assign(at, path))[0]
    # The kernel guards the formula against capture, but not its annotations.
    if not _has_opaque_program(formula.body, opaque) and not (
        formula.body.writes & statement.names
        and annotated_variables(formula.body) & statement.writes
    ):
        with suppress(Refused):
            return goal.apply(kernel.assign(at, path))[0]
    return assign_by_quantifier(goal, at, path) if path else assign_by_equation(goal, at)


def _has_opaque_program(node: Node, opaque: Opaque) -> bool:
    if opaque is nothing or not node.writes:
        return False
    if opaque(node):
        return isinstance(node, Program)
    return any(_has_opaque_program(part, opaque) for part in node.parts)


def _assign_without_renaming(goal: Goal, at: int) -> Goal:
    """From `x>0 ==> [x:=x+1;]P` to `∃x_0 (x_0>0 & x=x_0+1) ==> P`.

    An unspecified program in P may read any free variable, so the old value has to be bound.
    """
    goal = split_assumptions(goal)
    sequent, statement = goal.sequent, part_at(goal.sequent, at, (0,))
    keep = constant_positions(sequent, at, statement.writes)
    lost = [other for other in sequent.positions() if other < 0 and other not in keep]
    facts = [sequent[other] for other in lost if not sequent[other].writes]
    old = fresh(statement.var, names_of([statement, *facts]))
    renaming = {Var(statement.var): Var(old)}
    equation = Cmp("=", Var(statement.var), replace(statement.term, renaming))
    known = conjunction([*(replace(fact, renaming) for fact in facts), equation])
    known = Exists(old, known) if known.names & mask(old) else known
    holds, rest = goal.apply(kernel.monotone(at, (1,), invented(known), keep))
    (holds,) = holds.apply(kernel.assign(at, ()))
    if isinstance(known, Exists):
        (holds,) = holds.apply(kernel.instantiate(at, (), Var(statement.var)))
    holds.apply(kernel.qe())
    return move_last(rest, 1)


def assign_by_equation(goal: Goal, at: int) -> Goal:
    if at > 0 and goal.sequent.names < 0:
        return _assign_without_renaming(goal, at)
    var = part_at(goal.sequent, at, (0,)).var
    return goal.apply(kernel.assign_equation(at, _old_name(goal, var)))[0]


def assign_by_quantifier(goal: Goal, at: int, path: Path, old: str | None = None) -> Goal:
    """Turn an assignment into a quantified equation. `old` names the former value."""
    statement = part_at(goal.sequent, at, (*path, 0))
    if not statement.term.names & statement.writes:
        return goal.apply(kernel.assign_quantified(at, path))[0]
    # The new value takes the new name first. Swapping the two then gives it to the old value.
    name = old or _old_name(goal, statement.var)
    (goal,) = goal.apply(kernel.rename_bound(at, path, name))
    (goal,) = goal.apply(kernel.assign_quantified(at, path))
    return goal.apply(kernel.rename(statement.var, name))[0]


def instantiate(
    goal: Goal, at: int, path: Path, term: Term | None = None, opaque: Opaque = nothing
) -> Goal:
    """Put a term, or the variable itself, for an assumed ∀ or a claimed ∃.

    Before an opaque program, the term is assumed to equal the variable instead.
    """
    formula = goal.sequent.place(at, path).formula
    if not isinstance(formula, Quantifier):
        raise Refused("expected a quantifier")
    term = term or Var(formula.var)
    if term == Var(formula.var) or not _has_opaque_program(formula.body, opaque):
        with suppress(Refused):
            return goal.apply(kernel.instantiate(at, path, term))[0]
    (goal,) = goal.apply(kernel.instantiate(at, path, term, assign=True))
    return assign(goal, at, path, opaque)


def program_step(goal: Goal, at: int, path: Path = (), opaque: Opaque = nothing) -> Goal | None:
    """Take the outermost program apart, unless it is a loop or an ODE."""
    formula = part_at(goal.sequent, at, path)
    if not isinstance(formula, Modality) or opaque(formula) or opaque(formula.program):
        return None
    if name := _PROGRAM_AXIOMS.get(type(formula.program)):
        suffix = "" if isinstance(formula, Box) else "_diamond"
        return goal.apply(kernel.axiom(at, path, name + suffix))[0]
    if isinstance(formula.program, AssignAny):
        return goal.apply(kernel.assign_any(at, path))[0]
    if isinstance(formula.program, Assign):
        with suppress(Refused):
            return assign(goal, at, path, opaque)
        goal.undo()
    return None


def straight_step(goal: Goal, at: int, opaque: Opaque = nothing) -> Goal | None:
    """The step for a connective, a quantifier or a program, if it gives a single goal."""
    if opaque(goal.sequent[at]):
        return None
    if premises := connective_step(goal, at, STRAIGHT):
        return premises[0]
    if is_eigenvariable(goal.sequent[at], at):
        loses_claim = at < 0 and any(map(is_unspecified, goal.sequent.right))
        return None if loses_claim else skolemize(goal, at)
    return program_step(goal, at, (), opaque)


def close_by_identity(goal: Goal) -> bool:
    """Close a goal by one formula on both sides, `true` on the right or `false` on the left."""
    assumed = {formula: -index for index, formula in enumerate(goal.sequent.left, 1)}
    for at, formula in enumerate(goal.sequent.right, 1):
        if formula in assumed:
            return not goal.apply(kernel.close_id(assumed[formula], at))
        if formula == TRUE:
            return not goal.apply(kernel.close_true(at))
    return FALSE in assumed and not goal.apply(kernel.close_false(assumed[FALSE]))


def move_last(goal: Goal, at: int) -> Goal:
    """Move a formula to the end of its side."""
    sequent = goal.sequent
    if abs(at) == len(sequent.right if at > 0 else sequent.left):
        return goal
    others = (other for other in sequent.positions() if other != at)
    return goal.apply(kernel.cohide((*others, at)))[0]
