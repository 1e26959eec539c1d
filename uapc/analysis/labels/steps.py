"""The premises of a step on a labelled goal, with notes on where its labels stand.

`Tracking` sees most places in the operations that a rule calls. The functions here add those that
are peculiar to one rule. Where one is missing, replay fails; it passes no wrong set.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace as changed
from functools import partial
from typing import Any

from uapc.analysis.labels.notes import Notes
from uapc.analysis.labels.tracking import Tracking
from uapc.analysis.tags import tag_of
from uapc.check.rules.odes import moving_variables, ode_of
from uapc.check.rules.programs import over_all_runs
from uapc.check.rules.sequent import Path
from uapc.check.terms import AssignAny, DifferentialFormula, Modality, Node, atoms, mask
from uapc.check.variables import map_free, reads
from uapc.kernel import Sequent, Step
from uapc.kernel.rules import Derived
from uapc.kernel.table import RULES

Preparation = Callable[..., Sequent | None]
_PREPARATIONS: dict[str, list[Preparation]] = {}


def labelled_premises(notes: Notes, goal: Sequent, step: Step) -> Sequence[Sequent]:
    """The step must be one that the kernel accepts on this goal without its labels."""
    if step.rule == "qe":
        return []
    is_pattern = step.rule in ("axiom", "close_axiom")
    ops = Tracking(notes, step.arguments["name"] if is_pattern else step.rule)
    for prepare in _PREPARATIONS.get(step.rule, ()):
        goal = prepare(ops, goal, **step.arguments) or goal
    if isinstance(rule := RULES[step.rule], Derived):
        return rule.expand(goal, step.arguments, partial(labelled_premises, notes))
    return rule.premises(goal, ops, step.arguments)


def before(*rules: str) -> Callable[[Preparation], Preparation]:
    """Call a function before each step of these rules. It may give the goal with other tags."""

    def register(prepare: Preparation) -> Preparation:
        for rule in rules:
            _PREPARATIONS.setdefault(rule, []).append(prepare)
        return prepare

    return register


@before("assign_any")
def _choice_flows(ops: Tracking, goal: Sequent, at: int, path: Path) -> Sequent | None:
    """`x:=*` flows into what reads x, although no text changes."""
    place = goal.place(at, path)
    statement, body = place.formula.parts
    variable, label = mask(statement.var), tag_of(statement).label
    if label is None:
        return None
    if isinstance(statement, AssignAny) and not over_all_runs(place) and body.names & variable:
        ops.place("witness", statement)

    def visit(atom: Node, _live: int, _bound: int) -> Node:
        versions = [v for inner in atoms(atom) for v in (inner, *tag_of(inner).variants.values())]
        if not any(reads(version) & variable for version in versions):
            return atom
        ops.notes.add("substitutes", [label])
        if isinstance(atom, DifferentialFormula):
            return atom
        return atom.retag(changed(tag_of(atom), flows=tag_of(atom).flows | {label}))

    flowed = place.formula.rebuild([statement, map_free(body, variable, visit)])
    return goal.put_inside(at, path, flowed)


@before("rename_bound")
def _renames(ops: Tracking, goal: Sequent, at: int, path: Path, **_: Any) -> None:
    formula = goal.place(at, path).formula
    if isinstance(formula, Modality):
        ops.notes.add("renames", [tag_of(formula.program).label])


@before("differentiate", "differentiate_formula", "equal_contexts")
def _formula(ops: Tracking, goal: Sequent, at: int, path: Path = (), **_: Any) -> None:
    ops.place("formula", goal.place(at, path).formula)


@before("axiom", "close_axiom")
def _postcondition(
    ops: Tracking, goal: Sequent, at: int, name: str, path: Path = (), **_: Any
) -> None:
    if name not in ("ode_invariant", "ode_cut"):
        return
    # On each side of these two axioms, the last modality is [a]P.
    formula = goal.place(at, path).formula
    while not isinstance(formula, Modality):
        formula = formula.parts[-1]
    if name == "ode_invariant":
        ops.place("postcondition", formula.body)
    else:
        ops.notes.add("postcondition", [tag_of(atom).label for atom in atoms(formula.body)])


@before("di", "darboux", "barrier", "lie_invariant", "closure_cut")
def _invariant(ops: Tracking, goal: Sequent, at: int, **_: Any) -> None:
    ode, post = ode_of(goal[at])
    ops.place("postcondition", post, over=moving_variables(ode))


@before("drop_ghosts")
def _ghosts(ops: Tracking, goal: Sequent, at: int, variables: tuple[str, ...], **_: Any) -> None:
    ode = ode_of(goal[at])[0]
    if not over_all_runs(goal.place(at, ())):
        ghosts = (equation for equation in ode.equations if equation.var in variables)
        ops.place("equations", *ghosts, over=moving_variables(ode))


@before("di")
def _brings_primes(ops: Tracking, goal: Sequent, at: int, **_: Any) -> None:
    ops.differentiated = moving_variables(ode_of(goal[at])[0])


@before("lie_invariant")
def _system(ops: Tracking, goal: Sequent, at: int, with_domain: bool = False, **_: Any) -> None:
    ode = ode_of(goal[at])[0]
    parts = ode.parts if with_domain else ode.equations
    ops.place("equations", *parts, over=moving_variables(ode))
    ops.higher_derivatives = True


@before("solve")
def _solvable(ops: Tracking, goal: Sequent, at: int, path: Path, time: str, **_: Any) -> None:
    ode = ode_of(goal.place(at, path).formula)[0]
    ops.place("equations", *ode.equations, over=moving_variables(ode))
    ops.time = mask(time)


@before("differential_effect")
def _writes_prime(ops: Tracking, goal: Sequent, at: int, path: Path, var: str) -> None:
    ode, post = ode_of(goal.place(at, path).formula)
    own = (equation for equation in ode.equations if equation.var == var)
    ops.place("equation", *own, over=post.names & mask(var + "'"))
