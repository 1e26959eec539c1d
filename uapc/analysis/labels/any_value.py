"""How a labelled proof follows a level that turns `x:=e` into `x:=*`.

The variant is `x:=c()` for an unknown c, to which every step for `x:=e` applies. Each step that
uses its value gets a constant of its own, as replay does by the kernel's rule `name_choice`.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from uapc.analysis.labels.steps import before
from uapc.analysis.labels.tracking import Tracking
from uapc.analysis.levels import chooses_any
from uapc.analysis.tags import tag_of
from uapc.check.rules.sequent import Path
from uapc.check.terms import Assign, Func, Node, atoms, walk
from uapc.kernel import Sequent

USING_THE_VALUE = ("assign", "assign_equation", "assign_quantified")

_MOST_VARIANTS = 256
"""An atom has a variant for each combination of the levels that reach it."""


def any_levels(atom: Node) -> list[str]:
    """The levels at which a labelled atom is `x:=*`."""
    tag = tag_of(atom)
    alone = ((*choices,) for choices, form in tag.variants.items() if chooses_any(form))
    return [level for (label, level), *others in alone if label == tag.label and not others]


@before(*USING_THE_VALUE)
def _names_the_value(
    ops: Tracking, goal: Sequent, at: int, path: Path = (), **_: object
) -> Sequent | None:
    formula = goal.place(at, path).formula
    statement, body = formula.parts
    levels, tag = any_levels(statement), tag_of(statement)
    if not levels:
        return None
    readers = (atom for atom in atoms(body) if atom.names & statement.writes)
    most = max((len(tag_of(atom).variants) for atom in readers), default=None)
    variants = {key: form for key, form in tag.variants.items() if not chooses_any(form)}
    if most is not None and (most + 1) * (len(tag.variants) + 1) > _MOST_VARIANTS:
        for level in levels:
            ops.notes.add("misfit", [tag.label], level)
    else:
        named = Assign(statement.var, _new_constant(goal, f"{statement.var} after {tag.label}"))
        variants = {key: variants.get(key, named) for key in tag.variants}
    statement = statement.retag(replace(tag, variants=variants))
    return goal.put_inside(at, path, formula.rebuild([statement, body]))


def _new_constant(goal: Sequent, name: str) -> Func:
    occurrences = (atom for formula in goal.left + goal.right for atom in atoms(formula))
    forms = (form for atom in occurrences for form in tag_of(atom).variants.values())
    taken = {node.name for form in forms for node in walk(form) if isinstance(node, Func)}
    names = (f"{name}, use {use}" if use > 1 else name for use in count(1))
    return Func(next(one for one in names if one not in taken))
