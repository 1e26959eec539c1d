"""Certification: the kernel checks the mutated proof of the mutated problem, without labels."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from itertools import product
from typing import Any

from uapc import kernel
from uapc.analysis import levels
from uapc.analysis.labelling import LabelledProof
from uapc.analysis.levels import ID, TERM, at_level, highest, label_of
from uapc.analysis.results import ASSUMED_KINDS
from uapc.arithmetic import deadline
from uapc.errors import InternalError, OutOfTime
from uapc.kernel import Goal, NotValid, Proof, Refused, Sequent, Step
from uapc.syntax.trees import (
    FALSE,
    TRUE,
    Assign,
    AssignAny,
    BinOp,
    Formula,
    Func,
    Node,
    Statement,
    Switch,
    Term,
)
from uapc.syntax.variables import N, map_atoms

Admitted = Mapping[str, frozenset[str]]
Forms = Mapping[str, Node]
Mutate = Callable[[Node], Node]


class ReplayFailed(InternalError):
    """The kernel refused the mutated proof."""


class Undecided(OutOfTime):
    """Z3 gave no answer on a leaf of the replay, so the set has no certificate."""


def _matches(sequent: Sequent, step: Step) -> bool:
    """Whether a leaf that a match closed is still a match; if not, it needs arithmetic."""
    closing: Formula | None = {"close_true": TRUE, "close_false": FALSE}.get(step.rule)
    if step.rule == "close_id":
        closing = sequent[step.arguments["assumption"]]
    return closing is None or sequent[step.arguments["at"]] == closing


def _stripped(node: N, mutate: Mutate) -> N:
    return map_atoms(node, lambda atom: atom if atom.tag is None else mutate(atom))


def rerun_mutated(
    labelled: LabelledProof, claim: Formula, mutate: Mutate, arithmetic: bool = True
) -> Goal:
    """Apply the steps of the labelled proof to a claim, with every labelled atom mutated.

    Without `arithmetic`, the leaves that need Z3 are left open.
    """

    strip = partial(_stripped, mutate=mutate)

    def apply(goal: Goal, step: Step) -> tuple[Goal, ...]:
        step = step.map_hints(strip) if _matches(goal.sequent, step) else kernel.qe()
        return goal.apply(step) if arithmetic or step.rule != "qe" else ()

    start = root = Goal(Sequent((), (claim,)))
    shaped = strip(labelled.problem.formula)
    if shaped != claim:
        (start,) = root.apply(kernel.pad(1, (), shaped))
    kernel.rerun(start, (node.step for node in labelled.proof.nodes), apply)
    return root


def _prove(labelled: LabelledProof, claim: Formula, mutate: Mutate) -> Proof:
    try:
        return rerun_mutated(labelled, claim, mutate).proof()
    except Refused as refusal:
        if isinstance(refusal, NotValid) and refusal.countermodel is None:
            deadline.check()
            raise Undecided("Z3 gave no answer in the replay") from refusal
        raise ReplayFailed(f"a set failed its replay: {refusal}") from refusal


def mutation(level_of: Mapping[str, str], forms: Forms) -> Mutate:
    def mutate(atom: Node) -> Node:
        label = label_of(atom)
        return forms.get(label) or at_level(atom, level_of.get(label, ID))

    return mutate


def replay_instance(
    labelled: LabelledProof, level_of: Mapping[str, str], forms: Forms | None = None
) -> Proof:
    """The kernel's proof of one instance, given as for `levels.mutated`."""
    claim = levels.mutated(labelled.problem.formula, level_of, forms)
    return _prove(labelled, claim, mutation(level_of, forms or {}))


def top_instance(admitted: Admitted) -> dict[str, str]:
    return {label: highest(found) for label, found in admitted.items()}


def _all_at_once(atom: Node, group: str, admitted: frozenset[str], smooth: bool) -> Node:
    """One atom with new symbols, whose values make it each of the admitted mutations."""
    forms: list[Any] = [at_level(atom, level) for level in sorted(admitted)]
    if isinstance(atom, AssignAny):
        return at_level(atom, ID)  # its runs include that of ?true
    if isinstance(atom, Assign) and not smooth:
        return Assign(atom.var, Func(f"{group} at any level", tuple(form.term for form in forms)))
    if isinstance(atom, Statement):
        terms: list[Term] = [
            BinOp("*", Func(f"{group} at {level}"), form.term)
            for level, form in zip(sorted(admitted), forms, strict=True)
        ]
        return atom.rebuild([reduce(lambda a, b: BinOp("+", a, b), terms)]).retag(None)
    result: Formula = forms.pop()
    for level, form in zip(sorted(admitted), forms, strict=False):
        result = Switch(f"{group} at {level}", form, result)
    return result


def _families(
    labelled: LabelledProof, admitted: Admitted, group_of: Mapping[str, str], forms: Forms
) -> Iterator[Callable[[bool, Node], Node]]:
    """Mutations that together stand for the instances that the top one does not imply.

    The top implies the lower levels only of an assumed atom that gets weaker at each level.
    """
    problem = labelled.problem
    anchored = {group_of[atom.label] for atom in problem.atoms}
    unsettled = {group_of[hint.label] for hint in labelled.hints} - anchored
    for atom in problem.atoms:
        if atom.kind not in ASSUMED_KINDS or highest(admitted[atom.label]) == TERM:
            unsettled.add(group_of[atom.label])
    unsettled = {group for group in unsettled if len(admitted[group]) > 1}
    # An assignment that is needed holds for its two terms, but not for every mixture of them.
    one_by_one = sorted(
        {
            group_of[label]
            for label, node in problem.nodes.items()
            if isinstance(node, Assign) and highest(admitted[label]) == TERM
        }
    )
    for choice in product((ID, TERM), repeat=len(one_by_one)) if unsettled else ():
        fixed = dict(zip(one_by_one, choice, strict=True))

        def mutate(smooth: bool, atom: Node, fixed: dict[str, str] = fixed) -> Node:
            if label_of(atom) in forms:
                return forms[label_of(atom)]
            group = group_of[label_of(atom)]
            if group in unsettled and group not in fixed:
                return _all_at_once(atom, group, admitted[group], smooth)
            return at_level(atom, fixed.get(group) or highest(admitted[group]))

        yield mutate


def _prove_family(labelled: LabelledProof, mutate: Mutate) -> Proof:
    return _prove(labelled, _stripped(labelled.problem.formula, mutate), mutate)


def certify(
    labelled: LabelledProof,
    admitted: Admitted,
    group_of: Mapping[str, str],
    forms: Forms | None = None,
) -> list[Proof]:
    """Proofs that cover every instance of a set; the first is that of its top instance.

    `group_of` names the first label that each one is fused with. `forms` fixes some atoms.
    """
    proofs = [replay_instance(labelled, top_instance(admitted), forms)]
    for family in _families(labelled, admitted, group_of, forms or {}):
        try:
            proofs.append(_prove_family(labelled, partial(family, False)))
        except (ReplayFailed, Undecided):
            # An unknown function keeps a chain of assignments small, but has no derivative.
            proofs.append(_prove_family(labelled, partial(family, True)))
    return proofs
