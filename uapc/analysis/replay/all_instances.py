"""Formulas that stand for many instances of a set at once, so that replay can prove them all.

A set promises every choice of levels below its top instance, and those are too many to prove one
by one. Each group of fused labels is dealt with in the first of three ways that applies:

1. At its *worst level*, where that implies the others: `x>=0 -> P` implies `x>0 -> P`.
2. *One level after another*, in a replay each: `x:=*` and `?true` have no common form.
3. *All at once*, with new symbols that can take any value. A removable `x'=v` becomes
   `x'=a*v+b*0`, a removable `x:=e` becomes `x:=f(e,x)`, and a formula gets flags for its levels.

A *family* is one such formula, given as the mutation of each atom.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from itertools import product
from typing import Any

from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.levels import ID, REMOVE, at_level, follows, highest, label_of
from uapc.check.rules.programs import used_variables
from uapc.check.rules.sequent import ASSUMPTION, GOAL
from uapc.check.terms import (
    Assign,
    AssignAny,
    BinOp,
    Equation,
    Formula,
    Func,
    Node,
    Statement,
    Switch,
    Term,
    mask,
)

Admitted = Mapping[str, frozenset[str]]
Family = Callable[[Node, bool], Node]
"""Its second argument, `smooth`, asks for terms that can be differentiated: no unknown `f`."""


def uncovered(
    labelled: LabelledProof, admitted: Admitted, group_of: Mapping[str, str]
) -> Iterator[str]:
    """Reasons why a set would promise an instance that its families do not stand for."""
    problem = labelled.problem
    used = used_variables(problem.formula)
    for atom in problem.atoms:
        label, node, levels = atom.label, problem.nodes[atom.label], admitted[atom.label]
        if levels != admitted[group_of[label]]:
            yield f"{label} does not admit the same levels as {group_of[label]}"
        if ID not in levels:
            yield f"{label} does not admit id"
        if REMOVE in levels and not levels.issuperset(atom.options):
            yield f"{label} admits R, but not every level below it"
        # A family has x'=0 for a removed equation, and unlike no equation that writes x'.
        if REMOVE in levels and isinstance(node, Equation) and used & mask(node.var + "'"):
            yield f"{label} is removed, but {node.var}' is used"


def _choosing(atom: Node, admitted: frozenset[str]) -> list[str]:
    """The levels at which an atom is `x:=*`, for which no one term can stand."""
    return [level for level in sorted(admitted) if isinstance(at_level(atom, level), AssignAny)]


def _worst_level(atom: Node, polarity: int, admitted: frozenset[str]) -> str | None:
    """A level at which the problem implies the problem at every other one, if there is one."""
    top = highest(admitted)
    if isinstance(atom, AssignAny):
        # It has the run of ?true. More runs are worse in a claimed box, fewer in a diamond.
        return {ASSUMPTION: ID, GOAL: top}.get(polarity)
    if polarity == ASSUMPTION and (choosing := _choosing(atom, admitted)):
        return choosing[0]  # it has the runs of every assignment to x, and that of ?true
    if isinstance(atom, Statement) or polarity != ASSUMPTION:
        return None
    weakest = at_level(atom, top)
    return top if all(follows(at_level(atom, level), weakest) for level in admitted) else None


def _all_at_once(atom: Node, group: str, admitted: frozenset[str], smooth: bool) -> Node:
    """One atom with new symbols, whose values make it each of the admitted mutations."""
    forms: dict[str, Any] = {f"{group} at {m}": at_level(atom, m) for m in sorted(admitted)}
    if isinstance(atom, Assign) and not smooth:
        terms = tuple(form.term for form in forms.values())
        return Assign(atom.var, Func(f"{group} at any level", terms))
    if isinstance(atom, Statement):
        scaled: list[Term] = [BinOp("*", Func(name), form.term) for name, form in forms.items()]
        return atom.rebuild([reduce(lambda a, b: BinOp("+", a, b), scaled)]).retag(None)
    result: Formula = forms.popitem()[1]
    for name, form in forms.items():
        result = Switch(name, form, result)
    return result


def _levels_to_try(
    labelled: LabelledProof, admitted: Admitted, group_of: Mapping[str, str]
) -> dict[str, list[str] | None]:
    """For the groups, the levels to replay one by one; None for all of them at once."""
    problem = labelled.problem
    worst: dict[str, set[str | None]] = {}
    one_by_one = set()
    for label, atom in problem.nodes.items():
        group, levels = group_of[label], admitted[label]
        worst.setdefault(group, set()).add(_worst_level(atom, problem.polarities[label], levels))
        # An assignment that is needed holds for its two terms, but not for any term.
        if _choosing(atom, levels) or (isinstance(atom, Assign) and REMOVE not in levels):
            one_by_one.add(group)
    for hint in labelled.hints:
        texts = (hint.options.get(level, hint.text) for level in admitted[hint.label])
        if any(text.endswith(":=*") for text in texts):
            one_by_one.add(group_of[hint.label])
        worst.setdefault(group_of[hint.label], {None})
    found: dict[str, list[str] | None] = {}
    for group, candidates in worst.items():
        level, *others = candidates  # a group has a worst level only if all its atoms agree
        if level is not None and not others:
            found[group] = [level]
        elif len(admitted[group]) > 1:
            found[group] = sorted(admitted[group]) if group in one_by_one else None
    return found


def families(
    labelled: LabelledProof, admitted: Admitted, group_of: Mapping[str, str]
) -> Iterator[Family]:
    """Mutations whose formulas imply every instance. There are none if the top instance does."""
    plan = _levels_to_try(labelled, admitted, group_of)
    if all(levels == [highest(admitted[group])] for group, levels in plan.items()):
        return

    def mutate(chosen: Mapping[str, str], atom: Node, smooth: bool) -> Node:
        group = group_of[label_of(atom)]
        if group in plan and group not in chosen:
            return _all_at_once(atom, group, admitted[group], smooth)
        return at_level(atom, chosen.get(group) or highest(admitted[group]))

    one_by_one = {group: levels for group, levels in plan.items() if levels is not None}
    for choice in product(*one_by_one.values()):
        yield partial(mutate, dict(zip(one_by_one, choice, strict=True)))
