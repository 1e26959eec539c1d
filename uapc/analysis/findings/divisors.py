"""A divisor that a set leaves free to be zero.

The proof holds for every value of `a/0`, so the set is right. But the smaller model then has runs
that mean nothing in the world that it describes.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from uapc.analysis import levels
from uapc.analysis.findings.model import ask, cannot_hold, minimal
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.results import ASSUMED_KINDS, Finding, MutationSet
from uapc.arithmetic.partial_terms import partial_terms
from uapc.arithmetic.solver import Sat, Unsat
from uapc.audit.wording import listed, place
from uapc.check.terms import (
    ATOMS,
    ODE,
    And,
    Assign,
    Choice,
    Cmp,
    Formula,
    Imply,
    Loop,
    Modality,
    Node,
    Not,
    Or,
    ProgramName,
    Quantifier,
    Seq,
    Term,
    Test,
    Var,
    atoms,
    conjuncts,
    mask,
)
from uapc.check.variables import is_first_order, map_atoms, replace
from uapc.syntax.printer import show
from uapc.tactics.shapes import is_unspecified

KIND = "unguarded-divisor"
Known = list[Formula]


def unguarded_divisors(analysis: Analysis, sets: Sequence[MutationSet]) -> Iterator[Finding]:
    divisors = Divisors(analysis)
    return (finding for found in sets for finding in divisors.unguarded_by(found))


class Divisors:
    """One finding for each divisor, about the first set that takes its guard away.

    Any part of a set may be taken, and users often leave the statements alone. So the finding is
    also made where the set removes the statement that divides.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._sets = analysis, 0
        self._pending = _conditions(analysis.labelled.problem.formula)

    def unguarded_by(self, found: MutationSet) -> Iterator[Finding]:
        """Call it with each set, in the order of the report."""
        self._sets += 1
        return self._unguarded_by(found) if self._pending else iter(())

    def _unguarded_by(self, found: MutationSet) -> Iterator[Finding]:
        problem = self._analysis.labelled.problem.formula
        described = {atom.label: atom for atom in self._analysis.atoms}
        nodes = {levels.label_of(atom): atom for atom in atoms(problem)}
        whole = {mutation.label: mutation.choice for mutation in found.mutations}
        part = {x: level for x, level in whole.items() if described[x].kind in ASSUMED_KINDS}
        for changes, condition in product((whole, part) if part else (), list(self._pending)):
            exposed = condition in self._pending and _Flow(condition).exposed(
                _changed(problem, changes)
            )
            if exposed and (lost := _lost_guards(problem, nodes, changes, list(part), condition)):
                self._pending.remove(condition)
                label, quotient = exposed[0]
                goes_too = label in whole and label not in changes
                message = (
                    f"Set {self._sets} gives up {listed([described[x].text for x in lost])}, so "
                    f"nothing keeps `{show(condition.parts[0])}` from being zero in "
                    f"`{show(quotient)}`{place(described[label].origin)}. The proof holds whatever "
                    "that quotient is then, but the model may make no sense: "
                    + f"change {label} as well, or " * goes_too
                    + f"use {' '.join(f'--keep {x}' for x in lost)}."
                )
                yield Finding(KIND, (*lost, label), message)


def _changed(problem: Formula, changes: Mapping[str, str]) -> Formula:
    """The problem under some changes. Its atoms keep their labels."""

    def change(atom: Node) -> Node:
        level = changes.get(levels.label_of(atom))
        return levels.at_level(atom, level).retag(atom.tag) if level else atom

    return map_atoms(problem, change)


def _quotients(node: Node) -> dict[Formula, Term]:
    """For each condition on a divisor, the first term that needs it."""
    found = [part for part in partial_terms(node) if part.fault == "divides by zero"]
    return {part.condition: part.term for part in reversed(found)}


def _conditions(problem: Formula) -> list[Formula]:
    return list(reversed(_quotients(problem)))


