"""Labels for the atoms of a problem, and for the hints of its proof."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from uapc.analysis import levels
from uapc.analysis.declared_levels import turns_of
from uapc.analysis.labels.any_value import any_levels
from uapc.analysis.labels.notes import Notes
from uapc.analysis.labels.senses import complementary_tests, dropping, hint_senses, occurrences
from uapc.analysis.labels.steps import labelled_premises
from uapc.analysis.options import Options, is_hint_label, nearest, no_such_atom, select
from uapc.analysis.results import CLASSES, Atom
from uapc.analysis.tags import tag_of, variant
from uapc.check.rules.sequent import ASSUMPTION
from uapc.check.terms import (
    Bool,
    Formula,
    Node,
    Statement,
    Term,
    atoms,
)
from uapc.check.variables import map_atoms, primes
from uapc.errors import InputError, InternalError
from uapc.kernel import ConditionalProof, Inference, Proof, Refused, Sequent, Step
from uapc.syntax.parser import parse_term
from uapc.syntax.scope import Scope
from uapc.syntax.source import printable

_COPYING = ("congruence", "axiom")
"""The hints of these rules spell out a part of the goal, and assert nothing."""


@dataclass(frozen=True)
class LabelledProblem:
    formula: Formula
    atoms: tuple[Atom, ...]
    nodes: dict[str, Node]
    """The atom of each label, as it was written."""
    turns: tuple[levels.Turn, ...] = ()
    """The declarations of the levels that are on."""
    withheld: frozenset[str] = frozenset()
    """The labels that are not offered `x:=*`."""


def _describe(label: str, node: Node, kind: str, guard: bool = False) -> Atom:
    changing = [level for choices in tag_of(node).variants for _, level in choices]
    changing += [] if isinstance(node, Bool) else [levels.REMOVE]
    options = {level: levels.text_of(node, level) for level in changing}
    return Atom(label, levels.text_of(node), kind, node.origin, options, tag_of(node).dual, guard)


def _label(
    problem: Formula,
    terms: dict[str, Term],
    turns: tuple[levels.Turn, ...],
    withheld: frozenset[str],
) -> LabelledProblem:
    # The two copies of the condition of an `if` have one origin, and so get one label.
    guards: dict[object, bool] = {
        (atom.origin, atom): dual
        for plain, negated in complementary_tests(problem)
        for (atom, dual), copy in zip(dropping(plain), atoms(negated), strict=True)
        if atom.origin is not None and atom.origin == copy.origin
    }
    labels: list[str | None] = []
    by_origin: dict[object, str] = {}
    described: dict[str, Atom] = {}
    nodes: dict[str, Node] = {}
    for index, (node, kind, polarity, dual) in enumerate(occurrences(problem)):
        if isinstance(node, Bool) and node.origin is None:
            labels.append(None)  # a domain that was not written
            continue
        label = by_origin.setdefault((node.origin or index, node), f"a{len(by_origin) + 1}")
        labels.append(label)
        if label in nodes:
            if described[label].kind != kind and not described[label].guard:
                described[label] = replace(described[label], kind="goal")
            continue
        guard = (node.origin, node) in guards and not isinstance(node, Statement)
        kind, dual = ("test", guards[node.origin, node]) if guard else (kind, dual)
        # Where one run is enough, `x:=*` would weaken the claim and not widen the model.
        any_value = polarity == ASSUMPTION and label not in withheld
        forms = levels.generalisations(node, turns, terms.get(label), any_value, dual)
        is_fixed = isinstance(node, Bool)
        nodes[label] = node if is_fixed else levels.labelled(node, label, forms, dual)
        described[label] = _describe(label, nodes[label], kind, guard)
    order = iter(labels)
    formula = map_atoms(problem, lambda node: nodes.get(next(order) or "", node))
    return LabelledProblem(formula, tuple(described.values()), nodes, turns, withheld)


def label_problem(
    problem: Formula,
    options: Options | None = None,
    scope: Scope | None = None,
    withheld: frozenset[str] = frozenset(),
) -> LabelledProblem:
    """Label the atoms, and give each its forms of G."""
    turns = turns_of(options)
    plain = _label(problem, {}, turns, withheld)
    terms = {}
    for selector, text in options.generalize if options else ():
        try:
            term = parse_term(text, scope)
        except InputError as error:
            near = nearest(selector, plain.atoms)
            message = f'"{text}" is no term for "{selector}": {error.message}; {near}'
            raise InputError(printable(message)) from None
        if primes(term.names):
            raise InputError(printable(f'the term "{text}" has a differential symbol'))
        for atom in select(selector, plain.atoms, scope):
            if not levels.takes_term(plain.nodes[atom.label]):
                raise InputError(
                    f"{atom.label} ({atom.text}) takes no term: only assignments and "
                    "comparisons do, other than != and a negated ="
                )
            terms[atom.label] = term
    return _label(problem, terms, turns, withheld) if terms else plain


def check_options(options: Options, problems: Sequence[tuple[Formula, Scope | None]]) -> None:
    """Refuse an ATOM that none of the problems has, or a term that one of them cannot use."""
    selectors = [
        s for s in options.selectors() if s.strip() not in CLASSES and not is_hint_label(s)
    ]
    for selector, _ in options.generalize:
        if is_hint_label(selector):
            raise InputError(f"{selector} is a hint, which takes the term of the atom it repeats")
    if not problems or not options.selectors():
        return
    found = [(label_problem(problem, options, scope).atoms, scope) for problem, scope in problems]
    for selector in selectors:
        if not any(select(selector, known, scope) for known, scope in found):
            raise no_such_atom(selector, [atom for known, _ in found for atom in known])


@dataclass(frozen=True, slots=True)
class LabelledNode(Inference):
    notes: Notes


@dataclass(frozen=True)
class LabelledSteps:
    """The nodes of a proof with labels and notes. The kernel has not checked them."""

    nodes: tuple[LabelledNode, ...]

    @property
    def conclusion(self) -> Sequent:
        return self.nodes[0].sequent


@dataclass
class LabelledProof:
    """A proof whose every occurrence carries its label and its variants."""

    problem: LabelledProblem
    proof: LabelledSteps = field(init=False)
    hints: list[Atom] = field(default_factory=list)
    hint_nodes: dict[str, Node] = field(default_factory=dict)
    """The atom of each hint, as it was brought in."""
    introduced: dict[str, int] = field(default_factory=dict)
    """The node that brings in each hint."""
    repeated: dict[str, list[str]] = field(default_factory=dict)
    """For each hint, the labels of the atoms in its context that have the same text."""
    assumed: tuple[Sequent, ...] = ()
    """The goals that a conditional proof takes for granted."""


def _context(sequent: Sequent, step: Step) -> list[Formula]:
    """The formulas in which φ looks for a hint."""
    at = step.arguments.get("at")
    if step.rule == "congruence" and at is not None:
        return [sequent.place(at, step.arguments["path"]).formula]
    return [sequent[other] for other in sequent.positions() if other != at]


class _Twins:
    """Finds the labelled atoms that have the text of a hint. Most formulas outlast many steps."""

    def __init__(self) -> None:
        self._by_text: dict[int, tuple[Formula, dict[Node, dict[str, Node]]]] = {}

    def _of(self, formula: Formula) -> dict[Node, dict[str, Node]]:
        # Equal formulas can differ in their labels. An entry keeps its formula's id alive.
        if id(formula) not in self._by_text:
            found: dict[Node, dict[str, Node]] = {}
            for atom in atoms(formula):
                if atom.tag is not None and atom.tag.label is not None:
                    found.setdefault(atom, {}).setdefault(atom.tag.label, atom)
            self._by_text[id(formula)] = formula, found
        return self._by_text[id(formula)][1]

    def among(self, formulas: Sequence[Formula], hint: Node) -> dict[Node, dict[str, Node]]:
        """For each atom of a hint, its twins by their labels."""
        found: dict[Node, dict[str, Node]] = {atom: {} for atom in atoms(hint)}
        for by_text in map(self._of, formulas):
            for text in by_text.keys() & found.keys():
                for label, twin in by_text[text].items():
                    found[text].setdefault(label, twin)
        return found


def _is_dual(atom: Node, negated: bool | None, rule: str, twins: dict[str, Node]) -> bool:
    """A hint goes as its twins do, unless it is plainly asserted: then `true` drops it."""
    if isinstance(atom, Statement) or (negated is None and rule not in _COPYING):
        return False
    of_twins = {tag_of(twin).dual for twin in twins.values()}
    return of_twins.pop() if len(of_twins) == 1 else bool(negated)


def label_proof(proof: Proof | ConditionalProof, problem: LabelledProblem) -> LabelledProof:
    """Run the steps of a proof again, on the labelled problem and with labelled hints."""
    assumed = proof.assumed if isinstance(proof, ConditionalProof) else ()
    result = LabelledProof(problem, assumed=assumed)
    any_terms = any(levels.TERM in atom.options for atom in problem.atoms)
    any_values = any(map(any_levels, problem.nodes.values()))
    any_duals = any(atom.dual for atom in problem.atoms)
    all_twins = _Twins()

    def label_hint(number: int, goal: Sequent, step: Step, hint: Node) -> Node:
        context = all_twins.among(_context(goal, step), hint)
        senses = list(hint_senses(hint))
        may_follow = any_duals and (step.rule in _COPYING or {*senses} != {None})
        everywhere = goal.left + goal.right if any_terms or any_values or may_follow else ()
        twins, next_sense = all_twins.among(everywhere, hint), iter(senses).__next__

        def visit(atom: Node) -> Node:
            negated = next_sense()
            if isinstance(atom, Bool):
                return atom
            dual = _is_dual(atom, negated, step.rule, context[atom] or twins[atom])
            label = f"h{len(result.hints) + 1}"
            any_value = label not in problem.withheld and any(map(any_levels, twins[atom].values()))
            forms = levels.generalisations(atom, problem.turns, None, any_value, dual)
            # An invariant that repeats an atom has to be able to follow it to the user's term.
            for other, twin in twins[atom].items():
                form = variant(twin, frozenset({(other, levels.TERM)}))
                follows = form is not twin and tag_of(twin).dual == dual
                forms = {levels.TERM: form} if follows else forms
            atom = levels.labelled(atom, label, forms, dual)
            result.hints.append(_describe(label, atom, step.rule))
            result.hint_nodes[label], result.introduced[label] = atom, number
            result.repeated[label] = list(context[atom])
            return atom

        return map_atoms(hint, visit)

    goals, nodes = {0: Sequent((), (problem.formula,))}, []
    for number, node in enumerate(proof.nodes):
        goal, notes = goals.pop(number), Notes()
        step = node.step.map_hints(partial(label_hint, number, goal, node.step))
        try:
            goals.update(zip(node.premises, labelled_premises(notes, goal, step), strict=True))
        except Refused as refusal:
            message = f"the proof does not hold with labels: {step.rule}: {refusal}"
            raise InternalError(message) from refusal
        nodes.append(LabelledNode(goal, step, node.premises, notes))
    result.proof = LabelledSteps(tuple(nodes))
    return result
