"""Labels a proof, and offers `x:=*` only to the assignments at which the proof can take it.

A removal promises every level that is offered below it. So a level that fails for the way in which
a step is taken, and not at a leaf, would cost the removal too if it were offered.
"""

from __future__ import annotations

from collections.abc import Sequence

from uapc.analysis import levels
from uapc.analysis.connected_labels import leaders, members
from uapc.analysis.labels.labelling import LabelledProof, label_problem, label_proof
from uapc.analysis.options import Options
from uapc.analysis.replay.certification import mutation, rerun_mutated
from uapc.kernel import ConditionalProof, Proof, Refused
from uapc.syntax.scope import Scope


def labelled_under(
    proof: Proof | ConditionalProof, options: Options, scope: Scope | None
) -> LabelledProof:
    withheld: frozenset[str] = frozenset()
    while True:
        problem = label_problem(proof.conclusion.right[0], options, scope, withheld)
        labelled = label_proof(proof, problem)
        unfit = _unfit(labelled)
        if not unfit:
            return labelled
        withheld |= unfit


def _unfit(labelled: LabelledProof) -> set[str]:
    """The labels that are offered `x:=*`, although some step does not apply with it."""
    level_of = {
        atom.label: level
        for atom in (*labelled.problem.atoms, *labelled.hints)
        for level, text in atom.options.items()
        if text.endswith(":=*")
    }
    if not level_of:
        return set()
    notes = [note for node in labelled.proof.nodes for note in node.notes.facts]
    clashes = {note[1:] for note in notes if note[0] in ("misfit", "differs")}
    if clashing := {label for label, level in level_of.items() if (label, level) in clashes}:
        return clashing

    def failing(groups: Sequence[tuple[str, ...]]) -> set[str]:
        chosen = {label: level_of[label] for group in groups for label in group}
        try:
            claim = levels.mutated(labelled.problem.formula, chosen)
            rerun_mutated(labelled, claim, mutation(chosen, {}), arithmetic=False)
        except Refused:
            half = len(groups) // 2
            return (failing(groups[:half]) | failing(groups[half:]) if half else None) or {*chosen}
        return set()

    fused = leaders([*level_of], (note[1:] for note in notes if note[0] == "matches"))
    return failing(members([*level_of], fused))
