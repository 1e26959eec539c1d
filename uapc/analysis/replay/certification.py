"""Certification: the kernel checks the mutated proof of the mutated problem, without labels."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from itertools import count

from uapc import kernel
from uapc.analysis import levels
from uapc.analysis.labels.any_value import USING_THE_VALUE
from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.levels import ID, at_level, highest, label_of
from uapc.analysis.replay.all_instances import Admitted, Family, families, uncovered
from uapc.arithmetic import deadline
from uapc.check.terms import (
    FALSE,
    TRUE,
    AssignAny,
    Formula,
    Node,
)
from uapc.check.variables import N, map_atoms
from uapc.errors import InternalError, OutOfTime
from uapc.kernel import ConditionalProof, Goal, NotValid, Proof, Refused, Sequent, Step

Forms = Mapping[str, Node]
Mutate = Callable[[Node], Node]
Replayed = Proof | ConditionalProof
"""It is conditional just if the original proof is, and on no other goals."""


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
    names = (f"in replay {number}" for number in count(1))

    def apply(goal: Goal, step: Step) -> tuple[Goal, ...]:
        deadline.check()
        step = step.map_hints(strip) if _matches(goal.sequent, step) else kernel.qe()
        if step.rule in USING_THE_VALUE:
            at, path = step.arguments["at"], step.arguments.get("path", ())
            if isinstance(goal.sequent.place(at, path).formula.parts[0], AssignAny):
                (goal,) = goal.apply(kernel.name_choice(at, path, next(names)))
        return goal.apply(step) if arithmetic or step.rule != "qe" else ()

    start = root = Goal(Sequent((), (claim,)))
    shaped = strip(labelled.problem.formula)
    if shaped != claim:
        (start,) = root.apply(kernel.pad(1, (), shaped))
    kernel.rerun(start, (node.step for node in labelled.proof.nodes), apply)
    return root


def _prove(labelled: LabelledProof, claim: Formula, mutate: Mutate) -> Replayed:
    try:
        root = rerun_mutated(labelled, claim, mutate)
        if not labelled.assumed:
            return root.proof()
        conditional = root.conditional_proof()
        if not set(conditional.assumed) <= set(labelled.assumed):
            raise Refused("it assumes a goal that the original proof does not")
        return conditional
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
) -> Replayed:
    """The kernel's proof of one instance, given as for `levels.mutated`."""
    claim = levels.mutated(labelled.problem.formula, level_of, forms)
    return _prove(labelled, claim, mutation(level_of, forms or {}))


def top_instance(admitted: Admitted) -> dict[str, str]:
    return {label: highest(found) for label, found in admitted.items()}


def _prove_family(labelled: LabelledProof, family: Family, forms: Forms, smooth: bool) -> Replayed:
    def mutate(atom: Node) -> Node:
        return forms.get(label_of(atom)) or family(atom, smooth)

    return _prove(labelled, _stripped(labelled.problem.formula, mutate), mutate)


def certify(
    labelled: LabelledProof,
    admitted: Admitted,
    group_of: Mapping[str, str],
    forms: Forms | None = None,
) -> list[Replayed]:
    """Proofs that cover every instance of a set; the first is that of its top instance.

    `group_of` names the first label that each one is fused with. `forms` fixes some atoms.
    """
    if reason := next(uncovered(labelled, admitted, group_of), None):
        raise ReplayFailed(f"a set failed its replay: {reason}")
    proofs = [replay_instance(labelled, top_instance(admitted), forms)]
    for family in families(labelled, admitted, group_of):
        try:
            proofs.append(_prove_family(labelled, family, forms or {}, smooth=False))
        except (ReplayFailed, Undecided):
            # An unknown function keeps a chain of assignments small, but has no derivative.
            proofs.append(_prove_family(labelled, family, forms or {}, smooth=True))
    return proofs
