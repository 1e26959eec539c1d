"""The labelled proof as text, with the output set of every node where a calculus has them."""

from __future__ import annotations

from dataclasses import replace

from uapc.analysis.connected_labels import leaders, members
from uapc.analysis.labels.labelling import LabelledSteps
from uapc.analysis.levels import label_of, name_of
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.results import ProofNode
from uapc.check.terms import Node
from uapc.kernel import Sequent
from uapc.syntax.printer import show


def labelled_text(sequent: Sequent) -> str:
    """A sequent with each label in front of its atom, as in `a1:x>0`."""

    def mark(atom: Node, text: str) -> str:
        return f"{label_of(atom)}:{text}" if label_of(atom) else text

    sides = (", ".join(show(f, atom=mark) for f in side) for side in (sequent.left, sequent.right))
    return " ==> ".join(sides).strip()


def path_to(proof: LabelledSteps, number: int) -> tuple[tuple[int, str], ...]:
    """The nodes from the root to this one, each with its rule."""
    path = [0]
    while path[-1] != number:
        # In pre-order, a node lies above the last premise that does not come after it.
        path.append(max(child for child in proof.nodes[path[-1]].premises if child <= number))
    return tuple((step, proof.nodes[step].step.rule) for step in path)


def proof_nodes(analysis: Analysis) -> list[ProofNode]:
    return [
        ProofNode(node.step.rule, labelled_text(node.sequent), node.premises)
        for node in analysis.labelled.proof.nodes
    ]


def proof_with_sets(analysis: Analysis) -> list[ProofNode]:
    """The proof with the output sets that lead to the first optimal set. `tight` has none."""
    nodes = proof_nodes(analysis)
    if analysis.options.calculus == "tight":
        return nodes
    options = replace(analysis.options, encoding="nodes", engine="clingo")
    analysis = analysis.under(options)
    analysis.description.append(("show_proof",))
    search = analysis.search
    levels, fusings = (search.program.atoms(name, 3) for name in ("level", "fuses"))
    search.watched.update(levels.values())
    answer = search.find(analysis.preferred)
    if answer is None:
        return nodes
    analysis.certify(answer)
    outputs: dict[str, dict[str, str]] = {}
    for (owner, label, level), literal in levels.items():
        if literal in answer:
            outputs.setdefault(owner, {})[label] = name_of(level)
    links: dict[str, list[list[str]]] = {}
    for owner, *pair in fusings:
        links.setdefault(owner, []).append(pair)
    for number, node in enumerate(nodes):
        found = outputs.get(f"out({number})", {})
        labels = [label for label in search.labels if label in found]
        groups = members(labels, leaders(labels, links.get(f"out({number})", ())))
        fused = tuple(group for group in groups if len(group) > 1)
        nodes[number] = replace(node, output={x: found[x] for x in labels}, fused=fused)
    return nodes