def _lost_guards(
    problem: Formula,
    nodes: Mapping[str, Node],
    changes: Mapping[str, str],
    assumed: list[str],
    condition: Formula,
) -> list[str]:
    """The changed atoms that say the condition alone, or else those that ensure it together."""

    def says_it(label: str, level: str) -> bool:
        atom = levels.at_level(nodes[label], level)
        return isinstance(atom, Cmp) and cannot_hold([atom, Not(condition)])

    def guarded_with(restored: list[str], checked: bool = False) -> bool:
        rest = {label: level for label, level in changes.items() if label not in restored}
        flow = _Flow(condition, checked)
        return not flow.exposed(_changed(problem, rest)) and flow.is_decided

    # An unspecified program may undo an atom, so there it is not enough to say the condition.
    labelled = [] if is_unspecified(problem) else [label for label in assumed if label in nodes]
    if alone := [x for x in labelled if says_it(x, levels.ID) and not says_it(x, changes[x])]:
        return alone
    needed = minimal(assumed, guarded_with) if guarded_with(assumed) else []
    return needed if needed and guarded_with(needed, checked=True) else []


class _Flow:
    """Follows what is known through a problem, to the atoms that need one condition."""

    def __init__(self, condition: Formula, checked: bool = False) -> None:
        self._condition, self._checked = condition, checked
        self._exposed: list[tuple[str, Term]] = []
        self.is_decided = True
        """Whether Z3 has answered for each of those atoms."""

    def exposed(self, problem: Formula) -> list[tuple[str, Term]]:
        """The atoms at which the condition can fail, each with its quotient."""
        self._visit(problem, [])
        return self._exposed

    def _follows(self, known: Known, claim: Formula | None = None) -> bool:
        formulas = [*known, Not(claim or self._condition)]
        return cannot_hold(formulas) if self._checked else isinstance(ask(formulas), Unsat)

    def _visit(self, node: Node, known: Known) -> Known:
        """Check the atoms of a formula or a program. Gives what is known after a program."""
        if isinstance(node, (*ATOMS, ProgramName)):
            self._check(node, known)
            return self._assign(node, known) if isinstance(node, Assign) else _after(node, known)
        if isinstance(node, Seq | Modality):
            return self._visit(node.parts[1], self._visit(node.parts[0], known))
        if isinstance(node, Test):
            self._visit(node.formula, known)
            return known + _facts(node.formula)
        if isinstance(node, ODE):
            known = _after(node, known)
            self._visit(node.domain, known)
            for equation in node.equations:
                self._check(equation, known + _facts(node.domain))
            return known + _facts(node.domain)
        if isinstance(node, Choice):
            ends = [self._visit(branch, known) for branch in node.parts]
            return _after(node, known) + [self._condition] * all(map(self._follows, ends))
        if isinstance(node, Loop):
            kept, hoped = _after(node, known), [*_after(node, known), self._condition]
            if self._follows(known) and self._follows(
                _Flow(self._condition, self._checked)._visit(node.body, hoped)
            ):
                kept = hoped
            self._visit(node.body, kept)
            return kept
        if isinstance(node, And | Or | Imply):
            left, right = (_facts(Not(p) if isinstance(node, Or) else p) for p in node.parts)
            self._visit(node.left, known + (right if not isinstance(node, Imply) else []))
            return self._visit(node.right, known + left)
        if isinstance(node, Quantifier):
            known = [fact for fact in known if not fact.names & mask(node.var)]
        return [self._visit(part, known) for part in node.parts][-1]

    def _check(self, atom: Node, known: Known) -> None:
        if (quotient := _quotients(atom).get(self._condition)) is not None:
            answer = ask([*known, Not(self._condition)])
            self.is_decided &= isinstance(answer, Sat) or self._follows(known)
            if isinstance(answer, Sat):
                self._exposed.append((levels.label_of(atom), quotient))

    def _assign(self, assignment: Assign, known: Known) -> Known:
        variable, term = Var(assignment.var), assignment.term
        if term == variable:
            return known
        if not term.names & variable.names:
            return [*_after(assignment, known), Cmp("=", variable, term)]
        kept = self._follows(known, replace(self._condition, {variable: term}))
        return _after(assignment, known) + [self._condition] * kept


def _facts(formula: Formula) -> Known:
    return [part for part in conjuncts(formula) if is_first_order(part)]


def _after(node: Node, known: Known) -> Known:
    return [fact for fact in known if not fact.names & node.writes]
