"""The tactics that steer a script."""

from __future__ import annotations

import re

from uapc.bellerophon.language.labels import Task
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.kernel import Refused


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
