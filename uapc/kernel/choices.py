"""The rule that gives a name to the value that `x:=*` chooses."""

from __future__ import annotations

from uapc.check.terms import (
    And,
    Assign,
    AssignAny,
    Exists,
    Forall,
    Func,
    Imply,
    Modality,
    Not,
    Or,
    walk,
)
from uapc.check.variables import is_game
from uapc.kernel.operations import Operations
from uapc.kernel.programs import over_all_runs
from uapc.kernel.rules import rule
from uapc.kernel.sequent import (
    ASSUMPTION,
    GOAL,
    Path,
    Place,
    Refused,
    Sequent,
    expect,
)


def _fails_in_one_state(place: Place) -> bool:
    """Whether a formula spoils its sequent by what each of its operands is in a single state."""
    formula = place.formula
    if isinstance(formula, Modality):
        return over_all_runs(place) and not is_game(formula.program)
    if isinstance(formula, Forall | Exists):
        return place.polarity == (GOAL if isinstance(formula, Forall) else ASSUMPTION)
    return isinstance(formula, Not | And | Or | Imply)


@rule()
def name_choice(goal: Sequent, ops: Operations, at: int, path: Path, name: str) -> list[Sequent]:
    """Γ ⊢ C([x:=c()]P), Δ      c is new, and every quantifier and modality in C is universal
    ───────────────────────     also on the left, and for diamonds
    Γ ⊢ C([x:=*]P), Δ

    A state that refutes the conclusion does so by one choice for x, and c can have that value.
    """
    modality = expect(goal.place(at, path).formula, Modality, "a modality")
    choice = expect(modality.program, AssignAny, "a choice of any value")
    for depth in range(len(path) + 1):
        place = goal.place(at, path[:depth])  # this refuses a path through a program
        if not _fails_in_one_state(place):
            raise Refused("one value stands for a choice only where every run counts")
    value = Func(f"chosen {name}")  # no symbol with a meaning has a space in its name
    for node in (node for formula in goal.left + goal.right for node in walk(formula)):
        if isinstance(node, Func) and node.name == value.name:
            raise Refused(f"{name} is not a new name")
    ops.exact(choice)
    return [goal.put_inside(at, path, modality.rebuild([Assign(choice.var, value), modality.body]))]
