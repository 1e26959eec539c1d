"""The tactics that steer a script, and the use of earlier entries."""

from __future__ import annotations

import re

from uapc import kernel
from uapc.kernel import Refused
from uapc.tactics.auto import Auto
from uapc.tactics.script.labels import Task
from uapc.tactics.script.registry import Results, Use, tactic
from uapc.tactics.shapes import invented


# Z3 is the only solver.
@tactic("nil skip todo")
@tactic("print debug useSolver pending", strings=1)
def skip(use: Use) -> Results:
    return [use.goal]


@tactic("expand", strings=1)
def expand(use: Use) -> Results:
    """The name may be written as a use: `p(x)`, `c()` or `a;`."""
    name = re.split(r"[({;\s]", use.text(0))[0]
    symbol = use.reader.scope.symbols.get(name)
    if use.strict and (symbol is None or symbol.body is None):
        raise Refused(f"{name} has no definition")
    formulas = [use.goal.sequent[at] for at in use.visible]
    return [Task(use.goal, view=use.view.expanding(formulas, name))]


@tactic("expandAllDefs", strings=(0, 1))
def expand_all(use: Use) -> Results:
    formulas = [use.goal.sequent[at] for at in use.visible]
    return [Task(use.goal, view=use.view.expanding(formulas))]


@tactic("done", strings=(0, 2))
def done(use: Use) -> Results:
    raise Refused("a goal is still open")


@tactic("fail")
def fail(use: Use) -> Results:
    raise Refused("the script says so")


@tactic("label", strings=1)
def label(use: Use) -> Results:
    parts = use.strings[0].split("//")
    return [Task(use.goal, tuple(use.reader.label(part) or part.text.strip() for part in parts))]


@tactic("useLemma", strings=(1, 2))
def use_lemma(use: Use) -> Results:
    proof = use.lemma(use.text(0))
    (claim,) = proof.conclusion.right
    claims = use.goal.sequent.right
    if claim in claims:
        rest, show, at = [], use.goal, claims.index(claim) + 1
    else:
        *rest, show = use.apply(kernel.cut(invented(claim)))
        at = len(claims) + 1
    # The hints of that proof are another entry's, so they are not reported with this one.
    steps = (node.step.map_hints(invented) for node in proof.nodes)
    kernel.rerun(show.apply(kernel.cohide((at,)))[0], steps)
    if use.has(1):  # a tactic that adapts the lemma to the goal
        return [goal for goal in rest if not Auto().proves(goal)]
    return rest
