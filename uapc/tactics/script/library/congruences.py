"""The rules that replace a formula or a term and ask for a reason, and uniform substitution."""

from __future__ import annotations

from uapc import kernel
from uapc.errors import InputError
from uapc.kernel import Goal
from uapc.kernel.sequent import MIXED
from uapc.syntax.trees import Formula, Node
from uapc.tactics.auto import Auto
from uapc.tactics.basics import constant_positions
from uapc.tactics.script.labels import labelled
from uapc.tactics.script.registry import Results, Use, tactic
from uapc.tactics.script.trees import Quoted
from uapc.tactics.shapes import Path, is_modal


@tactic("CEL", "L", 1, inner=True)
@tactic("CER", "R", 1, inner=True)
@tactic("CE", "_", 1, inner=True)
def equivalent_formula(use: Use) -> Results:
    return labelled(use.apply(kernel.congruence(use.at, use.path, use.formula())), "Use", "Show")


@tactic("CMon cutAt", "_", 1, inner=True)
def monotone(use: Use) -> Results:
    return labelled(replace_formula(use.goal, use.at, use.path, use.formula()), "Use", "Show")


@tactic("CQL", "L", 1, inner=True)
@tactic("CQR", "R", 1, inner=True)
@tactic("CQ", "_", 1, inner=True)
def equal_terms(use: Use) -> Results:
    return labelled(use.apply(kernel.equal_terms(use.at, use.path, use.formula())), "Use", "Show")


@tactic("CTL", "L", 1)
@tactic("CTR", "R", 1)
def equal_contexts(use: Use) -> Results:
    return labelled(use.apply(kernel.equal_contexts(use.at, use.formula())), "Show", "Use")


def replace_formula(goal: Goal, at: int, path: Path, formula: Formula) -> tuple[Goal, ...]:
    """The goal with the formula put in, and the implication or equivalence that this needs."""
    place = goal.sequent.place(at, path)
    if place.polarity == MIXED:
        return goal.apply(kernel.congruence(at, path, formula))
    keep = constant_positions(goal.sequent, at, place.bound) if place.bound else None
    return goal.apply(kernel.monotone(at, path, formula, keep))


@tactic("transform edit", "_", 1, inner=True)
def transform(use: Use) -> Results:
    path, old, new = use.path, use.target, use.formula()
    # Arithmetic can justify a change under a modality only if it is asked about that part alone.
    while is_modal(old) and (type(old), old.head) == (type(new), new.head):
        if (index := _only_difference(old, new)) is None:
            break
        path, old, new = (*path, index), old.parts[index], new.parts[index]
    goal, reason = replace_formula(use.goal, use.at, path, new)
    Auto().close(reason)
    return [goal]


def _only_difference(old: Node, new: Node) -> int | None:
    pairs = enumerate(zip(old.parts, new.parts, strict=True))
    differing = [index for index, (first, second) in pairs if first != second]
    if len(differing) == 1 and isinstance(old.parts[differing[0]], Formula):
        return differing[0]
    return None


@tactic("US", strings=(1, 2))
def uniform_substitution(use: Use) -> Results:
    """`US("f(x)~>x+1 :: p(x)~>x>0", "A :: B ==> C")` goes on with the more general sequent.

    Without that, KeYmaera X expands definitions, and ours are expanded already.
    """
    if not use.has(1):
        return [use.goal]
    pairs = [_substitution_pair(use, item) for item in use.strings[0].items()]
    *assumed, claimed = use.strings[1].split("==>")
    left = tuple(formula for side in assumed for formula in use.reader.formulas(side))
    right = tuple(use.reader.formulas(claimed))
    heads, bodies = (tuple(pair[index] for pair in pairs) for index in (0, 1))
    return use.apply(kernel.uniform_substitution(left, right, heads, bodies))


def _substitution_pair(use: Use, item: Quoted) -> tuple[Node, Node]:
    sides = item.split("~>")
    if len(sides) != 2:
        raise use.reader.source.error(item.offset, "expected a pair such as f(x)~>x+1")
    try:
        return use.reader.term(sides[0]), use.reader.term(sides[1])
    except InputError:
        return use.reader.formula(sides[0]), use.reader.formula(sides[1])
