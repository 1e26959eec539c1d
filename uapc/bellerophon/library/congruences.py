"""The rules that replace a formula or a term and ask for a reason, and uniform substitution."""

from __future__ import annotations

from uapc import kernel
from uapc.bellerophon.language.labels import labelled
from uapc.bellerophon.language.trees import Quoted
from uapc.bellerophon.library.registry import Results, Use, tactic
from uapc.check.terms import Node
from uapc.errors import InputError
from uapc.tactics.rewriting import replace_formula
from uapc.tactics.shapes import invented


@tactic("CEL", "L", 1, inner=True)
@tactic("CER", "R", 1, inner=True)
@tactic("CE", "_", 1, inner=True)
def equivalent_formula(use: Use) -> Results:
    return labelled(use.apply(kernel.congruence(use.at, use.path, use.formula())), "Use", "Show")


@tactic("cutAt", "_", 1, inner=True)
@tactic("CMon", "_", (0, 1), inner=True)
def monotone(use: Use) -> Results:
    """Without a formula, it takes the common context off both sides of a claimed implication."""
    if use.has(0):
        return labelled(replace_formula(use.goal, use.at, use.path, use.formula()), "Use", "Show")
    (goal,) = use.apply(kernel.cohide((use.at,)))
    (goal,) = goal.apply(kernel.imply_right(1 if use.at > 0 else -1))
    inner = goal.sequent.place(-1, use.path[1:]).formula
    same, implication = goal.apply(kernel.monotone(1, use.path[1:], invented(inner)))
    same.apply(kernel.close_id(-1, 1))
    return implication.apply(kernel.imply_intro(-1, 1))


@tactic("CQL", "L", 1, inner=True)
@tactic("CQR", "R", 1, inner=True)
@tactic("CQ", "_", 1, inner=True)
def equal_terms(use: Use) -> Results:
    return labelled(use.apply(kernel.equal_terms(use.at, use.path, use.formula())), "Use", "Show")


@tactic("CTL", "L", 1)
@tactic("CTR", "R", 1)
def equal_contexts(use: Use) -> Results:
    return labelled(use.apply(kernel.equal_contexts(use.at, use.formula())), "Show", "Use")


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
    if sides[0].text.strip().endswith(";"):
        return use.reader.program(sides[0]), use.reader.program(sides[1])
    try:
        return use.reader.term(sides[0]), use.reader.term(sides[1])
    except InputError:
        return use.reader.formula(sides[0]), use.reader.formula(sides[1])
