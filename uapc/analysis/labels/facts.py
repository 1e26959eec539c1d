"""A labelled proof and the user's options as ground facts. docs/facts.md lists them.

Facts only state what is in the proof. Of the user's text they hold only the names of variables.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from uapc.analysis.labels.first_release import FIRST_LEVELS, FIRST_RULES
from uapc.analysis.labels.labelling import LabelledNode, LabelledProof
from uapc.analysis.labels.notes import Notes, Place
from uapc.analysis.labels.places import Fact, Places, variable_facts
from uapc.analysis.options import Options, is_hint_label, no_such_atom, select
from uapc.analysis.tags import tag_of
from uapc.check.rules.programs import used_variables
from uapc.check.terms import ATOMS, DifferentialFormula, Equation, Formula, Modality, Node, atoms
from uapc.check.variables import is_first_order, primes, reads
from uapc.syntax.scope import Scope

__all__ = ["Fact", "as_text", "further_facts", "option_facts", "proof_facts"]

_MATCHING_LEAVES = ("close_id", "close_true", "close_false")


def as_text(facts: Sequence[Fact]) -> str:
    return "".join(
        f"{name}({','.join(map(str, args))}).\n" if args else f"{name}.\n" for name, *args in facts
    )


def _is_modality_free_match(node: LabelledNode) -> bool:
    closes = node.step.rule in _MATCHING_LEAVES
    return closes and is_first_order(node.sequent[node.step.arguments["at"]])


def _leaf_labels(formula: Formula) -> tuple[frozenset[str], frozenset[str]]:
    """The labels outside the modalities of a formula, and the statements that flowed into them."""
    occurring: set[str] = set()
    flowing: set[str] = set()
    pending: list[Node] = [formula]
    while pending:
        node = pending.pop()
        if isinstance(node, ATOMS):
            tag = tag_of(node)
            occurring.update([tag.label] if tag.label else [])
            flowing |= tag.flows
        elif not isinstance(node, Modality | DifferentialFormula):
            pending.extend(node.parts)
    return frozenset(occurring), frozenset(flowing)


def _start_of_replay(problem: Formula) -> Notes:
    """Replay begins with `pad`, which asks which differential symbols the problem uses."""
    notes = Notes()
    if used := primes(used_variables(problem)):
        equations = (atom for atom in atoms(problem) if isinstance(atom, Equation))
        notes.put(Place("pad", "problem", used), equations)
    return notes


def further_facts(labelled: LabelledProof) -> Iterator[Fact]:
    """What the bundled rules do without, but a user's program may read.

    That is the variables of every hint, and the levels and rules that a copy of `rules/` may be
    too old to list. It would pin every label under such a rule.
    """
    for label, atom in labelled.hint_nodes.items():
        yield from variable_facts(label, atom)
    levels = {turn.level for turn in labelled.problem.turns} - FIRST_LEVELS
    yield from (("generalisation", level) for level in sorted(levels))
    rules = {node.step.rule for node in labelled.proof.nodes} - FIRST_RULES
    yield from (("rule", rule) for rule in sorted(rules))


def proof_facts(labelled: LabelledProof) -> Iterator[Fact]:
    """The facts that all four calculi share."""
    problem = labelled.problem
    everything = [*problem.atoms, *labelled.hints]
    yield "labels", len(everything)
    yield ("described",)
    for rank, atom in enumerate(everything):
        label = atom.label
        yield ("atom", label, atom.kind) if label in problem.nodes else ("hint", label)
        yield "rank", label, rank
        yield from (("option", label, level) for level in atom.options)
    for label, number in labelled.introduced.items():
        yield "introduces", number, label
        yield from (("repeats", number, label, other) for other in labelled.repeated[label])
    written = problem.nodes | labelled.hint_nodes
    places = Places(written)
    yield from places.of_step(0, _start_of_replay(problem.formula))
    known: dict[int, tuple[frozenset[str], frozenset[str]]] = {}
    for number, node in enumerate(labelled.proof.nodes):
        yield "step", number, node.step.rule
        yield from (("premise", number, i, child) for i, child in enumerate(node.premises, 1))
        for note in sorted(node.notes.facts):
            yield note[0], number, *note[1:]
        yield from places.of_step(number, node.notes)
        if _is_modality_free_match(node):
            yield "modality_free", number
        elif node.step.rule != "qe":
            continue
        formulas = node.sequent.left + node.sequent.right
        known |= {id(f): _leaf_labels(f) for f in formulas if id(f) not in known}
        for side, name in enumerate(("occurs", "flows")):
            labels = frozenset().union(*(known[id(f)][side] for f in formulas))
            yield from ((name, number, label) for label in sorted(labels))
    yield from places.occurrences()
    for label, occurrence in written.items():
        # A long proof has thousands of hints, most of which read the same at every level.
        if label in problem.nodes or occurrence.writes or occurrence.names & ~reads(occurrence):
            yield from variable_facts(label, occurrence)


def option_facts(labelled: LabelledProof, options: Options, scope: Scope | None) -> Iterator[Fact]:
    """The calculus, the input set and the preferences."""
    everything = [*labelled.problem.atoms, *labelled.hints]

    def labels(selector: str) -> list[str]:
        found = select(selector, everything, scope)
        if not found and is_hint_label(selector):
            raise no_such_atom(selector, everything)
        return [atom.label for atom in found]

    yield "calculus", options.calculus
    if options.open_goals:
        yield ("open_goals",)
    for selector, level in (*((kept, "id") for kept in options.keep), *options.cap):
        yield from (("cap", label, level.lower()) for label in labels(selector))
    for selector, level in options.require:
        yield from (("require", label, level.lower()) for label in labels(selector))
    # Where two weights name one atom, the later one holds.
    weights = {label: weight for selector, weight in options.weights for label in labels(selector)}
    yield from (("weight", label, weight) for label, weight in weights.items())
